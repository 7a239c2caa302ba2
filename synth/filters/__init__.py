"""Rational functions: relaxing, fitting and realising them. Knows nothing of water."""
