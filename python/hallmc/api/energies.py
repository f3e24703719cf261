"""`energy` and `gap`."""

import logging
import math
from collections.abc import Sequence
from itertools import cycle

import polars as pl

from hallmc import arguments
from hallmc.api import report
from hallmc.api.conditions import Condition, Conditions
from hallmc.api.keywords import ACCURACY, INTERACTION, REAL_SAMPLE, RUNNING, STATE, Given
from hallmc.api.options import pose
from hallmc.errors import warn
from hallmc.methods import defaults, limit
from hallmc.methods.options import Row
from hallmc.methods.problem import Problem, announce
from hallmc.methods.result import Result
from hallmc.physics.fillings import parse_states
from hallmc.sampling.measurements import ENERGY, GAP, Measurement

_LEFT_OUT = (
    "These energies leave out ħω_c (1 + P²) ν/4, which differs between the polarisations P of an integer ν"
)
_NOTABLE = 0.045  # a size effect that is expected to be this large may well exceed 5%
_KEYWORDS = (
    f"filling rs * kappa {STATE} {INTERACTION} convention alpha {ACCURACY} estimator unit {REAL_SAMPLE} "
    f"{RUNNING} details"
)
_SIZE = "N. By default {}, or the nearest size that suits the state. `math.inf` extrapolates."


@Given.call(_KEYWORDS, electrons=Given.electrons.but(help=_SIZE.format(defaults.ENERGY_SIZE)))
def energy(given: Given) -> pl.DataFrame:
    """The exchange-correlation energy per electron, without the cyclotron energy.

    At a fraction that energy is ħω_c/2. At an integer ν with the polarisation P it is ħω_c (1 + P²) ν/4,
    so add it before comparing polarisations there. The Zeeman energy is left out too.

    {parameters}

    Returns
    -------
    polars.DataFrame
        A row for each filling, polarisation, N, interaction and r_s, the last fastest. The columns are
        `filling`, `electrons` (null for the limit), `softening`, `rs`, `alpha`, `energy`, its standard
        `error`, `reliable`, `convention`, `method` and `unit`. A real sample adds `kelvin`, `kelvin_error`,
        `density`, `field`, `softening_nm`, `kappa` and `cyclotron_mev`. If given, `trial`, `polarisation`
        and `kappa` add their own columns, and `interaction` adds its label and its `length` as given.

    Examples
    --------
    >>> import hallmc as hm
    >>> hm.energy("1/3", rs=[0, 10], electrons=6)["energy"].round(3).to_list()
    [-1.006, -1.013]
    """
    return _compute(ENERGY, given)


@Given.call(_KEYWORDS, electrons=Given.electrons.but(help=_SIZE.format(defaults.GAP_SIZE)))
def gap(given: Given) -> pl.DataFrame:
    """The energy of a separated quasiparticle and quasihole, without ħω_c, at the ground state's best α.

    For a real sample, ask for `electrons=math.inf`. The default size warns where it is over 5% off.

    {parameters}

    Returns
    -------
    polars.DataFrame
        The rows and columns of `energy`, with `gap` in the place of `energy`.

    Examples
    --------
    >>> import hallmc as hm
    >>> found = hm.gap("1/3", field=10, material="GaAs", electrons=6, error=0.005)
    >>> round(found["gap"].item(), 1), found["unit"].item()
    (1.5, 'meV')
    """
    return _compute(GAP, given)


def _compute(measurement: Measurement, given: Given) -> pl.DataFrame:
    conditions = Conditions(given)
    states, options = (
        parse_states(given.filling, given.trial, given.polarisation, given.flux),
        conditions.options,
    )
    sizes = arguments.several("electrons", given.electrons)
    problems = [pose(measurement, state, n, options) for state in states for n in sizes]
    requests = [(problem, conditions.of(problem.state, problem.electrons)) for problem in problems]
    plans = [(problem, [c.row for c in each], _targets(problem, each)) for problem, each in requests]

    if any(state.filling > 1 and state.polarisation != 1 for state in states):
        logging.getLogger("hallmc").info(_LEFT_OUT)
    records, asked = [], options.error is not None
    with options.sampler() as sampler:
        if measurement == GAP and conditions.material:
            for (problem, rows, _), size in zip(plans, cycle(sizes)):
                if size is None:
                    _check_default_size(problem, rows)
        announce(sampler, plans, look=len(plans) > 1)
        for (problem, rows, targets), (_, each) in zip(plans, requests, strict=True):
            results = problem.solve(sampler, rows, targets, asked)
            found = report.records(problem, each, results, targets if asked else None, given, sampler)
            if given.details and measurement == ENERGY:
                found = [x | _parts(r, c) for x, r, c in zip(found, results, each, strict=True)]
            records += found
            sampler.release()
    return report.frame(records)


def _parts(result: Result, condition: Condition) -> report.Record:
    parts = {"potential": result.value - result.kinetic, "kinetic": result.kinetic}
    return {name: None if math.isnan(x) else x * condition.conversion for name, x in parts.items()}


def _check_default_size(problem: Problem, rows: Sequence[Row]) -> None:
    """A real sample is infinite, and whoever names no size may not know that the default is far from it."""
    (size,), mixed = problem.sizes, problem.options.alpha != 0
    excess = max((limit.gap_excess(problem.state, size, row, mixed) for row in rows), key=abs)
    if abs(excess) > _NOTABLE:
        warn(
            f"the gap at filling {problem.state} is that of {size} electrons, which lies roughly "
            f"{abs(excess):.0%} {'above' if excess > 0 else 'below'} a real sample's; for that, give "
            "electrons=math.inf (--electrons inf), or name a size to keep it"
        )


def _targets(problem: Problem, conditions: list[Condition]) -> list[float]:
    error = problem.options.error
    return [error / condition.conversion if error else problem.default_error for condition in conditions]
