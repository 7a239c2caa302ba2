"""Model a basin with side walls and a row of equal paddles, one lateral mode at a time."""
