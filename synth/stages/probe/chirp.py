"""Make the test signal: one slow chirp, as strong at each frequency as the drive and linear waves allow."""

import numpy as np

from synth.loop.actuator import TravelLimits, peak_demands
from synth.numerics import Array, log_grid, smooth_step
from synth.water.plant import Plant
from synth.water.wavemaker import linear_amplitude

_SHARE_OF_LIMITS = 0.5
_LONGEST_TRAVEL = 0.08  # of the depth, from rest, where no stroke is stated
_QUIET = 0.02, 0.1  # shares of the duration, before and after the sweep


def _travel(plant: Plant, limits: TravelLimits, omega: Array, amplitude: float | None) -> Array:
    """Return the paddle's travel at each frequency: the least of several bounds, with the corners rounded off."""
    wave = linear_amplitude(plant, omega)
    wave *= amplitude / wave.max() if amplitude else 1
    bounds = [
        wave * plant.lever_arm / np.maximum(plant.wave_per_motion(omega), 1e-30),
        wave * 2 / np.minimum(plant.water.wavenumber(omega) * plant.water.depth / 4, 1),  # where it makes little wave
        np.full(
            len(omega),
            _SHARE_OF_LIMITS * limits.stroke / 2 if limits.stroke < np.inf else _LONGEST_TRAVEL * plant.water.depth,
        ),
        _SHARE_OF_LIMITS * limits.speed / omega,
        _SHARE_OF_LIMITS * limits.acceleration / omega**2,
    ]
    # A smooth least of the bounds, since a kink in the amplitude would be a jump of the speed.
    return np.sum(np.array(bounds) ** -8.0, axis=0) ** (-1 / 8)


def chirp(
    plant: Plant, limits: TravelLimits, span: tuple[float, float], time: Array, amplitude: float | None = None
) -> tuple[Array, float]:
    """Return θ at these times, and the highest wave's amplitude. The square root of the frequency rises evenly."""
    start = _QUIET[0] * time[-1]
    length = (1 - sum(_QUIET)) * time[-1]
    share = np.clip((time - start) / length, 0, 1)
    # The ramps lie outside the span.
    first, last = np.sqrt([0.7 * span[0], 1.1 * span[1]])
    root = first + (last - first) * share
    phase = length * (root**3 - first**3) / (3 * (last - first))
    grid = log_grid(first**2, last**2, 0.01)
    travel = _travel(plant, limits, grid, amplitude) / plant.lever_arm
    # The sweep rises over two of its longest periods, within 3 to 15% of its length.
    rise = min(max(4 * np.pi / first**2 / length, 0.03), 0.15)
    ramps = smooth_step(share / rise) * smooth_step((1 - share) / 0.04)
    theta = ramps * np.interp(root**2, grid, travel) * np.sin(phase)
    # On a very short sweep the ramps add to the speed and the acceleration.
    peaks = plant.lever_arm * peak_demands(theta, 1 / time[1])
    scale = min(1.0, *(1.2 * _SHARE_OF_LIMITS * limit / peak for limit, peak in zip(limits, peaks)))
    return scale * theta + 0.0, scale * float((travel * plant.wave_per_motion(grid)).max())
