"""synth design and synth optimize on seeded random rigs: how many end safe, how well they absorb, and how fast."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from rigs import random_rig
from timing import Stopwatch, table

import synth

METHODS = {"`optimize`": synth.optimize, "`design --trade 0`": partial(synth.design, trade=0), "`design`": synth.design}


def trial(job):
    """Whether it is stable, whether it is so from no gain to 1.1 times, its reflection, and the time."""
    name, seed = job
    with Stopwatch() as watch:
        design = METHODS[name](random_rig(seed))
    results = synth.reflection(synth.stability(design)).results
    margins = results["stability"].get("closed_tank", results["stability"])["margins"]
    has_margins = bool(margins) and not margins["gain_down"] and (margins["gain_up"] or 100) >= 1.1
    return not results["stability"]["problems"], has_margins, results["reflection"]["worst_in_band"], watch.seconds


if __name__ == "__main__":
    count, rows = int(sys.argv[1]) if sys.argv[1:] else 200, []
    figures = []
    with ProcessPoolExecutor() as pool:
        for name in METHODS:
            stable, has_margins, worst, seconds = np.array(
                list(pool.map(trial, [(name, seed) for seed in range(count)]))
            ).T
            figures.append(np.array([worst, seconds]))
            spreads = [
                f"{np.median(each):.{digits}f}, {np.quantile(each, 0.9):.{digits}f}"
                for each, digits in ((worst, 3), (seconds, 1))
            ]
            rows.append([name, f"{stable.sum():.0f} of {count}", f"{has_margins.sum():.0f}", *spreads])
    table(
        [
            "method",
            "stable",
            "and at every gain to 1.1",
            "worst reflection: median, 90th percentile",
            "seconds: median, 90th percentile",
        ],
        rows,
    )
    for name, ratios in zip(("reflection", "time"), figures[0] / figures[1]):
        median, ninetieth, greatest = np.quantile(ratios, [0.5, 0.9, 1])
        print(f"optimize over --trade 0, {name}: median {median:.2f}, 90% {ninetieth:.2f}, greatest {greatest:.2f}")
