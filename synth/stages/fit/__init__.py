"""Fit a stable filter to a frequency response."""
