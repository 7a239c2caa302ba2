"""Compute the response that would absorb perfectly, as Milgram's BHN does."""
