"""Describe a flume in a new design file."""
