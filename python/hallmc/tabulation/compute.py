"""`tables`: energies and gaps on a grid of r_s, and their fits."""

import math
from collections.abc import Sequence
from importlib.metadata import version
from typing import Any

from hallmc.api import report
from hallmc.api.conditions import Conditions
from hallmc.api.declaration import FLOAT, Keyword
from hallmc.api.keywords import ACCURACY, INTERACTION, RUNNING, Given
from hallmc.api.options import pose
from hallmc.api.report import Record
from hallmc.data import FIT_COLUMNS
from hallmc.errors import InputTypeError
from hallmc.methods import defaults
from hallmc.methods.options import Row
from hallmc.methods.problem import Problem, announce
from hallmc.physics.fillings import parse_states
from hallmc.running.sampler import Sampler
from hallmc.sampling.measurements import ENERGY, GAP
from hallmc.tabulation import fits
from hallmc.tabulation.tables import Tables
from hallmc.tabulation.text import fractions_in_sight

FILLINGS = ("1/7", "1/5", "1/3", "1", "2")
SOFTENINGS = (0.0, 0.2, 0.5, 1.0)
RS = (0, 1, 2, 3, 5, 7, 10, 15, 20, 25, 30, 35, 40, 50)


@Given.call(
    f"filling rs * trial polarisation electrons {INTERACTION} convention {ACCURACY} gap_error estimator "
    f"{RUNNING} details",
    filling=Given.filling.but(default=FILLINGS),
    rs=Given.rs.but(default=RS, help="The r_s of the points, to which 0 is added."),
    softening=Given.softening.but(default=SOFTENINGS),
    electrons=Keyword(FLOAT, None, "N. By default 66 for energies and 18 for gaps. `math.inf` extrapolates."),
    error=Given.error.but(help="The standard error of the energies, in e²/εa."),
)
def tables(given: Given) -> Tables:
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
    if callable(given.trial):
        raise InputTypeError("trial must be a name in tables, which cannot keep a function; energy takes one")
    states = list(dict.fromkeys(parse_states(given.filling, given.trial, given.polarisation)))
    given.rs = grid = sorted({0.0, *given.rs})
    replaced = given.interaction is not None and "softening" not in given.named
    given.softening = [0.0] if replaced else sorted(set(given.softening))
    conditions = Conditions(given)
    options, choices, gap_error = conditions.options, conditions.choices, given.gap_error
    added = report.labels(states[0], given)
    columns = (*FIT_COLUMNS, *added, *choices[0].labels)
    energies = [pose(ENERGY, state, given.electrons, options) for state in states]
    gaps = [pose(GAP, state, given.electrons, options) for state in states if not state.no_gap]

    points: list[Record] = []
    fitted: dict[str, list[Record]] = {"energy": [], "gap": []}
    with options.sampler() as sampler:
        rows = [condition.row for condition in conditions.of(states[0], energies[0].electrons)]
        # No gap is as large as 1, so a relative error asks for at least as much as that absolute one.
        announce(sampler, [(p, rows, [gap_error or 1.0] * len(rows)) for p in gaps], look=False)
        plans = [(p, rows, [options.error or 1.0] * len(rows)) for p in energies]
        announce(sampler, plans, look=bool(options.error) and len(states) > 1)
        for problem in (*energies, *gaps):
            each, quantity = conditions.of(problem.state, problem.electrons), problem.measurement.name
            rows = [condition.row for condition in each]
            if problem.measurement == GAP:
                targets = _gap_targets(sampler, problem, rows, gap_error)
            else:
                usual = (defaults.tabulated_energy_error(problem.state, row, options) for row in rows)
                targets = [options.error or x for x in usual]
            strict = (gap_error if problem.measurement == GAP else options.error) is not None
            results = problem.solve(sampler, rows, targets, strict)
            records = report.records(problem, each, results, targets if strict else None, given, sampler)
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
        "softening": given.softening,
        "electrons": None if given.electrons is None else energies[0].electrons or "inf",
        **{
            name: getattr(options, name)
            for name in ("convention", "jastrow_f", "error", "sweeps", "method", "estimator", "seed")
        },
        "gap_error": gap_error,
        "backend": options.resources.backend,
    } | {name: list(dict.fromkeys(report.labels(x, given)[name] for x in states)) for name in added}
    if given.interaction is not None:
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
        results = problem.solve(sampler, unmixed, [2 * relative * scale for scale in scales])
        scales = [max(abs(result.value), 2 * result.error, 1e-30) for result in results]
    targets = [relative * scales[unmixed.index(row.unmixed)] for row in rows]
    return [x if row.rs else min(x, unmixed_error) for x, row in zip(targets, rows, strict=True)]
