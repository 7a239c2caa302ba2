"""One module for each language. Its `write` gives the text of a whole controller."""
