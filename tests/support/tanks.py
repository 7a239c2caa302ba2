"""Set up a closed tank with an exported controller, for tests of mishaps."""

from functools import cache

import numpy as np
from flume import Flume
from helpers import with_saved_filter

import synth

OVERLOAD, GAUGE, SELF_TEST, NOT_STILL = 5, 6, 7, 8
SERVO = {"gain": 900, "poles": [[-21, 21.42]]}
HIDDEN = {"paddle.efficiency": 0.82, "sensor.delay": 0.012, "actuator.delay": 0.025, "actuator.response": SERVO}


@cache
def absorber(**keys):
    limits = {"actuator.stroke": 0.4, "actuator.speed": 0.6, "actuator.acceleration": 1.0, "actuator.rate": 100}
    design = with_saved_filter(synth.example("closed-tank", limits), "closed-tank with limits")
    return synth.change(design, {key.replace("__", "."): value for key, value in keys.items()})


@cache
def exported(**keys):
    return synth.export(absorber(**keys), "python", force=True).text


def flume(true=None, **keys):
    return Flume(absorber(**keys), true and synth.change(absorber(**keys), true), exported(**keys))


def noisy(gauge=lambda level: level, noise=2e-4, step=1e-5, seed=0):
    rng = np.random.default_rng(seed)
    return lambda level: step * round((gauge(level) + noise * rng.standard_normal()) / step)
