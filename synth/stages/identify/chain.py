"""Fit a gain, a delay and a servo of the least order that a measured curve supports, and bound their errors."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from synth.filters.rational import Rational
from synth.numerics import Array
from synth.stages.identify.estimate import ResponseCurve

SHAPES = ((0, 0), (1, 0), (2, 0), (3, 0), (2, 1), (4, 0), (3, 1), (4, 1))  # poles and zeros
PARAMETER_PENALTY = 9.0  # in χ², of one more parameter: it must stand three standard deviations clear
_FLOOR = 1.5e-3  # no rig follows its theory more closely, so no point counts as better known
_SIGNIFICANT = 3.0  # standard deviations
_LEAST_GAIN_ERROR = 0.01
_LEAST_PHASE_ERROR = 0.005

KnownPart = Callable[[float], Array]  # the rest of the model's logarithm at the curve's frequencies, given the gain


@dataclass(frozen=True)
class ChainModel:
    """This model of a signal chain is a gain, a delay and a lag, with its misfit."""

    gain: float
    delay: float
    lag: Rational  # 1 at s = 0
    residual: Array  # of the logarithm
    misfit: float  # χ²
    unknowns: int

    @property
    def cost(self) -> float:
        return self.misfit + PARAMETER_PENALTY * self.unknowns

    @property
    def misfit_ratio(self) -> float:
        """Return χ² per degree of freedom, which is about 1, or less, if the noise explains the misfit."""
        return self.misfit / max(2 * len(self.residual) - self.unknowns, 1)

    def log(self, omega: Array) -> Array:
        """Return the logarithm of the chain's response, without its gain."""
        lag = self.lag(1j * omega) * np.ones(len(omega))
        return np.log(np.abs(lag)) + 1j * (np.unwrap(np.angle(lag)) - omega * self.delay)


def _whitener(curve: ResponseCurve) -> Array:
    return np.sqrt(2) * np.linalg.inv(np.linalg.cholesky(curve.covariance + 2 * _FLOOR**2 * np.eye(len(curve.omega))))


def _stacked(values: Array) -> Array:
    return np.concatenate([values.real, values.imag])


def _factors(values: Array, poles: int) -> tuple[list[list[float]], list[float]]:
    """Return the factors as polynomials in s over the top frequency. Positive coefficients keep the poles stable."""
    sizes = np.exp(values[:poles])
    below = [[time**2, 2 * damping * time, 1.0] for time, damping in sizes[: poles // 2 * 2].reshape(-1, 2)]
    return below + [[time, 1.0] for time in sizes[poles // 2 * 2 :]], values[poles:].tolist()


def _fit_shape(
    curve: ResponseCurve, known: KnownPart, shape: tuple[int, int], slowness: float, whiten: Array
) -> ChainModel:
    from scipy.optimize import least_squares

    poles, zeros = shape
    top = curve.omega[-1]
    s = 1j * curve.omega / top

    def residual(values: Array) -> Array:
        below, above = _factors(values[2:], poles)
        lag = sum(np.log(1 + time * s) for time in above) - sum(np.log(np.polyval(each, s)) for each in below)
        return curve.log - (known(float(np.exp(values[0]))) - values[1] * s + lag)

    # Times are in units of 1/top. A pair starts with a damping of 0.7, as a well-tuned servo has.
    starts = [[slowness, 0.7], [slowness / 3, 0.7]][: poles // 2] + [[slowness / 2]] * (poles % 2)
    start = np.concatenate([[np.clip(curve.log.real[len(s) // 4], -9, 9), 0.3], *map(np.log, starts), [0.3] * zeros])
    # The bounds are wide, and only keep the search from overflowing.
    least = [-10, 0, *np.log([0.02, 0.03] * (poles // 2) + [0.02] * (poles % 2)), *[-30] * zeros]
    most = [10, 1e3, *np.log([100, 10] * (poles // 2) + [100] * (poles % 2)), *[30] * zeros]
    found = least_squares(
        lambda values: _stacked(whiten @ residual(values)), start, bounds=(least, most), max_nfev=40, ftol=1e-4
    )
    below, above = _factors(found.x[2:], poles)
    roots = [complex(root) for each in below for root in top * np.roots(each) if root.imag >= 0]
    lag = Rational(1.0, tuple(complex(-top / time) for time in above if time), tuple(roots))
    lag = Rational(1 / complex(np.ravel(lag(np.zeros(1)))[0]).real) * lag
    return ChainModel(
        gain=float(np.exp(found.x[0])),
        delay=found.x[1] / top,
        lag=lag,
        residual=residual(found.x),
        misfit=2 * found.cost,
        unknowns=len(start),
    )


def fit_chain(curve: ResponseCurve, known: KnownPart, shapes: tuple[tuple[int, int], ...] = SHAPES) -> ChainModel:
    """Return the best of the shapes, where each further parameter must pay for itself.

    If none fits within the noise, that penalty rises with the misfit.
    """
    whiten = _whitener(curve)
    found = list[ChainModel]()
    for shape in shapes:
        if found and min(each.cost for each in found) < PARAMETER_PENALTY * (2 + sum(shape)):
            break
        tries = [_fit_shape(curve, known, shape, slowness, whiten) for slowness in (0.7, 2.5)[: 1 + (shape[0] > 1)]]
        found.append(min(tries, key=lambda each: each.misfit))
    excess = max(1.0, min(each.misfit_ratio for each in found))
    return min(found, key=lambda each: each.misfit / excess + PARAMETER_PENALTY * each.unknowns)


class ErrorBounds(NamedTuple):
    gain: float  # a fraction
    delay: float
    known_to: float  # the highest frequency at which they hold


def error_bounds(curve: ResponseCurve, chain: ChainModel, low: float, high: float) -> ErrorBounds:
    """Return the errors from the band's low end upward, for as far as they stay near what the band itself needs.

    The misfit is fitted by a smooth curve with more freedom than the chain has; its size and its uncertainty add.
    """
    omega = np.geomspace(max(low, curve.omega[0]), curve.omega[-1], 200)
    whiten = _whitener(curve)

    def basis(at: Array) -> Array:
        return (1j * at[:, None] / curve.omega[-1]) ** np.arange(max(chain.unknowns + 1, 6))

    orthogonal, triangle = np.linalg.qr(_stacked(whiten @ basis(curve.omega)))
    shapes = basis(omega) @ np.linalg.pinv(triangle)
    smooth = shapes @ (orthogonal.T @ _stacked(whiten @ chain.residual))
    doubt = _SIGNIFICANT * np.sqrt(max(chain.misfit_ratio, 1.0))
    gain, phase = (np.abs(part(smooth)) + doubt * np.linalg.norm(part(shapes), axis=1) for part in (np.real, np.imag))
    # A misfit at one frequency that stands clear of the noise counts as it is.
    sure = [
        np.interp(omega, curve.omega, np.abs(part(chain.residual)) - _SIGNIFICANT * curve.deviation)
        for part in (np.real, np.imag)
    ]
    gain = np.maximum.accumulate(np.maximum(gain, np.hypot(*np.maximum(sure, 0)).clip(_LEAST_GAIN_ERROR)))
    delay = np.maximum(phase / omega, sure[1] / np.maximum(omega, high / 2)).clip(_LEAST_PHASE_ERROR / high)
    delay = np.maximum.accumulate(delay)
    band = min(int(np.searchsorted(omega, high)), len(omega) - 1)
    # The rig counts as known for as long as the errors stay within half as much again as in the band.
    last = np.flatnonzero((gain <= max(1.5 * gain[band], 0.02)) & (delay <= max(1.5 * delay[band], 0.01 / high)))[-1]
    return ErrorBounds(float(np.expm1(gain[last])), float(delay[last]), float(omega[last]))
