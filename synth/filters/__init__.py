"""Represent rational filters, continuous and sampled. Nothing here knows of water."""
