"""Plan the waves of whichever kind the options ask for, or several at once."""

from dataclasses import replace
from functools import reduce
from operator import iadd
from typing import TYPE_CHECKING, Any

import numpy as np

from synth.common.frequencies import span_in_omega
from synth.common.seas import Sea, TableChoices, froude_scale, named_sea, peak_period, scale_text
from synth.errors import InputError, require_range
from synth.model.rig import Rig
from synth.stages.generate.aim import Aim, Rays, area_of
from synth.stages.generate.options import BY_PERIOD, WaveOptions
from synth.stages.generate.result import Component
from synth.stages.generate.spreading import Spreading, Turn
from synth.stages.generate.waves import (
    PlannedWaves,
    WaveRequest,
    default_timing,
    focused_waves,
    irregular_waves,
    read_sea_table,
    regular_waves,
    timebase_for,
)
from synth.tank.directional import Directions

if TYPE_CHECKING:
    from synth.files.spectra.reader import SeaState

_FEW_BEYOND = 0.05  # of a sea's energy
_SEEDS_APART = 2**64  # past every seed that a user can give, so that no two seas of any runs share their phases


def aim_of(rig: Rig, options: WaveOptions) -> Aim:
    """Return where the waves are specified. Their directions are added as each kind is planned."""
    if not options.is_directional:
        return Aim(rig, options.at)
    area = area_of(rig, options.area, options.at)
    return Aim(rig, area.origin[0], area, seed=options.seed, is_focused=options.focus is not None)


def _toward_steepest(aim: Aim, options: WaveOptions) -> Aim:
    """Return the aim with the most oblique of the waves' directions, for which a table must wait longest."""
    if not aim.area:
        return aim
    spreadings = (_spreading(aim.rig, *heading) for heading in options.headings())
    return replace(aim, spreading=max(spreadings, key=lambda spreading: spreading.steepest))


def _spreading(rig: Rig, direction: float, spread: float) -> Spreading:
    return Spreading.normal(direction, spread, Directions(direction, spread).most(rig))


def _aim_of_part(aim: Aim, options: WaveOptions, index: int) -> Aim:
    if not aim.area:
        return aim
    regular = len(options.regular)
    turn = Turn(sea=index - regular, seas=len(options.by_period) - regular, seed=options.seed)
    return replace(aim, spreading=_spreading(aim.rig, *options.headings()[index]), turn=turn)


def _with_own_directions(request: WaveRequest, read: "SeaState", options: WaveOptions) -> tuple[WaveRequest, list[str]]:
    """Return the request with the directions of a measured spectrum, unless --spread overrules them, and warnings."""
    aim = request.aim
    if not aim.area:
        unused = "the table's directions are left out, and its waves are made head on; to make them, add --direction 0"
        return request, [unused] if read.has_directions and aim.rig.is_row else []
    if read.by_direction is None or options.spread:
        return request, []
    direction = options.headings()[0][0]
    most = Directions(direction, 0.0).most(aim.rig)
    spreading, beyond = Spreading.measured(read.omega, *read.by_direction, direction, most)
    text = f"{beyond:.0%} of the sea's energy runs over {most:g}° from the normal, and is moved within that"
    return replace(request, aim=replace(aim, spreading=spreading)), [text] if beyond > _FEW_BEYOND else []


def _sea(rig: Rig, request: WaveRequest, sea: Sea, options: WaveOptions, index: int = 0) -> PlannedWaves:
    if options.focus is None:
        return irregular_waves(rig, request, sea, options.seed + index * _SEEDS_APART)
    return focused_waves(rig, request, sea, options.focus)


def _parts(rig: Rig, request: WaveRequest, options: WaveOptions) -> list[PlannedWaves]:
    """Return the waves of each option that gives a period."""
    gammas = options.gammas()
    parts = []
    for index, (kind, period) in enumerate(options.by_period):
        height = options.height[index] if options.height else None
        own = replace(request, height=height, aim=_aim_of_part(request.aim, options, index))
        if kind == "regular":
            parts.append(regular_waves(rig, own, period))
        else:
            parts.append(_sea(rig, own, named_sea(rig, kind, period, next(gammas, None)), options, index))
    return parts


def _component(part: PlannedWaves) -> Component:
    return Component(part.kind, 2 * np.pi / part.omega, part.height, *(part.rays.heading if part.rays else ()))


def _joined(parts: list[tuple[Rays, float]]) -> Rays | None:
    """Return the plane waves of several kinds of waves, each with its significant height."""
    scaled = [rays._replace(variances=rays.variances * height**2) for rays, height in parts]
    return Rays(*map(np.concatenate, zip(*scaled))) if parts else None


def _several(rig: Rig, request: WaveRequest, options: WaveOptions) -> PlannedWaves:
    """Return the sum of several waves, on the clock that the longest of them needs."""
    for kind, period in options.by_period:
        require_range(f"--{kind}", period, 1e-3, 1e4)
    timings = [default_timing(rig, request, kind, 2 * np.pi / period) for kind, period in options.by_period]
    duration, ramp = np.max(timings, axis=0).tolist()
    parts = _parts(rig, replace(request, duration=duration, ramp=ramp), options)
    span = min(part.span[0] for part in parts), max(part.span[1] for part in parts)
    # A regular wave has the energy of a sea whose significant height is √2 times its own.
    significant = np.array([part.height * (2**0.5 if part.kind == "regular" else 1) for part in parts])
    is_regular = all(part.kind == "regular" for part in parts)
    return PlannedWaves(
        kind="several",
        timebase=timebase_for(rig, request, start=0.0, duration=duration, span=span, option="--range"),
        theta=reduce(iadd, (part.theta for part in parts)),
        height=sum(options.height) if is_regular else float(np.linalg.norm(significant)),
        omega=parts[int(significant.argmax())].omega,
        span=span,
        ramp=ramp,
        steady=(max(part.steady[0] for part in parts), min(part.steady[1] for part in parts)),
        is_sea=any(part.is_sea for part in parts),
        components=[_component(part) for part in parts],
        rays=_joined([(part.rays, height) for part, height in zip(parts, significant) if part.rays]),
        warnings=[text for part in parts for text in part.warnings],
    )


def planned(rig: Rig, options: WaveOptions, rate: float) -> tuple[PlannedWaves, WaveOptions]:
    """Return the waves, and options that give the same again without the file of any spectrum."""
    request = WaveRequest(
        rate=rate,
        height=options.height[0] if options.height else None,
        aim=_toward_steepest(aim_of(rig, options), options),
        duration=options.duration,
        ramp=options.ramp,
        span=span_in_omega(rig, options.span),
        choices=options.choices,
    )
    if options.spectrum is not None:
        sea, read = read_sea_table(rig, request, options.spectrum)
        request, of_directions = _with_own_directions(request, read, options)
        if listed := read.waves:
            from synth.stages.generate.listed import listed_waves

            waves = listed_waves(rig, request, listed, bool(read.height), options)
            table = {"omega (rad/s)": listed.omega.tolist(), "amplitude": listed.amplitudes.tolist()}
            table |= {} if listed.phases is None else {"phase (rad)": listed.phases.tolist()}
        else:
            waves = _sea(rig, request, sea, options)
            table = {"omega (rad/s)": read.omega.tolist(), "density": read.density.tolist()}
        again = replace(options, spectrum=table, height=(waves.height,), choices=TableChoices())
        warnings = read.warnings + of_directions + waves.warnings
        return replace(waves, understood=read.understood, warnings=warnings), again
    # These kinds are imported only when they are asked for, which keeps the start quick.
    if options.recorded is not None:
        from synth.stages.generate.recorded import recorded_waves

        return recorded_waves(rig, request, options.recorded), options
    if options.command is not None:
        from synth.stages.generate.own_command import commanded_waves

        return commanded_waves(rig, request, options.command), options
    if options.solitary or options.stream_function:
        from synth.stages.generate import permanent

        if options.solitary:
            return permanent.solitary(rig, request), options
        return permanent.regular(rig, request, options.regular[0]), options
    return _several(rig, request, options) if len(options.by_period) > 1 else _parts(rig, request, options)[0], options


def at_model_scale(rig: Rig, options: WaveOptions) -> tuple[WaveOptions, str | None]:
    """Return the options with any periods and heights that were given at full scale shrunk, and words on that."""
    if options.choices.scale is None or not (options.by_period or options.solitary):
        return options, None
    scale = froude_scale(options.choices.scale)
    periods: dict[str, Any] = {
        name: tuple(period / scale**0.5 for period in getattr(options, name)) for name in BY_PERIOD
    }
    heights = tuple(height / scale for height in options.height)
    given = [f"{period:g} s" for _, period in options.by_period]
    given += [f"{height:g} {rig.units.length}" for height in options.height]
    shrunk = replace(options, **periods, height=heights, choices=options.choices._replace(scale=None))
    return shrunk, f"{', '.join(given)} at full scale{scale_text(scale)}"


def by_peak_periods(rig: Rig, options: WaveOptions) -> WaveOptions:
    """Return the options with each sea's energy period replaced by its peak period."""
    if not (seas := [(kind, period) for kind, period in options.by_period if kind != "regular"]):
        raise InputError("--energy-period says what the period of a named sea is; give one, as with --jonswap")
    gammas = options.gammas()
    periods: dict[str, Any] = dict.fromkeys(BY_PERIOD[1:], ())
    for kind, period in seas:
        periods[kind.replace("-", "_")] += (peak_period(rig, kind, period, next(gammas, None)),)
    return replace(options, **periods)
