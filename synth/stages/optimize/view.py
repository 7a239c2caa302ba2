"""Show the result of `optimize` in the terminal."""

from itertools import pairwise

import numpy as np

from synth.model.schema import Design
from synth.stages.optimize.result import OptimizeResult
from synth.terminal.tables import columns, facts, filter_facts, heading, number, roots_text


def _sweeps_shown(result: OptimizeResult, last: int) -> list[int]:
    """Return the first few sweeps and the last; or, of a filter that grew, the last at each order."""
    if result.grown:
        ends = [sweep for sweep, (before, after) in enumerate(pairwise(result.grown.orders)) if after > before]
        return sorted({0, *ends, last})
    return sorted({n for n in (0, 1, 2, 3, 5, 10, 20, last // 2, last) if n <= last})


def show(design: Design, result: OptimizeResult) -> None:
    grown = result.grown
    heading("Relaxation on the reflection" if grown else "Relaxation", design)
    history = result.history.tolist()
    last = len(history) - 1 - result.polished
    sweeps = _sweeps_shown(result, last)
    shown = [*sweeps, *range(last + 1, len(history))]
    errors = [history[n] for n in shown]
    lengths = np.fmin(errors, 1 if grown else np.inf)  # what passes a reflection of 1 is all penalty
    bars = ["#" * round(30 * length / (lengths.max() or 1)) for length in lengths]
    poles = {"poles": [grown.orders[n] for n in shown]} if grown else {}
    columns({"sweep": [*sweeps, "polish"][: len(errors)], **poles, "error": errors, "": bars}, text=[""])
    if grown:
        start = "borrowed from design's search, since its own did poorly" if grown.borrowed_start else "its own"
        rows = [("worst reflection in the band", number(grown.worst_in_band, 3)), ("start", start)]
    else:
        rows = [(f"{key} before", roots_text(getattr(result.start, key))) for key in ("zeros", "poles")]
    facts(rows + filter_facts(design))
