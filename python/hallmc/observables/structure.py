"""`structure`: the pair correlation function and the static structure factor."""

import math
import os
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from hallmc.observables.convergence import Part, Result, converge, fewest_records
from hallmc.observables.options import parse_options
from hallmc.observables.projection import best_alphas
from hallmc.observables.scan import Row
from hallmc.sampling.point import Point
from hallmc.sampling.sampler import Sampler
from hallmc.statistics.estimate import analyse
from hallmc.statistics.means import weighted_means
from hallmc.system import arguments
from hallmc.system.filling import parse_filling
from hallmc.system.notices import warn
from hallmc.system.shield import shielded
from hallmc.system.value import Value

BIN_WIDTH = 0.04  # in units of a
LARGEST_WAVEVECTOR = 10.0  # in units of 1/a
DEFAULT_ERROR = 0.005


@dataclass(frozen=True, eq=False)
class Structure(Value):
    pair_correlation: pl.DataFrame  # distance, g, error
    structure_factor: pl.DataFrame  # wavevector, s, error
    filling: str
    electrons: int
    rs: float
    alpha: float
    reliable: bool


@shielded
def structure(
    filling: Any,
    rs: float = 0.0,
    *,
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
    """g(r) and S(q) of the best variational state, in units of a.

    `distance` is the chord at the middle of a bin, `g` the pair density over n², and `wavevector`
    √(L(L+1))/R. `error` bounds the errors of both, at the α that is reported. The other arguments are
    those of `energy`.
    """
    given = dict(locals())
    state = parse_filling(filling)
    n = state.size(electrons, 24 if state.family == "jain" else 66)
    row = Row(
        arguments.number("softening", softening, high=arguments.MAX_SOFTENING),
        arguments.number("rs", rs, high=arguments.MAX_RS),
    )
    options = parse_options(**given)
    options.check_alpha(row.rs)
    diameter = math.sqrt(n)
    bins, moments = math.ceil(diameter / BIN_WIDTH), math.ceil(LARGEST_WAVEVECTOR * diameter / 2)

    with options.sampler() as sampler:
        point = replace(options.point(state, n, "structure", (0.0,)), bins=bins, moments=moments)
        target = options.error or DEFAULT_ERROR
        asked = f"sweeps={options.sweeps}" if options.sweeps else f"error={target:.3g}"
        sampler.announce(fewest_records(sampler, point, DEFAULT_ERROR / target), asked, "at least")
        (best,) = best_alphas(sampler, options, state, n, [row])
        point = replace(point, alpha=best)
        results = converge(sampler, lambda: _assess(sampler, point), [target] * (bins + moments))

    doubts = [doubt for result in results for doubt in result.doubts.values()]
    if doubts:
        warn(f"the errors of the structure at filling {state} are not reliable: {doubts[0]}")
    momentum = np.arange(1, moments + 1)
    return Structure(
        _frame("distance", (np.arange(bins) + 0.5) * diameter / bins, "g", results[:bins]),
        _frame("wavevector", np.sqrt(momentum * (momentum + 1)) * 2 / diameter, "s", results[bins:]),
        str(state),
        n,
        row.rs,
        best,
        not doubts,
    )


def _assess(sampler: Sampler, point: Point) -> list[Result]:
    sampler.require([point])
    sums, n = sampler.samples(point), point.electrons
    means = weighted_means(sums["structure"], sums["weight"], None)
    noises = [analyse(influence) for influence in np.moveaxis(means.influence, 2, 0)]
    results, width = [], math.sqrt(n) / point.bins
    for index, (mean, noise) in enumerate(zip(means.values, noises, strict=True)):
        if index < point.bins:
            # A bin holds N g d Δd pairs, so their 1/d sum to N g Δd. An empty bin still has an error.
            one_pair = 1 / ((index + 0.5) * width * sums["weight"].sum())
            value, part = mean / (n * width), Part((noise.error**2 + one_pair**2) / (n * width) ** 2, "")
        else:
            value, part = 1 + 2 * mean / n, Part((2 * noise.error / n) ** 2, noise.doubt)
        results.append(Result(float(value), point.alpha, {point: part}))
    return results


def _frame(axis: str, places: Any, name: str, results: list[Result]) -> pl.DataFrame:
    columns = {axis: places, name: [r.value for r in results], "error": [r.error for r in results]}
    return pl.DataFrame([pl.Series(title, values, pl.Float64) for title, values in columns.items()])
