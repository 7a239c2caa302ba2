"""probe, identify and design on rigs that differ from their drawings, against a design that knew the truth."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from hidden import errors_of, hidden_rig, logged, probe_signal, wave_error, write_log
from timing import SYNTH, cost, table

import synth
from synth.loop.reflection import worst_reflection
from synth.loop.stability.verdict import failed_verdict
from synth.model.rig import Rig


def trial(seed):
    drawn, truth, conditions = hidden_rig(seed)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "log.csv"
        found = synth.identify(drawn, write_log(path, drawn, logged(truth, probe_signal(drawn, path), **conditions)))
    rig = Rig.of(truth)
    loops = [rig.with_filter(synth.design(each, trade=0).filter).loop for each in (found, truth, drawn)]
    ours, best, blind = (worst_reflection(loop, *rig.band_edges)[1] for loop in loops)
    gain, delay = errors_of(found, truth)
    within = gain <= found.errors.gain and delay <= found.errors.delay
    return (
        not failed_verdict(loops[0]),
        within,
        not failed_verdict(loops[2]),
        ours - best,
        ours,
        blind,
        found.errors.gain,
        wave_error(found, truth) if conditions["position"] else np.nan,
        np.nan if conditions["position"] else wave_error(found, truth),
    )


def seconds():
    drawn = synth.example("closed-tank")
    with tempfile.TemporaryDirectory() as folder:
        path, rig = Path(folder) / "log.csv", Path(folder) / "rig.json"
        truth = synth.change(
            drawn, {"paddle.efficiency": 0.8, "actuator.response": {"gain": 900, "poles": [[-21, 21.4]]}}
        )
        write_log(path, drawn, logged(truth, probe_signal(drawn, path, duration=300)))
        synth.save(drawn, rig)
        return [
            cost(*each, repeat=3).seconds
            for each in ([*SYNTH, "identify", rig, "--log", path], [sys.executable, "-c", "import numpy"])
        ]


if __name__ == "__main__":
    spent, start_up = seconds()
    table(["five minutes at 500 Hz", "times `import numpy`"], [[f"{spent:.1f} s", f"{spent / start_up:.0f}"]])
    with ProcessPoolExecutor() as pool:
        stable, within, lucky, *figures = np.array(list(pool.map(trial, range(100)))).T
    counts = [f"{each.sum():.0f}" for each in (stable, within, lucky)]
    table(["stable on the true rig", "truth within the errors", "stable without identify"], [counts])
    names = ["excess over the design that knew", "reflection", "reflection without identify", "errors.gain"]
    names += ["error of a wave that is made, with the position", "the same without the position"]
    rows = [
        [name, *(f"{value:.4f}" for value in np.nanpercentile(each, [50, 90, 100]))]
        for name, each in zip(names, figures)
    ]
    table(["", "median", "90th percentile", "worst"], rows)
