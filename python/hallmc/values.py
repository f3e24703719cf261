"""The plain data that every layer passes around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Spinors = NDArray[np.complex128]


class Value:
    """A base for frozen results, whose own `==` would ask a frame for its truth and fail."""

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        return all(_same(mine, vars(other)[name]) for name, mine in vars(self).items())

    def __hash__(self) -> int:
        return hash(tuple(x for x in vars(self).values() if isinstance(x, str | int | float)))


def _same(first: Any, second: Any) -> bool:
    if hasattr(first, "equals"):
        return type(second) is type(first) and bool(first.equals(second))
    return bool(first == second)
