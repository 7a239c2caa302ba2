"""The Python API takes arrays and paths, and gives arrays, figures and errors in its own terms."""

import json
from pathlib import Path

import numpy as np
import pytest
from helpers import PISTON
from scipy import signal

import synth
from synth.model.rig import Rig


def test_the_filter_goes_to_scipy_whole():
    design, omega = synth.example("complex-final"), np.array([3.0, 11.0])
    assert signal.freqresp(synth.to_scipy(design), omega)[1] == pytest.approx(Rig.of(design).filter(1j * omega))


def test_every_public_name_exists_and_is_documented():
    assert all(getattr(synth, name).__doc__ for name in synth.__all__)


def test_numpy_numbers_in_a_mapping():
    given = {"tank": {"depth": np.float32(0.5)}, "sensor": {"type": "gauge", "distance": np.array([0, 0.1])}}
    design = synth.load(
        json.loads(Path(PISTON).read_text()) | given | {"modes": np.int64(5)}, {"filter.poles": [np.float64(-1)]}
    )
    assert (design.tank.depth, design.sensor.distance, design.modes, design.filter.poles) == (0.5, (0, 0.1), 5, (-1,))
