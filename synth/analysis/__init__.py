"""What can be read from records of gauges and paddles."""
