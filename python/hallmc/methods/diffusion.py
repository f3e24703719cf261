"""Fixed-phase results for the rows of a call: their guides, and the step to infinite N."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from hallmc.methods import grid, limit
from hallmc.methods.convergence import Result, combine
from hallmc.methods.options import Options, Row
from hallmc.methods.projection import POOR_GUIDE, Projection
from hallmc.methods.scan import Scan, best_alphas
from hallmc.physics.states import TrialState
from hallmc.running.sampler import Sampler
from hallmc.sampling.measurements import Measurement

# 2 + α over its best value. From 1.7 on, two electrons miss their exact energy by many errors.
STRONGEST_GUIDE = 1.4
# The same over its value by `grid.guess`, for a guide that needs no check.
USUAL_GUIDES = (0.7, 1.1)
# The share of the gain's extrapolation in 1/N that counts as its own error.
SIZE_DOUBT = 0.3


class Guide(NamedTuple):
    alpha: float
    best: Result | None  # the variational energy, if the caller's α is unusual

    def checked(self, result: Result, energy: bool) -> Result:
        """`energy` says that the result is one at the guide's size, which cannot lie above the best."""
        if self.best is None:
            return result
        too_strong = (2 + self.alpha) / (2 + self.best.alpha) > STRONGEST_GUIDE
        too_high = energy and result.value > self.best.value + 4 * math.hypot(result.error, self.best.error)
        return replace(result, doubt=POOR_GUIDE) if too_strong or too_high else result


def guides(
    sampler: Sampler, options: Options, state: TrialState, electrons: int, rows: Sequence[Row]
) -> list[Guide]:
    """A poor guide never visits the places that would show its fault, so it is held against the best."""

    def unusual(row: Row) -> bool:
        guess = grid.guess(
            float(state.filling), row.interaction.softness(electrons), row.rs, options.jastrow_f
        )
        return (
            options.alpha is not None
            and not USUAL_GUIDES[0] < (2 + options.alpha) / (2 + guess) < USUAL_GUIDES[1]
        )

    best = {}
    if doubtful := list(filter(unusual, rows)):
        with sampler.aside() as aside:
            scan = Scan(aside, replace(options, alpha=None), state, electrons, doubtful)
            best = dict(zip(doubtful, scan.assess(pilot=True), strict=True))
    alphas = best_alphas(sampler, options, state, electrons, rows)
    return [Guide(alpha, best.get(row)) for row, alpha in zip(rows, alphas, strict=True)]


def assessor(
    sampler: Sampler,
    options: Options,
    measurement: Measurement,
    state: TrialState,
    electrons: int | None,
    rows: Sequence[Row],
    refinement: int,
) -> Callable[[], list[Result]]:
    """For mixed rows. Infinite N is the guide's variational limit plus the gain, from two small sizes."""
    sizes = [electrons] if electrons else _gain_sizes(state, measurement, refinement)
    plans = []
    for row, guide in zip(rows, guides(sampler, options, state, sizes[-1], rows), strict=True):
        fixed = replace(options, alpha=guide.alpha)
        projections = [Projection(sampler, fixed, measurement, state, n, row, refinement) for n in sizes]
        variational = (
            None if electrons else limit.assessor(sampler, fixed, measurement, state, [row], refinement)
        )
        plans.append((guide, projections, variational))

    def assess() -> list[Result]:
        sampler.require(point for _, each, _ in plans for projection in each for point in projection.points)
        return [
            guide.checked(each[0].total(), energy=not measurement.gap)
            if variational is None
            else guide.checked(_in_the_limit(variational()[0], sizes, each), energy=False)
            for guide, each, variational in plans
        ]

    return assess


def _gain_sizes(state: TrialState, measurement: Measurement, refinement: int) -> list[int]:
    wanted = max(8, state.span(measurement.gap).smallest / 2) * 1.5**refinement
    smaller = state.nearest_size(min(wanted, state.sizes[-1] / 2.5))
    return [smaller, state.nearest_size(2.5 * smaller)]


def _in_the_limit(variational: Result, sizes: Sequence[int], projections: Sequence[Projection]) -> Result:
    small, large = (projection.gain() for projection in projections)
    beyond = sizes[0] / (sizes[1] - sizes[0])
    gain = combine([small, large], [-beyond, 1 + beyond], SIZE_DOUBT * beyond * (large.value - small.value))
    total = combine([gain, variational], [1, 1], 0.0)
    return replace(total, systematic=math.hypot(gain.systematic, variational.systematic))
