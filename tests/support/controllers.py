"""Make small controllers, and rows of input for them."""

import json
from functools import cache

import numpy as np
from helpers import with_saved_filter

import synth
from synth.files.design_file import encode

RATE = 100
LIMITS = {"actuator.stroke": 0.2, "actuator.speed": 0.4, "actuator.acceleration": 3.0}
VELOCITY = {"actuator.command": "velocity"}


@cache
def at_depth(depth=0.5, command="position", order=6):
    keys = {**LIMITS, "actuator.rate": RATE, "actuator.command": command, "tank.depth": depth}
    return with_saved_filter(synth.example("piston", keys), f"piston, depth {depth}, {command}, order {order}")


def table():
    return [at_depth(depth) for depth in (0.55, 0.45, 0.5)]


@cache
def _exported(format, encoded, options):
    return synth.export(synth.load(json.loads(encoded)), format, **dict(options)).text


def text_of(format="c", design=None, keys=None, **options):
    return _exported(format, encode(synth.change(design or at_depth(), keys or {})), tuple(options.items()))


def rows_of(sensor, command=0.0, expected=0.0, run=1.0, zero=0.0, depth=0.0, position=0.0):
    return np.column_stack(np.broadcast_arrays(sensor, command, expected, run, zero, depth, position)).astype(float)


def wave(seconds, amplitude, period=1.5, rate=RATE):
    time = np.arange(int(seconds * rate)) / rate
    return amplitude * np.sin(2 * np.pi * time / period) * np.sin(np.pi / 2 * np.minimum(time / 4, 1)) ** 2


@cache
def table_text(format):
    return synth.export(table(), format).text
