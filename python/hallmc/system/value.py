"""Results that hold frames, and still compare like any other value."""

from typing import Any

import polars as pl


class Value:
    """A base for frozen dataclasses, whose own `==` would ask a frame for its truth and fail."""

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        return all(_same(mine, vars(other)[name]) for name, mine in vars(self).items())

    def __hash__(self) -> int:
        return hash(tuple(x for x in vars(self).values() if isinstance(x, str | int | float)))


def _same(first: Any, second: Any) -> bool:
    if isinstance(first, pl.DataFrame):
        return isinstance(second, pl.DataFrame) and first.equals(second)
    return bool(first == second)
