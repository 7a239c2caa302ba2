"""Measure reflection from gauges, or from the controller's log."""
