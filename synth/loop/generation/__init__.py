"""Define signals in time that several stages share."""
