"""Write stable denominators in two ways that stay well conditioned.

As factors: ln b and ln c of each s² + bs + c, then ln c of a last s + c. Any values are stable, and poles pass
freely between real and complex. And as a basis: the orthonormal functions of Takenaka and Malmquist.
"""

from collections.abc import Iterable

import numpy as np

from synth.numerics import Array


def paired(poles: Iterable[complex]) -> list[tuple[complex, ...]]:
    """Return poles in twos, a complex one with its conjugate and a real one with its nearest; an odd one comes last."""
    poles = [complex(pole) for pole in poles]
    groups: list[tuple[complex, ...]] = [(pole, pole.conjugate()) for pole in poles if pole.imag > 0]
    real = sorted((pole for pole in poles if not pole.imag), key=abs)
    while len(real) > 1:
        index = int(np.argmin(np.diff(np.log(np.abs(real) + 1e-300))))
        groups.append((real.pop(index), real.pop(index)))
    return groups + [(pole,) for pole in real]


def factors_of(poles: Iterable[complex]) -> Array:
    """Return the logarithms of the factors' coefficients, (order,), for these stable poles."""
    groups = [(-sum(group), group[0] * group[1]) if len(group) == 2 else (-group[0],) for group in paired(poles)]
    return np.log([value.real for group in groups for value in group])


def poles_of(factors: Array) -> Array:
    """Return all the poles, with pairs as exact conjugates."""
    coefficients = np.exp(factors)
    b = coefficients[:-1:2]
    c = coefficients[1::2]
    first = -b / 2 - np.sqrt(b * b / 4 - c + 0j)
    second = np.where(first.imag == 0, c / first.real, first.conj())
    return np.concatenate([first, second, -coefficients[2 * len(b) :]])


def factor_inverses(s: Array, factors: Array) -> Array:
    """Return 1 over each factor, (denominators, ⌈order/2⌉, frequencies), for `factors` of (denominators, order)."""
    coefficients = np.exp(factors)[:, :, None]
    values = s * (s + coefficients[:, :-1:2]) + coefficients[:, 1::2]
    if factors.shape[1] % 2:
        values = np.concatenate([values, s + coefficients[:, -1:]], axis=1)
    return 1 / values


def factor_shares(s: Array, factors: Array, inverses: Array) -> Array:
    """Return ∂ ln D / ∂ factor, (denominators, order, frequencies)."""
    shares = np.repeat(inverses, 2, axis=1)[:, : factors.shape[1]] * np.exp(factors)[:, :, None]
    shares[:, :-1:2] *= s
    return shares


def orthonormal(s: Array, poles: Iterable[complex]) -> Array:
    """Return the functions, (order, frequencies): each pole's section, behind the all-passes of those before it.

    Give one pole of each conjugate pair.
    """
    functions = []
    passed = np.ones_like(s)
    for pole in poles:
        if pole.imag:
            inverse = 1 / ((s - pole) * (s - pole.conjugate()))
            section = passed * inverse * np.sqrt(-4 * pole.real)
            functions += [section * s, section * abs(pole)]
            passed = passed * inverse * (s + pole) * (s + pole.conjugate())
        else:
            functions.append(passed * np.sqrt(-2 * pole.real) / (s - pole))
            passed = passed * (s + pole) / (s - pole)
    return np.array(functions, complex).reshape(-1, len(s))


def orthonormal_system(poles: Iterable[complex]) -> tuple[Array, Array]:
    """Return A, (order, order), and B, (order,), such that (sI - A)⁻¹B is `orthonormal`."""
    poles = list(poles)
    inputs = np.array(
        [b for pole in poles for b in ((np.sqrt(-4 * pole.real), 0) if pole.imag else (np.sqrt(-2 * pole.real),))]
    )
    turning = np.diag([c for pole in poles for c in ((abs(pole), 0) if pole.imag else (0,))][:-1], -1)[
        : len(inputs), : len(inputs)
    ]
    return turning - turning.T - np.tril(np.outer(inputs, inputs), -1) - np.diag(inputs**2 / 2), inputs
