"""Compute the plant of a flume with a flat floor and an upright paddle."""
