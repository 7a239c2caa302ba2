"""Find the directions of the waves that pass an array of gauges.

Long-crested waves are fitted as two plane waves, one each way, which holds even where their phases lock. For any other
sea, a distribution over direction is fitted to the gauges' cross-spectra, by maximum likelihood.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from synth.numerics import Array, bumps

ANGLES = np.arange(-177.5, 180, 5.0)  # degrees
INCIDENT = np.abs(ANGLES) < 90
_FINE = np.radians(np.arange(-178.75, 180, 2.5))
_BUMP = 3.0  # degrees; a sum of such bumps at `ANGLES` is smooth
_STRONGEST = 200  # frequencies, from which two plane waves' directions are found
_BANDS_IN_GROUP = 5  # their wavenumbers differ, which tells a wave from its aliases
_GAUGE_ERROR = 0.002  # of the power, which no fit is asked to explain; it is 4% of the amplitude
_ROUGHNESS = 5.0  # allowed; from 3 to 8, crossing seas stayed apart in trials, and wide ones stayed whole
_FAINT = 0.01  # of an even distribution
_REWEIGHTINGS = 6
_FAR_BETTER = 0.25  # of the power that a mirrored echo leaves; a free angle always fits a little better
_MAX_OVERLAP = 0.95  # of the two waves at the gauges; there the fit already triples their noise
_APART = np.radians(60)  # directions that an array must at least tell apart


@dataclass(frozen=True)
class ArraySpectra:
    """Hold the gauges' transforms, whose squares add up to a squared amplitude."""

    omega: Array
    k: Array
    spectra: Array  # (frequencies, gauges)
    places: Array  # x and y, (gauges, 2)

    def part(self, which: Array | slice) -> "ArraySpectra":
        return ArraySpectra(self.omega[which], self.k[which], self.spectra[which], self.places)

    @property
    def power(self) -> Array:
        return (np.abs(self.spectra) ** 2).mean(axis=1)

    def steering(self, angles: Array) -> Array:
        """Return what the gauges read of a unit wave at each angle in radians, (frequencies, gauges, angles)."""
        return _steering(self.k, self.places, angles)


def _steering(k: Array, places: Array, angles: Array) -> Array:
    distances = (places - places.mean(axis=0)) @ np.array([np.cos(angles), np.sin(angles)])
    return np.exp(-1j * k[:, None, None] * distances)


def ambiguity(k: Array, places: Array) -> float:
    """Return how alike the array reads two waves from far different directions, from 0 to 1, over these wavenumbers."""
    steering = _steering(k, places, _FINE[::2])
    alike = np.abs(steering.conj().swapaxes(1, 2) @ steering).mean(axis=0) / len(places)
    return float(alike[np.cos(_FINE[::2, None] - _FINE[::2]) < np.cos(_APART)].max())


class PlaneWavePair(NamedTuple):
    """These are one incident and one reflected direction in degrees, with their amplitudes at each frequency."""

    incident_angle: float
    reflected_angle: float
    amplitudes: Array  # (2, frequencies)
    resolved: Array  # where the array tells the two apart
    residual: float  # the share of the gauges' RMS that they leave


def _two_waves(array: ArraySpectra, incident: Array, reflected: Array) -> tuple[Array, Array, Array]:
    """Return both amplitudes, the power that they explain, and their likeness, by frequency and pair of angles."""
    first, second = array.steering(incident), array.steering(reflected)
    count = len(array.places)
    along = (array.spectra[:, None] @ first.conj()).swapaxes(1, 2) / count
    against = array.spectra[:, None] @ second.conj() / count
    overlap = first.conj().swapaxes(1, 2) @ second / count
    determinant = np.maximum(1 - np.abs(overlap) ** 2, 1e-3)
    amplitudes = np.array([along - overlap * against, against - overlap.conj() * along]) / determinant
    explained = (amplitudes[0] * along.conj() + amplitudes[1] * against.conj()).real
    return amplitudes, explained, np.abs(overlap)


def _best_pair(array: ArraySpectra, is_mirrored: bool) -> tuple[float, float, float]:
    """Return the two angles in radians that explain most, and the power that they leave."""
    incident, reflected = np.radians(np.arange(-88.0, 89, 2)), np.radians(np.arange(100.0, 261, 2))
    step = np.radians(2.0)
    for _ in range(3):
        reflected = np.pi - incident if is_mirrored else reflected
        explained = _two_waves(array, incident, reflected)[1].sum(axis=0)
        explained = np.diag(np.diag(explained)) if is_mirrored else explained
        first, second = np.unravel_index(explained.argmax(), explained.shape)
        best = float(incident[first]), float(reflected[second]), float(array.power.sum() - explained.max())
        incident, reflected = (angle + step * np.linspace(-1, 1, 21) for angle in best[:2])
        step /= 10
    return best


def plane_wave_pair(array: ArraySpectra) -> PlaneWavePair:
    """Return the best pair. The echo is taken to come from a face across the basin, unless another fits far better."""
    strongest = array.part(np.argsort(array.power)[-_STRONGEST:])
    mirrored, free = (_best_pair(strongest, is_mirrored) for is_mirrored in (True, False))
    # With four gauges or fewer, too little is left over to test a second angle by.
    is_free = free[2] < _FAR_BETTER * mirrored[2] and len(array.places) > 4
    incident, reflected, left = free if is_free else mirrored
    amplitudes, _, overlap = _two_waves(array, np.array([incident]), np.array([reflected]))
    residual = np.sqrt(max(left, 0.0) / strongest.power.sum())
    resolved = overlap[:, 0, 0] < _MAX_OVERLAP
    return PlaneWavePair(np.degrees(incident), np.degrees(reflected), amplitudes[:, :, 0, 0], resolved, float(residual))


def group_edges(omega: Array, width: float, least: int) -> Array:
    """Return the indices that cut ascending frequencies into groups this wide in ln ω, and of at least so many."""
    edges = [0]
    while True:
        end = max(int(np.searchsorted(omega, omega[edges[-1]] * np.exp(width))), edges[-1] + least)
        if end >= len(omega) - least / 2:
            return np.array([*edges, len(omega)])
        edges.append(end)


def _cross_spectra(band: ArraySpectra) -> tuple[Array, Array]:
    """Return a band's matrix over its power, and that of each bump and then of noise, (bumps + 1, gauges, gauges)."""
    power = band.power
    measured = band.spectra.T @ band.spectra.conj() / power.sum()
    # A few wavenumbers, each with an equal share of the power, stand for all in the band.
    k = np.interp((np.arange(5) + 0.5) / 5, (np.cumsum(power) - power / 2) / power.sum(), band.k)
    steering = _steering(k, band.places, _FINE).transpose(2, 1, 0)
    of_angles = steering @ steering.conj().swapaxes(1, 2) / len(k)
    of_bumps = np.tensordot(bumps(ANGLES, np.degrees(_FINE), _BUMP).T, of_angles, 1)
    return measured, np.concatenate([of_bumps, np.eye(len(band.places))[None]])


def distribution(group: ArraySpectra) -> tuple[Array, float]:
    """Return the share of the waves' energy at each of `ANGLES`, and the share of the gauges' power that is no wave."""
    from scipy.optimize import nnls

    parts = np.array_split(np.arange(len(group.k)), min(_BANDS_IN_GROUP, len(group.k)))
    bands = [group.part(part) for part in parts]
    measured, models = (np.array(matrices) for matrices in zip(*map(_cross_spectra, bands)))
    # Equal weights would favour the bands whose incident waves happen to be weak, and so overrate the reflection.
    importance = np.sqrt([band.power.sum() / group.power.sum() for band in bands])[:, None, None]
    identity = np.eye(len(group.places))
    fitted = identity + 0 * measured
    shares = np.full(len(ANGLES) + 1, 1 / len(ANGLES))
    independent = group.power.sum() ** 2 / (group.power**2).sum()
    curvature = sum(weight * np.roll(np.eye(len(ANGLES)), shift, 0) for shift, weight in ((-1, 1), (0, -2), (1, 1)))
    for _ in range(_REWEIGHTINGS):
        # Weighing by the inverse of the fit gives a weak reflection its due beside the incident waves.
        weights = np.linalg.inv(np.linalg.cholesky(fitted + _GAUGE_ERROR * identity)) * importance
        weighted = weights[:, None] @ np.concatenate([models, measured[:, None]], axis=1) @ weights.conj().mT[:, None]
        # A Hermitian matrix has all its freedom, and all its norm, in the sum of its real and imaginary parts.
        rows = (weighted.real + weighted.imag).swapaxes(0, 1).reshape(len(ANGLES) + 2, -1).T
        # Of all that fit within the scatter, the smoothest is taken, or a wide sea would break into peaks.
        level = bumps(ANGLES, ANGLES, 2 * _BUMP) @ shares[:-1] + _FAINT / len(ANGLES)
        roughness = np.pad(curvature / (_ROUGHNESS * np.sqrt(independent) * level[:, None]), [(0, 0), (0, 2)])
        rows = np.vstack([rows, roughness])
        shares = nnls(rows[:, :-1], rows[:, -1], maxiter=100 * len(ANGLES))[0]
        fitted = np.tensordot(shares, models, (0, 1))
    # The weights make the fit loosest for the strongest waves, so those take up what it lacks of the measured power.
    of_waves, noise = shares[:-1], min(float(shares[-1]), 0.99)
    looseness = of_waves * np.where(INCIDENT, of_waves[INCIDENT].sum(), of_waves[~INCIDENT].sum())
    of_waves = np.maximum(of_waves + (1 - noise - of_waves.sum()) * looseness / (looseness.sum() or 1.0), 0)
    return bumps(ANGLES, ANGLES, _BUMP) @ of_waves / (of_waves.sum() or 1.0), noise


def unevenness(groups: list[ArraySpectra]) -> float:
    """Return how much the gauges differ in their spectra's shapes, as the RMS beyond what chance would give.

    Free waves from any directions give every gauge the same spectrum. Locked ones have nodes, which move with k.
    """
    powers = np.array([(np.abs(group.spectra) ** 2).sum(axis=0) for group in groups])
    # A gauge that is out of calibration differs alike at all frequencies.
    calibrated = powers / powers.sum(axis=0)
    deviations = calibrated / calibrated.mean(axis=1, keepdims=True) - 1
    chance = np.array([(group.power**2).sum() / group.power.sum() ** 2 for group in groups])
    excess = np.average((deviations**2).mean(axis=1) - chance / 2, weights=powers.sum(axis=1))
    return float(np.sqrt(max(excess, 0.0)))
