"""Relax a filter's poles and zeros, as Milgram's IMERG does."""
