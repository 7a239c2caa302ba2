"""Plan the waves of a list of amplitudes, each at its own frequency."""

from dataclasses import replace

import numpy as np

from synth.common.seas import with_random_phases
from synth.errors import InputError, require_range
from synth.files.spectra.series import WaveList
from synth.model.rig import Rig
from synth.numerics import Array
from synth.stages.generate import motions
from synth.stages.generate.options import WaveOptions
from synth.stages.generate.waves import PlannedWaves, WaveRequest, focus_timing, left_out, required_height, timing
from synth.tank.directional import MAX_DIRECTION

MAX_WAVES = 100_000
_FAINTEST = 0.01  # of the greatest amplitude; fainter waves at either end of the list are not made
_MARGIN = 1.2  # on the frequencies, for the spread that the ramps give them
_LIKE_A_SEA = 10  # waves; fewer are meant to beat, so their repeating is no surprise


def _used(waves: WaveList, span: tuple[float, float] | None) -> Array:
    """Return which waves are made."""
    if not span:
        strong = waves.omega[waves.amplitudes >= _FAINTEST * waves.amplitudes.max()]
        # Longer waves would take the whole stroke.
        span = max(strong[0], waves.omega[waves.amplitudes.argmax()] / 10), strong[-1]
    used = (waves.omega >= span[0] * (1 - 1e-9)) & (waves.omega <= span[1] * (1 + 1e-9)) & (waves.amplitudes > 0)
    if used.sum() > MAX_WAVES:
        raise InputError(f"the table lists {used.sum()} waves, over the limit of {MAX_WAVES}; narrow --range")
    return used


def _within_reach(waves: WaveList, used: Array, directions: Array) -> tuple[Array, list[str]]:
    """Return which of the used waves run near enough to the normal to be made, and a warning of the rest."""
    within = used & (np.abs(directions) <= MAX_DIRECTION)
    beyond = 1 - (waves.amplitudes[within] ** 2).sum() / (waves.amplitudes[used] ** 2).sum()
    text = f"{beyond:.0%} of the table's energy runs over {MAX_DIRECTION:g}° from the normal"
    if beyond > 0.5:
        raise InputError(f"{text}; give its directions from the normal to the paddles, or turn them with --direction")
    return within, [f"{text}, and is not made"] if beyond >= 0.005 else []


def _repeat_warnings(omega: Array, duration: float) -> list[str]:
    steps = np.diff(omega)
    if len(omega) < _LIKE_A_SEA or np.ptp(steps) > 0.01 * steps.mean() or duration * steps.mean() < 4 * np.pi:
        return []
    return [
        f"the frequencies are evenly spaced, so the groups of these waves repeat every {2 * np.pi / steps.mean():.3g} "
        "s; for a sea that does not repeat, give a column of spectral density"
    ]


def listed_waves(rig: Rig, request: WaveRequest, waves: WaveList, has_unit: bool, options: WaveOptions) -> PlannedWaves:
    """Return the waves with their own phases, or else random ones, or those that bring them to a focus."""
    used = _used(waves, request.span)
    warnings = left_out(float((waves.amplitudes[used] ** 2).sum() / (waves.amplitudes**2).sum()), bool(request.height))
    beyond: list[str] = []
    if waves.directions is not None and not options.spread:
        directions = (waves.directions + options.headings()[0][0] + 180) % 360 - 180
        used, beyond = _within_reach(waves, used, directions)
        request = replace(request, aim=replace(request.aim, listed=directions[used]))
    if (focus := options.focus) is not None:
        require_range("--focus", focus, 0, 1e6)
        if waves.phases is not None:
            raise InputError("the table has its own phases; leave --focus out, or drop them with --columns phase=-")
        amplitudes = waves.amplitudes * np.exp(-1j * waves.omega * focus)
    elif waves.phases is None:
        amplitudes = with_random_phases(waves.amplitudes, options.seed)
    else:
        amplitudes = waves.amplitudes * np.exp(1j * waves.phases)
    omega = waves.omega[used]
    sizes = waves.amplitudes[used]
    own = float(8**0.5 * np.linalg.norm(sizes) if focus is None else 2 * sizes.sum())
    what = "the significant height" if focus is None else "twice the focused crest"
    height = own if request.height is None and has_unit else required_height(request, what)
    main = float(omega[sizes.argmax()])
    span = omega[0] / _MARGIN, max(omega[-1], min(_MARGIN * omega[-1], 0.49 * np.pi * request.rate))
    if focus is not None:
        duration, ramp = focus_timing(request, focus, main)
        request = replace(request, duration=duration, ramp=ramp)
    timebase, ramps, ramp, steady = timing(rig, request, "spectrum", main, span)
    if focus is not None and not steady[0] <= focus <= steady[1]:
        raise InputError(
            f"--focus is {focus:g} s, but the waves are at full height from {steady[0]:.3g} to {steady[1]:.3g} s"
        )
    theta = motions.listed(request.aim, timebase, omega, amplitudes[used] * height / own)
    theta *= ramps
    return PlannedWaves(
        kind="listed" if focus is None else "focused",
        timebase=timebase,
        theta=theta,
        height=height,
        omega=main,
        span=span,
        ramp=ramp,
        steady=steady if focus is None else (focus, focus),
        is_sea=focus is None and len(omega) >= _LIKE_A_SEA,
        has_phases=waves.phases is not None,
        rays=request.aim.rays(omega, sizes**2),
        warnings=warnings + beyond + _repeat_warnings(np.unique(omega), timebase.duration),
    )
