"""Analyse the records of wave gauges."""
