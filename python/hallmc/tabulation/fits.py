"""Rational fits (a0 + a1 r + a2 r²)/(1 + b1 r + b2 r²) in r = r_s, with no pole at any r ≥ 0."""

import numpy as np

from hallmc.api.report import DETAILS, Record
from hallmc.physics.rational import COEFFICIENTS, rational
from hallmc.values import Floats

# The degrees of numerator and denominator, in the order in which they are tried.
ORDERS = ((0, 0), (1, 0), (1, 1), (2, 1), (2, 2))
PAPER_GAP_ORDERS = ORDERS[:3]  # gaps keep these at finite N
# A higher order must lower χ² by this much for each new parameter.
SIGNIFICANCE = 6.0


def tabulate(quantity: str, records: list[Record]) -> tuple[Record, list[Record]]:
    """One row of a table, and its points with the fit's value beside each."""
    rs, values, errors = (
        np.array([record[name] for record in records]) for name in ("rs", quantity, "error")
    )
    orders = PAPER_GAP_ORDERS if quantity == "gap" and records[0]["electrons"] else ORDERS
    fit = fit_rational(rs, values, errors, orders)
    row = records[0] | fit | {"a0_error": records[0]["error"]}
    points = [
        {"quantity": quantity}
        | {"value" if name == quantity else name: x for name, x in record.items() if name not in DETAILS}
        | {"fit": value}
        | {name: record[name] for name in DETAILS if name in record}
        for record, value in zip(records, map(float, rational(fit, rs)), strict=True)
    ]
    return row, points


def fit_rational(
    rs: Floats, values: Floats, errors: Floats, orders: tuple[tuple[int, int], ...]
) -> dict[str, float]:
    """The lowest order that the points support. The first is at r_s = 0, and is a0 itself.

    The order and the denominator are found with a0 free. Otherwise a sharp bend would absorb its noise.
    """
    # Less the first value, which keeps the least squares well scaled.
    change, errors = values - values[0], np.hypot(errors, 1e-15)
    candidates = []
    for order in orders:
        if sum(order) < len(rs):
            fit = _fit_order(rs, change, errors, order)
            chi_square = np.sum(((rational(fit, rs) - change) / errors) ** 2)
            candidates.append((chi_square + SIGNIFICANCE * sum(order), order, fit))
    _, order, best = min(candidates, key=lambda candidate: candidate[0])

    denominator = 1 + rs * (best["b1"] + rs * best["b2"])
    design = rs[:, None] ** np.arange(1, order[0] + 1) / (denominator * errors)[:, None]
    a1, a2, *_ = *map(float, np.linalg.lstsq(design, change / errors)[0]), 0.0, 0.0
    a0 = float(values[0])
    return best | {"a0": a0, "a1": a1 + a0 * best["b1"], "a2": a2 + a0 * best["b2"]}


def _fit_order(rs: Floats, values: Floats, errors: Floats, order: tuple[int, int]) -> dict[str, float]:
    """The numerator is linear least squares. The denominator has positive coefficients, and so no zero."""
    from scipy.optimize import least_squares  # slow to import

    powers, degrees = rs[:, None] ** np.arange(3), np.arange(1, order[1] + 1)

    def solve(logarithms: Floats) -> tuple[Floats, Floats]:
        denominator = 1 + powers[:, degrees] @ np.exp(logarithms)
        design = powers[:, : order[0] + 1] / (denominator * errors)[:, None]
        numerator = np.asarray(np.linalg.lstsq(design, values / errors)[0], float)
        return numerator, design @ numerator - values / errors

    def misfit(logarithms: Floats) -> Floats:
        return solve(logarithms)[1]

    logarithms = np.zeros(0)
    if order[1]:
        # Nothing may happen on a scale finer than both the points' spacing and r_s = 1.
        lowest, highest = np.log(1e-3 / rs[-1]), np.log(max(1 / rs[1], 1))
        starts = degrees * np.linspace(lowest, highest, 6)[2:-1, None]
        trials = [least_squares(misfit, x, bounds=(degrees * lowest, degrees * highest)) for x in starts]
        logarithms = min(trials, key=lambda trial: trial.cost).x
    fit = dict.fromkeys(COEFFICIENTS, 0.0)
    fit |= zip(("a0", "a1", "a2"), map(float, solve(logarithms)[0]), strict=False)
    fit |= zip(("b1", "b2"), map(float, np.exp(logarithms)), strict=False)
    return fit
