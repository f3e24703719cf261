"""Tables of rational fits in r_s, as arrays."""

from fractions import Fraction

import numpy as np
import polars as pl

from hallmc.functional.model import Array


def parameters(table: pl.DataFrame, fillings: list[Fraction], softening: float) -> Array:
    """a0, a1, a2, b1 and b2 at one softening, of shape (5, fillings). A term not listed is zero."""
    rows = {Fraction(row["filling"]): row for row in table.filter(softening=softening).to_dicts()}
    terms = ("a0", "a1", "a2", "b1", "b2")
    return np.array([[rows[filling].get(term, 0) for filling in fillings] for term in terms], dtype=float)


def fillings_of(table: pl.DataFrame) -> list[Fraction]:
    """The table's fillings, in ascending order."""
    return sorted({Fraction(text) for text in table["filling"]})


def rational(fit: Array, rs: Array) -> tuple[Array, Array]:
    """(a0 + a1 r_s + a2 r_s²)/(1 + b1 r_s + b2 r_s²) and its derivative by ln r_s."""
    a0, a1, a2, b1, b2 = fit
    below = 1 + rs * (b1 + rs * b2)
    value = (a0 + rs * (a1 + rs * a2)) / below
    return value, rs * (a1 + 2 * a2 * rs - value * (b1 + 2 * b2 * rs)) / below


def jump_per_gap(fillings: list[Fraction]) -> Array:
    """The jump in ∂ε/∂ν for a unit gap: E_g = q ν Δ(∂ε/∂ν), with q one over the denominator."""
    return np.array([float(filling.denominator / filling) for filling in fillings])
