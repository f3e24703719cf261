"""`tables`: energies and gaps on a grid of r_s, and their fits."""

import math
import os
from collections.abc import Sequence
from importlib.metadata import version
from typing import Any

import numpy as np

from hallmc.backend.protocol import Task
from hallmc.observables import report
from hallmc.observables.conditions import Condition, parse_conditions
from hallmc.observables.options import parse_options
from hallmc.observables.report import Record
from hallmc.observables.scan import Row
from hallmc.observables.solve import Problem, announce, pose
from hallmc.sampling.sampler import Sampler
from hallmc.system import arguments
from hallmc.system.errors import InputValueError
from hallmc.system.filling import parse_fillings
from hallmc.system.shield import shielded
from hallmc.tabulation import fits
from hallmc.tabulation.tables import FIT_COLUMNS, Tables
from hallmc.tabulation.text import fractions_in_sight

FILLINGS = ("1/7", "1/5", "1/3", "1", "2")
SOFTENINGS = (0.0, 0.2, 0.5, 1.0)
RS = (0, 1, 2, 3, 5, 7, 10, 15, 20, 25, 30, 35, 40, 50)


@shielded
def tables(
    filling: Any = FILLINGS,
    rs: Any = RS,
    *,
    electrons: float | None = None,
    softening: Any = SOFTENINGS,
    convention: str = "physical",
    jastrow_f: float = 0.5,
    error: float | None = None,
    gap_error: float | None = None,
    sweeps: int | None = None,
    estimator: str = "fast",
    seed: int = 0,
    backend: str = "auto",
    threads: int | None = None,
    executor: Any = None,
    store: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
) -> Tables:
    """The paper's parameter tables: rational fits in r_s of the energy and the gap.

    `error` is that of the energies. `gap_error` is that of the gaps, as a fraction of the gap at r_s = 0.
    By default both are below the paper's. `rs` always includes 0. The other arguments are those of `energy`.
    """
    given = dict(locals())
    fillings = list(dict.fromkeys(parse_fillings(filling)))
    grid = sorted({0.0, *arguments.number_list("rs", rs, high=arguments.MAX_RS)})
    softenings = sorted(set(arguments.number_list("softening", softening, high=arguments.MAX_SOFTENING)))
    if gap_error is not None:
        gap_error = arguments.number("gap_error", gap_error, high=1, above=True)
        if sweeps is not None:
            raise InputValueError(
                f"give gap_error or sweeps, not both: gap_error={gap_error!r} and sweeps={sweeps!r}"
            )
    options = parse_options(**given)
    tasks: tuple[Task, ...] = ("energy", "gap")
    problems = [pose(task, state, electrons, "variational", options) for task in tasks for state in fillings]

    points: list[Record] = []
    rows: dict[str, list[Record]] = {task: [] for task in tasks}
    with options.sampler() as sampler:
        every_row = [Row(x, r) for x in softenings for r in grid]
        energies = [
            (p, every_row, [options.error or 1.0] * len(every_row)) for p in problems[: len(fillings)]
        ]
        # No gap is as large as 1, so a relative error asks for at least as much as that absolute one.
        gaps = [(p, every_row, [gap_error or 1.0] * len(every_row)) for p in problems[len(fillings) :]]
        announce(sampler, gaps, look=False)
        announce(sampler, energies, look=bool(options.error) and len(fillings) > 1)
        for problem in problems:
            conditions = parse_conditions(problem, rs=grid, softening=softenings)
            if problem.task == "gap":
                targets = _gap_targets(sampler, problem, conditions, gap_error)
            else:
                targets = [options.error or _energy_target(problem, c.row) for c in conditions]
            refine = (gap_error if problem.task == "gap" else error) is not None
            results = problem.solve(sampler, [c.row for c in conditions], targets, refine)
            records = report.records(problem, conditions, results, targets if refine else None)
            sampler.release()
            for start in range(0, len(records), len(grid)):
                fit, fitted = _fit(problem.task, records[start : start + len(grid)])
                rows[problem.task].append(fit)
                points += fitted

    energy, gap = (report.frame(sorted(rows[task], key=lambda row: row["softening"])) for task in tasks)
    asked = {
        "filling": list(map(str, fillings)),
        "rs": grid,
        "softening": softenings,
        "electrons": None if electrons is None else problems[0].electrons or "inf",
        **{
            name: getattr(options, name)
            for name in ("convention", "jastrow_f", "error", "sweeps", "estimator", "seed")
        },
        "gap_error": gap_error,
        "backend": options.resources.backend,
    }
    provenance = {"version": version("hallmc"), "options": asked}
    return Tables(energy, gap, fractions_in_sight(report.frame(points)), options.convention, provenance)


def _energy_target(problem: Problem, row: Row) -> float:
    """The paper's softened interactions are nearly constant, and its errors small in proportion."""
    if problem.options.convention == "paper":
        return 2e-4 / (1 + 25 * row.softening) if row.softening < 0.5 else 8e-6
    return max(problem.default_error, 1e-4 if problem.filling.family == "laughlin" else 2e-4)


def _gap_targets(
    sampler: Sampler, problem: Problem, conditions: Sequence[Condition], relative: float | None
) -> list[float]:
    limit, unmixed_error = problem.electrons is None, math.inf
    if relative is None:
        costly = (
            problem.filling.family == "jain" or float(problem.filling) > 2 or (problem.electrons or 0) > 24
        )
        relative = (
            0.1 if problem.options.estimator == "paper" else 0.05 if costly else 0.035 if limit else 0.016
        )
        if limit and not costly:
            unmixed_error = 0.004  # a0 is this one point, which needs no scan
    unmixed = [c.row for c in conditions if c.row.rs == 0]
    # A rough first look gives the scale. The second is good enough to hold the target to a few per cent.
    scales = [1e3] * len(unmixed)
    for _ in range(2):
        results = problem.solve(sampler, unmixed, [2 * relative * scale for scale in scales], refine=False)
        scales = [max(abs(result.value), 2 * result.error) for result in results]
    targets = [relative * scales[unmixed.index(Row(c.row.softening, 0.0))] for c in conditions]
    return [x if c.row.rs else min(x, unmixed_error) for x, c in zip(targets, conditions, strict=True)]


def _fit(task: Task, records: list[Record]) -> tuple[Record, list[Record]]:
    """One row of a table, and its points with the fit's value beside each."""
    rs, values, errors = (np.array([record[name] for record in records]) for name in ("rs", task, "error"))
    fit = fits.fit_rational(rs, values, errors, fits.GAP_ORDERS if task == "gap" else fits.ENERGY_ORDERS)
    row = records[0] | fit | {"a0_error": records[0]["error"]}
    points = [
        {"quantity": task}
        | {"value" if name == task else name: x for name, x in record.items()}
        | {"fit": value}
        for record, value in zip(records, map(float, fits.rational(fit, rs)), strict=True)
    ]
    return {name: row[name] for name in FIT_COLUMNS}, points
