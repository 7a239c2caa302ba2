"""The tables that make a paddle generate waves: its motion, the command for that, and the reading to expect."""
