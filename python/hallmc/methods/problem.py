"""One state's rows, by whichever method and at whichever size, to their target errors."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product

from hallmc.methods import defaults, diffusion, limit
from hallmc.methods.convergence import Result, fewest_records, refine, wanted_records
from hallmc.methods.options import Options, Row
from hallmc.methods.scan import scan
from hallmc.physics.interactions import COULOMB
from hallmc.physics.states import TrialState
from hallmc.running.sampler import Sampler
from hallmc.sampling.measurements import Measurement
from hallmc.sampling.point import Point

# Times that sizes may grow, or time steps shrink, to bring a systematic error within the target.
REFINEMENTS = 3


@dataclass(frozen=True)
class Problem:
    measurement: Measurement  # the energy or the gap
    state: TrialState
    electrons: int | None  # None for the thermodynamic limit
    options: Options

    @property
    def default_error(self) -> float:
        if self.measurement.gap:
            return defaults.gap_error(self.state, self.electrons, self.options)
        return defaults.energy_error(self.state, self.options)

    @property
    def heavy_tails(self) -> bool:
        """The paper's weights diverge on the sampled state's nodes, unless these are the exciton's too."""
        return self.measurement.gap and self.options.estimator == "paper" and self.state.filling != 1

    def check(self, rows: Sequence[Row]) -> None:
        gap = self.measurement.gap
        sizes = (
            [self.electrons] if self.electrons else [*limit.sizes(self.state, self.measurement, 0), math.inf]
        )
        for interaction, size in product(dict.fromkeys(row.interaction for row in rows), sizes):
            interaction.check(size, self.state.contact(gap), not gap or self.options.method == "diffusion")

    def solve(
        self,
        sampler: Sampler,
        rows: Sequence[Row],
        targets: Sequence[float],
        refinements: int,
        tolerated: Sequence[float] = (),
    ) -> list[Result]:
        """A row is refined while its error is above what is `tolerated`, which by default is its target."""
        return refine(
            sampler,
            lambda unmet, refinement: self.assessor(sampler, [rows[i] for i in unmet], refinement),
            targets,
            refinements,
            (tolerated or targets) if refinements and self.electrons is None else None,
        )

    def assessor(self, sampler: Sampler, rows: Sequence[Row], refinement: int) -> Callable[[], list[Result]]:
        # With no mixing there is nothing to project.
        projected = [row for row in dict.fromkeys(rows) if row.mixed and self.options.method == "diffusion"]
        plain = [row for row in dict.fromkeys(rows) if row not in projected]
        subject = (sampler, self.options, self.measurement, self.state)
        assessors = [diffusion.assessor(*subject, self.electrons, projected, refinement)] if projected else []
        if plain and self.electrons:
            assessors.append(scan(*subject, self.electrons, plain).assess)
        elif plain:
            assessors.append(limit.assessor(*subject, plain, refinement))

        def assess() -> list[Result]:
            results = dict(zip(projected + plain, (x for each in assessors for x in each()), strict=True))
            return [results[row] for row in rows]

        return assess


def announce(
    sampler: Sampler, plans: Sequence[tuple[Problem, Sequence[Row], Sequence[float]]], look: bool
) -> None:
    """Refuses, or warns of a very long run, before it starts. A first `look` tells more than a guess."""
    if not plans:
        return
    least: dict[Point, float] = {}
    for problem, rows, targets in plans:
        problem.check(rows)
        size = problem.electrons or limit.sizes(problem.state, problem.measurement, 0)[-1]
        point = problem.options.point(problem.state, size, problem.measurement, COULOMB)
        lengths = [row.interaction.softness(size) for row in rows]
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
