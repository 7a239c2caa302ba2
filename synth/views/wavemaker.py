from synth.files import model
from synth.files.results import Result
from synth.files.schema import Design
from synth.views.tables import columns, frequency_columns, heading

_ROWS = 11
_DISTANCES = 7


def show(design: Design, result: Result) -> None:
    units, frequencies = model.units_of(design), frequency_columns(design, result["omega"])
    length, per_motion = units.length, f"{units.load} per {units.paddle}"
    lead = dict([next(iter(frequencies.items()))])

    def table(titles: dict[str, str], first: Result = lead) -> None:
        columns(
            first | {title: result[key] for key, title in titles.items() if key in result}, most=_ROWS, say_if_cut=False
        )

    heading("Waves", design)
    result = result | {"first_local": [row[0] for row in result["local_wavenumbers"]]}
    waves = {
        "wavenumber": f"k\n1/{length}",
        "first_local": f"first local\n1/{length}",
        "wavelength": f"wavelength\n{length}",
    }
    table(waves | {"phase_speed": f"phase speed\n{length}/s", "group_speed": f"group speed\n{length}/s"}, frequencies)
    heading("Paddle, per unit width")
    paddle = {
        "added_mass": f"added mass\n{per_motion}/s²",
        "damping": f"damping\n{per_motion}/s",
        "breaking_height": f"breaks at\n{length}",
    }
    table({"height_over_stroke": "height over\nstroke"} | paddle)
    asked = [
        f"{words} {result[key]:g} {length}"
        for key, words in (("height", "waves of height"), ("stroke_limit", "a stroke of"))
        if key in result
    ]
    if asked:
        heading(f"For {', and for '.join(asked)}")
        power = "W/m" if length == "m" else "ft·lbf/s/ft"
        table(
            {
                "stroke": f"stroke\n{length}",
                "load": f"peak load\n{units.load}",
                "power": f"mean power\n{power}",
                "largest_height": f"largest wave\n{length}",
            }
        )
    heading("Surface near the paddle, over the wave's amplitude")
    surface = result["surface"]
    near = {
        f"at\n{place:.3g} {length}": [row[index] for row in surface["amplitude"]]
        for index, place in enumerate(surface["distance"][:_DISTANCES])
    }
    table({"clear_distance": f"local < 1%\npast, {length}"}, lead | near)
    heading("Second order, per amplitude squared")
    second = {"bound_second_harmonic": f"bound wave\n1/{length}", "free_second_harmonic": f"free wave\n1/{length}"}
    second |= {
        "second_harmonic_correction": f"correction\n{units.paddle}/{length}²",
        "correction_phase_making": "its phase,\nmaking, rad",
    }
    columns(
        lead
        | {
            title: result[key]
            for key, title in (second | {"return_current": f"return current\n1/({length}·s)"}).items()
        },
        most=_ROWS,
    )
