"""The test signal keeps to the limits, and covers the band."""

import numpy as np
import pytest
from hidden import probe_signal

import synth
from synth.model.rig import Rig


@pytest.mark.parametrize("name", ["closed-tank", "flap-1m", "milgram", "basin-5m"])
@pytest.mark.parametrize("limits", [(None, None, None), (0.01, 1, 10), (1, 0.01, 10), (1, 1, 0.05)])
def test_the_probe_is_gentle_and_covers_the_band(tmp_path, name, limits):
    keys = dict(zip(("actuator.stroke", "actuator.speed", "actuator.acceleration"), limits))
    rig = Rig.of(design := synth.example(name, keys | {"actuator.rate": 100}))
    travel = probe_signal(design, tmp_path / "probe.csv") * rig.plant.lever_arm
    assert not travel[:100].any() and not travel[-100:].any() and 120 < len(travel) / 100 < 600
    for order, limit in enumerate(limits):
        assert np.abs(np.diff(travel, order)).max() * 100**order * (1 if order else 2) < 0.65 * (limit or np.inf)
    omega, spectrum = 2 * np.pi * np.fft.rfftfreq(len(travel), 0.01)[1:], np.fft.rfft(travel / rig.plant.lever_arm)[1:]
    k, waves = rig.plant.water.wavenumber(omega), spectrum * rig.plant.wave_per_motion(omega)
    assert np.abs(np.fft.irfft(np.append(0, waves * k * (omega < 5 * rig.band_edges[1])))).max() < 0.06
    speed = np.abs(spectrum * omega)
    assert speed[(omega > 0.6 * rig.band_edges[0]) & (omega < 3.8 * rig.band_edges[1])].min() > 0.01 * speed.max()
