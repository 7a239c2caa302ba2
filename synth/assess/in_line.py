"""Give a rig its model of the paddle's own waves, for absorbing in line, and word what that changes."""

from dataclasses import replace

import msgspec
import numpy as np

from synth.assess.lateral_modes import onset
from synth.controller.command_smoothing import command_smoothing
from synth.errors import InputError
from synth.filters.rational import Rational
from synth.filters.sampled import Sampled
from synth.loop.loop import Loop
from synth.loop.own_waves import MAX_CHANGE, OwnWaveModel, change_by, fitted_model, guarded_span
from synth.model.result_parts import InLineFigures
from synth.model.rig import Rig


def in_line_model(
    rig: Rig, running: Rational, rate: float, precision: str = "double", scale: float = 1.0, mode: int = 0
) -> tuple[OwnWaveModel, InLineFigures]:
    """Return the model beside this filter, as both will run, and its figures. Its sections hold it times `scale`.

    In a basin it is the model of this lateral `mode`, whose waves count only within the design's angle.
    """
    if not rig.has_loop:
        raise InputError("--inline needs a tank, a paddle, a sensor and a filter; make the filter with synth design")
    plant = rig.lateral_plant(mode).converged()
    loop = Loop(plant, replace(rig.actuator, rate=rate), Sampled.of(running, rate))
    span = guarded_span(loop, rig.band_edges)
    if mode:
        lowest = max(rig.band_edges[0], onset(rig, mode))
        span = min(lowest, 0.99 * span[1]), span[1]  # a mode that sets in at the very top still needs some span
    model = fitted_model(loop, span, rate, precision, scale)
    corners = [deviation.applied(loop) for deviation in rig.errors.deviations()] if rig.errors else []
    # The motion is compared with what the same faulty rig would make with no absorber.
    with_errors = [change_by(corner, model.running, span, rate).within for corner in corners]
    smoothing = command_smoothing(rig.band_edges[1], rate)
    figures = InLineFigures(
        order=model.order,
        range=[edge / (2 * np.pi) for edge in span],
        change=model.change.within + smoothing.change,
        change_outside=model.change.outside,
        allowed_outside=model.change.allowed_outside,
        change_with_errors=max(with_errors) + smoothing.change if corners else None,
        delay=smoothing.delay,
    )
    return model, figures


def worst_model(rig: Rig, figures: list[InLineFigures]) -> InLineFigures:
    """Return the figures of the worst among the models of a row's modes, or of a table's depths."""
    worst = max(figures, key=lambda of_model: of_model.change)
    if not rig.is_row:
        return worst
    return msgspec.structs.replace(
        worst,
        order=max(of_model.order for of_model in figures),
        range=[edge / (2 * np.pi) for edge in rig.band_edges],
        change_with_errors=max(filter(None, (of_model.change_with_errors for of_model in figures)), default=None),
    )


def in_line_text(figures: InLineFigures) -> str:
    """Return the figures in words."""
    low, high = figures.range
    later = f"come {1e3 * figures.delay:.3g} ms later, since the command is smoothed, and " if figures.delay else ""
    text = f"your waves {later}change by at most {figures.change:.2%} from {low:.2g} to {high:.3g} Hz"
    if figures.change_with_errors is not None:
        text += f", or {figures.change_with_errors:.1%} with the errors"
    return f"{text}, by a model of order {figures.order}. It is linear: it takes a steep wave's harmonics for an echo"


def in_line_problems(figures: InLineFigures, most: float = MAX_CHANGE) -> list[str]:
    """Return the problem of a model that changes the lab's waves too much."""
    if figures.change <= most and figures.change_outside <= figures.allowed_outside:
        return []
    return [
        f"in line, the best model changes your waves by {figures.change:.1%}, and by {figures.change_outside:.0%} "
        f"outside the band, where {most:.0%} and {figures.allowed_outside:.0%} are allowed; bring the sensor "
        "nearer to the paddle, or play a table from synth generate --command"
    ]
