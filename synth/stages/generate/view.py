"""Show the result of `generate` in the terminal."""

from typing import Any

import numpy as np
from msgspec.structs import astuple

from synth.model.result_parts import Demands
from synth.model.rig import Rig
from synth.model.schema import Design
from synth.stages.generate.result import DirectionalFigures, GenerateResult
from synth.terminal.facts import demands_table, drive_facts, read_facts
from synth.terminal.tables import columns, console, facts, heading, number

_KINDS = {
    "regular": "regular, of period {period} and height {height}",
    "jonswap": "a JONSWAP sea of peak period {period} and significant height {height}",
    "tma": "a TMA sea of peak period {period} and significant height {height}",
    "pierson-moskowitz": "a Pierson-Moskowitz sea of peak period {period} and significant height {height}",
    "stream-function": "regular, of permanent form, with period {period} and height {height}",
    "solitary": "one solitary wave, {height} high",
    "command": "those of your command: main period {period}, {height} from highest crest to lowest trough",
    "several": "these at once, of height {height} together:",
    "spectrum": "a tabulated sea of peak period {period} and significant height {height}",
    "listed": "those of the list, with a main period of {period} and a significant height of {height}",
    "focused": "a focused group of peak period {period}, whose crest is half of {height}",
    "recorded": "a record of main period {period}, {height} from highest crest to lowest trough",
}


def _heading(direction: float | None, spread: float | None, before: str = "") -> str:
    if direction is None:
        return ""
    return f"{before}{direction:z.1f}°" + (f" with a spread of {spread:.1f}°" if spread else "")


def _directional_facts(figures: DirectionalFigures, length: str) -> list[tuple[str, str]]:
    (near, far), (left, right) = figures.area
    spurious = f"{figures.spurious:.1%} of the waves' height" if figures.spurious >= 5e-4 else "none"
    return [
        ("direction", _heading(figures.direction, figures.spread)),
        ("test area", f"{near:g} to {far:g} {length} from the paddles, and {left:g} to {right:g} {length} across"),
        ("error there", f"{figures.error:.1%} RMS; the snake motion would leave {figures.snake_error:.0%}"),
        ("spurious waves", spurious),
        (
            "hardest-worked paddle",
            f"number {figures.hardest_paddle}, with {figures.stroke_ratio:.2g} times the motion of head-on waves",
        ),
    ]


def _show_demands(result: GenerateResult, length: str) -> None:
    if not result.echo:  # there is none, or an earlier release stored no parts
        echo = f", if\n{result.reflection:.0%} comes back" if result.reflection else ""
        whole = {"to make\nthe waves": result.paddle, f"asked of\nthe drive{echo}": result.needed}
        return demands_table(length, whole | {"limit": result.limits})
    absorbing = np.sum([astuple(part) for part in (result.echo, result.long_waves) if part], axis=0)
    figures = {
        "to make\nthe waves": Demands(*(astuple(result.needed) - absorbing).tolist()),
        f"to absorb a\n{result.reflection:.0%} echo": result.echo,
        "for the\nlong waves": result.long_waves,
        "bound:\ntheir sum": result.needed,
        f"likely in\n{result.duration:.0f} s": result.likely,
        "limit": result.limits,
    }
    demands_table(length, {title: demands for title, demands in figures.items() if demands})


def _show_load(result: GenerateResult, rig: Rig) -> None:
    if not (load := result.load):
        return facts([("load and power", "not known without tank.width")])
    unit, power = rig.units.drive_load, rig.units.power
    names = [
        f"peak load, {unit}",
        f"RMS load, {unit}",
        f"peak power, {power}",
        f"RMS power, {power}",
        f"mean power, {power}",
    ]
    title = "hardest-worked drive" if load.peaks else "each drive" if rig.is_row else "whole drive"
    data: dict[str, Any] = {title: names, "to make\nthe waves": astuple(load.making)}
    if result.reflection:
        data |= {"to absorb": astuple(load.absorbing), "bound:\ntogether": astuple(load.needed)}
    for name, peak in (("likely", load.likely), ("limit", load.limit)):
        data |= {name: [peak, "", "", "", ""]} if peak else {}
    console().print()
    columns(data, text=[title])
    hardest = [("greatest load", f"on paddle {np.argmax(load.peaks) + 1}")] if load.peaks else []
    facts([*hardest, *drive_facts(rig, load.still_water)])


def show(design: Design, result: GenerateResult) -> None:
    heading("Generated waves", design)
    rig = Rig.of(design)
    length = rig.units.length
    if result.past_theory:
        reasons = "; ".join(result.past_theory)
        console().print(f"These waves are past the theory, so every figure is rough: {reasons}.", style="yellow")

    def described(kind: str, period: float, height: float) -> str:
        return _KINDS[kind].format(period=f"{period:.4g} s", height=f"{height:.4g} {length}")

    start, end = result.steady
    rows = [
        *read_facts(result.understood),
        ("waves", described(result.input, result.period, result.height)),
        *(
            ("", described(part.kind, part.period, part.height) + _heading(part.direction, part.spread, ", at "))
            for part in result.components or ()
        ),
        *(_directional_facts(result.directional, length) if result.directional else ()),
        (
            "at full height",
            ("over the area, " if result.directional else f"{result.at:g} {length} from the paddle, ")
            + (f"from {start:.4g} to {end:.6g} s" if start < end else f"at {start:g} s"),
        ),
        ("depth of the trough" if result.is_trough else "highest wave", f"{number(result.highest_wave, 3)} {length}"),
        (
            "table",
            f"{result.duration:.6g} s at {result.rate:g} Hz, from {result.start:g} s, with waves from "
            f"{result.range[0]:.3g} to {result.range[1]:.3g} Hz",
        ),
    ]
    if result.misfit is not None:
        rows.append(("these waves", f"differ from the record by {result.misfit:.1%} RMS"))
    if result.travel:
        side = "all on one side of the middle, where the controller starts, so the stroke must be twice that"
        rows.append(("travel", f"{result.travel:.3g} {length}, {side}"))
    if result.input == "solitary":
        rows.append(("draws back and returns", f"over {result.ramp:g} s each"))
    if run := result.correction:
        lead = f", and {1e3 * run.lead:.0f} ms sooner" if run.lead else ""
        rows += [
            ("the run", run.understood),
            ("its waves", f"were {run.height:.3f} times as high as asked"),
            (
                f"correction {run.rounds}",
                f"the motion is now {min(run.gain):.3g} to {max(run.gain):.3g} times theory's{lead}",
            ),
        ]
    if second := result.second_order:
        rows += [
            (
                "second order",
                f"its correction takes {number(second.stroke, 3)} {length} of stroke, "
                f"and acts above {second.cutoff:.3g} Hz",
            ),
            (
                "free long waves",
                f"up to {number(second.highest_long_wave, 2)} {length} "
                f"({number(second.free_long_waves, 2)} {length} RMS) "
                f"with the correction, and {number(second.uncorrected_long_wave, 2)} {length} without",
            ),
            ("the table neglects", second.omits),
        ]
    if result.long_waves_shed:
        rows.append(
            (
                "while it absorbs",
                f"the paddle sheds free long waves of {number(result.long_waves_shed, 2)} {length} RMS",
            )
        )
    facts([*rows, *((f"for {solver}", text) for solver, text in (result.solvers or {}).items())])
    _show_demands(result, length)
    _show_load(result, rig)
    if result.largest_height:
        facts([("largest height that fits", f"{result.largest_height:g} {length}, limited by {result.limited_by}")])
