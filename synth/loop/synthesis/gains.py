"""Find the worst gain in a range, in closed form.

At a share γ of the full gain, |R| and 1/|1 - HAG| are each |1 + γ·b| / |1 + γ·d|. Its square is a ratio of two
quadratics in γ, which has at most one interior maximum.
"""

import numpy as np

from synth.numerics import Array


def worst_share(b: Array, d: Array, least: float) -> Array:
    """Return the γ from `least` to 1 at which that ratio is greatest. At γ = 0 it is 1, which no limit forbids."""
    p = b.real
    q = d.real
    big_p = b.real**2 + b.imag**2
    big_q = d.real**2 + d.imag**2
    square = big_p * q - big_q * p
    linear = big_p - big_q
    constant = p - q
    with np.errstate(all="ignore"):
        top = 2 * constant / (np.sqrt(linear * linear - 4 * square * constant) - linear)
    top = np.where((top > 0) & (top < 1), np.maximum(top, least), least or 1.0)
    higher = (1 + top * (2 * p + top * big_p)) * (1 + 2 * q + big_q) > (1 + 2 * p + big_p) * (
        1 + top * (2 * q + top * big_q)
    )
    return np.where(higher, top, 1.0)


def worst_ratio(b: Array, d: Array, least: float) -> Array:
    """Return the greatest |1 + γ·b| / |1 + γ·d| for γ from `least` to 1."""
    share = worst_share(b, d, least)
    return np.abs(1 + share * b) / np.abs(1 + share * d)
