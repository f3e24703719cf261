"""`tables`: energies and gaps on a grid of r_s, and their fits."""

import math
import os
from collections.abc import Sequence
from importlib.metadata import version
from typing import Any

from hallmc import arguments
from hallmc.api import report
from hallmc.api.conditions import Conditions, parse_places
from hallmc.api.interactions import parse_choices
from hallmc.api.manual import documented
from hallmc.api.options import parse_options, parse_resources, pose
from hallmc.api.report import Record
from hallmc.data import FIT_COLUMNS
from hallmc.errors import InputValueError
from hallmc.host.shield import shielded
from hallmc.methods import curves, defaults
from hallmc.methods.options import Row
from hallmc.methods.problem import REFINEMENTS, Problem, announce
from hallmc.physics.fillings import parse_states
from hallmc.running.sampler import Sampler
from hallmc.sampling.measurements import ENERGY, GAP
from hallmc.tabulation import fits
from hallmc.tabulation.tables import Tables
from hallmc.tabulation.text import fractions_in_sight

FILLINGS = ("1/7", "1/5", "1/3", "1", "2")
SOFTENINGS = (0.0, 0.2, 0.5, 1.0)
RS = (0, 1, 2, 3, 5, 7, 10, 15, 20, 25, 30, 35, 40, 50)


@shielded
@documented(
    "filling rs polarisation softening interaction",
    rs=("float", "The r_s of the points, to which 0 is added."),
    electrons=("int, optional", "N. By default 66 for energies and 18 for gaps. `math.inf` extrapolates."),
    error=("float, optional", "The standard error of the energies, in e²/εa."),
    gap_error=("float, optional", "That of the gaps, as a fraction of the gap at r_s = 0."),
)
def tables(
    filling: Any = FILLINGS,
    rs: Any = RS,
    *,
    trial: str | None = None,
    polarisation: Any = None,
    electrons: float | None = None,
    softening: Any = SOFTENINGS,
    interaction: Any = None,
    convention: str = "physical",
    jastrow_f: float = 0.5,
    error: float | None = None,
    gap_error: float | None = None,
    sweeps: int | None = None,
    method: str = "variational",
    estimator: str = "fast",
    seed: int = 0,
    backend: str = "auto",
    threads: int | None = None,
    executor: Any = None,
    store: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
    details: bool = False,
) -> Tables:
    """The paper's parameter tables: rational fits in r_s of the energy and the gap.

    The defaults are the paper's fillings and λ, with errors below its own.

    {parameters}

    Returns
    -------
    Tables
        With the frames `energy`, `gap` and `points`. A state that has no gap is left out of the gaps.

    Examples
    --------
    >>> import hallmc as hm
    >>> found = hm.tables(1, rs=[2, 5], softening=0, electrons=6, gap_error=0.05)
    >>> round(found.energy["a0"].item(), 2)
    -0.9
    """
    states = list(dict.fromkeys(parse_states(filling, trial, polarisation)))
    grid = sorted({0.0, *arguments.number_list("rs", rs, high=arguments.MAX_RS)})
    softening = 0 if interaction is not None and softening is SOFTENINGS else softening
    softenings = sorted(set(arguments.number_list("softening", softening, high=arguments.MAX_SOFTENING)))
    if gap_error is not None:
        gap_error = arguments.number("gap_error", gap_error, high=1, above=True)
        if sweeps is not None:
            raise InputValueError(
                f"give gap_error or sweeps, not both: gap_error={gap_error!r} and sweeps={sweeps!r}"
            )
    resources = parse_resources(backend, threads, executor, store, progress)
    options = parse_options(method, estimator, convention, None, jastrow_f, error, sweeps, seed, resources)
    choices = parse_choices(options.convention, None, softenings, None, interaction)
    conditions = Conditions(parse_places(grid), choices, "e2/eps_a", options)
    added = report.added(trial=trial, polarisation=polarisation)
    columns = (*FIT_COLUMNS, *added, *choices[0].labels)
    energies = [pose(ENERGY, state, electrons, options) for state in states]
    gaps = [pose(GAP, state, electrons, options) for state in states if not state.no_gap]

    details = arguments.flag("details", details)

    points: list[Record] = []
    fitted: dict[str, list[Record]] = {"energy": [], "gap": []}
    with options.sampler() as sampler:
        rows = [condition.row for condition in conditions.of(states[0])]
        # No gap is as large as 1, so a relative error asks for at least as much as that absolute one.
        announce(sampler, [(p, rows, [gap_error or 1.0] * len(rows)) for p in gaps], look=False)
        plans = [(p, rows, [options.error or 1.0] * len(rows)) for p in energies]
        announce(sampler, plans, look=bool(options.error) and len(states) > 1)
        for problem in (*energies, *gaps):
            each, quantity = conditions.of(problem.state), problem.measurement.name
            rows = [condition.row for condition in each]
            if problem.measurement.gap:
                targets = _gap_targets(sampler, problem, rows, gap_error)
            else:
                usual = (defaults.tabulated_energy_error(problem.state, row, options) for row in rows)
                targets = [options.error or x for x in usual]
            refine = (gap_error if problem.measurement.gap else error) is not None
            if problem.electrons:
                results = problem.solve(sampler, rows, targets, REFINEMENTS * refine)
            else:
                results = curves.solve(sampler, problem, rows, targets, REFINEMENTS * refine)[options.method]
            detailed = sampler if details else None
            records = report.records(problem, each, results, targets if refine else None, added, detailed)
            sampler.release()
            for start in range(0, len(records), len(grid)):
                fit, beside = fits.tabulate(quantity, records[start : start + len(grid)])
                fitted[quantity].append({name: fit[name] for name in columns})
                points += beside

    energy, gap = (
        report.frame(sorted(table, key=lambda row: row["softening"]), columns) for table in fitted.values()
    )
    asked: dict[str, Any] = {
        "filling": list(dict.fromkeys(str(state.filling) for state in states)),
        "rs": grid,
        "softening": softenings,
        "electrons": None if electrons is None else energies[0].electrons or "inf",
        **{
            name: getattr(options, name)
            for name in ("convention", "jastrow_f", "error", "sweeps", "method", "estimator", "seed")
        },
        "gap_error": gap_error,
        "backend": options.resources.backend,
    } | {name: list(dict.fromkeys(report.labels(x, added)[name] for x in states)) for name in added}
    if interaction is not None:
        asked["interaction"] = [choice.labels for choice in choices]
    provenance = {"version": version("hallmc"), "options": asked}
    return Tables(energy, gap, fractions_in_sight(report.frame(points)), options.convention, provenance)


def _gap_targets(
    sampler: Sampler, problem: Problem, rows: Sequence[Row], relative: float | None
) -> list[float]:
    unmixed_error = math.inf
    if relative is None:
        relative, unmixed_error = defaults.tabulated_gap_error(
            problem.state, problem.electrons, problem.options
        )
    unmixed = [row for row in rows if row.rs == 0]
    # A rough first look gives the scale. The second is good enough to hold the target to a few per cent.
    scales = [1e3] * len(unmixed)
    for _ in range(2):
        results = problem.solve(sampler, unmixed, [2 * relative * scale for scale in scales], 0)
        scales = [max(abs(result.value), 2 * result.error) for result in results]
    targets = [relative * scales[unmixed.index(Row(row.interaction, 0.0))] for row in rows]
    return [x if row.rs else min(x, unmixed_error) for x, row in zip(targets, rows, strict=True)]
