"""scikit-rf's vector fitting, given its best of several starts."""

import logging
import warnings

import numpy as np
import skrf
from skrf.vectorFitting import VectorFitting

from synth.filters.rational import Rational, one_of_each_pair

logging.disable(logging.WARNING)


def vector_fit(omega, values, order, constant=True, starts=None):
    """The fit with the least error, as poles and residues: (error, poles, residues, constant)."""
    network = skrf.Network(frequency=skrf.Frequency.from_f(omega / (2 * np.pi), unit="hz"), s=values)
    fits = []
    for real, spacing in starts or [(real, each) for real in range(order % 2, order + 1, 2) for each in ("lin", "log")]:
        fit = VectorFitting(network)
        with warnings.catch_warnings(action="ignore"):
            fit.vector_fit(real, (order - real) // 2, spacing, fit_constant=constant, enforce_dc=False)
        error = np.linalg.norm(fit.get_model_response(0, 0, network.f) - values) / np.linalg.norm(values)
        fits.append((error, fit.poles, fit.residues[0], fit.constant_coeff[0]))
    return min(fits, key=lambda fit: fit[0])


def as_rational(poles, residues):
    """Of a fit with no constant term."""
    pairs = poles.imag != 0
    poles, residues = np.append(poles, poles[pairs].conj()), np.append(residues, residues[pairs].conj())
    numerator = sum(residue * np.poly(np.delete(poles, index)) for index, residue in enumerate(residues)).real
    return Rational(numerator[0], one_of_each_pair(np.roots(numerator) + 0j), one_of_each_pair(poles))
