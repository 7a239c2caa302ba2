"""Compute waves to second order in their height, over a flat floor."""
