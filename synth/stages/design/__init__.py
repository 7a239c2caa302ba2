"""Find the best safe filter, with no starting guess."""
