"""Warn of values that a design may hold, but that are more often a slip of unit or of key."""

import numpy as np

from synth.model.rig import Rig
from synth.units import Quantity

_DEEPEST_FLUME = 15.0  # m


def _servo(rig: Rig) -> list[str]:
    """Return a warning for a servo that does not follow its command, judged where it comes nearest to 1."""
    response = rig.actuator.response(1j * np.geomspace(*rig.band_edges, 9))
    size = np.abs(response)
    nearest = size[np.nanargmin(np.abs(np.log(size + 1e-300)))] if np.isfinite(size).any() else np.inf
    if not 0.5 <= nearest <= 2:
        return [
            f"actuator.response is {nearest:.3g} in the band, where a drive that follows its command has about 1; "
            "the filter will make up for it, and be that much too strong or too weak. Its gain multiplies "
            "(s - zeros)/(s - poles), so keep it as synth fit wrote it. A leaky paddle belongs in paddle.efficiency, "
            "and volts in wiring.sensor_scale and wiring.drive_scale"
        ]
    if response[0].real < 0:
        return [
            "actuator.response moves the paddle against its command; if the drive counts toward the water, "
            "make the gain positive and set wiring.invert"
        ]
    return []


def plausibility_warnings(rig: Rig) -> list[str]:
    low, high = rig.band_edges
    water = rig.plant.water
    length = rig.units.length
    period = 2 * np.pi / high
    found = _servo(rig)
    for key, delay, most in (
        ("actuator.delay", rig.actuator.delay, period / 3),
        ("sensor.delay", rig.actuator.sensor_delay, period / 3),
        ("errors.delay", rig.errors.delay, period / 8),
    ):
        if delay > most:
            slip = f"; for milliseconds, write {delay:g}ms" if delay >= 0.5 else ""
            found.append(
                f"{key} is {delay:g} s, which is long beside the band's shortest period of {period:.3g} s{slip}"
            )
    metres = Quantity(water.depth, length).to("m")
    if metres > _DEEPEST_FLUME and low**2 / water.gravity * water.depth > 4:
        smaller = "in" if length == "ft" else "mm" if metres > 200 else "cm"
        found.append(
            f"tank.depth is {water.depth:g} {length}, far deeper than these waves need; "
            f"for another unit, write it as in {water.depth:g}{smaller}"
        )
    if not 0.4 <= (efficiency := rig.plant.efficiency) <= 1.2:
        found.append(f"paddle.efficiency is {efficiency:g}, where real paddles have 0.6 to 1; check the gauge's scale")
    if rig.errors.depth > water.depth / 4:
        found.append(f"errors.depth is {rig.errors.depth:g} {length}, over a quarter of the depth; check its unit")
    return found
