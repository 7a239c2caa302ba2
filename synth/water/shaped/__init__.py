"""The plant of a flume whose end is shaped: a floor that is not flat, or a plunger."""
