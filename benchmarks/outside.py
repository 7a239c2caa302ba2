"""Exported controllers in Gerris, a flow solver that shares nothing with synth.

    python benchmarks/outside.py [TRIAL ...]

It needs Debian's gerris, libgfs-dev, openmpi-bin, gcc and pkg-config. All the trials take about half an hour of CPU.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import shutil
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from gerris import tank
from hidden import write_log
from timing import table
from two_waves import amplitudes, arriving_and_leaving

import synth
from synth.model.rig import Rig
from synth.numerics import smooth_step

DEPTH, AMPLITUDE, PERIOD = 0.5, 0.0025, 1.3
RIG = {
    "tank": {"depth": DEPTH},
    "paddle": {"type": "piston"},
    "sensor": {"type": "gauge", "distance": 0.1},
    "actuator": {"delay": 0.02, "rate": 100, "stroke": 0.2, "speed": 0.5, "acceleration": 5},
    "band": {"unit": "s", "from": 0.9, "to": 1.9},
}
UNTOLD = {"actuator.delay": 0.03, "sensor.delay": 0.012, "actuator.response": {"gain": 900, "poles": [[-21, 21.42]]}}
SHALLOW_WATER_LAW = {"filter": {"gain": (9.80665 / DEPTH) ** 0.5, "poles": [-1e-3]}}


def designed(keys=()):
    return synth.design(synth.load(RIG, keys))


def layout(period, level=4):
    """A grid, the wavenumber, gauges over one wavelength clear of both ends, the length, and a wave's time to cross
    it.
    """
    grid, water = tank.Grid(DEPTH, level), Rig.of(synth.load(RIG)).water
    k = water.wavenumber(np.array([2 * np.pi / period]))[0]
    length = grid.fitted(4 * DEPTH + 2 * np.pi / k)
    return grid, k, 2 * DEPTH + np.linspace(0, 2 * np.pi / k, 12), length, length / water.group_speed(k)


def played(path):
    """Each column of a table, as a function of time."""
    time, *columns = np.loadtxt(path, delimiter=",", skiprows=1).T
    return [partial(np.interp, xp=time, fp=each) for each in columns]


def reflection(name, design, period=PERIOD, level=4, truth=None):
    """Regular waves from the far end, once the echoes of their start have died away."""
    grid, k, gauges, length, transit = layout(period, level)
    omega, rig = 2 * np.pi / period, Rig.of(synth.change(truth or design, {"filter": None})).with_filter(design.filter)
    predicted = rig.loop.reflection(np.array([omega]))[0]
    travel = AMPLITUDE / Rig.of(synth.load(RIG)).plant.wave_per_motion(np.array([omega]))[0]
    settling = 21 * period  # with half of this, a flap's start still shows at the longest period
    end = settling + (3 if abs(predicted) < 0.05 else 7) * transit

    def far(time):
        return travel * np.sin(omega * time) * smooth_step(time / (5 * period))

    record = tank.run(design, grid, length, end, gauges, truth=truth, far=far)
    arriving, leaving = arriving_and_leaving(
        gauges, amplitudes(record.time, record.gauges, period, end - 5 * period, end), k
    )
    found = leaving / arriving
    return [
        [
            name,
            f"{period:g}",
            f"{DEPTH / grid.cell:g}",
            *(f"{abs(each):.3f}" for each in (found, predicted, found - predicted)),
        ]
    ]


def absorbing(period):
    return reflection("piston", designed(), period)


def shallow(period):
    return reflection("the shallow-water law", synth.load(RIG, SHALLOW_WATER_LAW), period)


def flap(period):
    return reflection("flap", designed({"paddle": {"type": "flap", "hinge_height": 0}}), period)


def on_paddle(level):
    return reflection("gauge on the paddle", designed({"sensor.distance": 0}), level=level)


def generating(is_on):
    """Against a wall: the height that leaves the paddle over its target, in stretches of four waves."""
    grid, k, gauges, length, _ = layout(PERIOD)
    design, ends = designed({"tank.length": length}), np.arange(14, 39, 2) * PERIOD
    with tempfile.TemporaryDirectory() as folder:
        synth.generate(
            design, regular=PERIOD, height=AMPLITUDE, duration=46 * PERIOD, csv=(path := Path(folder) / "waves.csv")
        )
        command, expected = played(path)[2:]
    record = tank.run(design, grid, length, ends[-1], gauges, absorbing=is_on, command=command, expected=expected)
    stretches = [amplitudes(record.time, record.gauges, PERIOD, end - 4 * PERIOD, end) for end in ends]
    heights = [abs(arriving_and_leaving(gauges, each, k)[1]) / (AMPLITUDE / 2) for each in stretches]
    return [[f"absorption {'on' if is_on else 'off'}", f"{min(heights):.3f}", f"{max(heights):.3f}"]]


def identifying(is_told):
    """A servo and delays that the design file does not have, with and without a probe to find them."""
    truth = synth.load(RIG, UNTOLD)
    if not is_told:
        return reflection("unknown servo, designed for the drawing", designed(), truth=truth)
    drawn, grid = synth.load(RIG), tank.Grid(DEPTH, 5)  # the sweep's short waves need the finer grid
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        synth.probe(drawn, csv=path, duration=70, height=2 * AMPLITUDE, span=(0.5, 2.5))
        log = tank.run(
            designed(), grid, grid.fitted(5), 70, [1.0], truth=truth, absorbing=False, command=played(path)[0]
        )
        found = synth.identify(drawn, write_log(path, drawn, dict(zip(log._fields[:4], log))))
    print("identified:", found.paddle, found.sensor, found.actuator, found.errors, sep="\n  ", flush=True)
    return reflection("unknown servo, after `identify`", synth.design(found), level=5, truth=truth)


TRIALS = {
    "on-paddle": (on_paddle, (6, 5, 4)),
    "identifying": (identifying, (True, False)),
    "generating": (generating, (True, False)),
    "absorbing": (absorbing, (0.95, 1.3, 1.8)),
    "shallow": (shallow, (0.95, 1.3, 1.8)),
    "flap": (flap, (0.95, 1.3, 1.8)),
}

if __name__ == "__main__":
    if not shutil.which("gerris2D") or not set(sys.argv[1:]) <= set(TRIALS):
        sys.exit(f"{__doc__}\nThe trials are {', '.join(TRIALS)}.")
    with ProcessPoolExecutor() as pool:
        jobs = [pool.submit(TRIALS[name][0], each) for name in sys.argv[1:] or TRIALS for each in TRIALS[name][1]]
        rows = [row for job in jobs for row in job.result()]
    table(
        ["rig", "period (s)", "cells in the depth", "Gerris", "synth", "difference, with phase"],
        [row for row in rows if len(row) > 3],
    )
    table(["against a wall", "least height over the target", "greatest"], [row for row in rows if len(row) == 3])
