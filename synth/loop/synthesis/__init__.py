"""Find the filter of least reflection that keeps to the safety limits."""
