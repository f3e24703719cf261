"""The keywords that the calls share, checked once."""

from dataclasses import dataclass
from typing import Any

from hallmc import backend as backends
from hallmc.backend.protocol import ESTIMATORS, Estimator, Task
from hallmc.sampling import progress as bar
from hallmc.sampling.point import Point
from hallmc.sampling.sampler import Resources, Sampler
from hallmc.system import arguments, files
from hallmc.system.conventions import CONVENTIONS, Convention
from hallmc.system.cores import usable_cores
from hallmc.system.errors import InputTypeError, InputValueError
from hallmc.system.filling import Filling


@dataclass(frozen=True)
class Options:
    convention: Convention
    alpha: float | None
    jastrow_f: float
    error: float | None
    sweeps: int | None
    estimator: Estimator
    seed: int
    resources: Resources

    def point(self, filling: Filling, electrons: int, task: Task, softenings: tuple[float, ...]) -> Point:
        state = (filling, electrons, self.alpha or 0.0, self.jastrow_f)
        return Point(*state, softenings, self.estimator, self.seed, self.resources.backend, task)

    def sampler(self) -> Sampler:
        return Sampler(self.resources, self.sweeps)

    def check_alpha(self, rs: float) -> None:
        if self.alpha and rs < 1e-100:
            raise InputValueError(
                f"alpha must be 0 at rs={rs:g}, not {self.alpha:g}: mixing costs infinite energy there"
            )


def parse_options(
    *,
    convention: Any = "physical",
    alpha: Any = None,
    jastrow_f: Any,
    error: Any = None,
    sweeps: Any,
    estimator: Any = "fast",
    seed: Any,
    backend: Any,
    threads: Any,
    executor: Any,
    store: Any,
    progress: Any,
    **_: Any,
) -> Options:
    """Takes a public function's `locals()`."""
    if error is not None and sweeps is not None:
        raise InputValueError(f"give error or sweeps, not both: error={error!r} and sweeps={sweeps!r}")
    if executor is not None and (
        isinstance(executor, type) or not callable(getattr(executor, "submit", None))
    ):
        raise InputTypeError(
            f"executor must be an executor or a Dask client, with a submit method, not {executor!r}"
        )
    if progress is not None and not isinstance(arguments.plain(progress), bool):
        raise InputTypeError(f"progress must be True, False or None, not {progress!r}")
    return Options(
        convention=arguments.choice("convention", convention, CONVENTIONS),
        alpha=None if alpha is None else arguments.number("alpha", alpha, high=arguments.MAX_ALPHA),
        jastrow_f=arguments.jastrow_f(jastrow_f),
        error=None if error is None else arguments.number("error", error, above=True),
        sweeps=None if sweeps is None else arguments.integer("sweeps", sweeps, 1, 10**15),
        estimator=arguments.choice("estimator", estimator, ESTIMATORS),
        seed=arguments.integer("seed", seed, 0, 2**64 - 1),
        resources=Resources(
            backend=backends.choose(backend),
            threads=usable_cores() if threads is None else arguments.integer("threads", threads, 1, 1024),
            executor=executor,
            progress=bar.wanted_by_default() if progress is None else bool(progress),
            store=None if store is None else files.parse_path("store", store),
        ),
    )
