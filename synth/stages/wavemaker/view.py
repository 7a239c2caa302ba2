"""Show the result of `wavemaker` in the terminal."""

from synth.model.rig import Rig
from synth.model.schema import Design
from synth.stages.wavemaker.result import WavemakerResult
from synth.terminal.tables import Cells, columns, frequency_columns, heading

_ROWS = 11
_DISTANCES = 7


def show(design: Design, result: WavemakerResult) -> None:
    rig = Rig.of(design)
    units = rig.units
    frequencies = frequency_columns(rig, result.omega)
    length = units.length
    per_motion = f"{units.load} per {units.paddle}"
    lead = dict([next(iter(frequencies.items()))])

    def table(titles: dict[str, str], first: dict[str, Cells] = lead, say_if_cut: bool = False) -> None:
        given = {title: values for key, title in titles.items() if (values := getattr(result, key)) is not None}
        columns(first | given, most=_ROWS, say_if_cut=say_if_cut)

    heading("Waves", design)
    numbers = {f"k\n1/{length}": result.wavenumber, f"first local\n1/{length}": result.local_wavenumbers[:, 0]}
    speeds = {"phase_speed": f"phase speed\n{length}/s", "group_speed": f"group speed\n{length}/s"}
    table({"wavelength": f"wavelength\n{length}"} | speeds, frequencies | numbers)
    heading("Paddle, per unit width")
    paddle = {
        "added_mass": f"added mass\n{per_motion}/s²",
        "damping": f"damping\n{per_motion}/s",
        "breaking_height": f"breaks at\n{length}",
    }
    table({"height_over_stroke": "height over\nstroke"} | paddle)
    asked = [
        f"{words} {getattr(result, key):g} {length}"
        for key, words in (("height", "waves of height"), ("stroke_limit", "a stroke of"))
        if getattr(result, key)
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
    surface = result.surface
    near = {
        f"at\n{place:.3g} {length}": surface.amplitude[:, index]
        for index, place in enumerate(surface.distance[:_DISTANCES])
    }
    table({"clear_distance": f"local < 1%\npast, {length}"}, lead | near)
    heading("Second order, per amplitude squared")
    second = {"bound_second_harmonic": f"bound wave\n1/{length}", "free_second_harmonic": f"free wave\n1/{length}"}
    second |= {
        "second_harmonic_correction": f"correction\n{units.paddle}/{length}²",
        "correction_phase_making": "its phase,\nmaking, rad",
    }
    table(second | {"return_current": f"return current\n1/({length}·s)"}, say_if_cut=True)
