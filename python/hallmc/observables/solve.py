"""One filling's rows, by whichever method and at whichever size, to their target errors."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from hallmc.backend.protocol import Task
from hallmc.observables import limit
from hallmc.observables.convergence import Result, converge, fewest_records, wanted_records
from hallmc.observables.options import Options
from hallmc.observables.projection import Projection
from hallmc.observables.scan import Row, Scan
from hallmc.sampling.point import Point
from hallmc.sampling.sampler import Sampler
from hallmc.system import arguments
from hallmc.system.conventions import Sphere
from hallmc.system.errors import InputValueError
from hallmc.system.filling import Filling

Method = Literal["variational", "diffusion"]
METHODS: tuple[Method, ...] = ("variational", "diffusion")

# Times that sizes may grow, or time steps shrink, to bring a systematic error within the target.
REFINEMENTS = 3


@dataclass(frozen=True)
class Problem:
    task: Task  # "energy" or "gap"
    filling: Filling
    electrons: int | None  # None for the thermodynamic limit
    method: Method
    options: Options

    @property
    def default_error(self) -> float:
        """In e²/εa: one that takes seconds."""
        filling, paper = self.filling, self.options.estimator == "paper"
        if self.task == "gap":
            size = 50 if self.electrons is None else max(self.electrons, 18)
            scale = (
                0.005
                if filling.charge == 1
                else 0.02 * filling.charge**1.5 + 0.002 * (filling.family == "jain")
            )
            return float(scale * (size / 18) ** 0.7 * (10 if paper else 1))
        if self.method == "diffusion" or paper or filling.family == "jain":
            return 3e-4
        return 1e-4 if filling.family == "filled" else 5e-5

    @property
    def heavy_tails(self) -> bool:
        """The paper's weights diverge on the sampled state's nodes, unless these are the exciton's too."""
        return self.task == "gap" and self.options.estimator == "paper" and self.filling.fraction != 1

    def solve(
        self, sampler: Sampler, rows: Sequence[Row], targets: Sequence[float], refine: bool
    ) -> list[Result]:
        results: dict[int, Result] = {}
        open_rows = list(range(len(rows)))
        last = REFINEMENTS if refine and not sampler.sweeps else 0
        for refinement in range(last + 1):
            assess = self.assessor(sampler, [rows[i] for i in open_rows], refinement)
            found = converge(sampler, assess, [targets[i] for i in open_rows], refinable=refinement < last)
            results |= dict(zip(open_rows, found, strict=True))
            open_rows = [i for i in open_rows if results[i].error > targets[i] * (1 + 1e-9)]
            if not open_rows:
                break
        return [results[i] for i in range(len(rows))]

    def assessor(self, sampler: Sampler, rows: Sequence[Row], refinement: int) -> Callable[[], list[Result]]:
        def at(electrons: int) -> Scan | Projection:
            if self.method == "diffusion":
                return Projection(sampler, self.options, self.filling, electrons, rows, refinement)
            return Scan(sampler, self.options, self.task, self.filling, electrons, rows)

        if self.electrons is not None:
            return at(self.electrons).assess
        sizes = limit.sizes(self.filling, self.task, refinement)
        parts = [at(size) for size in sizes]
        shifts = {
            x: np.array([limit.known_shift(self.filling, self.task, size, x) for size in sizes])
            for x in {row.softening for row in rows}
        }

        def assess() -> list[Result]:
            by_size = [part.assess() for part in parts]
            return [
                limit.extrapolate(self.filling, self.task, sizes, results, shifts[row.softening])
                for row, *results in zip(rows, *by_size, strict=True)
            ]

        return assess


def announce(
    sampler: Sampler, plans: Sequence[tuple[Problem, Sequence[Row], Sequence[float]]], look: bool
) -> None:
    """Makes a very long run say so before any of it is done. A first `look` tells more than a guess."""
    least: dict[Point, float] = {}
    for problem, rows, targets in plans:
        size = problem.electrons or limit.sizes(problem.filling, problem.task, 0)[-1]
        task = "diffusion" if problem.method == "diffusion" and any(row.rs for row in rows) else problem.task
        point = problem.options.point(problem.filling, size, task, (0.0,))
        lengths = [Sphere(size, problem.options.convention).length(row.softening) for row in rows]
        # A soft interaction is far less noisy.
        ratio = max(problem.default_error / (1 + x) ** 5 / t for x, t in zip(lengths, targets, strict=True))
        least |= fewest_records(sampler, point, ratio)
    error = f"error={min(min(targets) for _, _, targets in plans):.3g}"
    sampler.announce(least, f"sweeps={sampler.sweeps}" if sampler.sweeps else error, "at least")
    if look:
        goals = [
            goal
            for problem, rows, targets in plans
            for goal in zip(problem.assessor(sampler, rows, 0)(), targets, strict=True)
        ]
        sampler.announce(wanted_records(sampler, goals), error)


def pose(task: Task, filling: Filling, electrons: Any, method: Any, options: Options) -> Problem:
    """Checks `electrons` and `method`."""
    method = arguments.choice("method", method, METHODS)
    if method == "diffusion":
        if task == "gap":
            raise InputValueError(
                "method must be 'variational' for gaps, not 'diffusion', which gives only energies"
            )
        if filling.family == "jain":
            raise InputValueError(
                f"method 'diffusion' serves fillings 1/m and integers, not the Jain state {filling}"
            )
        if options.estimator != "fast":
            raise InputValueError(
                f"estimator must be 'fast' with method 'diffusion', not {options.estimator!r}"
            )
    infinite = isinstance(value := arguments.plain(electrons), float) and value == math.inf
    if infinite and options.convention == "paper":
        raise InputValueError(
            "electrons=inf needs convention 'physical', not 'paper': the paper measures λ in diameters of "
            "the sphere and keeps the Coulomb background, so its energies have no thermodynamic limit"
        )
    size = None if infinite else filling.size(electrons, 18 if task == "gap" else 66)
    return Problem(task, filling, size, method, options)
