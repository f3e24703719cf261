"""The result of `tables`, and the tables that come with the package."""

import os
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from hallmc import data
from hallmc.system import arguments
from hallmc.system.fork import require_polars
from hallmc.tabulation import text

FIT_COLUMNS = ("softening", "filling", "a0", "a0_error", "a1", "a2", "b1", "b2")


@dataclass(frozen=True)
class Tables:
    """Fits of (a0 + a1 r_s + a2 r_s²)/(1 + b1 r_s + b2 r_s²) in e²/εa, and the points behind them."""

    energy: pl.DataFrame
    gap: pl.DataFrame
    points: pl.DataFrame
    convention: str

    def write(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Writes the tables as CSV, Markdown and LaTeX, the points as Parquet and CSV, and the figures."""
        from hallmc.plots.paper import paper_figures  # Matplotlib is slow to import

        require_polars("writing tables")
        home = arguments.writable_folder("folder", folder)
        texts = {f"{name}.csv": getattr(self, name).write_csv() for name in ("energy", "gap", "points")}
        texts["tables.md"] = text.markdown(as_text(self), self.convention)
        texts["tables.tex"] = text.latex(as_text(self), self.convention)
        for name, content in texts.items():
            (home / name).write_text(content, encoding="utf-8")
        self.points.write_parquet(home / "points.parquet")
        names = [*texts, "points.parquet"]
        for name, figure in paper_figures(self, published(self)):
            figure.savefig(home / name)
            names.append(name)
        return [home / name for name in names]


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


def load_tables(source: str = "hallmc") -> Tables:
    """Tables that need no sampling: ours at infinite N ("hallmc"), or Price and Das Sarma's ("paper").

    The paper's are as printed, with a column `misprint` that names a wrong entry, and have no points.
    """
    if arguments.choice("source", source, ("hallmc", "paper")) == "hallmc":
        return Tables(
            _fits("energy"), _fits("gap"), data.read("points").cast({"electrons": pl.Int64}), "physical"
        )
    return Tables(_fits("paper_energy"), _fits("paper_gap"), load_tables().points.clear(), "paper")


def _fits(name: str) -> pl.DataFrame:
    table = data.read(name)
    table = table.with_columns(pl.lit(0.0).alias(column) for column in FIT_COLUMNS if column not in table)
    numbers = pl.col(column for column in FIT_COLUMNS if column != "filling")
    return table.select(*FIT_COLUMNS, pl.exclude(FIT_COLUMNS)).with_columns(numbers.cast(pl.Float64))
