"""Seeded random rigs, of the kind that labs have."""

import numpy as np

import synth


def random_rig(seed):
    """A piston or flap with a gauge, 0.15 to 6 m deep. Odd seeds have a length."""
    rng = np.random.default_rng(seed)
    depth = float(np.exp(rng.uniform(np.log(0.15), np.log(6))))
    low = float(np.sqrt(9.81 / depth) * rng.uniform(0.3, 0.8))
    high = low * rng.uniform(2.5, 5)
    shortest = 2 * np.pi * 9.81 / high**2 * np.tanh(high**2 * depth / 9.81)
    closed = {"length": depth * rng.uniform(15, 70), "width": depth * rng.uniform(0.7, 2)} if seed % 2 else {}
    flap = {"type": "flap", "hinge_height": depth * rng.uniform(0, 0.4)}
    return synth.load(
        {
            "tank": {"depth": depth, **closed},
            "paddle": flap if rng.random() < 0.5 else {"type": "piston"},
            "sensor": {"type": "gauge", "distance": float(rng.choice([0, rng.uniform(0, 0.12) * shortest]))},
            "actuator": {"delay": rng.uniform(0.03, 0.5) / high, "rate": float(round(high * rng.uniform(12, 80)))},
            "band": {"unit": "rad/s", "from": low, "to": high},
        }
    )
