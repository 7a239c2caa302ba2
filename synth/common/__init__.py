"""Provide what several stages need alike: advice on a rig, its goal and requirements, and their arguments."""
