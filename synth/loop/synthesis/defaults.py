"""State the usual limits on a filter below its band. They stand apart from the search, which is slow to import."""

USUAL_TRAVEL = 8.0  # at any frequency, over a perfect filter's at the band's lowest
SLOWEST_POLE_RATIO = 30.0  # the band's lowest frequency, over the slowest decay of a pole
