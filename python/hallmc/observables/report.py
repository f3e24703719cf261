"""Results as rows of a frame, with a warning for any that cannot be trusted."""

from collections.abc import Sequence
from typing import Any

import polars as pl

from hallmc.observables.conditions import Condition
from hallmc.observables.convergence import Result
from hallmc.observables.solve import Problem
from hallmc.system import units
from hallmc.system.conventions import Sphere
from hallmc.system.notices import warn

Record = dict[str, Any]

_HEAVY_TAILS = (
    "the paper's estimator has heavy-tailed weights of infinite variance here; use estimator='fast'"
)
_TYPES = {"filling": pl.String, "electrons": pl.Int64, "reliable": pl.Boolean}
_TYPES |= dict.fromkeys(("convention", "method", "unit", "quantity"), pl.String)


def records(
    problem: Problem,
    conditions: Sequence[Condition],
    results: Sequence[Result],
    targets: Sequence[float] | None,
) -> list[Record]:
    """`targets` are the errors that the user asked for, if any."""
    rows, doubts = [], []
    for (row, unit, conversion, sample), result in zip(conditions, results, strict=True):
        doubt = (
            _HEAVY_TAILS if problem.heavy_tails else result.doubt or next(iter(result.doubts.values()), "")
        )
        if doubt:
            doubts.append(doubt)
        record: Record = {
            "filling": str(problem.filling),
            "electrons": problem.electrons,
            "softening": row.softening,
            "rs": row.rs,
            "alpha": result.alpha,
            problem.task: result.value * conversion,
            "error": result.error * conversion,
            "reliable": not doubt,
            "convention": problem.options.convention,
            "method": problem.method,
            "unit": unit,
        }
        if sample:
            kelvin = units.conversion("K", sample.filling, row.rs, sample.material)
            length = Sphere(problem.electrons or 0, problem.options.convention).length(row.softening)
            record |= {
                "kelvin": result.value * kelvin,
                "kelvin_error": result.error * kelvin,
                "density": sample.density,
                "field": sample.field,
                "softening_nm": length * sample.spacing_nm,
                "kappa": sample.kappa,
                "cyclotron_mev": sample.material.cyclotron_mev(sample.field),
            }
        rows.append(record)

    subject = f"the {problem.task} at filling {problem.filling}"
    if doubts:
        warn(f"the error of {subject} is not reliable in {len(doubts)} of {len(rows)} rows: {doubts[0]}")
    if targets and (excess := max(r.error / t for r, t in zip(results, targets, strict=True))) > 1 + 1e-9:
        warn(f"{subject} has up to {excess:.3g} times the error asked for: its extrapolation allows no less")
    return rows


def frame(rows: Sequence[Record]) -> pl.DataFrame:
    # Column by column, which needs none of Polars's threads and so works in a forked child.
    return pl.DataFrame(
        [pl.Series(name, [row[name] for row in rows], _TYPES.get(name, pl.Float64)) for name in rows[0]]
    )
