"""The exported boundary in interFoam, beside OpenFOAM's own.

    python benchmarks/openfoam.py [TRIAL ...]

It needs OpenFOAM v2412 on the PATH, and g++. All the trials take about an hour of CPU.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import foam
import numpy as np
from timing import table
from two_waves import amplitudes, arriving_and_leaving, sea_reflection

import synth
from synth.model.rig import Rig
from synth.openfoam.tank import length_for, transit_time

DEPTH = 0.5
WATER = Rig.of(synth.example("numerical-tank")).water
REGULAR = {"kh = 0.7": (0.7, 0.03), "kh = 1.5": (1.5, 0.03), "kh = 3": (3, 0.02), "kh = 1.5, steep": (1.5, 0.12)}
SEA = {"jonswap": 1.5, "height": 0.05}
RAMP, SETTLING, RECORDED = 3, 10, 8  # periods
PLAIN = {"goal": {"order": 16}}  # the band alone, since the example's caps suit only a piston
_DEPTHS = np.linspace(0, DEPTH, 11)
PROFILES = {
    "piston": {"type": "piston"},
    "a wave's own at kh = 1.5": {
        "type": "profile",
        "points": np.column_stack([_DEPTHS, np.cosh(1.5 * (1 - _DEPTHS / DEPTH)) / np.cosh(1.5)]).tolist(),
    },
    "flap": {"type": "flap", "hinge_height": 0},
}


def period_of(kh):
    return 2 * np.pi / WATER.frequency(np.array([kh / DEPTH]))[0]


def built(folder, keys=()):
    """Return a design, and an export of it whose library is built."""
    design = synth.design(synth.example("numerical-tank", keys))
    subprocess.run([foam.export(design, folder) / "boundary/Allwmake"], check=True, capture_output=True)
    return design, folder


def regular_case(boundary, folder, period, height, start, end):
    design, library = boundary
    waves = synth.generate(design, regular=period, height=height, ramp=RAMP * period, duration=end + RAMP * period)
    case = foam.export(design, folder, library, play=waves.records)
    foam.set_entries(case, timeStart=start, endTime=end, writeInterval=end)
    return case


def two_waves(case, kh, at, start=0.0, end=np.inf):
    """Return the amplitudes, at a distance from the left end, of the wave that leaves it and of its echo."""
    positions, time, records = foam.gauges(case)
    readings = amplitudes(time, records, period_of(kh), start, end)
    back, onward = np.abs(arriving_and_leaving(positions - at, readings, kh / DEPTH))
    return onward, back


def row(waves, outlet, height, reflection, case, cpu):
    measured = synth.measure(case / "gauges.csv").results["measure"]["reflection"]
    level = foam.gauges(case)[2].mean()
    return [waves, outlet, f"{height:.3f}", f"{reflection:.3f}", f"{measured:.3f}", f"{1e3 * level:.1f}", f"{cpu:.0f}"]


def regular(boundary, folder, waves, outlet):
    kh, height = REGULAR[waves]
    period = period_of(kh)
    start = (RAMP + SETTLING) * period + 2 * transit_time(Rig.of(boundary[0]), 2 * np.pi / period)
    case = regular_case(boundary, folder, period, height, start, start + RECORDED * period)
    if outlet == "stock":
        foam.with_stock_outlet(case)
    elif outlet == "moving piston":
        foam.with_moving_piston(case, boundary[0])
    cpu = foam.cpu_of_run(case)
    onward, back = two_waves(case, kh, at=length_for(Rig.of(boundary[0]), 2 * np.pi / period))
    return row(waves, outlet, 2 * onward, back / onward, case, cpu)


def sea(boundary, folder, outlet):
    design, library = boundary
    case = foam.export(design, folder, library, play=synth.generate(design, **SEA, duration=75).records)
    if outlet == "stock":
        foam.with_stock_outlet(case)
    cpu = foam.cpu_of_run(case)
    positions, time, records = foam.gauges(case)
    peak = 2 * np.pi / SEA["jonswap"]
    reflection = sea_reflection(time, records, positions, WATER.wavenumber, (0.5 * peak, 3 * peak))
    return row("JONSWAP", outlet, SEA["height"], reflection, case, cpu)


def against_a_wall(boundary, folder, inlet):
    """Return the least and the greatest height of the onward waves at the gauges over its target, by stretches."""
    kh, height = REGULAR["kh = 1.5"]
    period = period_of(kh)
    start = RAMP * period + 2 * transit_time(Rig.of(boundary[0]), 2 * np.pi / period)
    case = regular_case(boundary, folder, period, height, start, start + 50 * period)
    foam.set_velocity(case, "right", "type slip;")
    if inlet == "stock":
        foam.with_stock_inlet(case, period, height, RAMP * period)
    cpu = foam.cpu_of_run(case)
    starts = start + period * np.arange(0, 47, 2)
    middle = foam.gauges(case)[0].mean()
    heights = [2 * two_waves(case, kh, middle, first, first + 4 * period)[0] / height for first in starts]
    level = foam.gauges(case)[2][:, -round(10 * period / 0.02) :].mean()
    return [inlet, f"{min(heights):.3f}", f"{max(heights):.3f}", f"{1e3 * level:.1f}", f"{cpu:.0f}"]


def jobs_of(trial, scratch):
    """Yield each run of a trial, as a function, the boundary, and the rest of its arguments."""
    if trial == "profiles":
        for number, (name, paddle) in enumerate(PROFILES.items()):
            boundary = built(scratch / f"profile{number}", PLAIN | {"paddle": paddle, "sensor.distance": 0.06})
            yield from ((regular, boundary, waves, name) for waves in REGULAR)
    elif trial == "regular":
        boundary = built(scratch / trial)
        yield from ((regular, boundary, waves, outlet) for waves in REGULAR for outlet in ("ours", "stock"))
    elif trial == "sea":
        boundary = built(scratch / trial)
        yield from ((sea, boundary, outlet) for outlet in ("ours", "stock"))
    elif trial == "wall":
        boundary = built(scratch / trial)
        yield from ((against_a_wall, boundary, inlet) for inlet in ("ours", "stock"))
    else:
        # The gauge must stand clear of the piston's stroke.
        boundary = built(scratch / trial, PLAIN | {"sensor.distance": 0.1})
        yield from ((regular, boundary, waves, "moving piston") for waves in ("kh = 1.5, steep", "kh = 1.5"))


TRIALS = ("regular", "sea", "wall", "piston", "profiles")

if __name__ == "__main__":
    if not shutil.which("interFoam") or not set(sys.argv[1:]) <= set(TRIALS):
        sys.exit(f"{__doc__}\nThe trials are {', '.join(TRIALS)}.")
    with tempfile.TemporaryDirectory() as name, ProcessPoolExecutor() as pool:
        scratch = Path(name)
        jobs = [job for trial in sys.argv[1:] or TRIALS for job in jobs_of(trial, scratch)]
        runs = [pool.submit(job, boundary, scratch / str(n), *rest) for n, (job, boundary, *rest) in enumerate(jobs)]
        rows = [run.result() for run in runs]
    costs = ["mean level (mm)", "CPU (s)"]
    table(["waves", "outlet", "height (m)", "reflection", "by `measure`", *costs], [r for r in rows if len(r) == 7])
    table(["inlet", "least height over the target", "greatest", *costs], [r for r in rows if len(r) == 5])
