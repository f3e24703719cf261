"""Fixed-phase diffusion energies at one size, extrapolated to a vanishing time step."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hallmc.observables.convergence import Part, Result, combine
from hallmc.observables.options import Options
from hallmc.observables.scan import SMALLEST_RS, Row, Scan
from hallmc.sampling.point import Point
from hallmc.sampling.sampler import Sampler
from hallmc.statistics.estimate import analyse
from hallmc.statistics.means import weighted_means
from hallmc.system.conventions import Sphere
from hallmc.system.filling import Filling

# The shares of each correction that are counted as its own error.
TIME_STEP_DOUBT = 0.25
POPULATION_DOUBT = 0.25
# The fraction of local energies that the weights may limit before the limit biases the result.
MOST_CLIPPED = 0.01
# 2 + α over its best value. From 1.7 on, two electrons miss their exact energy by many errors.
STRONGEST_GUIDE = 1.4
_POOR_GUIDE = "the guide is too poor; leave alpha to be chosen"


def time_step(filling: Filling, electrons: int, alpha: float) -> float:
    """A step that is small beside the magnetic length, the Jastrow factor's range and the nodes' spacing."""
    step = 0.03 * min(float(filling), 1 / float(filling)) / (1 + alpha * float(filling) / 8)
    return float(f"{step * min(1.0, (24 / electrons) ** (1 / 3)):.2g}")


class Projection:
    def __init__(
        self,
        sampler: Sampler,
        options: Options,
        filling: Filling,
        electrons: int,
        rows: Sequence[Row],
        refinement: int,
    ) -> None:
        """Each refinement halves the time steps."""
        self._sampler, self._rows = sampler, rows
        self._sphere = Sphere(electrons, options.convention)
        # With no mixing there is nothing to project.
        self._unmixed = [row for row in rows if row.rs < SMALLEST_RS]
        self._scan = Scan(sampler, options, "energy", filling, electrons, self._unmixed)

        mixed = [row for row in rows if row.rs >= SMALLEST_RS]
        self._points: dict[Row, list[Point]] = {}
        self._best: dict[Row, Result] = {}
        if options.alpha is not None and mixed:
            # A poor guide never visits the places that would show its fault, so it is held against the best.
            with sampler.aside() as aside:
                scan = Scan(aside, replace(options, alpha=None), "energy", filling, electrons, mixed)
                self._best = dict(zip(mixed, scan.assess(pilot=True), strict=True))
        for row, alpha in zip(mixed, best_alphas(sampler, options, filling, electrons, mixed), strict=True):
            point = options.point(filling, electrons, "diffusion", (self._sphere.length(row.softening),))
            step = time_step(filling, electrons, alpha) / 2**refinement
            self._points[row] = [replace(point, alpha=alpha, rs=row.rs, time_step=k * step) for k in (2, 1)]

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
        value = float(means.values[0]) - self._sphere.background(row.softening)
        misguided = np.sum(sums["clipped"]) > MOST_CLIPPED * np.sum(sums["count"])
        parts = {point: Part(noise.error**2, _POOR_GUIDE if misguided else noise.doubt)}
        return Result(value, point.alpha, parts, POPULATION_DOUBT * abs(float(correction)))


def _misguided(projected: Result, variational: Result) -> bool:
    too_strong = (2 + projected.alpha) / (2 + variational.alpha) > STRONGEST_GUIDE
    return too_strong or projected.value > variational.value + 4 * math.hypot(
        projected.error, variational.error
    )


def best_alphas(
    sampler: Sampler, options: Options, filling: Filling, electrons: int, rows: Sequence[Row]
) -> list[float]:
    """The α of each row's best variational state, to the three digits that a short scan gives."""
    if options.alpha is not None:
        return [options.alpha] * len(rows)
    if all(row.rs < SMALLEST_RS for row in rows):
        return [0.0] * len(rows)
    results = Scan(sampler, options, "energy", filling, electrons, rows).assess(pilot=True)
    return [float(f"{result.alpha:.3g}") for result in results]
