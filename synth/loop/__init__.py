"""Join water and filter in a feedback loop, and judge its reflection and stability."""
