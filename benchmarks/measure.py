"""synth measure on long records of eight gauges at 100 Hz, in a sea of 0.11 m with its bound waves."""

import tempfile
from pathlib import Path

import numpy as np
from timing import SYNTH, cost, table

import synth
from synth.water.dispersion import Water
from synth.water.second_order.bound import BoundWaveKernel
from synth.water.spectra import jonswap

POSITIONS, HOUR = np.array([0, 0.2, 0.5, 0.7, 1.1, 1.4, 1.8, 2.3]), 360_000
water = Water(0.6)
omega = 2 * np.pi * np.fft.rfftfreq(HOUR, 0.01)[1:]
omega = omega[omega < 13]
travel = np.exp(-1j * np.outer(POSITIONS, water.wavenumber(omega)))
sea = np.sqrt(jonswap(omega, 1.5, 3.3)) * np.exp(2j * np.pi * np.random.default_rng(0).random(len(omega)))
sea *= 0.11 / 8**0.5 / np.linalg.norm(sea)
kernel = BoundWaveKernel(water, np.append(0, omega), 2.0)
gauges = np.zeros((HOUR, len(POSITIONS)))
for gauge, path in zip(gauges.T, travel):
    incident, reflected = np.append(0, sea * path), np.append(0, 0.1 * sea / path)
    gauge[:] = (sum(kernel.signals(incident, reflected, HOUR)) + np.fft.ifft(reflected, HOUR, norm="forward")).real

rows = []
with tempfile.TemporaryDirectory() as folder:
    record, output = Path(folder) / "record.csv", Path(folder) / "out.json"
    for hours in (1, 10):
        with open(record, "w") as file:
            file.write("time (s)," + ",".join(f"gauge {number} (m)" for number in range(8)) + "\n")
            for hour in range(hours):
                np.savetxt(file, np.c_[np.arange(HOUR) / 100 + 3600 * hour, gauges], "%.6f", delimiter=",")
        spent = cost(
            *SYNTH,
            "measure",
            "--gauges",
            record,
            "--depth",
            0.6,
            "--positions",
            ",".join(map(str, POSITIONS)),
            "-o",
            output,
        )
        found = synth.load(output).results["measure"]["reflection"]
        rows.append([str(hours), f"{spent.seconds:.1f}", f"{spent.megabytes:.0f}", f"{found:.4f}"])
table(["hours", "s", "MB", "reflection (true: 0.1)"], rows)
