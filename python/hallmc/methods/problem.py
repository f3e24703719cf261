"""One state's rows, by whichever method and at whichever size, to their target errors."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hallmc.methods import defaults, limit
from hallmc.methods.convergence import Result, converge, fewest_records, wanted_records
from hallmc.methods.diffusion import Diffusion
from hallmc.methods.options import Options, Row
from hallmc.methods.scan import GapScan, Scan
from hallmc.physics.interactions import COULOMB
from hallmc.physics.states import TrialState
from hallmc.running.sampler import Sampler
from hallmc.sampling.diffusion import Populations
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
        def at(electrons: int) -> Scan | Diffusion:
            if self.options.method == "diffusion":
                return Diffusion(sampler, self.options, self.state, electrons, rows, refinement)
            return (GapScan if gap else Scan)(sampler, self.options, self.state, electrons, rows)

        gap = self.measurement.gap
        if self.electrons is not None:
            return at(self.electrons).assess
        sizes = limit.sizes(self.state, self.measurement, refinement)
        parts = [at(size) for size in sizes]
        shifts = {
            x: np.array([self.state.known_shift(gap, size, x.potential(size)) for size in sizes])
            for x in {row.interaction for row in rows}
        }

        def assess() -> list[Result]:
            by_size = [part.assess() for part in parts]
            return [
                limit.extrapolate(self.state, self.measurement, sizes, results, shifts[row.interaction])
                for row, *results in zip(rows, *by_size, strict=True)
            ]

        return assess


def announce(
    sampler: Sampler, plans: Sequence[tuple[Problem, Sequence[Row], Sequence[float]]], look: bool
) -> None:
    """Makes a very long run say so before any of it is done. A first `look` tells more than a guess."""
    if not plans:
        return
    least: dict[Point, float] = {}
    for problem, rows, targets in plans:
        size = problem.electrons or limit.sizes(problem.state, problem.measurement, 0)[-1]
        point = problem.options.point(problem.state, size, problem.measurement, COULOMB)
        if problem.options.method == "diffusion" and any(row.mixed for row in rows):
            point = replace(point, walker=Populations(0.0, 0.0))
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
