"""Define the result of `run`."""

from synth.model.result import Figure, Problems, Result, Warnings


class RunResult(Result, kw_only=True):
    """This is what happened in a run of a board."""

    simulated: bool
    absorbing: bool
    duration: float = 0.0  # after the start-up
    waited: Figure = None  # the seconds for which it waited for still water
    samples: int = 0
    samples_lost: int = 0
    frames_damaged: int = 0  # in both directions; none of them was used
    wild_samples: int = 0  # readings out of range, which the controller rode through
    test_gain: Figure = None
    sensor_peak: float = 0.0
    stroke_used: float = 0.0  # the share of it
    limited: float = 0.0  # the share of the time at a limit
    backed_off: float = 0.0  # the greatest share of the absorption that the limits took
    load: Figure = None  # the greatest share of a tick that the board needed
    fault: int | None = None
    understood: str | None = None  # what was read from a table
    warnings: Warnings = []
    problems: Problems = []
