"""The paper's form for the dependence on r_s: (a0 + a1 r_s + a2 r_s²)/(1 + b1 r_s + b2 r_s²)."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hallmc.values import Floats

COEFFICIENTS = ("a0", "a1", "a2", "b1", "b2")


def with_slope(coefficients: Iterable[Any], rs: Floats) -> tuple[Floats, Floats]:
    """The value, and its derivative by ln r_s."""
    a0, a1, a2, b1, b2 = coefficients
    below = 1 + rs * (b1 + rs * b2)
    value = (a0 + rs * (a1 + rs * a2)) / below
    return value, rs * (a1 + 2 * a2 * rs - value * (b1 + 2 * b2 * rs)) / below


def rational(fit: Mapping[str, Any], rs: ArrayLike) -> Floats:
    """A table's row at the given r_s."""
    return with_slope((fit[name] for name in COEFFICIENTS), np.asarray(rs, float))[0]
