"""Define `synth.ideal`."""

import numpy as np

from synth.common.advice import rig_warnings
from synth.errors import InputError
from synth.files.design_file import DesignLike, as_design
from synth.model.rig import Rig
from synth.model.schema import Design
from synth.model.stored import with_result
from synth.public import public
from synth.stages.ideal.result import IdealResult


def _ideal_of(rig: Rig) -> IdealResult:
    with np.errstate(divide="ignore", invalid="ignore"):  # a fixed zero or pole may lie on a band point
        omega, response = rig.wanted_response()
        remainder = response / rig.fixed(1j * omega)
    return IdealResult(
        omega=omega,
        real=response.real,
        imag=response.imag,
        magnitude=np.abs(response),
        phase=np.angle(response),
        remainder_magnitude=np.abs(remainder),
        remainder_phase=np.angle(remainder),
        warnings=rig_warnings(rig.nominal),
    )


@public
def ideal(design: DesignLike) -> Design:
    """Compute the filter response that would absorb perfectly.

    Args:
        design: A design with a rig, or with a prescribed target.

    Returns:
        The design, with that response at the band's points in `results["ideal"]`, and what remains of it after the
        filter's fixed factors.

    Example:
        >>> len(synth.ideal(synth.example("piston", {"band.points": 5})).results["ideal"]["omega"])
        5
    """
    design = as_design(design)
    if design.target:
        raise InputError("the design has a target response and no tank, so it has no ideal; run synth optimize on it")
    return with_result(design, _ideal_of(Rig.of(design)))
