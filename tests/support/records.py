"""Make gauge records of known waves."""

import gzip
import io

import numpy as np
from helpers import ROOT
from scipy import optimize

from synth.files.text import Source

CASES = ROOT / "tests/data/cases"
RIG = CASES / "rig.json"
DEPTH, TIME, POSITIONS = 0.5, np.arange(6000) / 50, [0.0, 0.23, 0.61]


def wavenumber(hz):
    return optimize.brentq(lambda k: 9.80665 * k * np.tanh(k * DEPTH) - (2 * np.pi * hz) ** 2, 1e-6, 1e4)


def waves(hz, amplitude, reflection, positions=POSITIONS, time=TIME):
    k, turning = wavenumber(hz), np.exp(2j * np.pi * hz * time)[:, None]
    return (
        amplitude
        * turning
        * (np.exp(-1j * k * np.array(positions)) + reflection * np.exp(1j * k * np.array(positions)))
    ).real


def case_log(name):
    """A log of RIG from a separate program, with an efficiency of 0.9, a servo of 30 rad/s and 20 ms of delay."""
    return Source(name, gzip.decompress((CASES / f"logs/{name}.csv.gz").read_bytes()))


def table_of(columns, name="table.csv"):
    """A file with these columns, by their headers."""
    text = io.BytesIO()
    np.savetxt(text, np.column_stack(list(columns.values())), "%.9g", ",", header=",".join(columns), comments="")
    return Source(name, text.getvalue())
