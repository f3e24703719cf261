"""From what users write to a trial state and its size."""

import numbers
import re
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from hallmc import arguments
from hallmc.errors import InputTypeError, InputValueError
from hallmc.physics.states import FAMILIES, STATES, TrialState

FILLINGS = sorted({state.filling for state in STATES})
ALLOWED = "; ".join(family.fillings for family in FAMILIES)

_RATIO = re.compile(r"\s*([+-]?\d{1,30})\s*/\s*(\d{1,30})\s*")
_DECIMAL = re.compile(r"\s*[+-]?(\d{1,30}\.?\d{0,30}|\.\d{1,30})([eE][+-]?\d{1,2})?\s*")


def parse_fraction(value: Any) -> Fraction | None:
    """The exact value of "1/3", " 1 / 3 ", "0.4" or a number, or None if it has none."""
    if isinstance(value, Fraction):
        return value
    text = str(value)
    if ratio := _RATIO.fullmatch(text):
        return Fraction(int(ratio[1]), int(ratio[2])) if int(ratio[2]) else None
    return Fraction(Decimal(text.strip())) if _DECIMAL.fullmatch(text) else None


def _rounding(value: Any) -> Fraction:
    """How far a decimal of three digits or more may be from what it stands for."""
    if not _DECIMAL.fullmatch(str(value)):
        return Fraction(0)
    _, digits, exponent = Decimal(str(value).strip()).as_tuple()
    if len(digits) < 3 or int(exponent) > -3:
        return Fraction(0)
    return max(Fraction(10) ** int(exponent), Fraction(1, 10**7))


def parse_filling(value: Any) -> Fraction:
    shown = repr(arguments.plain(value))
    if isinstance(value, bool) or not isinstance(arguments.plain(value), str | numbers.Real | Decimal):
        raise InputTypeError(f"filling must be a number or a text such as '1/3', not {shown}")
    fraction = parse_fraction(value)
    if fraction is None or fraction <= 0:
        raise InputValueError(f"filling must be one of ({ALLOWED}), not {shown}")
    nearest = min(FILLINGS, key=lambda filling: abs(filling - fraction))
    if nearest != fraction and abs(nearest - fraction) >= _rounding(value):
        shown = str(value) if isinstance(value, Fraction) else shown
        raise InputValueError(f"filling must be one of ({ALLOWED}), not {shown}; the nearest is {nearest}")
    return nearest


def parse_state(filling: Any, trial: Any = None) -> TrialState:
    fraction = parse_filling(filling)
    found = [state for state in STATES if state.filling == fraction]
    for state in found:
        if state.usual if trial is None else isinstance(trial, str) and state.trial == trial.strip().lower():
            return state
    names = " or ".join(map(repr, dict.fromkeys(state.trial for state in found)))
    raise InputValueError(f"trial must be {names} at filling {fraction}, not {trial!r}")


def parse_states(filling: Any, trial: Any = None) -> list[TrialState]:
    return [parse_state(item, trial) for item in arguments.several("filling", filling)]


def parse_size(state: TrialState, electrons: Any, usual: int) -> int:
    """Checks the argument `electrons`."""
    if electrons is None:
        return state.usual_size(usual)
    value, sizes = arguments.plain(electrons), state.sizes
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise InputTypeError(f"electrons must be a whole number, not {value!r}")
    if value not in sizes:
        nearest = sizes[-1] if value > sizes[-1] else state.nearest_size(max(0, value))
        raise InputValueError(
            f"electrons must be {_described(sizes)} at filling {state}, not {value!r}; "
            f"the nearest allowed size is {nearest}"
        )
    return int(value)


def _described(sizes: Sequence[int]) -> str:
    step = sizes[1] - sizes[0]
    if not isinstance(sizes, range):
        return f"one of {', '.join(map(str, sizes))}"
    if sizes[0] % step:
        return f"one of {sizes[0]}, {sizes[1]}, …, {sizes[-1]}"
    return f"{'a whole number' if step == 1 else f'a multiple of {step}'} from {sizes[0]} to {sizes[-1]}"
