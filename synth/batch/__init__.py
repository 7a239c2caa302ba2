"""Sweeps: many cases of one design, run in parallel and resumable."""
