"""Re-analyses a stored run in Polars: ⟨V⟩ and ⟨K⟩ at each point, without control variates.

python examples/reanalyse.py FOLDER
"""

import sys
from pathlib import Path

import polars as pl

POINT = ["run", "filling", "electrons", "alpha", "softening"]


def reanalyse(folder: Path) -> pl.DataFrame:
    """Chains are independent, so the scatter of their means gives the error."""
    weight = pl.col("weight")
    return (
        pl.scan_parquet(sorted(folder.glob("*.parquet")), glob=False)
        .filter(pl.col("task").is_in(["energy", "gap"]))
        .group_by(*POINT, "chain")
        .agg((pl.col("potential", "kinetic") * weight).sum() / weight.sum())
        .group_by(POINT)
        .agg(
            pl.col("potential", "kinetic").mean(),
            (pl.col("potential", "kinetic").std() / pl.len().sqrt()).name.suffix("_error"),
        )
        .drop("run")
        .sort(POINT[1:])
        .collect()
    )


if __name__ == "__main__":
    print(reanalyse(Path(sys.argv[1]).expanduser()).write_csv(quote_style="non_numeric"), end="")
