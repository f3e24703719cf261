"""Rational fits (a0 + a1 r + a2 r²)/(1 + b1 r + b2 r²) in r = r_s, with no pole at any r ≥ 0."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hallmc.backend.protocol import Floats

COEFFICIENTS = ("a0", "a1", "a2", "b1", "b2")
# The degrees of numerator and denominator, in the order in which they are tried.
ENERGY_ORDERS = ((0, 0), (1, 0), (1, 1), (2, 1), (2, 2))
GAP_ORDERS = ((0, 0), (1, 0), (1, 1))
# A higher order must lower χ² by this much for each new parameter.
SIGNIFICANCE = 6.0


def rational(fit: Mapping[str, Any], rs: ArrayLike) -> Floats:
    """A table's row at the given r_s."""
    r = np.asarray(rs, float)
    value: Floats = (fit["a0"] + r * (fit["a1"] + r * fit["a2"])) / (1 + r * (fit["b1"] + r * fit["b2"]))
    return value


def fit_rational(
    rs: Floats, values: Floats, errors: Floats, orders: tuple[tuple[int, int], ...]
) -> dict[str, float]:
    """The lowest order that the points support. The first is at r_s = 0, and is a0 itself."""
    change, errors = values[1:] - values[0], np.hypot(errors[1:], 1e-15)
    candidates = []
    for order in orders:
        if sum(order) < len(rs):
            fit = _fit_change(rs[1:], change, errors, order)
            chi_square = np.sum(((rational(fit, rs[1:]) - change) / errors) ** 2)
            candidates.append((chi_square + SIGNIFICANCE * sum(order), fit))
    best, a0 = min(candidates, key=lambda candidate: candidate[0])[1], float(values[0])
    return best | {"a0": a0, "a1": best["a1"] + a0 * best["b1"], "a2": best["a2"] + a0 * best["b2"]}


def _fit_change(rs: Floats, change: Floats, errors: Floats, order: tuple[int, int]) -> dict[str, float]:
    """The numerator is linear least squares. The denominator has positive coefficients, and so no zero."""
    from scipy.optimize import least_squares  # slow to import

    powers = rs[:, None] ** np.array([1, 2])

    def solve(logarithms: Floats) -> tuple[Floats, Floats]:
        denominator = 1 + powers[:, : order[1]] @ np.exp(logarithms)
        design = powers[:, : order[0]] / (denominator * errors)[:, None]
        numerator = np.linalg.lstsq(design, change / errors)[0]
        return numerator, design @ numerator - change / errors

    def misfit(logarithms: Floats) -> Floats:
        return solve(logarithms)[1]

    logarithms = np.zeros(0)
    if order[1]:
        # Nothing may happen on a scale much finer than the points' spacing.
        degrees = np.arange(1, order[1] + 1)
        bounds = (degrees * np.log(1e-3 / rs.max()), degrees * np.log(3 / rs.min()))
        starts = [degrees * np.log(scale / rs.max()) for scale in (0.1, 1.0, 2.9)]
        trials = [least_squares(misfit, start, bounds=bounds) for start in starts]
        logarithms = min(trials, key=lambda trial: trial.cost).x
    fit = dict.fromkeys(COEFFICIENTS, 0.0)
    fit |= zip(("a1", "a2"), map(float, solve(logarithms)[0]), strict=False)
    fit |= zip(("b1", "b2"), map(float, np.exp(logarithms)), strict=False)
    return fit
