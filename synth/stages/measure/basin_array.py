"""Measure the directions of the waves, and their reflection, from an array of gauges in a basin."""

from typing import NamedTuple

import numpy as np

from synth.analysis import directional
from synth.analysis.directional import ANGLES, INCIDENT, ArraySpectra
from synth.analysis.separation import GaugeSpectra, SeparatedWaves
from synth.analysis.statistics import peak_frequency
from synth.errors import InputError
from synth.files.tables.record import Record
from synth.numerics import Array
from synth.stages.measure.gauge_array import Band, by_frequency, main_wave, measured_band
from synth.stages.measure.result import DirectionalSpectrum, MeasureResult, WaveSystem
from synth.stages.measure.sea_state import sea_state
from synth.stages.measure.slips import MAX_REFLECTION
from synth.water.dispersion import Water

MAX_GAUGES = 40
_LEAST_GAUGES = 3
_ENOUGH_GAUGES = 5  # to tell a spread from a reflection
_AMBIGUOUS = 0.9  # a circle of gauges reaches it at a radius of a tenth of the wavelength
_SPARSE = 0.6  # wavelengths between the nearest two gauges, beyond which a spread sea's readings are unrelated
_NARROW = np.radians(3)  # a spread that counts as none
_NEAR = 0.04  # of the main frequency, for what counts as one regular wave
_REGULAR_RESIDUAL = 0.3  # up to which regular waves are still taken for one pair of plane waves
_LARGE_RESIDUAL = 0.15  # of the RMS, past which a pair of plane waves gets a warning
_REGULAR_SHARE = 0.9  # of the energy, that regular waves have at their main frequency
_UNEXPLAINED = 0.3  # the same for a spread sea
_LOCKED = 0.1  # an unevenness; a reflection of 0.25 gives this within about a wavelength
# Each is a least width in ln ω, and a least count of frequencies. One distribution is fitted to each group.
_FITTED_GROUP = (0.12, 40)
_STORED_ROW = (0.05, 8)
_SMOOTHING = 5.0  # degrees; a few gauges fix a distribution's moments well, but not its finer shape
_VALLEY = 0.5  # of the lower peak, between two systems
_LEAST_SYSTEM = 0.08  # of the energy


class _Estimate(NamedTuple):
    """This has the energy, as squared amplitudes, at each frequency and each of `ANGLES`."""

    energy: Array
    direction: float
    spread: float
    residual: float
    resolved: Array
    is_long_crested: bool

    @property
    def smoothed(self) -> Array:
        return self.energy if self.is_long_crested else self.energy @ directional.bumps(ANGLES, ANGLES, _SMOOTHING)


def _moments(energy: Array, within: Array) -> tuple[float, float]:
    """Return the mean and the standard deviation of these angles, for the energy at each of all."""
    weights = energy[within] + 1e-300
    mean = np.average(ANGLES[within], weights=weights)
    return float(mean), float(np.sqrt(np.average((ANGLES[within] - mean) ** 2, weights=weights)))


def _long_crested(array: ArraySpectra, k: float, is_regular: bool) -> _Estimate | None:
    """Return the waves as one incident and one reflected plane wave, if that is what they are."""
    pair = directional.plane_wave_pair(array)
    # A spread leaves its own size, times the array's reach along the crests in radians of the wave.
    angle = np.radians(pair.incident_angle)
    of_narrow = _NARROW * k * float(np.std(array.places @ [-np.sin(angle), np.cos(angle)]))
    if pair.residual > (_REGULAR_RESIDUAL if is_regular else of_narrow):
        return None
    shapes = directional.bumps(np.array([pair.incident_angle, pair.reflected_angle]), ANGLES, 2.0)
    shapes *= INCIDENT[:, None] == [True, False]
    energy = (np.abs(pair.amplitudes.T) ** 2) @ (shapes / shapes.sum(axis=0)).T
    return _Estimate(energy, pair.incident_angle, 0.0, pair.residual, pair.resolved, True)


def _short_crested(array: ArraySpectra, groups: list[ArraySpectra]) -> _Estimate:
    shares, noise = zip(*map(directional.distribution, groups))
    sizes = [len(group.omega) for group in groups]
    # Where the array is blind, the fit shares the energy out at random.
    resolved = np.repeat(
        [directional.ambiguity(group.k[[0, -1]], array.places) < _AMBIGUOUS for group in groups], sizes
    )
    if array.power[resolved].sum() < array.power.sum() / 2:
        resolved[:] = True
    energy = array.power[:, None] * np.repeat(shares, sizes, axis=0)
    moments = _moments(energy[resolved].sum(axis=0), INCIDENT)
    residual = np.sqrt(np.average(np.repeat(noise, sizes), weights=array.power))
    return _Estimate(energy, *moments, float(residual), resolved, False)


def _systems(omega: Array, energy: Array) -> list[WaveSystem]:
    """Return the incident seas that run in directions of their own; none if there is only one."""
    from scipy.signal import find_peaks

    total = energy.sum(axis=0) * INCIDENT
    smooth = directional.bumps(ANGLES, ANGLES, _SMOOTHING) @ total
    peaks = find_peaks(smooth, prominence=(1 - _VALLEY) * smooth)[0]
    peaks = peaks[smooth[peaks] > _LEAST_SYSTEM * smooth.max()]
    valleys = [left + int(smooth[left:right].argmin()) for left, right in zip(peaks, peaks[1:])]
    sector = np.searchsorted(valleys, np.arange(len(ANGLES)))
    systems = [
        WaveSystem(
            *_moments(total, within),
            hm0=float(np.sqrt(8 * total[within].sum())),
            tp=2 * np.pi / peak_frequency(omega, energy[:, within].sum(axis=1)),
        )
        for within in (INCIDENT & (sector == number) for number in range(len(peaks)))
        if total[within].sum() > _LEAST_SYSTEM * total.sum()
    ]
    return systems if len(systems) > 1 else []


def _array_warnings(array: ArraySpectra, k: float, estimate: _Estimate, length: str) -> list[str]:
    """Return a warning if the gauges cannot resolve waves of this wavenumber."""
    places = array.places
    wavelength = 2 * np.pi / k
    remedy = f"put five gauges on a circle of radius {wavelength / 5:.2g} {length}, and a sixth at its centre"
    spacings = np.linalg.norm(places[:, None] - places, axis=2)[np.triu_indices(len(places), 1)]
    wavenumbers = k * (np.ones(1) if estimate.is_long_crested else np.array([0.8, 1, 1.25]))
    if directional.ambiguity(wavenumbers, places) > _AMBIGUOUS:
        cause = "reads waves from far different directions almost alike"
    elif spacings.min() > _SPARSE * wavelength:
        cause = f"has no two gauges within {_SPARSE * wavelength:.2g} {length} of each other"
    elif len(places) < _ENOUGH_GAUGES and not estimate.is_long_crested:
        cause = f"has only {len(places)} gauges, too few to tell a spread from a reflection"
    else:
        return []
    return [f"the array cannot resolve these waves, so doubt the result: it {cause}; {remedy}"]


def _fit_warnings(groups: list[ArraySpectra], estimate: _Estimate, is_regular: bool) -> list[str]:
    if estimate.is_long_crested:
        is_poor = estimate.residual > _LARGE_RESIDUAL
    elif is_regular or directional.unevenness(groups) > _LOCKED:
        return [
            "waves from different directions are locked in phase, as they are near a reflector, so the gauges stand "
            "in a pattern of nodes, and the spread and the reflection may be off; move the array two wavelengths or "
            "more from the model and the walls, and check its positions"
        ]
    else:
        is_poor = estimate.residual > _UNEXPLAINED
    text = (
        f"free waves do not fit the gauges: they leave {estimate.residual:.0%} of the records unexplained, so doubt "
        "the result; check the positions and their order, the depth, and the calibration"
    )
    return [text] if is_poor else []


def _stored(array: ArraySpectra, energy: Array, step: float) -> DirectionalSpectrum:
    """Return the density per Hz and degree. `step` is that of the frequencies."""
    edges = directional.group_edges(array.omega, *_STORED_ROW)
    bounds = np.append(array.omega[edges[:-1]] - step / 2, array.omega[-1] + step / 2) / (2 * np.pi)
    # A squared amplitude is twice a variance.
    density = np.add.reduceat(energy, edges[:-1]) / 2 / np.diff(bounds)[:, None] / (ANGLES[1] - ANGLES[0])
    return DirectionalSpectrum(
        bounds.tolist(), ANGLES.tolist(), np.array([[float(f"{x:.3g}") for x in row] for row in density])
    )


def from_basin_array(record: Record, water: Water, places: Array, band: Band | None, length: str) -> MeasureResult:
    """Return the directional spectrum and its figures, from gauges at these x and y, (gauges, 2)."""
    if not _LEAST_GAUGES <= len(np.unique(places, axis=0)) <= MAX_GAUGES:
        raise InputError(
            f"directions need from {_LEAST_GAUGES} to {MAX_GAUGES} gauges at different places; for waves that run "
            "straight down the basin, give each gauge's x alone"
        )
    spectra = GaugeSpectra.of(record.gauges, record.step, 1.1 * band[1] if band else np.inf)
    low, high, inside, rows = measured_band(spectra, record.step, band)
    main = main_wave(spectra, inside)
    window = spectra.window
    transforms = np.array([window.transform(window.detrended(gauge), window.taper) for gauge in record.gauges]).T
    step = float(np.median(np.diff(spectra.omega)))
    omega = step * np.arange(len(transforms))
    kept = (omega >= low - step / 2) & (omega <= high + step / 2) & (omega > 0)
    array = ArraySpectra(omega[kept], water.wavenumber(omega[kept]), transforms[kept], places)
    k = float(water.wavenumber(np.array([main]))[0])
    at_main = np.abs(array.omega - main) < max(_NEAR * main, 2.5 * step)
    is_regular = array.power[at_main].sum() > _REGULAR_SHARE * array.power.sum()
    if is_regular:  # the neighbouring frequencies hold only the main wave's spectral leakage, so they share its k
        array.k[at_main] = k
    edges = directional.group_edges(array.omega, *_FITTED_GROUP)
    groups = [array.part(slice(*ends)) for ends in zip(edges, edges[1:])]
    estimate = _long_crested(array, k, is_regular) or _short_crested(array, groups)
    incident, reflected = (estimate.energy[:, half].sum(axis=1) for half in (INCIDENT, ~INCIDENT))
    masked = ~estimate.resolved & (estimate.resolved & at_main).any()
    waves = SeparatedWaves(np.where(at_main & is_regular, main, array.omega), incident, reflected, array.power, masked)
    result = MeasureResult(
        method="directional",
        reflection=waves.reflection(),
        direction=estimate.direction,
        spread=estimate.spread,
        systems=_systems(array.omega, estimate.energy) or None,
        incident_amplitude=np.sqrt(incident[~masked].sum()),
        reflected_amplitude=np.sqrt(reflected[~masked].sum()),
        main_frequency=main / (2 * np.pi),
        main_reflection=waves.reflection(np.abs(array.omega / main - 1) < 2 * _NEAR + step / main),
        residual=estimate.residual,
        positions=places[:, 0],
        across=places[:, 1],
        band=[low / (2 * np.pi), high / (2 * np.pi)],
        masked_energy=float(array.power[masked].sum() / array.power.sum()),
        directional=_stored(array, estimate.smoothed, step),
        warnings=_array_warnings(array, k, estimate, length) + _fit_warnings(groups, estimate, is_regular),
        **sea_state(waves),
        **by_frequency(waves, rows),
    )
    if (result.reflection or 0) > MAX_REFLECTION:
        result.warnings.append("more comes back than arrives; x in --positions must grow away from the paddles")
    return result
