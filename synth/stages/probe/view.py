"""Show the result of `probe` in the terminal."""

from synth.model.rig import Rig
from synth.model.schema import Design
from synth.stages.probe.result import ProbeResult
from synth.terminal.facts import demands_table
from synth.terminal.tables import facts, heading


def show(design: Design, result: ProbeResult) -> None:
    heading("Test signal", design)
    length = Rig.of(design).units.length
    low, high = result.range
    facts(
        [
            ("sweep", f"from {low:.3g} to {high:.3g} Hz, in {result.duration:g} s at {result.rate:g} samples a second"),
            ("highest wave", f"{result.height:.2g} {length} from crest to trough, before any echo"),
        ]
    )
    demands_table(length, {"needed": result.paddle, "limit": result.limits})
