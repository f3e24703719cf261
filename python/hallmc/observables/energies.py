"""`energy` and `gap`."""

import os
from collections.abc import Iterator
from typing import Any

import polars as pl

from hallmc.backend.protocol import Task
from hallmc.observables import report
from hallmc.observables.conditions import Condition, parse_conditions
from hallmc.observables.options import parse_options
from hallmc.observables.solve import Problem, announce, pose
from hallmc.system.arguments import several
from hallmc.system.filling import parse_fillings
from hallmc.system.shield import shielded


@shielded
def energy(
    filling: Any,
    rs: Any = None,
    *,
    electrons: float | None = None,
    softening: Any = 0.0,
    convention: str = "physical",
    alpha: float | None = None,
    jastrow_f: float = 0.5,
    error: float | None = None,
    sweeps: int | None = None,
    method: str = "variational",
    estimator: str = "fast",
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
) -> pl.DataFrame:
    """The exchange-correlation energy per electron, in a row for each filling, softening and r_s.

    Args:
        filling: such as "1/3", "2/5" or 2; one or several.
        rs: the Landau-level mixing, from 0 (none, the default) to 200; one or several.
        electrons: 66, or the nearest size that the state allows. `math.inf` extrapolates.
        softening: λ in the interaction 1/√(d² + λ²); one or several.
        convention: "physical", or "paper" to reproduce Price and Das Sarma's tables.
        alpha: the strength of the Jastrow factor. By default the energy is minimised over it.
        jastrow_f: the paper's F.
        error: sample until each row's standard error, in the row's unit, is at most this.
        sweeps: instead of `error`, the sweeps after warm-up at each α, summed over all chains.
        method: "variational", or "diffusion" for the fixed-phase energy.
        estimator: "fast", or "paper" for the paper's own formulas and sampling scheme.
        unit: "e2/eps_a" (the default without a material), "e2/eps_l", "hartree", "meV" or "K".
        density: instead of `rs`, a real sample's density in cm⁻²; one or several.
        field: instead of `rs`, its field in tesla; one or several.
        material: such as "GaAs".
        mass: the effective mass, over the free electron's.
        dielectric: the dielectric constant.
        softening_nm: a real sample's λ in nm; one or several.
        seed: the same seed gives the same result, whatever the threads, executor or store.
        backend: "auto", "rust" or "cython".
        threads: by default, the cores that the process may use.
        executor: a `concurrent.futures` executor or a Dask client.
        store: a folder that keeps the samples, so that the same call resumes.
        progress: by default, shown on a terminal or in a notebook.
    """
    return _compute("energy", locals())


@shielded
def gap(
    filling: Any,
    rs: Any = None,
    *,
    electrons: float | None = None,
    softening: Any = 0.0,
    convention: str = "physical",
    alpha: float | None = None,
    jastrow_f: float = 0.5,
    error: float | None = None,
    sweeps: int | None = None,
    method: str = "variational",
    estimator: str = "fast",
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
) -> pl.DataFrame:
    """The energy of a separated quasiparticle and quasihole, without ħω_c, at the ground state's best α.

    The arguments are those of `energy`, but the default size is 18 and the method must be "variational".
    """
    return _compute("gap", locals())


def _compute(task: Task, given: dict[str, Any]) -> pl.DataFrame:
    # Every filling reads the lists, and an iterator would serve only the first.
    given = given | {name: several(name, x) for name, x in given.items() if isinstance(x, Iterator)}
    fillings, options = parse_fillings(given["filling"]), parse_options(**given)
    problems = [pose(task, filling, given["electrons"], given["method"], options) for filling in fillings]
    requests = [(problem, parse_conditions(problem, **given)) for problem in problems]

    rows, asked = [], options.error is not None
    with options.sampler() as sampler:
        plans = [(p, [c.row for c in conditions], _targets(p, conditions)) for p, conditions in requests]
        announce(sampler, plans, look=asked and len(plans) > 1)
        for problem, conditions in requests:
            targets = _targets(problem, conditions)
            results = problem.solve(sampler, [c.row for c in conditions], targets, refine=asked)
            rows += report.records(problem, conditions, results, targets if asked else None)
            sampler.release()
    return report.frame(rows)


def _targets(problem: Problem, conditions: list[Condition]) -> list[float]:
    error = problem.options.error
    return [error / condition.conversion if error else problem.default_error for condition in conditions]
