"""A row's oblique waves: their error, in the steady state and in time; the cost of a long sea; and their measurement.

With diwasp installed, its estimators are run on the same records.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from timing import DESIGNS, SYNTH, cost, table

import synth
from synth.model.rig import Rig

sys.path.append(str(DESIGNS.parent / "tests/support"))
from seas import RATE, WAVELENGTH, array_record, circle  # noqa: E402

BASINS = {
    "12 m wide, 1 m deep, 30 paddles": ({}, (1.1, 1.6, 2.5)),
    "30 m wide, 0.6 m deep, 60 paddles": (
        {"tank": {"depth": 0.6, "width": 30, "length": 25}, "paddle.segments": 60},
        (1.3, 2.0),
    ),
}
RECORDS = {
    "18°, 14°, 0.25": ((18, 14), {}),
    "18°, 14°, 0": ((18, 14), {"reflection": 0}),
    "0°, 25°, 0.25": ((0, 25), {}),
    "35°, 0°, 0.5 from a wall": ((35, 0), {"reflection": 0.5, "wall": WAVELENGTH / 2}),
}


def errors(design, period, direction):
    """Return the figures of regular waves, and the worst error over two periods in a simulated basin with a beach."""
    made = synth.generate(design, regular=period, height=0.02, direction=direction)
    result = made.results["generate"]
    figures = result["directional"]
    x, y = (grid.ravel() for grid in np.meshgrid(*(np.linspace(*ends, 15)[1::2] for ends in figures["area"])))
    commands = {header: column for header, column in made.records.items() if not header.startswith("expected")}
    time, *gauges = synth.simulate(design, play=commands, far_reflection=0, positions=np.c_[x, y]).records.values()
    k, angle = Rig.of(design).water.wavenumber(np.array([2 * np.pi / period]))[0], np.radians(direction)
    distance = (x - x.mean()) * np.cos(angle) + (y - y.mean()) * np.sin(angle)
    misfit = gauges[: len(x)] - 0.01 * np.sin(2 * np.pi / period * time - k * distance[:, None])
    starts = np.arange(result["steady"][0], result["steady"][1] - 2 * period, period)
    worst = max(np.sqrt(2 * np.mean(misfit[:, (time >= start) & (time < start + 2 * period)] ** 2)) for start in starts)
    return figures["snake_error"], figures["error"], worst / 0.01, figures["stroke_ratio"]


def error_rows():
    for name, (keys, periods) in BASINS.items():
        design = synth.example("wide-basin", keys | {"actuator.rate": 25})
        for direction in (15, 30, 45):
            snake, steady, in_time, stroke = np.transpose([errors(design, period, direction) for period in periods])
            shares = (f"{100 * min(share):.1f} to {100 * max(share):.1f}%" for share in (snake, steady, in_time))
            yield [name, f"{direction}°", *shares, f"{min(stroke):.1f} to {max(stroke):.1f}"]


def cost_rows():
    with tempfile.TemporaryDirectory() as name:
        path = Path(name) / "row.json"
        keys = {"tank.width": 40, "paddle.segments": 100, "actuator.rate": 100, "actuator.stroke": 1}
        synth.save(synth.example("wide-basin", keys), path)
        command = [*SYNTH, "generate", path, "-q", "--jonswap", 1.6, "--height", 0.08, "--duration", "180min"]
        spread = ["--direction", 20, "--spread", 15]
        alike = cost(*command)
        runs = {"head on": alike, "short-crested": cost(*command, *spread)}
        runs["the same, written as .npz"] = cost(*command, *spread, "--csv", path.with_suffix(".npz"))
    for label, run in runs.items():
        yield [label, f"{run.seconds:.1f}", f"{run.seconds / alike.seconds:.1f}", f"{run.megabytes / 1024:.1f}"]


def by_synth(record):
    result = synth.measure(record, depth=1, positions=circle()).results["measure"]
    return result["direction"], result["spread"], result["reflection"]


def by_diwasp(record, method):
    import diwasp

    gauges = np.column_stack(list(record.values())[1:])
    data = diwasp.InstrumentData(gauges, np.vstack([circle().T, np.ones(6)]), [diwasp.SensorType.ELEV] * 6, 1.0, RATE)
    choices = diwasp.EstimationParameters(method=diwasp.EstimationMethod[method], nfft=256, dres=90)
    spectrum = diwasp.dirspec(data, choices, freqs=np.linspace(0.4, 1.3, 24), verbose=0)[0]
    energy, angles = spectrum.S.sum(axis=0), (np.array(spectrum.dirs) + 180) % 360 - 180
    # Its directions may be those that the waves come from.
    if energy[np.abs(angles) < 90].sum() < energy.sum() / 2:
        angles = (angles + 360) % 360 - 180
    incident = np.abs(angles) < 90
    mean = np.average(angles[incident], weights=energy[incident])
    spread = np.sqrt(np.average((angles[incident] - mean) ** 2, weights=energy[incident]))
    return mean, spread, np.sqrt(energy[~incident].sum() / energy[incident].sum())


METHODS = ("IMLM", "BDM") if find_spec("diwasp") else ()  # its three others did far worse


def measure_rows():
    for name, (sea, conditions) in RECORDS.items():
        records = [array_record(circle(), [(1.6, *sea)], seed=seed, **conditions) for seed in range(5)]
        estimates = [list(map(by_synth, records)), *([by_diwasp(record, way) for record in records] for way in METHODS)]
        yield [name, *("{:.1f}°, {:.1f}°, {:.3f}".format(*np.mean(figures, axis=0)) for figures in estimates)]


if __name__ == "__main__":
    table(["basin", "direction", "snake", "fitted", "in time", "stroke, over head on"], list(error_rows()))
    table(["true direction, spread, reflection", "`measure`", *METHODS], list(measure_rows()))
    table(["three hours for 100 paddles at 100 Hz", "seconds", "over head on", "GB"], list(cost_rows()))
