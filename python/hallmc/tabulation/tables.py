"""The result of `tables`, and the tables that come with the package."""

import io
import json
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import polars as pl

from hallmc import arguments, data
from hallmc.host import files
from hallmc.host.fork import require_polars
from hallmc.host.shield import shielded
from hallmc.tabulation import text
from hallmc.values import Value

FIT_COLUMNS = ("softening", "filling", "a0", "a0_error", "a1", "a2", "b1", "b2")


@dataclass(frozen=True, eq=False)
class Tables(Value):
    """Fits of (a0 + a1 r_s + a2 r_s²)/(1 + b1 r_s + b2 r_s²) in e²/εa, and the points behind them.

    Attributes
    ----------
    energy, gap : polars.DataFrame
        A row for each fit: `softening`, `filling`, `a0`, `a0_error`, `a1`, `a2`, `b1` and `b2`.
    points : polars.DataFrame
        The columns of `hallmc.energy`, with `quantity` ("energy" or "gap"), its `value`, and the `fit` there.
    convention : str
        "physical" or "paper".
    provenance : dict
        The version of hallmc, and the options that `tables` was given.

    Examples
    --------
    >>> import hallmc as hm
    >>> hm.load_tables().energy.columns
    ['softening', 'filling', 'a0', 'a0_error', 'a1', 'a2', 'b1', 'b2']
    """

    energy: pl.DataFrame
    gap: pl.DataFrame
    points: pl.DataFrame
    convention: str
    provenance: dict[str, Any] = field(default_factory=dict)

    @shielded
    def write(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Writes the tables as CSV, Markdown and LaTeX, the points as Parquet and CSV, and the figures.

        Parameters
        ----------
        folder : path
            It is made if need be. Files of the same names are replaced once all the new ones are whole.

        Returns
        -------
        list of pathlib.Path
            The files written.

        Examples
        --------
        >>> import tempfile, hallmc as hm
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     print(hm.load_tables("paper").write(folder)[0].name)
        energy.csv
        """
        from hallmc.plots import rendered, usual_style  # Matplotlib is slow to import
        from hallmc.plots.paper import paper_figures

        require_polars("writing tables")
        home = files.writable_folder("folder", folder)
        record = json.dumps(self.provenance) if self.provenance else ""
        texts = {f"{name}.csv": text.csv(getattr(self, name)) for name in ("energy", "gap", "points")}
        texts["tables.md"] = text.markdown(as_text(self), self.convention, record)
        texts["tables.tex"] = text.latex(as_text(self), self.convention, record)
        parquet = io.BytesIO()
        self.points.write_parquet(parquet, metadata={"hallmc.provenance": record or "{}"})
        contents = {name: content.encode() for name, content in texts.items()}
        contents["points.parquet"] = parquet.getvalue()
        with usual_style():
            contents |= {
                name: rendered(figure, name) for name, figure in paper_figures(self, published(self))
            }
        if record:
            contents["provenance.json"] = f"{record}\n".encode()
        files.write({home / name: content for name, content in contents.items()})
        if not record:
            files.remove(home / "provenance.json")  # it would speak of other tables
        return [home / name for name in contents]


def published(tables: Tables) -> Tables | None:
    """The paper's tables, if ours can be set beside them."""
    return load_tables("paper") if tables.convention == "paper" and len(tables.points) else None


def as_text(tables: Tables) -> list[text.TextTable]:
    theirs = published(tables)
    return [
        table
        for name in ("energy", "gap")
        for table in text.text_tables(name, getattr(tables, name), getattr(theirs, name, None))
    ]


@shielded
def load_tables(source: str = "hallmc") -> Tables:
    """Tables that need no sampling.

    Parameters
    ----------
    source : str
        "hallmc" for ours at infinite N, or "paper" for Price and Das Sarma's. Those are as printed, with a
        column `misprint` that names a wrong entry, and have no points.

    Returns
    -------
    Tables

    Examples
    --------
    >>> import hallmc as hm
    >>> round(hm.load_tables().energy.filter(filling="1", softening=0)["a0"].item(), 3)
    -0.886
    """
    if arguments.choice("source", source, ("hallmc", "paper")) == "hallmc":
        points = data.read("points").cast({"electrons": pl.Int64})
        return Tables(_fits("energy"), _fits("gap"), points, "physical", data.provenance())
    return Tables(_fits("paper_energy"), _fits("paper_gap"), load_tables().points.clear(), "paper")


def _fits(name: str) -> pl.DataFrame:
    table = data.read(name)
    table = table.with_columns(pl.lit(0.0).alias(column) for column in FIT_COLUMNS if column not in table)
    numbers = pl.col(column for column in FIT_COLUMNS if column != "filling")
    return table.select(*FIT_COLUMNS, pl.exclude(FIT_COLUMNS)).with_columns(numbers.cast(pl.Float64))
