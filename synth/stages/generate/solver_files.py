"""Write the paddle's motion for the flow solvers DualSPHysics and olaFlow."""

import numpy as np

from synth.files.records import write_dualsphysics, write_olaflow
from synth.files.text import Output
from synth.model import convert, schema
from synth.model.schema import Design
from synth.numerics import Array
from synth.units import unit


def write_for_solvers(
    design: Design, time: Array, theta: Array, dualsphysics: Output | None, olaflow: Output | None
) -> None:
    """Write the files that were named. Both count toward the water, from a time of 0, in metres or degrees."""
    metre = unit(design.units or "m").size
    hinge = None
    motion = -theta * metre + 0.0
    if isinstance(flap := design.paddle, schema.Flap) and design.tank:
        motion = np.degrees(np.arctan(-theta)) + 0.0
        hinge = metre * (
            convert.floor_of(design.tank)[0][1] - flap.hinge_depth if flap.hinge_depth else flap.hinge_height or 0.0
        )
    if dualsphysics is not None:
        write_dualsphysics(dualsphysics, time - time[0], motion)
    if olaflow is not None:
        write_olaflow(olaflow, time - time[0], motion, hinge)
