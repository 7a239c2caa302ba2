"""What each command does, as a function of a design that prints nothing."""
