"""Compute steep waves of permanent form, regular and solitary, and the motion of a piston that makes them."""
