"""Fixed-phase diffusion energies at one size, extrapolated to a vanishing time step."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hallmc.methods import grid
from hallmc.methods.convergence import Part, Result, combine
from hallmc.methods.options import Options, Row
from hallmc.methods.scan import Scan, best_alphas
from hallmc.physics.states import TrialState
from hallmc.running.sampler import Sampler
from hallmc.sampling.diffusion import Populations
from hallmc.sampling.measurements import ENERGY
from hallmc.sampling.point import Point
from hallmc.statistics.estimate import analyse
from hallmc.statistics.means import weighted_means

# The shares of each correction that are counted as its own error.
TIME_STEP_DOUBT = 0.25
POPULATION_DOUBT = 0.25
# The fraction of local energies that the weights may limit before the limit biases the result.
MOST_CLIPPED = 0.01
# 2 + α over its best value. From 1.7 on, two electrons miss their exact energy by many errors.
STRONGEST_GUIDE = 1.4
_POOR_GUIDE = "the guide is too poor; leave alpha to be chosen"


def time_step(filling: float, electrons: int, alpha: float) -> float:
    """A step that is small beside the magnetic length, the Jastrow factor's range and the nodes' spacing."""
    step = 0.03 * min(filling, 1 / filling) / (1 + alpha * filling / 8)
    return float(f"{step * min(1.0, (24 / electrons) ** (1 / 3)):.2g}")


class Diffusion:
    def __init__(
        self,
        sampler: Sampler,
        options: Options,
        state: TrialState,
        electrons: int,
        rows: Sequence[Row],
        refinement: int,
    ) -> None:
        """Each refinement halves the time steps."""
        self._sampler, self._rows = sampler, rows
        # With no mixing there is nothing to project.
        self._unmixed = [row for row in rows if not row.mixed]
        self._scan = Scan(sampler, options, state, electrons, self._unmixed)

        mixed = [row for row in rows if row.mixed]
        self._points: dict[Row, list[Point]] = {}
        self._best: dict[Row, Result] = {}
        if doubtful := [row for row in mixed if _unusual_guide(options, state, electrons, row)]:
            # A poor guide never visits the places that would show its fault, so it is held against the best.
            with sampler.aside() as aside:
                scan = Scan(aside, replace(options, alpha=None), state, electrons, doubtful)
                self._best = dict(zip(doubtful, scan.assess(pilot=True), strict=True))
        for row, alpha in zip(mixed, best_alphas(sampler, options, state, electrons, mixed), strict=True):
            point = replace(options.point(state, electrons, ENERGY, row.interaction), alpha=alpha)
            step = time_step(float(state.filling), electrons, alpha) / 2**refinement
            self._points[row] = [replace(point, walker=Populations(row.rs, k * step)) for k in (2, 1)]

    def assess(self) -> list[Result]:
        self._sampler.require(point for points in self._points.values() for point in points)
        results = dict(zip(self._unmixed, self._scan.assess(), strict=True))
        for row, points in self._points.items():
            coarse, fine = (self._at_one_step(row, point) for point in points)
            results[row] = combine([coarse, fine], [-1, 2], TIME_STEP_DOUBT * (fine.value - coarse.value))
            if row in self._best and _misguided(results[row], self._best[row]):
                results[row] = replace(results[row], doubt=_POOR_GUIDE)
        return [results[row] for row in self._rows]

    def _at_one_step(self, row: Row, point: Point) -> Result:
        sums, n = self._sampler.samples(point), point.electrons
        total = sums["potential"] + sums["kinetic"][..., None] / (2 * row.rs)
        means = weighted_means(total / n, sums["weight"], None)
        noise = analyse(means.influence[..., 0])
        correction = means.values[0] - np.sum(sums["uncorrected"]) / np.sum(sums["count"]) / n
        value = float(means.values[0]) - row.interaction.background(n)
        misguided = np.sum(sums["clipped"]) > MOST_CLIPPED * np.sum(sums["count"])
        parts = {point: Part(noise.error**2, _POOR_GUIDE if misguided else noise.doubt)}
        return Result(value, point.alpha, parts, POPULATION_DOUBT * abs(float(correction)))


def _misguided(projected: Result, variational: Result) -> bool:
    too_strong = (2 + projected.alpha) / (2 + variational.alpha) > STRONGEST_GUIDE
    return too_strong or projected.value > variational.value + 4 * math.hypot(
        projected.error, variational.error
    )


def _unusual_guide(options: Options, state: TrialState, electrons: int, row: Row) -> bool:
    if options.alpha is None:
        return False
    usual = grid.guess(float(state.filling), row.interaction.softness(electrons), row.rs, options.jastrow_f)
    return not 0.7 < (2 + options.alpha) / (2 + usual) < 1.1
