"""Reference data, rigs and a way to run the command."""

import atexit
import hashlib
import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path
from unittest import mock

import jsonschema
import numpy as np
import pytest

import synth
from synth.files.design_file import encode, json_schema
from synth.filters.rational import Rational
from synth.loop.actuator import Actuator
from synth.loop.loop import Loop
from synth.model.rig import Rig
from synth.water.dispersion import Water
from synth.water.flat.flume import Flume
from synth.water.paddle import Paddle
from synth.water.sensors import Gauge, Load, PressureTap

ROOT = Path(__file__).parents[2]
MILGRAM = json.loads((ROOT / "tests/data/milgram-1965.json").read_text())
COMPUTED = json.loads((ROOT / "tests/data/computed.json").read_text())
SYNTH = [sys.executable, str(ROOT / "cli.py")]
PISTON = str(ROOT / "designs/piston.json")
BUILT = str(ROOT / "designs/simple-final.json")
LONG = {
    "tank": {"depth": 0.8, "length": 50, "width": 1},
    "paddle": {"type": "piston"},
    "sensor": {"type": "gauge", "distance": 0},
    "actuator": {"delay": 0.06, "rate": 100},
    "band": {"unit": "s", "from": 0.8, "to": 3.5},
}


@cache
def _warm():
    """Start this process's server, and return the command that calls it."""
    folder = tempfile.TemporaryDirectory(dir="/tmp")  # the path of a socket must be short
    script = [str(Path(__file__).with_name("warm.py")), f"{folder.name}/socket"]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    server = subprocess.Popen([sys.executable, *script], stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)
    atexit.register(lambda: (server.communicate(), folder.cleanup()))
    assert server.stdout.readline() == b"ready\n"
    return [sys.executable, "-S", *script, "--"]


def run(*arguments, stdin=b"", cwd=None, cold=False):
    """Run the command. It is a process of its own, and with `cold` it also imports everything anew."""
    data = stdin if isinstance(stdin, bytes) else stdin.encode()
    command = [*(SYNTH if cold else _warm()), *map(str, arguments)]
    done = subprocess.run(command, input=data, capture_output=True, cwd=cwd, timeout=200)
    done.stderr = done.stderr.decode()
    assert "Traceback" not in done.stderr and "internal error" not in done.stderr, done.stderr
    return done


def interruptible():
    """For preexec_fn: a shell starts its background jobs deaf to Ctrl-C, and children inherit that."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def needs(*tools):
    """Skip a test whose outside tool is missing; but never in CI."""
    missing = [tool for tool in tools if not shutil.which(tool)]
    return pytest.mark.skipif(bool(missing) and not os.environ.get("CI"), reason=f"not installed: {', '.join(missing)}")


def refused(done, *words):
    """Exit status 2, nothing written, and one line that has all the words."""
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, b"", 1), done.stderr
    assert all(word in done.stderr for word in words), done.stderr


def shell(script, cwd, cold=False):
    """Run a script in which `synth` is this checkout's command."""
    launcher = Path(cwd) / "bin/synth"
    launcher.parent.mkdir(exist_ok=True)
    launcher.write_text(f'#!/bin/sh\nexec {shlex.join(SYNTH if cold else _warm())} "$@"\n')
    launcher.chmod(0o755)
    environment = {key: value for key, value in os.environ.items() if not key.startswith(("MAKE", "MFLAGS"))}
    environment["PATH"] = f"{launcher.parent}{os.pathsep}{os.environ['PATH']}"
    return subprocess.run(["bash", "-c", script], cwd=cwd, env=environment, capture_output=True, text=True, timeout=200)


def loop_of(name, overrides=()):
    return Rig.of(synth.example(name, overrides)).loop


def quick_design(rig, **options):
    """Return what synth.design does, but without its estimate for many more poles, which takes a third of its time."""
    with mock.patch("synth.stages.design.figures.least_possible", return_value=None):
        return synth.design(rig, **options)


@cache
def _shared_design(make, encoded, options):
    name = hashlib.sha256(encoded + repr((make.__name__, options)).encode()).hexdigest()
    path = Path(os.environ["SYNTH_TEST_DESIGNS"]) / f"{name}.json"
    if not path.exists():
        synth.save(make(json.loads(encoded), **dict(options)), path)
    return synth.load(path)


def design_once(rig, make=quick_design, **options):
    """Return a design that is searched for only once in a whole run of the tests, whichever process asks."""
    return _shared_design(make, encode(rig), tuple(sorted(options.items())))


def with_saved_filter(rig, name):
    """Return the rig with a filter that was once designed for it, for a test that is not about the search."""
    return synth.change(rig, {"filter": json.loads((ROOT / "tests/data/filters.json").read_text())[name]})


def at_100_hz(design):
    """Return the same loop with a slower controller and less other delay, which is quicker to simulate."""
    delay = design.actuator.delay + 0.5 / design.actuator.rate - 0.005
    return synth.change(design, {"actuator.rate": 100, "actuator.delay": delay})


@cache
def _validator():
    return jsonschema.Draft202012Validator(json_schema())


def validate(saved):
    _validator().validate(saved)


@cache
def designed(name, order=8):
    """Return the filter of least reflection, whose sharp features make it the harder case for every other stage."""
    return design_once(synth.example(name), synth.design if order == 8 else quick_design, order=order, trade=0)


def as_complex(result):
    return np.array(result["real"]) + 1j * np.array(result["imag"])


def random_flume(rng, length=None, viscosity=1.004e-6):
    depth = rng.uniform(0.4, 1.5)
    paddle = [
        Paddle.piston(depth),
        Paddle.piston(depth * rng.uniform(0.4, 1)),
        Paddle.flap(depth * rng.uniform(0.5, 1.3), depth),
    ][rng.integers(3)]
    sensor = [
        Gauge(),
        Gauge(distances=(depth * rng.uniform(0.1, 0.4),)),
        Gauge(distances=(0.1 * depth, 0.3 * depth)),
        PressureTap(depth=depth * rng.uniform(0.1, 0.3)),
        Load(inertia=rng.uniform(0, 20)),
    ][rng.integers(5)]
    return Flume(Water(depth, viscosity=viscosity), paddle, sensor, length and length * depth)


def random_loop(rng, **flume_options):
    """A filter near the ideal one for long waves, with a gain of either sign: stable about half of the time."""
    flume = random_flume(rng, **flume_options)
    natural = flume.water.natural_frequency
    slow = -natural * rng.uniform(0.05, 0.15)
    poles = [slow, 1.3 * slow, complex(-rng.uniform(0.2, 2), rng.uniform(0.5, 2)) * natural]
    poles += [-natural * rng.uniform(1, 3) for _ in range(flume.high_frequency_power)]
    shape = Rational(1.0, (0j,), tuple(map(complex, poles)))
    omega = np.array([0.4 * natural])
    gain = abs(flume.at(omega).ideal[0] / shape(1j * omega)[0]) * np.exp(rng.uniform(-1.2, 1.2))
    sign = 1 if rng.random() < 0.8 else -1
    return Loop(flume, Actuator(delay=rng.uniform(0, 0.3) / natural), Rational(sign * gain) * shape)


@cache
def recommended(depth=0.6, length=30):
    return design_once(synth.example("closed-tank", {"tank.depth": depth, "tank.length": length}), order=16, seiche=0.3)
