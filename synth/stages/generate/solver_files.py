"""Write the paddle's motion for the flow solvers DualSPHysics and olaFlow."""

import os

import numpy as np

from synth.errors import InputError, Option
from synth.files.records import write_dualsphysics, write_olaflow
from synth.files.text import Output
from synth.model import convert, schema
from synth.model.schema import Design
from synth.numerics import Array
from synth.units import unit

DUALSPHYSICS_BYTES = 100 << 20  # the largest file of motion that it reads
OLAFLOW_ROWS = 999_999  # the longest series that it takes


def _floor(design: Design) -> float:
    """Return the depth at the paddle, as the design describes it."""
    assert design.tank
    return convert.floor_of(design.tank)[0][1]


def _hinge_height(design: Design) -> float | None:
    """Return the hinge's height above the floor in metres; None for a piston."""
    if not isinstance(flap := design.paddle, schema.Flap):
        return None
    height = _floor(design) - flap.hinge_depth if flap.hinge_depth else flap.hinge_height or 0.0
    return round(height * unit(design.units or "m").size, 9) + 0.0


def require_describable(design: Design, dualsphysics: Output | None, olaflow: Output | None) -> None:
    """Refuse a paddle that the solver would move otherwise than the design does, and so make other waves with."""
    paddle = design.paddle
    if (dualsphysics or olaflow) and not isinstance(paddle, schema.Flap | schema.Piston):
        raise InputError("--dualsphysics and --olaflow describe a piston or a flap; for this paddle, use --csv")
    if olaflow and (_hinge_height(design) or 0.0) < 0:
        raise InputError(
            "olaFlow would move this hinge from under the floor up to the floor, and make lower waves; "
            "for the same waves from the flap that it can model, add ",
            Option("set", "paddle.hinge_height=0"),
        )
    if olaflow and isinstance(paddle, schema.Piston) and (paddle.draft or np.inf) < _floor(design):
        raise InputError(
            "olaFlow would move this piston over the whole depth, whatever its draft, and make higher waves; "
            "for the same waves from the piston that it can model, add ",
            Option("set", "paddle.draft=null"),
        )


def instructions(design: Design, dualsphysics: Output | None, olaflow: Output | None) -> dict[str, str]:
    """Return how each solver's case must be set up for its file, with the water toward +x and the floor at z = 0."""
    hinge = _hinge_height(design)
    by_solver = {}
    if dualsphysics is not None and hinge is None:
        by_solver["DualSPHysics"] = 'mvfile with fields="2" fieldtime="0" fieldx="1", and the water toward +x'
    elif dualsphysics is not None:
        # DualSPHysics turns by the left-hand rule about the line from the first point to the second.
        by_solver["DualSPHysics"] = (
            f'mvrotfile with anglesunits="degrees", axisp1 at (0, 1, {hinge:g}) and axisp2 at (0, 0, {hinge:g}), '
            "for a flap at x = 0, the water toward +x and the floor at z = 0"
        )
    if olaflow is not None:
        by_solver["olaFlow"] = "include it in wavemakerMovementDict, for a paddle at x = 0 and the floor at z = 0"
    return by_solver


def write_for_solvers(
    design: Design, time: Array, theta: Array, dualsphysics: Output | None, olaflow: Output | None
) -> list[str]:
    """Write the files that were named, and return warnings. Both count toward the water, in metres or degrees."""
    assert design.paddle
    # A solver's paddle does not leak, so it need not move as far as the real one.
    theta = theta * (design.paddle.efficiency or 1.0)
    hinge = _hinge_height(design)
    motion = (-theta * unit(design.units or "m").size if hinge is None else np.degrees(np.arctan(-theta))) + 0.0
    warnings = []
    if olaflow is not None:
        write_olaflow(olaflow, time - time[0], motion, hinge)
        if len(time) > OLAFLOW_ROWS:
            warnings.append(
                f"{os.fspath(olaflow)} has {len(time):,} rows, and olaFlow reads at most {OLAFLOW_ROWS:,}; shorten "
                "--duration, or lower --rate"
            )
    if dualsphysics is not None:
        write_dualsphysics(dualsphysics, time - time[0], motion)
        if os.path.isfile(dualsphysics) and (size := os.path.getsize(dualsphysics)) > DUALSPHYSICS_BYTES:
            warnings.append(
                f"{os.fspath(dualsphysics)} has {size / 2**20:.0f} MB, and DualSPHysics reads at most "
                f"{DUALSPHYSICS_BYTES >> 20} MB; shorten --duration, or lower --rate"
            )
    return warnings
