"""Make the test signal from which a rig is identified."""
