"""The tables that come with the package: ours at infinite N, and those that the paper prints."""

import json
from importlib.resources import files
from typing import Any

import polars as pl

from hallmc.host.fork import require_polars


def read(name: str) -> pl.DataFrame:
    """One of this folder's CSV files, by its stem."""
    require_polars("reading the shipped tables")
    content = files(__name__).joinpath(f"{name}.csv").read_bytes()
    return pl.read_csv(
        content, comment_prefix="#", infer_schema_length=None, schema_overrides={"filling": pl.String}
    )


def provenance() -> dict[str, Any]:
    """What made our tables."""
    return dict(json.loads(files(__name__).joinpath("provenance.json").read_bytes()))
