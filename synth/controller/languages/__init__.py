"""Each module here spells one language, and its `write` returns the text of a whole controller."""
