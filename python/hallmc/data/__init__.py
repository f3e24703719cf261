"""The tables that come with the package: ours at infinite N, and those that the paper prints."""

from importlib.resources import files

import polars as pl


def read(name: str) -> pl.DataFrame:
    """One of this folder's CSV files, by its stem."""
    content = files(__name__).joinpath(f"{name}.csv").read_bytes()
    return pl.read_csv(
        content, comment_prefix="#", infer_schema_length=None, schema_overrides={"filling": pl.String}
    )
