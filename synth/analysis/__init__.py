"""Analyse signals in time, such as the records of wave gauges."""
