"""Estimate the least reflection that any number of poles can reach, under the same limits, errors and caps.

The filter that was found is given some fifty more poles, fixed in place within their limits, and its numerator is
solved again. The figure is therefore one that a filter attains, on the design's grid.
"""

import numpy as np

from synth.filters.rational import Rational
from synth.filters.stable import orthonormal
from synth.loop.loop import with_resonances
from synth.loop.synthesis.constraints import constraints_for, design_grid
from synth.loop.synthesis.family import Candidate, FilterFamily, clamped
from synth.loop.synthesis.merit import Merit
from synth.loop.synthesis.solver import descend, evaluate
from synth.loop.synthesis.specification import Specification
from synth.numerics import Array, log_grid

_WIDTHS = (0.1, 0.02, 0.002)


def _poles(spec: Specification) -> list[complex]:
    limits = spec.limits
    low = spec.low
    high = spec.high
    lowest = min([low / 4, *(cap.low / 2 for cap in spec.caps)])
    real = -log_grid(limits.slowest_pole, limits.fastest_pole, 1.0)
    # Broad pairs cover all frequencies, and sharp ones stand just outside the band, where the best response bends.
    spread = log_grid(lowest, 10 * high, max(0.3, np.log(10 * high / lowest) / 18)) * (-0.3 + 1j)
    edges = np.array([0.75 * low, 0.9 * low, 1.07 * high, 1.2 * high, 1.5 * high]) * (-0.08 + 1j)
    return [clamped(complex(pole), limits.slowest_pole, limits.fastest_pole) for pole in (*real, *spread, *edges)]


def _basis(spec: Specification, free: Rational, s: Array) -> Array:
    """Return the filter found, and functions with the same fixed factors and roll-off, (functions, frequencies)."""
    lacking = max(0, spec.relative_degree - 1 - spec.fixed.relative_degree)
    shape = [-spec.limits.slowest_pole, *[-spec.limits.fastest_pole] * lacking][:lacking]
    added = Rational(1.0, (), tuple(map(complex, shape)))(s) * orthonormal(s, [*_poles(spec), *free.poles])
    return spec.fixed(s) * np.vstack([free(s), added])


def least_possible(spec: Specification, free: Rational) -> float | None:
    """Return that reflection, or None if even so many poles break a limit or a cap."""
    omega = with_resonances(design_grid(spec, fineness=1.2), free.poles)
    rows = constraints_for(spec, omega)
    family = FilterFamily(spec, omega, 0)
    family.powers = _basis(spec, free, 1j * omega)
    best = Candidate(np.eye(len(family.powers))[0], np.zeros(0))
    for width in _WIDTHS:
        merit = Merit(rows, family, width)
        best = descend(merit, [best], steps=120)[0][1]
    state = evaluate(merit, [best])
    # A limit may be missed by 1%, which the smooth penalty leaves.
    return float(np.exp(state.groups.max())) if state.values[0, rows.is_limit].max() < 0.01 else None
