"""Fit the controller to an Arduino Uno or Nano, and write its sketch. The sketch's fixed files lie here too."""
