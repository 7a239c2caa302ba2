"""The controller's cost on an emulated AVR, and the waves that it leaves at its limits against plain clipping."""

import sys
import tempfile
from pathlib import Path

import numpy as np
from timing import DESIGNS, table

import synth

sys.path.append(str(DESIGNS.parent / "tests/support"))
import runners  # noqa: E402

LIMITS = {"actuator.stroke": 0.2, "actuator.speed": 0.5, "actuator.acceleration": 3, "actuator.rate": 100}
LIMITS["actuator.fade"] = 1  # so that the few samples that fit into its flash reach the limits
rows, time = [], np.arange(450) / 100
inputs = np.zeros((len(time), 7))
inputs[:, 0], inputs[:, 3] = 0.2 * time * np.sin(4 * time), 1
for order in (4, 8, 16):
    text = synth.export(synth.design(synth.example("piston", LIMITS), order=order), "c", precision="float").text
    with tempfile.TemporaryDirectory() as folder:
        cycles, sizes = runners.on_avr(text, inputs, Path(folder))[:, 2], runners.avr_size(text, Path(folder))
    rows.append([f"{each:,.0f}" for each in (order, np.median(cycles), cycles.max(), 16e6 / cycles.max(), *sizes)])
table(["order", "cycles a step", "at most", "fastest rate (Hz)", "flash (bytes)", "RAM (bytes)"], rows)

design, rows = synth.design(synth.example("closed-tank", {"actuator.rate": 200, "actuator.overload": 1000})), []
for name, waves in {
    "regular, 1 s": {"regular": 1},
    "regular, 2 s": {"regular": 2},
    "JONSWAP, 1.6 s": {"jonswap": 1.6},
}.items():
    options = {**waves, "amplitude": 0.02, "duration": 200}
    free = synth.simulate(design, **options).results["simulate"]
    travel, speed = free["paddle_peak"], free["paddle_peak_speed"]
    rows.append([name])
    for others in ({}, {"actuator.speed": speed / 2, "actuator.acceleration": speed**2 / travel}):
        for times in (2, 5):
            limited = synth.change(design, {"actuator.stroke": 2 * travel / times, **others})
            rows[-1].append(f"{synth.simulate(limited, **options).results['simulate']['against_clipping']:.3f}")
table(["waves", "2 × stroke", "5 × stroke", "2 ×, all limits", "5 ×, all limits"], rows)
