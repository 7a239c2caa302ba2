"""With a rate, every stage speaks of the filter as it will run."""

import numpy as np
import pytest
from helpers import design_once
from scipy.signal import sosfreqz

import synth
from synth.model.rig import Rig

# Ten samples in the shortest wave.
SLOW = {
    "tank": {"depth": 0.15, "length": 3.0, "width": 0.15},
    "paddle": {"type": "piston"},
    "sensor": {"type": "gauge", "distance": 0.04, "delay": 0.025, "range": 0.05, "noise": 0.002},
    "actuator": {
        "delay": 0.055,
        "rate": 20.0,
        "stroke": 0.12,
        "speed": 0.3,
        "acceleration": 3.0,
        "command": "velocity",
    },
    "band": {"unit": "Hz", "from": 0.8, "to": 2.0},
}


@pytest.mark.slow
@pytest.mark.long
@pytest.mark.parametrize(
    "changes",
    [{}, {"actuator.rate": 40, "sensor.rate": 20}, {"tank.length": None, "actuator.delay": 0.01, "goal.jonswap": 0.9}],
)
def test_design_reflection_and_export_agree(changes):
    design = design_once(synth.load(SLOW, changes))
    designed = design.results["design"]
    report = synth.export(design, "c").report
    assert (
        report["stable"] and not designed["problems"] and not any("as designed" in text for text in report["warnings"])
    )
    for worst in (report["worst_in_band"], synth.reflection(design).results["reflection"]["worst_in_band"]):
        assert worst == pytest.approx(designed["worst_in_band"], rel=0.005)


@pytest.mark.slow
@pytest.mark.long
def test_the_reflection_is_that_of_the_exported_sections_and_of_the_tank_in_time():
    design = design_once(synth.load(SLOW))
    rig = Rig.of(design)
    omega = 2 * np.pi * np.array([0.8, 1.5, 2.0])
    positional = synth.change(design, {"actuator.command": "position", "actuator.delay": 0.08, "wiring": None})
    sections = np.loadtxt(synth.export(positional, "csv").text.splitlines(), delimiter=",")
    drive = sosfreqz(sections, omega / 20)[1] * rig.actuator(1j * omega)
    at = rig.plant.at(omega)
    reflection = synth.response(design, omega).reflection
    assert reflection == pytest.approx(1 + at.coupling * drive / (1 - drive * at.radiation), abs=1e-6)
    in_time = synth.simulate(design, regular=0.5, height=0.004, sensor_noise=0).results["simulate"]["reflection"]
    assert in_time == pytest.approx(abs(reflection[-1]), abs=0.04) and in_time < 0.36


@pytest.mark.slow
def test_a_filter_that_only_sampling_makes_unstable_is_not_called_stable():
    continuous = synth.load(SLOW, {"actuator": {"delay": 0.05 + 0.5 / 12}})
    tuned = design_once(continuous, order=8, trade=0, gain_error=0, delay_error=0)
    assert not tuned.results["stability"]["problems"]
    sampled = synth.change(tuned, {"actuator": {"delay": 0.05, "rate": 12}})  # the same delay, with the hold's
    assert not synth.export(sampled, "sos").report["stable"]
    assert "once it is sampled at 12 Hz" in synth.stability(sampled).results["stability"]["problems"][0]
    assert not synth.reflection(sampled).results["reflection"]["stable"]
