"""Show the result of `optimize` in the terminal."""

from synth.model.schema import Design
from synth.stages.optimize.result import OptimizeResult
from synth.terminal.tables import columns, facts, filter_facts, heading, roots_text


def show(design: Design, result: OptimizeResult) -> None:
    heading("Relaxation", design)
    history = result.history.tolist()
    last = len(history) - 1 - result.polished
    sweeps = sorted({n for n in (0, 1, 2, 3, 5, 10, 20, last // 2, last) if n <= last})
    errors = [history[n] for n in sweeps] + history[last + 1 :]
    bars = ["#" * round(30 * error / (max(errors) or 1)) for error in errors]
    columns({"sweep": [*sweeps, "polish"][: len(errors)], "error": errors, "": bars}, text=[""])
    before = [(f"{key} before", roots_text(getattr(result.start, key))) for key in ("zeros", "poles")]
    facts(before + filter_facts(design))
