"""Read a table for the controller to play, in a simulated tank or on a board."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from synth.common.seas import TableChoices
from synth.common.table_match import mismatch_warnings
from synth.errors import InputError
from synth.files.tables.log_units import ColumnRule, wired_columns
from synth.files.tables.logs import Log, read_log
from synth.files.tables.roles import parse_roles
from synth.files.text import Tabular
from synth.model.rig import Rig
from synth.numerics import Array


def longest_gap(rig: Rig) -> float:
    """Return the seconds without a row that a table of motion may have, which a spline bridges within a few percent."""
    return np.pi / 2 / rig.band_edges[1]


def read_motion(rig: Rig, table: Tabular, wanted: Mapping[str, ColumnRule], choices: TableChoices) -> Log:
    """Read these columns of a table that will move the paddle."""
    roles = parse_roles(choices.columns, ("time", *wanted))
    length = rig.units.length
    return read_log(
        table,
        wanted,
        length,
        roles,
        window=choices.window,
        decimal=choices.decimal,
        rate=rig.actuator.rate,
        max_gap=longest_gap(rig),
    )


def read_played(rig: Rig, table: Tabular, choices: TableChoices, force: bool = False) -> Log:
    """Read a table for the controller to play. With `force`, it may have been made for another rig."""
    length = rig.units.length
    wanted = wired_columns(rig, ["command"], ["expected"], has_options=False, by_paddle=True) | {
        "wave": ColumnRule(length, required=False)
    }
    log = read_motion(rig, table, wanted, choices)
    if not np.ptp(log.columns["command"]):
        raise InputError("the table's command never moves, so there is nothing to play")
    log.warnings.extend(mismatch_warnings(rig, log, force))
    return log


def for_each_paddle(rig: Rig, log: Log) -> Log:
    """Return a table with a command and any expected reading for each paddle of the row."""
    shape = (rig.paddles or 1, len(log.time))
    columns = {
        name: column if name == "wave" else np.broadcast_to(column, shape) for name, column in log.columns.items()
    }
    return replace(log, columns=columns)


def at_ticks(log: Log, name: str, time: Array) -> Array:
    """Return a column at these times. After its end, a table holds its last row."""
    from scipy.interpolate import CubicSpline

    own = log.time - log.start
    return CubicSpline(own, log.columns[name], axis=-1)(np.minimum(time, own[-1])) if name in log.columns else 0 * time
