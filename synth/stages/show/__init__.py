"""Print what a design file holds."""
