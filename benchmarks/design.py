"""synth design against relaxation, the shallow-water law and vector fitting: the worst |R| in the band."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import tempfile
from pathlib import Path

import numpy as np
from rival import as_rational, vector_fit
from timing import DESIGNS, SYNTH, Stopwatch, cost, table

import synth
from synth.filters.rational import Rational
from synth.loop.loop import Loop
from synth.loop.reflection import worst_reflection
from synth.loop.stability.verdict import judge
from synth.model.rig import Rig


def shallow_water_law(rig):
    """Paddle volume flux = √(gh)·elevation, with the sensor read as for a long wave."""
    flume = Rig.of(rig).plant
    water, long_wave = flume.water, flume.water.modes(np.array([1e-9]))
    swept = flume.paddle.projection(long_wave, water.depth) * flume.sensor.vertical(long_wave, water, flume.paddle)
    return Rational(np.sqrt(water.gravity * water.depth) / swept[0], (), (0j,))


def fitted(rig):
    omega, ideal = Rig.of(rig).wanted_response(np.linspace(*Rig.of(rig).band_edges, 200))
    return as_rational(*vector_fit(omega, ideal, 6, constant=False, starts=[(2, "lin")])[1:3])


def cell(rig, method):
    with Stopwatch() as watch:
        whole = method(rig)
    loop = Loop(Rig.of(rig).plant, Rig.of(rig).actuator, whole)
    verdict = judge(loop)
    fault = {"stable": "", "marginal": ", drifts"}.get(verdict.outcome, f", {verdict.outcome}")
    if verdict.stable and verdict.round_trip[1] > 1.1:
        fault = f", round trip {verdict.round_trip[1]:.1f}"
    return f"{worst_reflection(loop, *Rig.of(rig).band_edges)[1]:.3f}{fault} ({watch.seconds:.2f} s)"


rows = []
with tempfile.TemporaryDirectory() as folder:
    for name in ("milgram", "piston", "piston-slow", "flap-1m", "basin-5m", "pressure"):
        row, output = [f"`{name}`"], Path(folder) / "out.json"
        for order in (8, 12):
            spent = cost(
                *SYNTH, "design", DESIGNS / f"{name}.json", "--order", order, "--trade", 0, "-o", output, repeat=2
            )
            result = synth.load(output).results["design"]
            row.append(f"{result['worst_in_band']:.4f} ({spent.seconds:.1f} s, {spent.megabytes:.0f} MB)")
        methods = (lambda rig: Rig.of(synth.optimize(rig)).filter, shallow_water_law, fitted)
        rows.append([*row, f"{result['limit']:.4f}", *(cell(synth.example(name), method) for method in methods)])
titles = ["`design`, order 8", "`design`, order 12", "limit", "relaxation", "shallow-water law", "vector fit, 6 poles"]
table(["example", *titles], rows)
