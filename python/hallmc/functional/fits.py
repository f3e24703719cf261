"""Tables of rational fits in r_s, as arrays."""

from fractions import Fraction

import numpy as np
import polars as pl

from hallmc.functional.model import Array
from hallmc.physics.rational import COEFFICIENTS


def parameters(table: pl.DataFrame, fillings: list[Fraction], softening: float) -> Array:
    """a0, a1, a2, b1 and b2 at one softening, of shape (5, fillings). A term not listed is zero."""
    rows = {Fraction(row["filling"]): row for row in table.filter(softening=softening).to_dicts()}
    return np.array(
        [[rows[filling].get(term, 0) for filling in fillings] for term in COEFFICIENTS], dtype=float
    )


def fillings_of(table: pl.DataFrame) -> list[Fraction]:
    """The table's fillings, in ascending order."""
    return sorted({Fraction(text) for text in table["filling"]})


def jump_per_gap(fillings: list[Fraction]) -> Array:
    """The jump in ∂ε/∂ν for a unit gap: E_g = q ν Δ(∂ε/∂ν), with q one over the denominator."""
    return np.array([float(filling.denominator / filling) for filling in fillings])
