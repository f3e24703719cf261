"""`spin_transitions`: the Zeeman energies at which a fraction changes its polarisation."""

import math
import os
from dataclasses import replace
from itertools import pairwise
from typing import Any

import polars as pl

from hallmc import arguments
from hallmc.api import report
from hallmc.api.conditions import Condition, parse_conditions, parse_places
from hallmc.api.manual import documented
from hallmc.api.options import parse_options, parse_resources
from hallmc.api.report import Record
from hallmc.errors import InputValueError, warn
from hallmc.host.shield import shielded
from hallmc.methods.convergence import Result, combine
from hallmc.methods.options import Options
from hallmc.methods.problem import REFINEMENTS, Problem, announce
from hallmc.physics.fillings import polarisations
from hallmc.physics.states import TrialState
from hallmc.running.sampler import Sampler
from hallmc.sampling.measurements import ENERGY


@shielded
@documented(
    "filling rs softening interaction density field softening_nm",
    filling=("str or Fraction", 'ν = n/(2pn ± 1) with n ≥ 2, such as "2/5".'),
)
def spin_transitions(
    filling: Any,
    rs: Any = None,
    *,
    softening: Any = None,
    interaction: Any = None,
    jastrow_f: float = 0.5,
    error: float | None = None,
    sweeps: int | None = None,
    method: str = "variational",
    unit: str | None = None,
    density: Any = None,
    field: Any = None,
    material: str | None = None,
    mass: float | None = None,
    dielectric: float | None = None,
    softening_nm: Any = None,
    seed: int = 0,
    backend: str = "auto",
    threads: int | None = None,
    executor: Any = None,
    store: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
    details: bool = False,
) -> pl.DataFrame:
    """The critical Zeeman splittings gμB of a fraction, at infinite N.

    Neighbouring polarisations P < P′, with the energies ε and ε′, cross at 2(ε′ − ε)/(P′ − P). With reverse
    flux, as at 2/3 and 3/5, the results are known to be too low, and come with a warning.

    {parameters}

    Returns
    -------
    polars.DataFrame
        A row for each filling, interaction, r_s and crossing. The columns are `filling`, `rs`, the
        polarisations `below` and `above` the crossing, `zeeman`, its `error`, `reliable`, `method` and
        `unit`. A real sample adds the columns that it adds to `energy`, and so do `softening` and
        `interaction`.

    Examples
    --------
    >>> import hallmc as hm
    >>> found = hm.spin_transitions("2/5", unit="e2/eps_l", error=5e-4)
    >>> found["below"].item(), found["above"].item(), round(found["zeeman"].item(), 2)
    ('0', '1', 0.01)
    """
    resources = parse_resources(backend, threads, executor, store, progress)
    options = parse_options(method, "fast", "physical", None, jastrow_f, error, sweeps, seed, resources)
    places = parse_places(rs, density, field, material, mass, dielectric)
    conditions = parse_conditions(
        options, places, 0 if softening is None else softening, softening_nm, interaction, unit
    )
    ladders = [_ladder(each) for each in arguments.several("filling", filling)]
    requests = [(states, conditions.of(states[0])) for states in ladders]

    records, details = [], arguments.flag("details", details)
    with options.sampler() as sampler:
        for states, each in requests:
            for condition, result, doubt, record in _crossings(sampler, options, states, each):
                thickness = {} if softening is None else {"softening": condition.softening}
                more = report.details(sampler if details else None, result, doubt, condition.conversion)
                records.append(record | thickness | condition.labels | more)
    return report.frame(records)


def _ladder(filling: Any) -> list[TrialState]:
    """A fraction's states, from the least polarised on."""
    states = list(polarisations(filling).values())[::-1]
    fraction = states[0].filling
    if fraction.numerator == 1 or fraction.denominator == 1:
        reason = (
            "Landau levels cross at a multiple of the cyclotron energy"
            if fraction > 1
            else "a Fermi sea polarises gradually"
            if len(states) > 1
            else "it is always polarised"
        )
        raise InputValueError(f"filling must be n/(2pn ± 1) with n ≥ 2, not {fraction}, where {reason}")
    return states


def _crossings(
    sampler: Sampler, options: Options, states: list[TrialState], conditions: list[Condition]
) -> list[tuple[Condition, Result, str, Record]]:
    """Each crossing, with its doubt and its first columns."""
    slope = float(2 / (states[1].polarisation - states[0].polarisation))  # the same between all neighbours
    problems, rows = [Problem(ENERGY, state, None, options) for state in states], [c.row for c in conditions]
    asked = [options.error / c.conversion for c in conditions] if options.error else None
    targets = (
        [x / (slope * math.sqrt(2)) for x in asked] if asked else [problems[0].default_error] * len(rows)
    )
    announce(sampler, [(problem, rows, targets) for problem in problems], look=False)
    energies = []
    for problem in problems:
        energies.append(problem.solve(sampler, rows, targets, REFINEMENTS * bool(asked)))
        sampler.release()

    results: list[Result] = []
    found = []
    for condition, *row in zip(conditions, *energies, strict=True):
        for (below, above), pair in zip(pairwise(states), pairwise(row), strict=True):
            # The two systematic errors are taken as independent.
            systematic = slope * math.hypot(*(x.systematic for x in pair))
            result = replace(combine(pair, [-slope, slope], 0.0), systematic=systematic)
            doubt = below.flaw or result.first_doubt
            record = {
                "filling": str(below.filling),
                "rs": condition.row.rs,
                "below": str(below.polarisation),
                "above": str(above.polarisation),
                "zeeman": result.value * condition.conversion,
                "error": result.error * condition.conversion,
                "reliable": not doubt,
                "method": options.method,
                "unit": condition.unit,
            }
            results.append(result)
            found.append((condition, result, doubt, record | report.of_sample(condition, result, None)))

    subject = f"the spin transitions at filling {states[0].filling}"
    if states[0].flaw:
        warn(f"{subject} come out too low, and are not reliable: {states[0].flaw}")
    limits = asked and [target for target in asked for _ in states[1:]]
    report.caution(subject, [x.first_doubt for x in results if x.first_doubt], results, limits)
    return found
