"""Take the bound waves out of the records of an array of gauges.

A steep wave carries harmonics and long waves at its own speed, which a linear separation takes in part for a
reflection. They are computed from the free waves and subtracted, and the free waves are then found again. What is left
is the record that linear water would have given, so all else that is done with it stays as it is.

Theory gives the size of each part of the bound waves, and the speed of the steep ones. The gauges correct those as far
as they can tell them from free waves.
"""

from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from synth.analysis.separation import resolved_share, separate
from synth.analysis.timebase import PASSBAND_EDGES, Timebase, passband
from synth.numerics import Array, smooth_step
from synth.water.dispersion import Water
from synth.water.permanent.stream_function import HIGHEST_REGULAR, LONGEST, regular_wave
from synth.water.second_order.bound import BoundWaveKernel, bound_elevation
from synth.water.wavemaker import breaking_height

LEAST_GAUGES = 3  # two fit any waves, so nothing could show that bound ones are there
LONG_WAVES = 0.5  # of the main frequency; below it they are not counted among the sea's own
_LOWEST_PARENT = 0.6  # of the main frequency: the free waves that bind others
# The highest, in each pass. At first the harmonics are mostly bound ones, which would mislead as parents.
_HIGHEST_PARENTS = (1.35, 1.6, 2.2, 2.2)
_NEGLIGIBLE = 0.015  # a second harmonic over its wave; it would read as a reflection of 0.005 at most
_LEAST_SEEN = 0.03  # of the bound waves' RMS, which no free waves could mimic on these gauges
_PLAUSIBLE = (0.4, 2.0)  # what the gauges show of the bound waves, over theory
# The share of each part's energy that the gauges must see, for them to count as much as theory does.
_TRUST_IN_THEORY = (0.02, 0.003, 0.003, 0.003)
_EXTENSION = 4  # periods at each end
_SEARCHED = 300  # periods before an end, among which a sea has a stretch much like that end
_HIGHEST_FITTED = 4.5  # of the main frequency, which takes in the fourth harmonic
_HIGHEST_BOUND = 7  # the same for what is subtracted; a sea's third order reaches three times its highest parent

Obstacle = Literal["negligible", "few gauges", "spacing", "not found", "too steep"]


class LeftIn(NamedTuple):
    """This says why the bound waves were left in the records."""

    reason: Obstacle
    harmonic: float = 0.0  # Stokes's second harmonic over its wave, for the waves that bind most


class BoundWaves(NamedTuple):
    """These are records with their bound waves set apart."""

    free: Array  # (gauges, samples), with every wave at the speed that linear theory gives it
    of_incident: Array  # those that are bound to the incident waves, at the first gauge
    wavenumber_factor: float  # of the incident waves, over linear theory's


def _second_harmonic(water: Water, omega: float, amplitude: float) -> float:
    """Return the amplitude of Stokes's second harmonic, over that of its wave."""
    main = np.array([omega])
    k = water.wavenumber(main)
    return float(amplitude * bound_elevation(water, main, k, main, k)[0] / 2)


def _by_theory(water: Water, omega: float, amplitude: float) -> Array | None:
    """Return the factors on the wavenumber and on the second, third and fourth order, for a wave of permanent form."""
    k = water.wavenumber(np.array([omega]))
    highest = 0.95 * HIGHEST_REGULAR * float(breaking_height(water, k)[0])
    if k[0] * water.depth * LONGEST < 2 * np.pi or amplitude > highest:
        return None
    # The height is a little more than twice the first harmonic, and a first try tells by how much.
    height = min(2 * amplitude, highest)
    trial = regular_wave(water, 2 * np.pi / omega, height)
    wave = trial and regular_wave(water, 2 * np.pi / omega, min(height * amplitude / trial.surface[1], highest))
    if wave is None:
        return None
    first, second, third, fourth = wave.surface[1:5]
    stokes = first * _second_harmonic(water, omega, first)
    return np.array([wave.k / k[0], second / stokes, third / (first * stokes), fourth / stokes**2])


def _extended(records: Array, period: int) -> tuple[Array, int]:
    """Return the records carried on past each end by the stretch that is most like it, and the samples so added."""
    from scipy.signal import correlate

    count = min(_EXTENSION * period, records.shape[1] // 4)
    period = min(period, count)

    def continuation(rows: Array) -> Array:
        earlier = rows[:, -min(rows.shape[1], _SEARCHED * period) : -count]
        alike = sum(correlate(row, end, "valid") for row, end in zip(earlier, rows[:, -period:]))
        energy = correlate((earlier**2).sum(axis=0), np.ones(period), "valid")
        start = rows.shape[1] - count - earlier.shape[1] + int((energy - 2 * alike).argmin()) + period
        return rows[:, start : start + count] * smooth_step(np.linspace(2, 0, count))

    return np.hstack([continuation(records[:, ::-1])[:, ::-1], records, continuation(records)]), count


class _GaugeArray:
    """This holds the gauges' spectra, and gives the bound waves of any free waves on them."""

    def __init__(
        self, spectra: Array, omega: Array, water: Water, positions: Array, main: float, margin: float
    ) -> None:
        """Take `margin` as the share of the transform's length, at either end, that no fit should heed."""
        self.spectra = spectra
        self._positions = positions
        self._k = water.wavenumber(np.maximum(omega, omega[1] / 2))
        self._count = min(int(np.searchsorted(omega, PASSBAND_EDGES[1] * _HIGHEST_PARENTS[-1] * main)), len(omega))
        self._relative = omega[: self._count] / main
        lowest = PASSBAND_EDGES[0] * _LOWEST_PARENT * main
        self._kernel = BoundWaveKernel(replace(water, tension=0.0), omega[: self._count], lowest)
        self._forward = np.exp(-1j * np.outer(positions, self._k))
        self._resolved = resolved_share(self._k, positions)
        self._is_fitted = (omega > LONG_WAVES * main) & (omega < _HIGHEST_FITTED * main)
        share = np.arange(self._is_fitted.sum()) / self._is_fitted.sum()
        self._weights = smooth_step(3 * np.minimum(share, 1 - share) / margin - 2)

    def parents(self, free: Array, highest: float) -> Array:
        """Return the two seas at the first gauge, (2, frequencies). What cannot be told apart counts as incident."""
        waves = np.array(separate(free, self._k, self._positions)) * self._resolved
        waves[0] += (1 - self._resolved) * (free / self._forward).mean(axis=0)
        return waves[:, : self._count] * passband(self._relative, _LOWEST_PARENT, highest)

    def unexplained(self, spectra: Array) -> Array:
        """Return what no free waves explain of spectra (gauges, frequencies), as one row of real numbers."""
        incident, reflected = separate(spectra, self._k, self._positions)
        rest = spectra - self._forward * incident - reflected / self._forward
        in_time = np.fft.ifft(rest[:, self._is_fitted], norm="ortho") * self._weights
        return np.ascontiguousarray(in_time).view(float).ravel()

    def parts(self, parents: Array, factor: float) -> tuple[Array, Array]:
        """Return the parts that have factors to fit, (4, gauges, frequencies), and the rest, (gauges, frequencies).

        The first part is the change with the factor on the wavenumber, and the others are the three orders.
        """
        from scipy.fft import next_fast_len

        count = self._count
        size = next_fast_len(3 * count)
        kept = min(size // 2 + count, self.spectra.shape[1])
        # A reflected wave is lower, and its speed rises with the square of its height.
        weaker = min(float(np.linalg.norm(parents[1]) / np.linalg.norm(parents[0])), 1.0) ** 2
        phases = np.outer(self._positions, self._k[:count])
        incident = parents[0] * np.exp(-1j * factor * phases)
        reflected = parents[1] * np.exp(1j * (1 + (factor - 1) * weaker) * phases)
        parts = np.zeros((4, *self.spectra.shape), complex)
        rest = np.zeros(self.spectra.shape, complex)
        parts[0, :, :count] = -1j * phases * (incident - weaker * reflected)
        rest[:, :count] = incident + reflected - parents[0] * np.exp(-1j * phases) - parents[1] * np.exp(1j * phases)

        def one_sided(signal: Array) -> Array:
            """Return the amplitudes of the real part. Only a difference has negative frequencies, and small ones."""
            spectrum = np.fft.fft(signal, norm="forward")
            spectrum[1:count] += spectrum[:-count:-1].conj()
            spectrum[0] = 0
            return spectrum[: min(kept, size - count)]

        for gauge, seas in enumerate(zip(incident, reflected)):
            bound = self._kernel.signals(*seas, size)
            second, others = one_sided(bound.sums + bound.differences), one_sided(bound.others)
            parts[1, gauge, : len(second)] = second
            rest[gauge, : len(others)] += others
            # For regular waves these products have exactly the shape of the higher harmonics, and for a sea nearly.
            parts[2:, gauge, :kept] = np.fft.fft(bound.sums * [bound.free, bound.sums], norm="forward")[:, :kept]
        return parts, rest


def _fitted(array: _GaugeArray, parts: Array, rest: Array, factor: float, theory: Array) -> Array:
    """Return the factors that leave least unexplained, drawn toward theory where the gauges say little."""
    seen = np.array([array.unexplained(part) for part in parts])
    left = array.unexplained(array.spectra - rest + factor * parts[0]) - theory @ seen
    sizes = np.array([np.vdot(part, part).real for part in parts]) + 1e-300
    change = np.linalg.solve(seen @ seen.T + np.diag(_TRUST_IN_THEORY * sizes), seen @ left)
    # A gauge that is out of calibration must not pass for a change of speed that no such wave could have.
    reach = np.abs([theory[0] - 1, *theory[1:]]) * [0.5, 0.5, 1, 1]
    return theory + np.clip(change, -reach, reach)


def without_bound_waves(
    records: Array, step: float, water: Water, positions: Array, main: float
) -> BoundWaves | LeftIn:
    """Return the records, (gauges, samples), with their bound waves set apart; or else why they were left in."""
    no_tension = replace(water, tension=0.0)  # second order leaves it out
    period = max(round(2 * np.pi / main / step), 1)
    extended, added = _extended(records - records.mean(axis=1, keepdims=True), period)
    timebase = Timebase(0.0, extended.shape[1], 1 / step, padding=0.0)
    omega = timebase.omega[timebase.omega < _HIGHEST_BOUND * main]
    if omega[-1] < 2.2 * main or omega[1] > main / 3:  # the record is too slow for a harmonic, or too short
        return LeftIn("not found")
    spectra = np.array([timebase.spectrum(record)[: len(omega)] for record in extended])
    margin = min((added + timebase.size - timebase.count + 3 * period) / timebase.size, 0.45)
    array = _GaugeArray(spectra, omega, water, positions - positions[0], main, margin)
    parents = array.parents(spectra, _HIGHEST_PARENTS[0])
    # The higher waves of a sea bind the most, so this mean weighs each by its energy.
    envelope = np.abs(np.fft.ifft(parents[0], 2 * parents.shape[1], norm="forward")) ** 2
    amplitude = float(np.sqrt((envelope @ envelope) / (envelope.sum() + 1e-300)))
    if (harmonic := _second_harmonic(no_tension, main, amplitude)) < _NEGLIGIBLE:
        return LeftIn("negligible", harmonic)
    if len(np.unique(positions)) < LEAST_GAUGES:
        return LeftIn("few gauges", harmonic)
    if (theory := _by_theory(no_tension, main, amplitude)) is None:
        return LeftIn("too steep", harmonic)
    factors = theory
    bound = np.zeros_like(spectra)
    for number, highest in enumerate(_HIGHEST_PARENTS):
        factor = factors[0]
        parts, rest = array.parts(array.parents(spectra - bound, highest), factor)
        if not number and (obstacle := _obstacle(array, parts, theory)):
            return LeftIn(obstacle, harmonic)
        factors = _fitted(array, parts, rest, factor, theory)
        bound = rest + np.tensordot([factors[0] - factor, *factors[1:]], parts, 1)

    def in_time(spectrum: Array) -> Array:
        return timebase.signal(spectrum)[added : added + records.shape[1]]

    free = records - np.array([in_time(spectrum) for spectrum in bound])
    return BoundWaves(free, in_time(factors[1:] @ parts[1:, 0]), float(factors[0]))


def _obstacle(array: _GaugeArray, parts: Array, theory: Array) -> Obstacle | None:
    """Return why the gauges do not bear out these bound waves, if they do not."""
    expected = theory[1] * parts[1]
    seen = array.unexplained(expected)
    if np.linalg.norm(seen) < _LEAST_SEEN * np.linalg.norm(expected):
        return "spacing"
    shown = seen @ array.unexplained(array.spectra) / (seen @ seen)
    return None if _PLAUSIBLE[0] < shown < _PLAUSIBLE[1] else "not found"
