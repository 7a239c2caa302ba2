"""Relax poles and zeros one coordinate at a time, as IMERG does (Milgram 1965, chapter 7 and appendix G)."""

from dataclasses import dataclass

import numpy as np

from synth.filters.rational import Rational
from synth.numerics import Array, rms


@dataclass(frozen=True)
class Schedule:
    """A schedule sets how far the roots move in each sweep, and for how many sweeps."""

    first_step: float
    pole_limit: float  # poles stay at or left of -pole_limit
    sweeps: int = 44
    shrink: float = 0.9


class _Problem:
    """This problem takes the roots as coordinates, in the order in which a sweep visits them."""

    def __init__(self, start: Rational, omega: Array, target: Array) -> None:
        self.s = 1j * omega
        self.target = target
        self.size = np.abs(target) / rms(target)
        self.angle = np.angle(target)
        roots = [(root, False) for root in start.zeros] + [(root, True) for root in start.poles]
        roots.sort(key=lambda item: bool(item[0].imag))
        self.kinds = [(bool(root.imag), is_pole) for root, is_pole in roots]
        self.start = np.array(
            [x for root, _ in roots for x in ((root.imag, root.real) if root.imag else (root.real,))], float
        )
        self.clamped = np.array([x for pair, pole in self.kinds for x in ((False, pole) if pair else (pole,))], bool)
        self.sign = 1.0
        self.sign = min((1.0, -1.0), key=lambda sign: self.error(self.start, sign))

    def unit_filter(self, x: Array, sign: float = 1.0) -> Rational:
        values = iter(x.tolist())
        zeros: list[complex] = []
        poles: list[complex] = []
        for pair, is_pole in self.kinds:
            imag, real = (abs(next(values)), next(values)) if pair else (0.0, next(values))
            (poles if is_pole else zeros).extend([complex(real, imag)] * (2 if pair and not imag else 1))
        return Rational(self.sign * sign, tuple(zeros), tuple(poles))

    def residuals(self, x: Array, sign: float = 1.0) -> Array:
        trial = self.unit_filter(x, sign)(self.s)
        phase = (np.angle(trial) - self.angle + np.pi) % (2 * np.pi) - np.pi
        return np.concatenate([np.abs(trial) / rms(trial) - self.size, phase])

    def error(self, x: Array, sign: float = 1.0) -> float:
        return float(np.mean(self.residuals(x, sign) ** 2))

    def filter(self, x: Array) -> Rational:
        unit = self.unit_filter(x)
        return Rational(rms(self.target) / rms(unit(self.s))) * unit


def relax(start: Rational, omega: Array, target: Array, schedule: Schedule) -> tuple[list[Rational], list[float]]:
    """Return the filter and its error, before the first sweep and after each."""
    problem = _Problem(start, omega, target)
    x = problem.start.copy()
    # A starting pole past the limit would stay there whenever moving it back raised the error.
    x[problem.clamped] = np.minimum(x[problem.clamped], -schedule.pole_limit)
    step = schedule.first_step
    history = [problem.error(x)]
    path = [problem.filter(x)]
    for _ in range(schedule.sweeps):
        step *= schedule.shrink
        for index, held in enumerate(problem.clamped):
            limit = -schedule.pole_limit if held else np.inf
            before = problem.error(x)
            # As in IMERG, a thousandth of the step finds which way is downhill, and the rest of it is then taken.
            x[index] += 0.001 * step
            if problem.error(x) > before:
                step = -step
            step *= 0.999
            nudged = min(x[index], limit)
            x[index] = min(x[index] + step, limit)
            if problem.error(x) > before:
                x[index] = nudged
        history.append(problem.error(x))
        path.append(problem.filter(x))
    return path, history


def polish(start: Rational, omega: Array, target: Array, pole_limit: float) -> tuple[Rational, float]:
    """Return the nearest minimum of the relaxation's error, and that error."""
    from scipy.optimize import least_squares

    problem = _Problem(start, omega, target)
    # Without a bound a root that the band does not need runs off, and takes the loop's roll-off with it.
    reach = np.maximum(100 * omega.max(), 2 * np.abs(problem.start))
    bounds = (-reach, np.where(problem.clamped, -pole_limit, reach))
    scale = np.maximum(np.abs(problem.start), pole_limit)
    solution = least_squares(problem.residuals, problem.start, bounds=bounds, x_scale=scale, ftol=1e-12, gtol=1e-12).x
    best = min((problem.start, solution), key=problem.error)
    return problem.filter(best), problem.error(best)
