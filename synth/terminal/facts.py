"""Word the facts that several stages show."""

import math

from msgspec.structs import astuple

from synth.model.result_parts import Demands, OutOfBand, StoredMargins
from synth.model.rig import Rig
from synth.terminal.tables import columns, console, number

WITH_ERRORS = "with the rig's errors"


def verdict_line(place: str, verdict: str) -> None:
    console().print(f"{verdict.upper()} {place}", style="bold green" if verdict == "stable" else "bold red")


def margin_facts(margins: StoredMargins | None) -> list[tuple[str, str]]:
    if not margins:
        return []
    up = margins.gain_up
    down = margins.gain_down
    more = margins.delay_more
    less = margins.delay_less
    gain = f"rise to {up:.4g} times before the loop oscillates" if up else "rise more than 100 times"
    gain += f", or fall to {down:.4g} times" if down else ", or fall to 0"
    delay = f"grow by {1e3 * more:.4g} ms" if more else "grow by any amount"
    delay += f", or shrink by {1e3 * less:.4g} ms" if less else ", or shrink to 0"
    return [("gain margin", f"it may {gain}"), ("delay margin", f"it may {delay}")]


def round_trip_text(gain: float | None) -> str:
    return f"a trip to the far wall and back leaves up to {number(gain)} of a wave"


def outside_facts(rig: Rig, outside: OutOfBand | None) -> list[tuple[str, str]]:
    if not outside:
        return []
    seiche = "not known without tank.length"
    if outside.seiche_omega:
        seiche = f"{number(outside.seiche, 3)} at its period of {2 * math.pi / outside.seiche_omega:.3g} s"
    peak = f"{number(outside.peak, 3)} at {rig.frequency_text(outside.peak_omega)}"
    octave = [("in the octave above the band", f"up to {number(outside.octave, 3)}")] if outside.octave else []
    return [*octave, ("worst outside the band", peak), ("at the first seiche", seiche)]


def demands_table(length: str, figures: dict[str, Demands]) -> None:
    names = [f"stroke, {length}", f"speed, {length}/s", f"acceleration, {length}/s²"]
    columns({"": names, **{title: astuple(demands) for title, demands in figures.items()}}, text=[""])


def read_facts(understood: str | None) -> list[tuple[str, str]]:
    """Return the row that says what was read from a table, if one was."""
    return [("read", understood)] if understood else []


def drive_facts(rig: Rig, *still_water: float) -> list[tuple[str, str]]:
    """Return the rows that say what a drive's load includes, and what the still water adds at each depth."""
    if not (drive := rig.drive_load):
        return []
    units = rig.units
    if rig.plant.profile.waterline:  # a plunger has no back
        back = ""
    elif drive.closed_length:
        back = f"{drive.closed_length:g} {units.length} of water behind and "
    else:
        back = "a wet back and " if drive.is_wet else "a dry back and "
    inertia = "its inertia" if drive.mechanics.inertia else "no inertia (paddle.inertia)"
    rows = [("the load is of", f"a paddle {drive.mechanics.width:.4g} {units.length} wide, with {back}{inertia}")]
    if any(still_water):
        rows.append(("still water adds", f"{', '.join(map(number, still_water))} {units.drive_load}"))
    return rows
