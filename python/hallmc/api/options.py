"""The keywords that the calls share, checked once."""

import math
from typing import Any

from hallmc import arguments
from hallmc import backend as backends
from hallmc.backend.protocol import ESTIMATORS
from hallmc.errors import InputTypeError, InputValueError
from hallmc.host import files
from hallmc.host.cores import usable_cores
from hallmc.methods import defaults
from hallmc.methods.options import METHODS, Options
from hallmc.methods.problem import Problem
from hallmc.physics.fillings import parse_size
from hallmc.physics.interactions import CONVENTIONS
from hallmc.physics.states import TrialState
from hallmc.running import progress as bar
from hallmc.running.sampler import Resources
from hallmc.sampling.measurements import Measurement


def parse_resources(backend: Any, threads: Any, executor: Any, store: Any, progress: Any) -> Resources:
    if executor is not None and (
        isinstance(executor, type) or not callable(getattr(executor, "submit", None))
    ):
        raise InputTypeError(
            f"executor must be an executor or a Dask client, with a submit method, not {executor!r}"
        )
    if progress is not None and not isinstance(arguments.plain(progress), bool):
        raise InputTypeError(f"progress must be True, False or None, not {progress!r}")
    return Resources(
        backend=backends.choose(backend),
        threads=usable_cores() if threads is None else arguments.integer("threads", threads, 1, 1024),
        executor=executor,
        progress=bar.wanted_by_default() if progress is None else bool(progress),
        store=None if store is None else files.parse_path("store", store),
    )


def parse_options(
    method: Any,
    estimator: Any,
    convention: Any,
    alpha: Any,
    jastrow_f: Any,
    error: Any,
    sweeps: Any,
    seed: Any,
    resources: Resources,
) -> Options:
    if error is not None and sweeps is not None:
        raise InputValueError(f"give error or sweeps, not both: error={error!r} and sweeps={sweeps!r}")
    options = Options(
        method=arguments.choice("method", method, METHODS),
        estimator=arguments.choice("estimator", estimator, ESTIMATORS),
        convention=arguments.choice("convention", convention, list(CONVENTIONS)),
        alpha=None if alpha is None else arguments.number("alpha", alpha, high=arguments.MAX_ALPHA),
        jastrow_f=arguments.jastrow_f(jastrow_f),
        error=None if error is None else arguments.number("error", error, above=True),
        sweeps=None if sweeps is None else arguments.integer("sweeps", sweeps, 1, 10**15),
        seed=arguments.integer("seed", seed, 0, 2**64 - 1),
        resources=resources,
    )
    if options.method == "diffusion" and options.estimator != "fast":
        raise InputValueError(f"estimator must be 'fast' with method 'diffusion', not {options.estimator!r}")
    return options


def check_alpha(options: Options, rs: float) -> None:
    if options.alpha and rs < 1e-100:
        raise InputValueError(
            f"alpha must be 0 at rs={rs:g}, not {options.alpha:g}: mixing costs infinite energy there"
        )


def check_state(state: TrialState, estimator: str, exciton: bool = False) -> None:
    if exciton and state.no_gap:
        raise InputValueError(f"filling {state} has no gap or exciton here: {state.no_gap}")
    if estimator == "paper" and not state.in_paper:
        raise InputValueError(
            f"estimator must be 'fast' at filling {state}, not 'paper', whose formulas do not cover it"
        )


def pose(measurement: Measurement, state: TrialState, electrons: Any, options: Options) -> Problem:
    """Checks `electrons`, and that the state allows the rest."""
    check_state(state, options.estimator, measurement.gap)
    infinite = isinstance(value := arguments.plain(electrons), float) and value == math.inf
    if infinite and options.convention == "paper":
        raise InputValueError(
            "electrons=inf needs convention 'physical', not 'paper': the paper measures λ in diameters of "
            "the sphere and keeps the Coulomb background, so its energies have no thermodynamic limit"
        )
    usual = defaults.GAP_SIZE if measurement.gap else defaults.ENERGY_SIZE
    return Problem(measurement, state, None if infinite else parse_size(state, electrons, usual), options)
