"""`structure`: the pair correlation function and the static structure factor."""

import os
from dataclasses import dataclass
from typing import Any

import polars as pl

from hallmc import arguments
from hallmc.api.conditions import parse_conditions, parse_places
from hallmc.api.manual import documented
from hallmc.api.options import parse_options, parse_resources
from hallmc.errors import warn
from hallmc.host.shield import shielded
from hallmc.methods import defaults
from hallmc.methods.convergence import Result
from hallmc.methods.structure import correlations
from hallmc.physics.fillings import parse_size, parse_state
from hallmc.values import Value


@dataclass(frozen=True, eq=False)
class Structure(Value):
    """The correlations of a state, as `structure` returns them.

    Attributes
    ----------
    pair_correlation : polars.DataFrame
        `distance`, the chord at the middle of a bin in units of a; `g`, the pair density over n²; `error`.
    structure_factor : polars.DataFrame
        `wavevector`, which is √(L(L+1))/R in units of 1/a; `s`; `error`.
    filling : str
    electrons : int
    rs : float
    alpha : float
        The strength of the Jastrow factor. The errors are those at this α.
    reliable : bool
        Whether the errors can be trusted.

    Examples
    --------
    >>> import hallmc as hm
    >>> hm.structure(1, electrons=6, error=0.05).structure_factor.columns
    ['wavevector', 's', 'error']
    """

    pair_correlation: pl.DataFrame
    structure_factor: pl.DataFrame
    filling: str
    electrons: int
    rs: float
    alpha: float
    reliable: bool


@shielded
@documented(error=("float, optional", "Sample until every error of g and S is at most this, or 0.005."))
def structure(
    filling: Any,
    rs: float = 0.0,
    *,
    trial: str | None = None,
    electrons: int | None = None,
    softening: float = 0.0,
    convention: str = "physical",
    alpha: float | None = None,
    jastrow_f: float = 0.5,
    error: float | None = None,
    sweeps: int | None = None,
    seed: int = 0,
    backend: str = "auto",
    threads: int | None = None,
    executor: Any = None,
    store: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
) -> Structure:
    """g(r) and S(q) of the best variational state.

    {parameters}

    Returns
    -------
    Structure
        With the frames `pair_correlation` and `structure_factor`.

    Examples
    --------
    >>> import hallmc as hm
    >>> g = hm.structure("1/3", electrons=12, error=0.02).pair_correlation["g"]
    >>> round(g[0], 3), round(g[-20:].mean(), 1)
    (0.0, 1.0)
    """
    state = parse_state(filling, trial)
    n = parse_size(state, electrons, defaults.BY_GRADE[state.grade].structure_size)
    softening = arguments.number("softening", softening, high=arguments.MAX_SOFTENING)
    places = parse_places(arguments.number("rs", rs, high=arguments.MAX_RS))
    resources = parse_resources(backend, threads, executor, store, progress)
    options = parse_options(
        "variational", "fast", convention, alpha, jastrow_f, error, sweeps, seed, resources
    )
    (condition,) = parse_conditions(options, places, softening).of(state)
    with options.sampler() as sampler:
        found = correlations(sampler, options, state, n, condition.row)

    doubts = [doubt for result in (*found.g, *found.s) for doubt in result.doubts.values()]
    if doubts:
        warn(f"the errors of the structure at filling {state} are not reliable: {doubts[0]}")
    return Structure(
        _frame("distance", found.distances, "g", found.g),
        _frame("wavevector", found.wavevectors, "s", found.s),
        str(state.filling),
        n,
        condition.row.rs,
        found.g[0].alpha,
        not doubts,
    )


def _frame(axis: str, places: Any, name: str, results: list[Result]) -> pl.DataFrame:
    columns = {axis: places, name: [r.value for r in results], "error": [r.error for r in results]}
    return pl.DataFrame([pl.Series(title, values, pl.Float64) for title, values in columns.items()])
