"""Show the result of `wavemaker` in the terminal."""

from msgspec.structs import astuple

from synth.model.rig import Rig
from synth.model.schema import Design
from synth.stages.wavemaker.result import Capacity, WavemakerResult
from synth.terminal.facts import drive_facts
from synth.terminal.tables import Cells, columns, facts, frequency_columns, heading

_ROWS = 11
_DISTANCES = 7


def _show_largest(rig: Rig, lead: dict[str, Cells], capacities: list[Capacity]) -> None:
    length = rig.units.length
    data = dict(lead)
    for depth, heights, limited_by, _ in map(astuple, capacities):
        cells = [f"{height:#.4g} {limit}" for height, limit in zip(heights, limited_by)]
        data[f"in {depth:g} {length} of water\n{length}, limited by"] = cells
    columns(data, most=_ROWS, text=list(data)[1:])
    facts(drive_facts(rig, *(capacity.still_water_load or 0.0 for capacity in capacities)))


def show(design: Design, result: WavemakerResult) -> None:
    rig = Rig.of(design)
    units = rig.units
    frequencies = frequency_columns(rig, result.omega)
    length = units.length
    per_motion = f"{units.load} per {units.paddle}"
    lead = dict([next(iter(frequencies.items()))])

    def table(titles: dict[str, str], first: dict[str, Cells] = lead) -> None:
        given = {title: values for key, title in titles.items() if (values := getattr(result, key)) is not None}
        columns(first | given, most=_ROWS, say_if_cut=False)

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
    if result.height:
        heading(f"For waves of height {result.height:g} {length}")
        per_width = {"load": f"peak load\n{units.load}", "power": f"mean power\n{units.power}/{length}"}
        table({"stroke": f"stroke\n{length}", **per_width, "drive_load": f"on the whole\ndrive, {units.drive_load}"})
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
    table(second | {"return_current": f"return current\n1/({length}·s)"})
    heading("Largest wave" + (f", for a stroke of {result.stroke_limit:g} {length}" if result.stroke_limit else ""))
    if result.capacity:
        _show_largest(rig, lead, result.depths or [result.capacity])
    else:  # from an earlier release
        table({"breaking_height" if result.largest_height is None else "largest_height": f"height\n{length}"})
