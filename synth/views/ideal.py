from synth.files import model
from synth.files.results import Result
from synth.files.schema import Design
from synth.views.tables import columns, frequency_columns, heading


def show(design: Design, result: Result) -> None:
    heading(f"Ideal response in {model.units_of(design).filter}", design)
    titles = {"real": "real", "imag": "imag", "magnitude": "magnitude", "phase": "phase\nrad"}
    if design.filter and design.filter.fixed:
        titles |= {"remainder_magnitude": "after fixed:\nmagnitude", "remainder_phase": "phase\nrad "}
    columns(frequency_columns(design, result["omega"]) | {title: result[key] for key, title in titles.items()})
