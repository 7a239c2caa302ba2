"""Say how well a row makes its oblique waves, and which smaller area or angle would fit its drives."""

from collections.abc import Iterator

import numpy as np

from synth.assess.lateral_modes import design_angle
from synth.model.rig import Rig
from synth.numerics import Array
from synth.stages.generate.aim import Aim, Rays, area_warnings
from synth.stages.generate.options import WaveOptions
from synth.stages.generate.result import DirectionalFigures
from synth.stages.generate.waves import PlannedWaves
from synth.water.basin.oblique import Area, PlaneWaves, area_errors, fitted, snake

_SAMPLED_RAYS = 200  # which give a sea's figures to a few percent of themselves
_POOR = 0.1  # an error; the snake's is seldom less
_MAX_SPURIOUS = 0.03  # of the wanted height; more would spoil the fit by itself
_MISSED = 2.0  # degrees, of the direction or the spread
_RAMP_PER_DEGREE = 0.2  # periods; at 45°, five of them left up to 10% at first, and fifteen left 3%
_SHRINKING = (0.8, 0.65, 0.5, 0.35, 0.2)
_TURNING = 5.0  # degrees at a step
_PEAK_SCATTER = 0.9  # a sea's highest peak changes with the motion, so its estimate keeps a tenth in hand
_RAMP_SCATTER = 0.995  # the peak of regular waves changes only through their ramps


def _hardest(aim: Aim, waves: PlaneWaves, modal: Array) -> Array:
    """Return the RMS stroke, speed, acceleration and load of the hardest-worked paddle, to any scale."""
    theta = aim.field.patterns.T @ modal
    # The load goes nearly as the speed, since most of it is the water's damping.
    return np.array([np.linalg.norm(theta * waves.omega**power, axis=1).max() for power in (0, 1, 2, 1)])


def directional_figures(aim: Aim, rays: Rays, theta: Array) -> DirectionalFigures:
    """Return the figures of the steady waves, and of this motion of the paddles, (paddles, ticks)."""
    assert aim.area
    field = aim.field
    waves = rays.sample(_SAMPLED_RAYS)
    modal = fitted(field, waves, aim.area)
    error, spurious = area_errors(field, waves, modal, aim.area)
    direction, spread = rays.heading
    return DirectionalFigures(
        direction=direction,
        spread=spread,
        area=[list(aim.area.x), list(aim.area.y)],
        error=error,
        snake_error=area_errors(field, waves, snake(field, waves, aim.area.origin), aim.area)[0],
        spurious=spurious,
        hardest_paddle=int(np.argmax([np.abs(of_paddle).max() for of_paddle in theta])) + 1,
        stroke_ratio=float(_hardest(aim, waves, modal)[0] / np.linalg.norm(1 / field.head_on(waves.omega)[1])),
    )


def directional_warnings(rig: Rig, area: Area, figures: DirectionalFigures, options: WaveOptions) -> list[str]:
    """Return warnings of waves that are made poorly, or otherwise than was asked."""
    warnings = area_warnings(rig, area)
    if figures.spurious > _MAX_SPURIOUS:
        warnings.append(
            f"the paddles are too wide for these waves, and shed spurious ones of {figures.spurious:.0%} of their "
            "height; make longer or less oblique waves, or narrow --range"
        )
    elif figures.error > _POOR:
        warnings.append(
            f"over the test area the waves are {figures.error:.0%} off those wanted, since the basin is too narrow for "
            "them; give a smaller --area, nearer to the paddles, or less oblique waves"
        )
    angle = design_angle(rig)
    if (steepest := max(abs(direction) for direction, _ in options.headings())) > angle and rig.has_loop:
        warnings.append(
            f"the filters absorb waves up to {angle:g}°, so the echo of these at {steepest:g}° may build up"
        )
    (direction, spread), *others = options.headings()
    if spread and not others and max(abs(figures.direction - direction), abs(figures.spread - spread)) > _MISSED:
        warnings.append(
            f"no wave is made beyond the design's angle, so the sea has a direction of {figures.direction:.0f}° and a "
            f"spread of {figures.spread:.0f}°"
        )
    return warnings


def ramp_warnings(waves: PlannedWaves) -> list[str]:
    """Return a warning if the waves start so quickly that the steady error does not hold for long after."""
    assert waves.rays
    direction, spread = waves.rays.heading
    needed = _RAMP_PER_DEGREE * np.hypot(direction, spread) * 2 * np.pi / waves.omega
    if waves.kind == "focused" or waves.ramp >= needed:
        return []
    return [
        f"ramps of {waves.ramp:.3g} s set the water sloshing across the basin, which adds to the error for long; "
        f"give a --ramp of {np.ceil(needed):g} s or more, or a longer --duration"
    ]


def _smaller_areas(area: Area) -> Iterator[Area]:
    """Yield ever smaller areas, with the same near edge and the same middle line."""
    for share in _SHRINKING:
        half = share * (area.y[1] - area.y[0]) / 2
        x = area.x[0], round(area.x[0] + share * (area.x[1] - area.x[0]), 2)
        y = round(area.origin[1] - half, 2), round(area.origin[1] + half, 2)
        yield Area(x, y, (sum(x) / 2, sum(y) / 2))


def remedies(aim: Aim, rays: Rays, shares: Array, options: WaveOptions) -> str:
    """Return the end of a sentence on what would fit. `shares` are the demands over the limits."""
    area = aim.area
    assert area
    waves = rays.sample(_SAMPLED_RAYS)
    in_hand = _PEAK_SCATTER if len(waves.omega) > 1 else _RAMP_SCATTER
    allowed = _hardest(aim, waves, fitted(aim.field, waves, area)) / np.maximum(shares, 1e-9) * in_hand

    def fits(trial: PlaneWaves, over: Area) -> bool:
        return bool((_hardest(aim, trial, fitted(aim.field, trial, over)) <= allowed).all())

    ways = [
        "--area {:g}:{:g},{:g}:{:g}".format(*smaller.x, *smaller.y)
        for smaller in _smaller_areas(area)
        if fits(waves, smaller)
    ][:1]
    (direction, _), *others = options.headings()
    turns = [] if others else np.sign(direction) * np.arange(_TURNING, abs(direction) + _TURNING / 2, _TURNING)
    for turn in turns:
        if fits(waves._replace(angles=waves.angles - np.radians(turn)), area):
            ways.append(f"--direction {direction - turn:g}")
            break
    return f". At this height, {' or '.join(ways)} should fit" if ways else ". No smaller area or angle is enough"
