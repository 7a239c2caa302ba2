"""Show the result of `ideal` in the terminal."""

from synth.model.rig import Rig
from synth.model.schema import Design
from synth.stages.ideal.result import IdealResult
from synth.terminal.tables import columns, frequency_columns, heading


def show(design: Design, result: IdealResult) -> None:
    rig = Rig.of(design)
    heading(f"Ideal response in {rig.units.filter}", design)
    titles = {"real": "real", "imag": "imag", "magnitude": "magnitude", "phase": "phase\nrad"}
    if design.filter and design.filter.fixed:
        titles |= {"remainder_magnitude": "after fixed:\nmagnitude", "remainder_phase": "phase\nrad "}
    columns(frequency_columns(rig, result.omega) | {title: getattr(result, key) for key, title in titles.items()})
