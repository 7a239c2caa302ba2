"""Compute the reflection at each frequency, as Milgram's TOT does."""
