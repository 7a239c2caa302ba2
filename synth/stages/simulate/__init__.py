"""Run the closed tank and its sampled controller in time."""
