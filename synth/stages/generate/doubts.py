"""Warn of waves that are past the theory by which they were made, and name the option that suits them."""

import numpy as np

from synth.common.drive_load import load_warnings
from synth.common.nonlinear import MAX_URSELL, nonlinear_warnings, past_linear
from synth.common.plausibility import plausibility_warnings, unseparated_warnings
from synth.common.steep_waves import flat_flume
from synth.model.result_parts import Demands
from synth.model.rig import Rig
from synth.stages.generate.absorbing import USUAL_LENGTH
from synth.stages.generate.limits import Needs, breaking_at
from synth.stages.generate.options import WaveOptions
from synth.stages.generate.waves import PlannedWaves
from synth.water.wavemaker import ursell_number

_DEEP = 1.5  # kh; past it a piston's evanescent modes matter at second order, which only --second-order allows for
_NOTICEABLE = 0.1  # of the stroke; it takes long waves of this share for the tank's length to matter


def _of_theory(rig: Rig, waves: PlannedWaves, options: WaveOptions) -> list[str]:
    water = rig.plant.water
    omega = np.array([waves.omega])
    k = water.wavenumber(omega)
    if waves.kind == "stream-function" and k[0] * water.depth > _DEEP:
        return [
            f"at a kh of {k[0] * water.depth:.2g} a piston fits the waves' flow poorly, and sheds a free harmonic; "
            "in water this deep, --second-order suits them better than --stream-function"
        ]
    if waves.more_reading is not None:
        return []
    warnings = nonlinear_warnings(rig, omega, waves.height / 2)
    flume = flat_flume(rig, waves.span[1])
    if not (warnings and flume) or waves.height > breaking_at(rig, waves) or waves.kind == "command":
        return warnings
    if ursell_number(water, k, waves.height)[0] <= MAX_URSELL:
        return warnings if options.second_order else [*warnings[:-1], f"{warnings[-1]}, or add --second-order"]
    is_piston = all(displacement == 1 for _, displacement in flume.paddle.points)
    remedy = ", or make them with --stream-function" if waves.kind == "regular" and is_piston else ""
    return [*warnings[:-1], warnings[-1] + remedy + (". Second order fails there too" if options.second_order else "")]


def _of_drive(rig: Rig, waves: PlannedWaves) -> list[str]:
    if waves.command is not None:  # what is expected of a given command rests only on the whole chain
        return []
    warnings = []
    # Waves of permanent form have next to nothing at the top of their span.
    span = waves.span if waves.more_reading is None else (waves.omega, 3 * waves.omega)
    if (boost := 1 / np.abs(rig.actuator.response(1j * np.linspace(*span, 50))).min()) > 5:
        remedy = "; narrow --range" if waves.more_reading is None else ""
        warnings.append(
            f"the servo is so slow for the shortest waves that the command is {boost:.3g} times the motion{remedy}"
        )
    # The command makes up for a lag that the drive may not have.
    drive = rig.actuator.response(np.array([1j * waves.omega]))[0] * np.exp(-1j * waves.omega * rig.actuator.delay)
    early = -np.angle(drive) % (2 * np.pi) / waves.omega
    off = f"the main wave may be off by up to {abs(1 / abs(drive) - 1):.0%} in height, and {early:.2g} s in time"
    return warnings + unseparated_warnings(rig, off)


def doubts(rig: Rig, waves: PlannedWaves, options: WaveOptions, highest: float) -> list[str]:
    """Return the warnings about these waves, of which the highest has this height."""
    water = rig.plant.water
    length = rig.units.length
    warnings = _of_theory(rig, waves, options) + plausibility_warnings(rig.nominal)
    if waves.more_reading is None and waves.height <= (most := breaking_at(rig, waves)) < highest:
        limit = f"the limit at the main period is {most:.3g} {length}"
        warnings.insert(0, f"the highest wave, {highest:.3g} {length}, will break: {limit}")
    k = water.wavenumber(np.array([waves.omega]))
    if (lost := -np.expm1(-options.at * water.decay_rate(k)[0])) > 0.03:
        warnings.append(f"friction, which is left out, will take about {lost:.0%} of the height on the way to --at")
    return warnings + _of_drive(rig, waves)


def past_theory(rig: Rig, waves: PlannedWaves, highest: float) -> list[str]:
    """Return in a few words each way in which these waves are past the theory. `highest` is that of any one wave."""
    if waves.more_reading is not None:  # waves of permanent form are exact
        return []
    excesses = past_linear(rig, np.array([waves.omega]), waves.height / 2)
    reasons = [f"{measure} is {values[0]:.3g}, over {limit:g}" for values, limit, _, measure in excesses]
    return reasons + ["the highest wave will break"] * (waves.height <= breaking_at(rig, waves) < highest)


def sizing_warnings(rig: Rig, waves: PlannedWaves, needs: Needs, likely: Demands | None) -> list[str]:
    """Return warnings about what the figures for the drive assume, or leave out."""
    top = waves.omega if waves.kind == "regular" else waves.span[1]
    warnings = load_warnings(rig, top, needs.bound[-1])
    *_, long_waves = needs.parts
    if not rig.plant.length and long_waves[0] > _NOTICEABLE * needs.bound[0]:
        warnings.append(
            f"the long waves' stroke is for a tank {USUAL_LENGTH} depths long, and is more in a longer one; "
            "give tank.length"
        )
    if likely and likely.stroke and likely.stroke <= rig.actuator.limits.stroke < needs.bound[0]:
        only = f"{likely.stroke:.3g} {rig.units.length}"
        warnings.append(f"the bound on the stroke does not fit, but this table is likely to take only {only}")
    return warnings
