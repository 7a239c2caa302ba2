"""Give the paddle's own hydrodynamics."""
