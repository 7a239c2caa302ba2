"""Show the result of `fit` in the terminal."""

from synth.model.rig import Rig
from synth.model.schema import Design
from synth.stages.fit.result import FitResult
from synth.terminal.tables import facts, filter_facts, heading, number, response_facts


def show(design: Design, result: FitResult) -> None:
    heading(f"{'Servo' if design.tank else 'Fit'} of order {result.poles}", design)
    servo = design.actuator.response if design.tank and design.actuator else None
    rows = [("read", result.understood), *(response_facts(servo) if servo else filter_facts(design))]
    if servo:
        steady = abs(Rig.of(design).actuator.response.static_gain)
        rows.append(("at rest", f"the paddle moves {number(steady, 3)} times its command"))
    if design.actuator:
        rows.append(("delay", f"{number(result.delay)} s"))
    weighted = f"; weighted, {number(result.weighted_error, 3)}" if result.weighted_error != result.error else ""
    facts([*rows, ("error", f"{number(result.error, 3)} (the RMS of the misfit over that of the table){weighted}")])
