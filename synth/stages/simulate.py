from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from synth.errors import InputError, require_range
from synth.files.checks import check_frequencies
from synth.files.design_file import replaced
from synth.files.results import with_result
from synth.files.rig import Rig
from synth.files.schema import Design
from synth.files.tables.record import read_signal
from synth.files.tables.writing import write_record
from synth.files.text import Output, Readable, check_writable
from synth.filters.rational import Rational
from synth.loop.reflection import worst_reflection
from synth.loop.simulation import stepping, trial
from synth.loop.simulation.excitation import Excitation
from synth.loop.simulation.stepping import Run, Stops
from synth.loop.simulation.trial import Layout
from synth.loop.verdict.stability import first_fault, unstable_corner
from synth.numerics import Array
from synth.results.simulate import SimulateResult, WorstRun
from synth.stages.advice import fault_text, rig_warnings
from synth.stages.wishes import DEFAULT_GAMMA, corner_of, unstable_text
from synth.water.bank import MOST_MODES, Bank

MOST_TICKS = 20_000_000


def _input(
    rig: Rig, asked: dict[str, Any], amplitude: float | None, gamma: float | None, seed: int
) -> tuple[Excitation, list[str]]:
    chosen = [kind for kind, value in asked.items() if value is not None and value is not False]
    if not chosen and rig.goal.jonswap:
        chosen, asked = ["jonswap"], {"jonswap": rig.goal.jonswap}
    gamma = (rig.goal.gamma or DEFAULT_GAMMA) if gamma is None else gamma
    if len(chosen) > 1:
        raise InputError(f"give only one of {' and '.join('--' + kind for kind in chosen)}")
    kind, (low, high), water = ((chosen or ["pulse"])[0], rig.edges, rig.plant.water)
    omega, top, record, notes = float(np.sqrt(low * high)), 1.3 * high, None, list[str]()
    if kind in ("regular", "jonswap"):
        require_range(f"--{kind}", asked[kind], 1e-6, 1e6)
        omega = 2 * np.pi / asked[kind]
        top = max(high, omega * (1 if kind == "regular" else 3))
        check_frequencies(rig, omega, omega, f"--{kind}")
    elif kind == "recorded":
        time, travel, notes = read_signal(asked[kind], rig.units.length, "the wavemaker's travel", {"wavemaker"})
        record = time - time[0], travel
    require_range("--gamma", gamma, 1, 20)
    require_range("--seed", seed, 0, 2**63)
    if amplitude is None:
        amplitude = float(f"{0.02 * min(water.depth, 1 / water.wavenumber(np.array([omega]))[0]):.1g}")
    require_range("--amplitude", amplitude, 0, water.depth)
    return Excitation(kind, omega, top, amplitude, gamma, seed, record), notes


def _reflection(
    rig: Rig, layout: Layout, waves: Excitation, run: Run, time: Array, steady: tuple[float, float]
) -> float | None:
    if len(time) < 16 or not waves.amplitude:
        return None
    if waves.kind == "regular":
        return layout.regular_reflection(time, run.readings[1:], *steady)
    return layout.band_reflection(time, run.readings[1:], *rig.edges)


def _notices(rig: Rig, layout: Layout, result: SimulateResult) -> tuple[list[str], list[str]]:
    warnings, problems = rig_warnings(rig), list[str]()
    if fault := first_fault(layout.loop):
        picked = fault.closed and not rig.plant.length
        text = fault_text(fault)
        if len(fault.roots):
            text += f", and the fastest doubles in {np.log(2) / fault.roots.real.max():.3g} s"
        if picked:
            text += ". That is at the length picked here; set tank.length and tank.width, and design for them"
        (warnings if picked else problems).append(text)
    if result.ran_away:
        problems.append(f"the paddle ran away, so the run was ended at {result.duration:.3g} s")
    elif result.reflection is None and result.amplitude:
        warnings.append(
            "the run is too short to measure reflection; "
            f"give a --duration over {4 * layout.transit + 100 / layout.omega:.0f}"
        )
    elif result.input == "regular" and result.wavemaker_stops < 35 * (result.period or 0):
        warnings.append(
            "with under 35 waves the start-up still shows, so the reflection may be off by 0.01; lengthen --duration"
        )
    if result.limited:
        warnings.append(f"the paddle was against its stroke or speed limit for {result.limited:.1%} of the run")
    if layout.length < 8 * layout.loop.plant.water.depth:
        warnings.append("the tank is under 8 depths long, so local waves reach the gauges and blur the reflection")
    return warnings, problems


@dataclass(frozen=True)
class _Plan:
    layout: Layout
    bank: Bank
    rate: float
    stride: int  # ticks between recorded samples
    time: Array
    maker: Array
    steady: tuple[float, float]  # while the wavemaker runs in full

    def run(self, whole_filter: Rational, error: Array, stops: Stops) -> Run:
        loop = replace(self.layout.loop, filter=whole_filter)
        runaway = 1e4 * loop.plant.water.depth / loop.plant.reach
        with np.errstate(over="ignore", invalid="ignore"):
            run = stepping.simulate(loop, self.bank, self.rate, self.maker, error, stops, self.stride, runaway)
        if not len(run.energy):
            raise InputError("the loop overflows within its first moments; lower filter.gain, and see synth stability")
        return run


def _plan(rig: Rig, waves: Excitation, duration: float | None) -> _Plan:
    layout = Layout.around(rig.loop, waves.omega)
    rate = rig.actuator.rate or trial.continuous_rate(layout.loop, waves.top)
    if waves.omega > rate:
        raise InputError(f"actuator.rate is {rate:g} Hz, under 7 samples a wave; give a longer period or a higher rate")
    stop, duration = waves.timing(layout, rig.edges[0], duration)
    if duration * rate > MOST_TICKS:
        raise InputError(f"{duration:.4g} s at {rate:g} Hz is over the limit of {MOST_TICKS} ticks; shorten --duration")
    modes = layout.length / np.pi * rig.plant.water.wavenumber(np.array([waves.top]))[0]
    if modes > MOST_MODES / 2:
        raise InputError(
            f"a tank {layout.length:g} long holds {modes:.0f} modes up to these waves; "
            f"the limit is {MOST_MODES // 2}, so give a shorter tank.length"
        )
    stride = int(np.clip(rate * 2 * np.pi / (30 * waves.top), 1, 128))
    block = stepping.block_length(stride)
    time = np.arange(block * -(-int(duration * rate + 1) // block)) / rate
    maker, ramp = waves.motion(layout, time, stop, rig.edges)
    return _Plan(layout, layout.bank(waves.top, rate), rate, stride, time, maker, (ramp, stop - ramp))


def _figures(rig: Rig, plan: _Plan, waves: Excitation, run: Run, wall: Run) -> SimulateResult:
    layout, rate, reach = plan.layout, plan.rate, rig.plant.reach
    ran_away, sampled = len(run.paddle) < len(plan.time), plan.time[: len(run.paddle) : plan.stride]
    broad = waves.kind != "regular" and waves.amplitude and len(sampled) >= 16 and not ran_away
    moving = np.flatnonzero(np.abs(plan.maker - plan.maker[-1]) > 0.02 * np.ptp(plan.maker))
    stopped = float(plan.time[moving[-1]]) if len(moving) else 0.0
    return SimulateResult(
        input=waves.kind,
        period=2 * np.pi / waves.omega if waves.kind in ("regular", "jonswap") else None,
        amplitude=None if waves.record else waves.amplitude,
        length=layout.length,
        length_picked=not rig.plant.length,
        rate=rate,
        duration=len(run.paddle) / rate,
        wavemaker_stops=stopped,
        positions=np.round(layout.length - layout.gauges, 9),
        reflection=None if ran_away else _reflection(rig, layout, waves, run, sampled, plan.steady),
        reflection_overall=layout.band_reflection(sampled, run.readings[1:], 0, 1.5 * waves.top, at_face=False)
        if broad
        else None,
        paddle_peak=np.abs(run.paddle).max() * reach,
        paddle_peak_speed=np.abs(np.diff(run.paddle)).max() * reach * rate,
        limited=run.limited / len(run.paddle),
        calming_time=trial.calming_time(run, plan.bank, 1 / rate, stopped, solid_wall=False),
        wall_calming_time=trial.calming_time(wall, plan.bank, 1 / rate, stopped, solid_wall=True),
        height_left=np.sqrt(run.energy[-1] / (run.energy.max() or 1)),
        wall_height_left=np.sqrt(wall.energy[-1] / (wall.energy.max() or 1)),
        growth_rate=trial.growth_rate(run, 1 / rate),
        ran_away=ran_away,
    )


def _worst_run(
    rig: Rig, waves: Excitation, duration: float | None, error_of: Callable[[_Plan], Array], stops: Stops
) -> tuple[WorstRun, list[str]]:
    """On a rig within the errors that is unstable, or else on the one that reflects most in the band."""
    unstable = unstable_corner(rig.loop, rig.errors)
    corner = unstable or max(
        rig.errors.deviations((-1, 1)), key=lambda each: worst_reflection(each.applied(rig.loop), *rig.edges)[1]
    )
    plan = _plan(other := rig.deviated(corner), waves, duration)
    run = plan.run(rig.filter, error_of(plan), stops)
    found = _figures(other, plan, waves, run, run)
    worst = WorstRun(corner_of(corner), found.reflection, found.paddle_peak, found.calming_time)
    return worst, [unstable_text(rig, worst.at)] if unstable else []


def _write_records(
    rig: Rig, plan: _Plan, result: SimulateResult, run: Run, wall: Run, csv: Output | None, plot: Output | None
) -> None:
    kept, units = slice(0, len(run.paddle), plan.stride), rig.units
    paddle, maker = (each[kept] * rig.plant.reach for each in (run.paddle, plan.maker))
    if csv is not None:
        names = [f"gauge {number} x={place:g} ({units.length})" for number, place in enumerate(result.positions, 1)]
        names += [f"paddle ({units.length})", f"wavemaker ({units.length})", f"sensor ({units.sensor})"]
        write_record(csv, ["time (s)", *names], [plan.time[kept], *run.readings[1:], paddle, maker, run.readings[0]])
    if plot is not None:
        from synth.plots.records import draw_simulation

        draw_simulation(rig, result, plan.time[:: plan.stride], run, wall, paddle, plot)


def simulate(
    design: Design,
    *,
    regular: float | None = None,
    pulse: bool = False,
    jonswap: float | None = None,
    recorded: Readable | None = None,
    amplitude: float | None = None,
    gamma: float | None = None,
    seed: int = 0,
    duration: float | None = None,
    rate: float | None = None,
    stroke_limit: float | None = None,
    speed_limit: float | None = None,
    sensor_offset: float = 0.0,
    sensor_noise: float = 0.0,
    csv: Output | None = None,
    plot: Output | None = None,
) -> Design:
    """Switch the absorber on in a closed tank with a wavemaker at its far end, and add what happens.

    The waves are `regular` or `jonswap` (each a period), `recorded` (a table of the wavemaker's travel) or a
    pulse. `rate` sets actuator.rate. `stroke_limit` is end to end, with the paddle at rest in the middle.
    `csv` and `plot` name files for the records.
    """
    if plot is not None:
        from synth.plots.style import format_of

        format_of(plot)
    for path, other in ((csv, plot), (plot, csv)):
        if path is not None:
            check_writable(path, other, recorded)
    design, notices = (design, []) if rate is None else replaced(design, {"actuator.rate": rate})
    rig = Rig.of(design)
    if rig.loop.rational.relative_degree < 0:
        raise InputError("filter and servo have more zeros than poles, so no controller can run them; add poles")
    for option, value in (("--duration", duration), ("--stroke-limit", stroke_limit), ("--speed-limit", speed_limit)):
        require_range(option, value, 1e-9, 1e9)
    require_range("--sensor-offset", sensor_offset, -1e9, 1e9)
    require_range("--sensor-noise", sensor_noise, 0, 1e9)
    asked = {"regular": regular, "pulse": pulse, "jonswap": jonswap, "recorded": recorded}
    waves, notes = _input(rig, asked, amplitude, gamma, seed)

    plan = _plan(rig, waves, duration)

    def error_of(plan: _Plan) -> Array:
        return sensor_offset + sensor_noise * np.random.default_rng([seed, 1]).standard_normal(len(plan.time))

    stops = Stops((stroke_limit or np.inf) / 2 / rig.plant.reach, (speed_limit or np.inf) / rig.plant.reach)
    run, wall = plan.run(rig.filter, error_of(plan), stops), plan.run(Rational(0.0), error_of(plan), stops)
    result = _figures(rig, plan, waves, run, wall)
    warnings, result.problems = _notices(rig, plan.layout, result)
    result.warnings = notices + notes + warnings
    if rig.errors and not result.problems:
        result.worst_case, unstable = _worst_run(rig, waves, duration, error_of, stops)
        result.warnings += unstable
    _write_records(rig, plan, result, run, wall, csv, plot)
    return with_result(design, result)
