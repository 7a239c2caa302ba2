"""Rigs that differ from their drawings, and the logs that they would write.

The log comes from the frequency response of the whole tank, so it shares nothing with `simulate` or `identify` but the
theory of the paddle.
"""

import numpy as np
from rigs import random_rig

import synth
from synth.model.rig import Rig


def amplifier(rng, low, high):
    """A gauge's own filter. Half of them smooth, with one pole or two, and a third are AC-coupled."""
    corner = high * rng.uniform(3, 8)
    smoothing = [(1, []), (1, []), (corner, [-corner]), (corner**2, [[-corner / 2**0.5, corner / 2**0.5]])]
    gain, poles = smoothing[rng.integers(4)]
    coupling = [-low * rng.uniform(0.04, 0.3)] if rng.random() < 1 / 3 else []
    return {"gain": gain, "zeros": [0] * len(coupling), "poles": poles + coupling} if poles or coupling else None


def hidden_rig(seed, filtered=True):
    """The drawing, the true rig, and the options of `logged` for its far end and its noise."""
    rng, drawn = np.random.default_rng([seed, 16]), random_rig(seed)
    high, depth = drawn.band.end, drawn.tank.depth
    natural, damping = high * rng.uniform(2.5, 8), rng.uniform(0.5, 0.95)
    pair = {"gain": natural**2, "poles": [[-damping * natural, natural * np.sqrt(1 - damping**2)]]}
    truth = {
        "paddle.efficiency": rng.uniform(0.65, 1),
        "actuator.delay": drawn.actuator.delay * rng.uniform(0.5, 1.3),
        "sensor.delay": rng.uniform(0, 0.15) / high,
        "actuator.response": [pair, pair, {"gain": natural, "poles": [-natural]}, None][rng.integers(4)],
    }
    length = drawn.tank.length or depth * rng.uniform(15, 70)
    far = [
        (1.0, length, 0.0),
        (rng.uniform(0.05, 0.5), length, 0.5),
        (rng.uniform(0.3, 0.8), length * rng.uniform(0.5, 0.9), 0.2),
    ]
    conditions = {"far": far[rng.integers(3)], "noise": 10 ** rng.uniform(-2.5, -1.3), "position": rng.random() < 0.5}
    if filtered:
        truth["sensor.response"] = amplifier(np.random.default_rng([seed, 24]), drawn.band.start, high)
    return drawn, synth.change(drawn, truth), conditions | {"seed": seed}


def logged(truth, command, far=(0.2, 30.0, 0.0), noise=0.02, position=True, seed=0):
    """Columns by name. `far` is a reflection, its distance, and how fast it falls with frequency, as a beach's does.

    `noise` is over the reading's RMS. The reading also has an offset and a drift.
    """
    rig, rng, count = Rig.of(truth), np.random.default_rng(seed), len(command)
    time, size = np.arange(count) / rig.actuator.rate, 4 * count
    decay = 3 / time[-1]
    omega = 2 * np.pi * np.fft.rfftfreq(size, time[1])
    used = omega < 12 * rig.band_edges[1]
    s, weight = decay + 1j * omega[used], np.exp(-decay * time)
    at, (reflection, distance, fall) = rig.plant.at(-1j * s), far
    back = reflection / (1 + fall * s / rig.band_edges[0]) * np.exp(rig.plant.water.round_trip_exponent(at.k, distance))
    water = at.radiation + at.coupling * back / (1 - at.still_reflection * back)
    theta = np.fft.rfft(command * weight, size)[used] * rig.actuator.to_paddle(s)
    moved, read = (
        np.fft.irfft(each, size)[:count] / weight
        for each in (theta, theta * water * rig.actuator.sensor_response(s) * np.exp(-s * rig.actuator.sensor_delay))
    )
    read += read.std() * (noise * rng.standard_normal(count) + 0.3 + 0.1 * time / time[-1])
    moved += moved.std() * 1e-3 * rng.standard_normal(count)
    return {"time": time, "command": command, "sensor": read} | ({"position": moved} if position else {})


def probe_signal(drawn, path, **options):
    synth.probe(drawn, csv=path, **options)
    return np.loadtxt(path, delimiter=",", skiprows=1)[:, 1]


def write_log(path, design, columns):
    units = Rig.of(design).units
    names = [f"{name} ({({'time': 's', 'sensor': units.sensor}).get(name, units.paddle)})" for name in columns]
    np.savetxt(path, np.column_stack(list(columns.values())), "%.9g", ",", header=",".join(names), comments="")
    return path


def errors_of(found, truth):
    """The true rig's greatest difference from the identified one, in gain and in delay, wherever that is known."""
    ours, true = Rig.of(found), Rig.of(truth)
    omega = np.geomspace(ours.band_edges[0], ours.known_to, 200)
    ratio = (
        true.actuator(1j * omega)
        * true.plant.at(omega).radiation
        / (ours.actuator(1j * omega) * ours.plant.at(omega).radiation)
    )
    return np.abs(np.abs(ratio) - 1).max(), np.abs(np.angle(ratio) / omega).max()


def wave_error(found, truth):
    """The most by which a wave in the band, made by the identified design on the true rig, is off in height."""
    ours, true = Rig.of(found), Rig.of(truth)
    omega = np.geomspace(*ours.band_edges, 50)
    made, meant = (rig.actuator.response(1j * omega) * rig.plant.at(omega).wave for rig in (true, ours))
    return np.abs(np.abs(made / meant) - 1).max()
