"""What a frame of results varies, and how a figure names it."""

from fractions import Fraction
from typing import Any

import polars as pl

from hallmc.api.report import Record, interaction_name

# Each one's symbol and unit. An earlier one wins a tie for the horizontal axis.
NUMBERS = {
    "electrons": ("N", ""),
    "length": ("", ""),
    "rs": ("r_s", ""),
    "density": ("n", r"cm$^{-2}$"),
    "field": ("B", "T"),
    "softening": (r"\lambda", "$a$"),
    "softening_nm": (r"\lambda", "nm"),
    "filling": (r"\nu", ""),
    "polarisation": ("P", ""),
    "alpha": (r"\alpha", ""),
}
_LENGTHS = {"well": "well width", "cosine": "well width", "gates": "distance to the gates"}
_LENGTHS["keldysh"] = "screening length"
_TYPED_DIGITS = 6


def described(frame: pl.DataFrame) -> list[str]:
    """The columns that say what was asked. An earlier one may decide a later one, as ν does the usual N."""
    place = _as_given(frame, "density", "field") or ["rs"]
    thickness = _as_given(frame, "softening_nm", "softening")
    names = ["filling", "trial", "polarisation", "below", "interaction", "length", "electrons"]
    return [x for x in (*names, *place, *thickness, "method", "convention", "alpha") if x in frame]


def with_fixed_alpha(frame: pl.DataFrame) -> pl.DataFrame:
    """An α that was minimised, and so has many digits, is a result and no variable. It becomes null."""
    if "alpha" not in frame:
        return frame
    return frame.with_columns(
        pl.Series("alpha", [x if _typed(x) else None for x in frame["alpha"]], pl.Float64)
    )


def independent(frame: pl.DataFrame) -> list[str]:
    """Those that each tell more rows apart."""
    kept: list[str] = []
    for name in described(frame):
        if count(frame, [*kept, name]) > count(frame, kept):
            kept.append(name)
    return kept


def horizontal(frame: pl.DataFrame, varied: list[str]) -> str | None:
    """The number with the most values along a curve, or else whatever varies."""
    numbers = [x for x in NUMBERS if x in varied and (x != "alpha" or not frame[x].has_nulls())]
    if numbers:
        return min(numbers, key=lambda x: count(frame, [other for other in varied if other != x]))
    usual = (x for x in ("density", "field", "rs", *NUMBERS) if x in described(frame))
    return varied[0] if varied else next(usual, None)


def count(frame: pl.DataFrame, names: list[str]) -> int:
    return frame.n_unique(names) if names else 1


def split(frame: pl.DataFrame, names: list[str]) -> dict[tuple[Any, ...], pl.DataFrame]:
    return frame.partition_by(names, as_dict=True) if names else {(): frame}


def position(name: str, value: Any) -> float | None:
    if name == "electrons":
        return 1 / value if value else 0.0
    return None if value is None else float(Fraction(value))


def axis_label(frame: pl.DataFrame, name: str) -> str:
    if name == "length":
        labels: list[str] = frame.drop_nulls("length").to_dict(as_series=False).get("interaction", [])
        kinds = {_LENGTHS.get(label.replace(",", " ").split()[0], "length") for label in labels}
        # A label names its unit unless that is the same for all, and in a real sample is nm.
        own = any(label.endswith(")") for label in labels)
        unit = "each in its own unit" if own else "nm" if "kelvin" in frame else r"$a$ or $\ell$, as given"
        return f"{kinds.pop() if len(kinds) == 1 else 'length'} ({unit})"
    if name not in NUMBERS:
        return ""
    symbol, unit = ("1/N", "") if name == "electrons" else NUMBERS[name]
    if name == "softening" and "paper" in frame.get_column("convention", default=[]):
        unit = "diameters"
    return f"${symbol}$" + f" ({unit})" * bool(unit)


def caption(row: Record, names: list[str], along: str | None = None) -> str:
    """Such as "ν = 1/3, N = 18". The variable `along` the axis is left out."""
    row = {name: x for name, x in row.items() if name != along}
    return ", ".join(dict.fromkeys(filter(None, (_phrase(row, name) for name in names if name in row))))


def _phrase(row: Record, name: str) -> str:
    value = row[name]
    if name in ("interaction", "length"):
        return interaction_name(row).strip().replace("$", r"\$")
    if name == "below":
        return rf"$P = {value} \to {row.get('above', '')}$"
    if name not in NUMBERS:
        return str(value or "")
    if value is None:
        return {"electrons": r"$N \to \infty$", "alpha": r"best $\alpha$"}.get(name, "")
    symbol, unit = NUMBERS[name]
    number, _, power = (f"{value:.4g}" if isinstance(value, float) else str(value)).partition("e")
    number += rf" \times 10^{{{int(power)}}}" if power else ""
    return f"${symbol} = {number}$" + f" {unit}" * bool(unit and value and name != "softening")


def _as_given(frame: pl.DataFrame, *names: str) -> list[str]:
    """Of columns that follow from each other, the one that looks typed."""
    present = [name for name in names if name in frame]
    return sorted(present, key=lambda name: not all(map(_typed, frame[name].unique())))[:1]


def _typed(value: float | None) -> bool:
    return value is not None and abs(float(f"{value:.{_TYPED_DIGITS}g}") - value) <= 1e-12 * abs(value)
