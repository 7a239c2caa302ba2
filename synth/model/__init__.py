"""Describe a design: its keys, their checks, the rig that they make, and the results that it stores."""
