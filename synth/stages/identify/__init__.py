"""Learn a rig from a recording of it."""
