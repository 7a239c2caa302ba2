"""Compute the plant of a flume whose end is shaped, by a floor that is not flat or by a plunger."""
