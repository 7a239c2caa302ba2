"""Check that a table was made for this rig: its expected reading must be the design's answer to its command."""

import numpy as np

from synth.analysis.timebase import Timebase, filtered
from synth.errors import InputError
from synth.files.tables.logs import Log
from synth.model.rig import Rig
from synth.numerics import Array, Function, cosine_transform
from synth.water.flat.flume import Flume

_NOTICED = 0.019  # over what is left of a steep wave's harmonics in the figure
_REFUSED = 0.05
_STRONG = 0.2  # of the power in the strongest third of an octave; a steep wave's harmonics have less
_SMALL = (0.02, 0.05, 0.1)  # of the greatest reading


def _linear_reading(rig: Rig, timebase: Timebase, command: Array, radiation: Function) -> Array:
    """Return what the design says that the controller reads of this command."""
    actuator = rig.actuator
    travel = timebase.spectrum_of_travel(command)
    power = np.cumsum(np.abs(travel) ** 2)
    highest = timebase.omega[np.searchsorted(power, 0.999 * power[-1])]
    top = min(3 * max(rig.band_edges[1], highest), 0.8 * np.pi * timebase.rate)

    def per_command(omega: Array) -> Array:
        return actuator.to_paddle(1j * omega) * radiation(omega) * actuator.from_water(1j * omega)

    return timebase.signal(filtered(timebase, travel, per_command, top))


def _in_main_waves(timebase: Timebase, stated: Array, linear: Array) -> float:
    """Return the RMS difference over the linear reading, in the thirds of an octave that hold most of the waves."""
    theirs, ours = (timebase.spectrum(signal)[1:] for signal in (stated, linear))
    third = (3 * np.log2(np.arange(len(ours)) + 1)).astype(int)
    power = np.bincount(third, np.abs(ours) ** 2)
    cross = (theirs - ours) * ours.conj()
    coherent = np.hypot(np.bincount(third, cross.real), np.bincount(third, cross.imag))
    strong = power > _STRONG * power.max()
    return float(np.sqrt((coherent[strong] ** 2 / power[strong]).sum() / power[strong].sum()))


def _while_small(stated: Array, linear: Array) -> float:
    """Return the same at the table's start, where even the steepest waves have yet to outgrow linear theory."""
    sizes = np.abs(linear)
    counts = [int(np.argmax(sizes > share * sizes.max())) for share in _SMALL]
    starts = [slice(count) for count in counts if linear[:count].any()]
    return min(
        (float(np.linalg.norm((stated - linear)[part]) / np.linalg.norm(linear[part])) for part in starts),
        default=np.inf,
    )


def table_mismatch(rig: Rig, table: Log) -> float:
    """Return the fraction by which a table's expected reading is not the design's.

    A table of steep waves rightly differs from linear theory, but another depth or scale shows in its small waves too.
    """
    timebase = Timebase(0.0, len(table.time), 1 / table.step, 60 / rig.band_edges[0])
    command, stated = table.columns["command"], table.columns["expected"]
    if command.ndim == 1:
        linear = _linear_reading(rig, timebase, command, lambda omega: rig.plant.at(omega).radiation)
    else:  # a row is checked in the lateral mode that moves most
        transform = cosine_transform(len(command))
        number = int((transform @ command).std(axis=1).argmax())
        plant = rig.lateral_plant(number)
        assert isinstance(plant, Flume)
        stated = transform[number] @ stated
        linear = _linear_reading(rig, timebase.fading(), transform[number] @ command, plant.radiation_near_axis)
    return min(_in_main_waves(timebase, stated, linear), _while_small(stated, linear))


def mismatch_warnings(rig: Rig, table: Log, force: bool) -> list[str]:
    """Return a warning if the table does not quite match the design. A greater mismatch is bad input, unless forced."""
    if "expected" not in table.columns or (mismatch := table_mismatch(rig, table)) < _NOTICED:
        return []
    text = (
        f"the table's expected reading is {100 * mismatch:.3g}% off what this design would read of its command, so it "
        "was made for another depth, scale, sign or rig; run synth generate again on this design"
    )
    if mismatch > _REFUSED and not force:
        raise InputError(f"{text}, or play it anyway with --force")
    return [text]
