"""Filling factors, the state that each has, and the sizes at which it exists."""

import numbers
import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal

from hallmc.system import arguments
from hallmc.system.errors import InputTypeError, InputValueError

Family = Literal["laughlin", "filled", "jain"]

MAX_ELECTRONS = {"laughlin": 1200, "filled": 1200, "jain": 120}
ALLOWED = "1/m for odd m up to 25, an integer up to 8, or n/(2n+1) for n up to 6"


@dataclass(frozen=True)
class Filling:
    family: Family
    order: int  # m at ν = 1/m; otherwise the number of filled levels

    @property
    def fraction(self) -> Fraction:
        n = self.order
        return {"laughlin": Fraction(1, n), "filled": Fraction(n), "jain": Fraction(n, 2 * n + 1)}[
            self.family
        ]

    def __str__(self) -> str:
        return str(self.fraction)

    def __float__(self) -> float:
        return float(self.fraction)

    @property
    def charge(self) -> float:
        """That of a quasiparticle, in units of the electron's."""
        return 1 / self.fraction.denominator

    @property
    def sizes(self) -> range:
        """Every level must be full, and the monopole inside the determinant cannot be negative."""
        levels = 1 if self.family == "laughlin" else self.order
        return range(max(2, levels**2), MAX_ELECTRONS[self.family] + 1, levels)

    def nearest_size(self, electrons: float) -> int:
        return min(self.sizes, key=lambda size: (abs(size - electrons), -size))

    def size(self, electrons: Any, default: int) -> int:
        """Checks the argument `electrons`."""
        if electrons is None:
            return self.nearest_size(default)
        value, sizes = arguments.plain(electrons), self.sizes
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise InputTypeError(f"electrons must be a whole number, not {value!r}")
        if value not in sizes:
            kind = "a whole number" if sizes.step == 1 else f"a multiple of {sizes.step}"
            nearest = sizes[-1] if value > sizes[-1] else self.nearest_size(max(0, value))
            raise InputValueError(
                f"electrons must be {kind} from {sizes[0]} to {sizes[-1]} at filling {self}, not {value!r}; "
                f"the nearest allowed size is {nearest}"
            )
        return int(value)


FILLINGS = (
    *(Filling("laughlin", m) for m in range(1, 26, 2)),
    *(Filling("filled", n) for n in range(2, 9)),
    *(Filling("jain", n) for n in range(2, 7)),
)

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


def parse_filling(value: Any) -> Filling:
    if isinstance(value, Filling):
        return value
    shown = repr(arguments.plain(value))
    if isinstance(value, bool) or not isinstance(arguments.plain(value), str | numbers.Real | Decimal):
        raise InputTypeError(f"filling must be a number or a text such as '1/3', not {shown}")
    fraction = parse_fraction(value)
    if fraction is None or fraction <= 0:
        raise InputValueError(f"filling must be {ALLOWED}, not {shown}")
    nearest = min(FILLINGS, key=lambda filling: abs(filling.fraction - fraction))
    if nearest.fraction != fraction and abs(nearest.fraction - fraction) >= _rounding(value):
        shown = str(value) if isinstance(value, Fraction) else shown
        raise InputValueError(f"filling must be {ALLOWED}, not {shown}; the nearest is {nearest}")
    return nearest


def parse_fillings(value: Any) -> list[Filling]:
    return [parse_filling(item) for item in arguments.several("filling", value)]
