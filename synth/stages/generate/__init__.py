"""Make the table with which the paddle generates waves."""
