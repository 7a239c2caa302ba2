"""The closed tank and its sampled controller, run in time."""
