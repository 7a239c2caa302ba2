from synth.files.rig import Rig
from synth.files.schema import Design
from synth.results.ideal import IdealResult
from synth.views.tables import columns, frequency_columns, heading


def show(design: Design, result: IdealResult) -> None:
    rig = Rig.of(design)
    heading(f"Ideal response in {rig.units.filter}", design)
    titles = {"real": "real", "imag": "imag", "magnitude": "magnitude", "phase": "phase\nrad"}
    if design.filter and design.filter.fixed:
        titles |= {"remainder_magnitude": "after fixed:\nmagnitude", "remainder_phase": "phase\nrad "}
    columns(frequency_columns(rig, result.omega) | {title: getattr(result, key) for key, title in titles.items()})
