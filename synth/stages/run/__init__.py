"""Run the paddle from a board: feed it a table, and collect its log."""
