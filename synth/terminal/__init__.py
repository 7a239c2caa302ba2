"""Provide what the commands share: the entry point, options, streams and tables."""
