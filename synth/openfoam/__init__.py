"""Write an absorbing boundary for OpenFOAM: its library from `boundary`, and a tank to try it in from `case`."""
