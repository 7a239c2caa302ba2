"""A filter stays itself as sections, as samples and as a circuit."""

import numpy as np
import pytest
from scipy import signal

from synth.filters.cascade import cascade
from synth.filters.rational import Rational
from synth.filters.sampled import (
    Sampled,
    realised_by_sections,
    realised_by_sos,
    second_order_sections,
    state_variable_sections,
)
from synth.stages.export.circuit import build_circuit


def random_filter(rng):
    def roots(count, sides):
        pairs = rng.integers(count // 2 + 1)
        sizes = np.exp(rng.uniform(-2, 4, count - pairs))
        turns = np.append(np.exp(1j * rng.uniform(0.2, 1.45, pairs)), np.ones(count - 2 * pairs))
        return tuple(complex(rng.choice(sides) * each.real, each.imag) for each in sizes * turns)

    order = rng.integers(1, 9)
    zeros = roots(rng.integers(order), [-1, 1]) + (0j,) * rng.integers(2)
    return Rational(rng.choice([-1, 1]) * rng.uniform(0.5, 20), zeros, roots(order, [-1]))


@pytest.mark.parametrize("seed", range(30))
def test_every_realisation_of_a_random_filter_is_that_filter(seed):
    whole, s = random_filter(np.random.default_rng(seed)), 1j * np.geomspace(0.1, 60, 30)
    assert np.prod([section(s) for section in cascade(whole)], axis=0) == pytest.approx(whole(s), rel=1e-9)
    rows = second_order_sections(whole, 200)
    expected = signal.freqz_zpk(*signal.bilinear_zpk(whole.all_zeros, whole.all_poles, whole.gain, 200), s.imag / 200)[
        1
    ]
    assert signal.sosfreqz(rows, s.imag / 200)[1] == pytest.approx(expected, rel=1e-6)
    assert Sampled.of(realised_by_sos(rows, 200), 200)(s) == pytest.approx(expected, rel=1e-6)
    assert realised_by_sections(state_variable_sections(whole, 1e4, "float"), 1e4)(s) == pytest.approx(
        whole(s), rel=1e-4
    )
    assert build_circuit(whole, "E96").realised(s) == pytest.approx(whole(s), rel=0.01)


def test_a_sampled_filter_stays_sampled_in_series_with_another():
    prototype, servo, s = (
        Rational(3.0, (0j,), (-1 + 0j, -40 + 60j)),
        Rational(20.0, (), (-20 + 0j,)),
        np.array([50j, 120j]),
    )
    sampled = Sampled.of(prototype, 50)
    assert np.abs(sampled(s) / prototype(s) - 1).min() > 0.05
    for product in (sampled * servo, servo * sampled, Rational(0.5) * (sampled * servo) * Rational(2.0)):
        assert product(s) == pytest.approx(sampled(s) * servo(s)) and product.poles == sampled.poles + servo.poles
    assert (sampled * sampled)(s) == pytest.approx(sampled(s) ** 2)
