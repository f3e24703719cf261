"""`sample`: the records themselves."""

import os
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from hallmc import arguments
from hallmc.api import report
from hallmc.api.conditions import parse_places
from hallmc.api.interactions import parse_choices
from hallmc.api.manual import documented
from hallmc.api.options import check_state, parse_options, parse_resources
from hallmc.errors import InputValueError, warn
from hallmc.host.shield import shielded
from hallmc.methods import defaults
from hallmc.physics.fillings import parse_size, parse_state
from hallmc.sampling.measurements import ENERGY

MAX_ROWS = 20_000_000


@shielded
@documented(
    "softening interaction softening_nm",
    alpha=("float", "The strength of the Jastrow factor."),
    sweeps=("int", "Sweeps after warm-up, summed over all chains."),
)
def sample(
    filling: Any,
    *,
    trial: str | None = None,
    polarisation: Any = None,
    electrons: int | None = None,
    alpha: float = 0.0,
    sweeps: int = 10_000,
    softening: Any = 0.0,
    interaction: Any = None,
    convention: str = "physical",
    jastrow_f: float = 0.5,
    estimator: str = "fast",
    density: float | None = None,
    field: float | None = None,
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
) -> pl.DataFrame:
    """Samples of the ground state at one α, sorted by `chain` and `step`.

    {parameters}

    Returns
    -------
    polars.DataFrame
        `chain`, `step`, `potential`, `kinetic` and `softening`, with a row for each interaction at every
        step. The means of `potential` (in e²/εa) and `kinetic` are the whole system's ⟨V⟩ and excess ⟨K⟩.
        `trial`, `polarisation` and `interaction` add their columns, as in `energy`. Columns that
        start with `_` may change.

    Examples
    --------
    >>> import hallmc as hm
    >>> round(hm.sample(1, electrons=4, sweeps=100_000)["potential"].mean(), 1)
    4.3
    """
    state = parse_state(filling, trial, polarisation)
    n = parse_size(state, electrons, defaults.ENERGY_SIZE)
    places = parse_places(None, density, field, material, mass, dielectric)
    arguments.single(places.name, places.values)
    arguments.number("alpha", alpha, high=arguments.MAX_ALPHA)
    count = arguments.integer("sweeps", sweeps, 1, 10**15)
    resources = parse_resources(backend, threads, executor, store, progress)
    options = parse_options(
        "variational", estimator, convention, alpha, jastrow_f, None, sweeps, seed, resources
    )
    check_state(state, options.estimator)
    choices = parse_choices(options.convention, places.real, softening, softening_nm, interaction)
    ((_, real),) = places.at(state)
    interactions, softenings = zip(*(x.resolve(float(state.filling), real) for x in choices), strict=True)
    for each in interactions:
        each.check(n, state.contact(gap=False), background=False)
    point = replace(options.point(state, n, ENERGY, *interactions), raw=True)
    if count > (most := MAX_ROWS * point.interval // len(softenings)):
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
    labels = report.labels(state, report.added(trial=trial, polarisation=polarisation))
    series = [pl.Series(name, values) for name, values in columns.items()]
    for name in labels | choices[0].labels:
        values = np.array([(labels | choice.labels)[name] for choice in choices], object)[which]
        series.append(pl.Series(name, values.tolist(), pl.Float64 if name == "length" else pl.String))
    return pl.DataFrame(series)
