"""Checks on what users pass. Each message names the argument, the value and what is allowed."""

import math
import numbers
import os
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

MAX_RS = 200.0
MAX_ALPHA = 1000.0
MAX_SOFTENING = 100.0
MAX_VALUES = 10_000

Name = TypeVar("Name", bound=str)


def plain(value: Any) -> Any:
    """A NumPy scalar as the Python value that it holds."""
    return value.item() if isinstance(value, np.generic | np.ndarray) and value.ndim == 0 else value


def number(name: str, value: Any, low: float = 0.0, high: float = math.inf, *, above: bool = False) -> float:
    """A finite number from `low` (or `above` it) to `high`."""
    value = plain(value)
    allowed = f"above {low:g}" if above else f"of at least {low:g}"
    if high < math.inf:
        allowed += f" and at most {high:g}"
    message = f"{name} must be a finite number {allowed}, not {value!r}"
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        raise TypeError(message)
    try:
        result = float(value) + 0.0  # so that −0.0 is 0.0
    except OverflowError:
        result = math.inf
    if not (math.isfinite(result) and low <= result <= high) or (above and result == low):
        raise ValueError(message)
    return result


def integer(name: str, value: Any, low: int, high: int) -> int:
    """A whole number from `low` to `high`. 1e6 is one."""
    value = plain(value)
    message = f"{name} must be a whole number from {low} to {high}, not {value!r}"
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise TypeError(message)
    if not low <= value <= high or value != int(value):
        raise ValueError(message)
    return int(value)


def several(name: str, value: Any) -> list[Any]:
    """One value, or any flat collection of them, as a list."""
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        return [value]
    if isinstance(value, np.ndarray) and value.ndim == 0:
        return [value[()]]
    items = [item for _, item in zip(range(MAX_VALUES + 1), value, strict=False)]
    if not 1 <= len(items) <= MAX_VALUES:
        found = "none" if not items else "more"
        raise ValueError(f"{name} must hold from 1 to {MAX_VALUES} values, but it holds {found}")
    return items


def number_list(
    name: str, value: Any, low: float = 0.0, high: float = math.inf, *, above: bool = False
) -> list[float]:
    return [number(name, item, low, high, above=above) for item in several(name, value)]


def choice(name: str, value: Any, allowed: Sequence[Name]) -> Name:
    for option in allowed:
        if isinstance(value, str) and value == option:
            return option
    raise ValueError(f"{name} must be one of {', '.join(map(repr, allowed))}, not {value!r}")


def jastrow_f(value: Any) -> float:
    return number("jastrow_f", value, 0.05, 4.0)


def writable_folder(name: str, value: Any) -> Path:
    """Makes the folder, and tries it before any work is done."""
    if not isinstance(value, str | os.PathLike):
        raise TypeError(f"{name} must be the path of a folder, not {value!r}")
    if not os.fspath(value):
        raise ValueError(f"{name} must be the path of a folder, not an empty text")
    folder = Path(value).expanduser()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        reason = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise ValueError(f"{name} must be a folder that can be written, not '{value}': {reason}") from None
    return folder
