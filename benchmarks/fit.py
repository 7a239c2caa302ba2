"""synth fit against scikit-rf's vector fitting at equal order. Further tables of Hz, real, imag may be named."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import sys
from pathlib import Path

import numpy as np
from rival import vector_fit
from timing import Stopwatch, table

import synth
from synth.files.text import Source
from synth.model.rig import Rig


def responses():
    omega = np.geomspace(0.01, 1e4, 120)
    yield "diffusion, 1/√(1 + s)", omega, 1 / np.sqrt(1 + 1j * omega)
    s, noise = 1j * np.linspace(1, 100, 400), np.random.default_rng(0).normal(0, 0.02, (400, 2)) @ [1, 1j]
    modes = sum(peak**2 / 10 / (s**2 + 0.06 * peak * s + peak**2) for peak in (12, 30, 47, 80))
    yield "four noisy resonances", s.imag, modes + noise
    yield "his tank's ideal, 1 to 30 rad/s", *Rig.of(synth.example("milgram")).wanted_response(np.linspace(1, 30, 200))
    for path in sys.argv[1:]:
        hz, real, imag = np.loadtxt(path, delimiter=",").T
        yield f"`{Path(path).name}`", 2 * np.pi * hz, real + 1j * imag


rows = []
for name, omega, values in responses():
    text = "\n".join(",".join(map(repr, row)) for row in np.c_[omega, values.real, values.imag].tolist())
    for order in (4, 6, 8):
        with Stopwatch() as ours:
            fit = synth.fit(Source(name, text.encode()), poles=order, columns="rad/s,real,imag").results["fit"]
        with Stopwatch() as theirs:
            error = vector_fit(omega, values, order)[0]
        cells = [f"{fit['error']:.4g} ({ours.seconds:.2f} s)", f"{error:.4g} ({theirs.seconds:.2f} s)"]
        rows.append([name, str(order), *cells])
table(["response", "poles", "`fit`", "scikit-rf, best of its starts"], rows)
