"""Flags that several commands share, and the parsing of their text."""

import math
from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from hallmc import arguments
from hallmc.errors import InputValueError
from hallmc.host import files
from hallmc.physics.fillings import parse_fraction

LIST = "A number, a list such as 0,2,10, or a range start:stop:step."


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


Filling = Annotated[list[str], Option(help="Such as 1/3, 2/5 or 2, or a list of them.")]
Rs = Annotated[list[str] | None, Option(help=f"The Landau-level mixing. {LIST}")]
Softening = Annotated[list[str] | None, Option(help=f"λ in the interaction. {LIST}")]
Trial = Annotated[str | None, Option(help="The trial state, if not the filling's usual one.")]
Polarisation = Annotated[list[str] | None, Option(help="(N↑ − N↓)/N, such as 1, 1/3 or 0, or a list.")]
Sizes = Annotated[list[str] | None, Option(help=f"The size, or inf to extrapolate. {LIST}")]
Electrons = Annotated[str | None, Option(help="The size, or inf to extrapolate.")]
Convention = Annotated[str, Option(help="physical, or paper.")]
Alpha = Annotated[float | None, Option(help="Fix the Jastrow factor's strength, rather than minimise.")]
JastrowF = Annotated[float, Option(help="The paper's F.")]
Error = Annotated[float | None, Option(help="Sample until each standard error is at most this.")]
Sweeps = Annotated[str | None, Option(help="Instead of --error: sweeps at each α, over all chains.")]
Estimator = Annotated[str, Option(help="fast, or paper for the paper's own formulas.")]
Seed = Annotated[int, Option(help="The same seed gives the same result.")]
Backend = Annotated[str, Option(help="auto, rust or cython.")]
Threads = Annotated[int | None, Option(help="By default, every core.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")]
Store = Annotated[str | None, Option(metavar="FOLDER", help="Keeps the samples, so that the run resumes.")]
Progress = Annotated[bool | None, Option("--progress/--no-progress", help="By default, on a terminal.")]
Output = Annotated[Format, Option("--format", help="How results are printed.")]
Plot = Annotated[str | None, Option(metavar="FILE", help="Draw a figure in this .png, .pdf or .svg file.")]
Details = Annotated[
    bool, Option("--details", help="Add each row's doubt, the parts of its error, and its cost.")
]
Method = Annotated[str, Option(help="variational, or diffusion.")]
Unit = Annotated[str | None, Option(help="e2/eps_a, e2/eps_l, hartree, meV or K.")]
Density = Annotated[list[str] | None, Option(help=f"Instead of --rs, in cm⁻². {LIST}")]
Field = Annotated[list[str] | None, Option(help=f"Instead of --rs, in tesla. {LIST}")]
SofteningNm = Annotated[list[str] | None, Option(help=f"A real sample's λ in nm. {LIST}")]
Material = Annotated[str | None, Option(help="Such as GaAs.")]
Mass = Annotated[float | None, Option(help="The effective mass, over the free electron's.")]
Dielectric = Annotated[float | None, Option(help="The dielectric constant.")]


def number(name: str, text: str) -> float:
    """Whole numbers stay whole, so that messages repeat them as they were typed."""
    if (exact := parse_fraction(text)) is not None:
        return int(exact) if exact.denominator == 1 and abs(exact) < 2**53 else float(exact)
    try:
        return float(text)
    except ValueError:
        raise InputValueError(f"{name} must be a number, not {text!r}") from None


def items(texts: str | Sequence[str]) -> list[str]:
    """What stands between the commas, each time that a flag is given."""
    return (texts if isinstance(texts, str) else ",".join(texts)).split(",")


def numbers(name: str, texts: str | Sequence[str]) -> list[float]:
    """A range includes its stop."""
    values: list[float] = []
    for item in items(texts):
        ends = [number(name, part) for part in item.split(":")]
        if len(ends) == 1:
            values += ends
            continue
        count = (ends[1] - ends[0]) / ends[2] if len(ends) == 3 and 0 < abs(ends[2]) < math.inf else -1
        if not 0 <= count < arguments.MAX_VALUES:
            raise InputValueError(
                f"{name} must have ranges start:stop:step of 1 to {arguments.MAX_VALUES} values, not {item!r}"
            )
        values += [float(f"{ends[0] + k * ends[2]:.12g}") for k in range(int(count + 1e-9) + 1)]
    return values


def keywords(flags: dict[str, Any], lists: tuple[str, ...] = ()) -> dict[str, Any]:
    """The flags that were given, as the Python call's keywords."""
    given = {name: value for name, value in flags.items() if value not in (None, (), [])}
    for name in given.keys() & {"rs", "softening", "electrons", "sweeps", *lists}:
        given[name] = (numbers if name in lists else number)(name, given[name])
    for name in given.keys() & {"filling", "polarisation"}:
        given[name] = given[name] if isinstance(given[name], str) else items(given[name])
    return given


def plot_file(path: str | None) -> Path | None:
    return None if path is None else files.writable_file("plot", path, (".png", ".pdf", ".svg"))
