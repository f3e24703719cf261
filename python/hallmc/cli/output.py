"""Printing results."""

import json
import math
from collections.abc import Sequence
from typing import Any

import polars as pl
from rich import box
from rich.console import Console
from rich.table import Table

from hallmc.cli.flags import Format
from hallmc.statistics.estimate import with_error

# Columns that a table prints as value(error), and the column of that error.
_ERRORS = {"kelvin": "kelvin_error"} | dict.fromkeys(("energy", "gap", "g", "s"), "error")
# Columns that are the same in every row, which a table prints once.
_SHARED = ("unit", "convention", "method")


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]], title: str | None = None) -> None:
    table = Table(*header, box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for row in rows:
        table.add_row(*row)
    if title:
        print(f"\n{title}")
    # Wide enough for any table, since a cropped number is worse than a wrapped line.
    Console(width=1000, markup=False, highlight=False).print(table)


def print_frame(frame: pl.DataFrame, form: Format, title: str | None = None) -> None:
    if form == Format.csv:
        print(frame.write_csv(), end="")
    elif form == Format.json:
        # JSON has no infinity.
        rows = [{k: "inf" if v == math.inf else v for k, v in row.items()} for row in frame.to_dicts()]
        print(json.dumps(rows, indent=1))
    else:
        shared = [name for name in _SHARED if name in frame]
        header = [name for name in frame.columns if name not in (*shared, *_ERRORS.values())]
        print_table(header, [[_cell(name, row) for name in header] for row in frame.to_dicts()], title)
        if shared:
            print(", ".join(f"{name}: {frame[name][0]}" for name in shared))


def _cell(name: str, row: dict[str, Any]) -> str:
    value = row[name]
    if value is None:
        return "∞" if name == "electrons" else ""
    if isinstance(value, bool):
        return "yes" if value else "NO"
    if name in _ERRORS and _ERRORS[name] in row:
        return with_error(value, row[_ERRORS[name]])
    return f"{value:.{4 if name == 'alpha' else 7}g}" if isinstance(value, float) else str(value)
