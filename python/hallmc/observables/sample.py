"""`sample`: the records themselves."""

import os
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from hallmc.observables.options import parse_options
from hallmc.system import arguments
from hallmc.system.conventions import Sphere
from hallmc.system.errors import InputValueError
from hallmc.system.filling import parse_filling
from hallmc.system.notices import warn
from hallmc.system.shield import shielded

MAX_ROWS = 20_000_000


@shielded
def sample(
    filling: Any,
    *,
    electrons: int | None = None,
    alpha: float = 0.0,
    sweeps: int = 10_000,
    softening: Any = 0.0,
    convention: str = "physical",
    jastrow_f: float = 0.5,
    estimator: str = "fast",
    seed: int = 0,
    backend: str = "auto",
    threads: int | None = None,
    executor: Any = None,
    store: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
) -> pl.DataFrame:
    """Samples of the ground state at one α, sorted by `chain` and `step`.

    The means of `potential` and `kinetic` are the whole system's ⟨V⟩ and excess ⟨K⟩. Several softenings
    give a row each at every step, told apart by `softening`. The arguments are those of `energy`.
    """
    given = dict(locals())
    state = parse_filling(filling)
    n = state.size(electrons, 66)
    softenings = arguments.number_list("softening", softening, high=arguments.MAX_SOFTENING)
    arguments.number("alpha", alpha, high=arguments.MAX_ALPHA)
    count = arguments.integer("sweeps", sweeps, 1, 10**15)
    options = parse_options(**given)
    lengths = tuple(map(Sphere(n, options.convention).length, softenings))
    point = replace(options.point(state, n, "energy", lengths), raw=True)
    if count > (most := MAX_ROWS * point.interval // len(lengths)):
        raise InputValueError(
            f"sweeps must be at most {most} for the samples to fit in memory, not {sweeps!r}"
        )

    with options.sampler() as sampler:
        sampler.require([point])
        samples = sampler.samples(point)
        if doubt := sampler.doubt(point):
            warn(f"the samples at filling {state} are not reliable: {doubt}")

    shape = samples["potential"].shape
    chain, step, which = np.indices(shape).reshape(3, -1)
    columns = {"chain": chain, "step": step, "potential": samples["potential"].ravel()}
    columns |= {"kinetic": samples["kinetic"][chain, step], "softening": np.array(softenings)[which]}
    if options.estimator == "fast":
        columns |= {
            f"_control_{k}": x[chain, step] for k, x in enumerate(np.moveaxis(samples["controls"], 2, 0))
        }
    return pl.DataFrame([pl.Series(name, values) for name, values in columns.items()])
