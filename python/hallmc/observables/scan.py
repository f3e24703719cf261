"""Variational energies and gaps at one size, minimised over α.

The energy is V + α²G/(2 r_s), with G = ⟨|∇U|²⟩. V and G are smooth in α and do not depend on r_s, so they
are sampled on a fixed grid and interpolated, and all rows share the samples.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hallmc.backend.protocol import Floats, Task
from hallmc.observables import grid
from hallmc.observables.convergence import Part, Result
from hallmc.observables.options import Options
from hallmc.sampling.point import Point
from hallmc.sampling.sampler import Sampler
from hallmc.sampling.schedule import Effort, first_effort
from hallmc.statistics import tails
from hallmc.statistics.estimate import analyse
from hallmc.statistics.means import Means, weighted_means
from hallmc.system.conventions import Sphere
from hallmc.system.filling import Filling

# Below this, the best α and its gain are smaller than rounding errors.
SMALLEST_RS = 1e-12


class Row(NamedTuple):
    softening: float  # in the convention's unit
    rs: float


class Scan:
    def __init__(
        self,
        sampler: Sampler,
        options: Options,
        task: Task,
        filling: Filling,
        electrons: int,
        rows: Sequence[Row],
    ) -> None:
        self._sampler, self._rows = sampler, rows
        self._kind = "gap" if task == "gap" else "ground"
        self._sphere = Sphere(electrons, options.convention)
        lengths = tuple(sorted({self._sphere.length(row.softening) for row in rows}))
        self._base = options.point(filling, electrons, task, lengths)
        self._means: dict[Point, tuple[Effort, Means]] = {}
        self._cells = {
            row: grid.first_cell(
                float(filling), self._sphere.length(row.softening), row.rs, options.jastrow_f
            )
            for row in rows
            if options.alpha is None and row.rs >= SMALLEST_RS
        }

    def assess(self, pilot: bool = False) -> list[Result]:
        places = self._minima(pilot)
        results = {row: self._best(row, place) for row, place in places.items()}
        results |= {row: self._fixed(row) for row in self._rows if row not in places}
        return [results[row] for row in self._rows]

    def _minima(self, pilot: bool) -> dict[Row, float]:
        """Walks each row from cell to cell, sampling new nodes on the way, until it holds the minimum."""
        places: dict[Row, float] = {}
        visited: set[tuple[Row, int]] = set()
        fixed = [self._base] * any(row not in self._cells for row in self._rows)
        while True:
            open_rows = [row for row in self._cells if row not in places]
            cells = sorted({self._cells[row] for row in open_rows})
            self._sampler.require(
                [*fixed, *(point for cell in cells for point in self._stencil(cell))], pilot
            )
            if not open_rows:
                return places
            for row in open_rows:
                cell = self._cells[row]
                visited.add((row, cell))
                place, onward = self._curve(row, "ground", grid.SMOOTH).minimum()
                if onward == cell or (row, onward) in visited:
                    places[row] = place
                else:
                    self._cells[row] = onward

    def _stencil(self, cell: int) -> list[Point]:
        return [replace(self._base, alpha=grid.node_alpha(node)) for node in grid.stencil(cell)]

    def _curve(self, row: Row, kind: str, degree: int = grid.THROUGH) -> grid.Curve:
        cell = self._cells[row]
        values = np.array([self._pair(point, row, kind).values for point in self._stencil(cell)])
        return grid.Curve(cell, row.rs, values, degree)

    def _fixed(self, row: Row) -> Result:
        point = self._base
        factors = np.array([1.0, point.alpha**2 / (2 * row.rs) if point.alpha else 0.0])
        pair = self._pair(point, row, self._kind)
        parts = {point: self._part(point, (pair.influence * factors).sum(axis=2))}
        return self._finish(row, float(pair.values @ factors), point.alpha, parts)

    def _best(self, row: Row, place: float) -> Result:
        if self._kind == "ground":
            result = self._energy(row, place)
        else:
            # The cubic averages more nodes, but very precise gaps can tell it from the full polynomial.
            result = self._gap(row, place, grid.SMOOTH)
            finer = self._curve(row, "ground").minimum()[0]
            change = abs(self._curve(row, "gap")(finer) - self._curve(row, "gap", grid.SMOOTH)(place))
            if change > 4 * result.error and change > 4 * (full := self._gap(row, finer, grid.THROUGH)).error:
                result = full
        if place > grid.LAST_CELL + 0.99:
            doubt = f"the best alpha lies beyond the scan's end at {result.alpha:.0f}"
            return replace(result, parts={p: part._replace(doubt=doubt) for p, part in result.parts.items()})
        return result

    def _noise(self, row: Row, kind: str, factors: Floats) -> list[Floats]:
        """The influences of V + α²G/(2 r_s) at each node of the row's stencil."""
        pairs = (self._pair(point, row, kind) for point in self._stencil(self._cells[row]))
        return [(pair.influence * factors).sum(axis=2) for pair in pairs]

    def _energy(self, row: Row, place: float) -> Result:
        curve, smooth = self._curve(row, "ground"), self._curve(row, "ground", grid.SMOOTH)
        nodes = list(
            map(self._part, self._stencil(curve.cell), self._noise(row, "ground", curve.factors(place)))
        )
        parts = {
            point: node._replace(variance=weight**2 * node.variance)
            for point, weight, node in zip(
                self._stencil(curve.cell), curve.weights(place), nodes, strict=True
            )
        }
        # Noise draws the minimum towards the nodes that came out low. This is the mean effect.
        shifts = smooth.shifts(place)
        pulls = shifts * (curve.weights(place, order=1) + smooth(place, order=2) / 2 * shifts)
        limit = abs(place * smooth.potential_slope(place)) / 2  # the whole gain from mixing
        bias = np.clip(pulls @ [node.variance for node in nodes], -limit, limit)
        return self._finish(row, curve(place) - float(bias), grid.alpha(place), parts)

    def _gap(self, row: Row, place: float, degree: int) -> Result:
        """A node's noise enters directly, and by moving α."""
        curve = self._curve(row, "gap", degree)
        moves = curve(place, order=1) * self._curve(row, "ground", degree).shifts(place)
        gaps, energies = (self._noise(row, kind, curve.factors(place)) for kind in ("gap", "ground"))
        nodes = zip(self._stencil(curve.cell), curve.weights(place), gaps, moves, energies, strict=True)
        parts = {
            point: self._part(point, weight * gap + move * energy)
            for point, weight, gap, move, energy in nodes
        }
        return self._finish(row, curve(place), grid.alpha(place), parts)

    def _finish(self, row: Row, total: float, alpha: float, parts: dict[Point, Part]) -> Result:
        if self._kind == "gap":
            total += self._sphere.pole_correction(row.softening, self._base.filling.charge)
            stopped = not self._sampler.sweeps and any(
                self._sampler.effort(p) != first_effort(p) for p in parts
            )
            skew, variance = np.sum([(part.skew, part.seen) for part in parts.values()], axis=0)
            return Result(total + float(tails.recentring(skew, variance, stopped)), alpha, parts)
        n = self._sphere.electrons
        parts = {point: part._replace(variance=part.variance / n**2) for point, part in parts.items()}
        return Result(total / n - self._sphere.background(row.softening), alpha, parts)

    def _part(self, point: Point, influence: Floats) -> Part:
        result = analyse(influence)
        variance = result.error**2
        if (point.task, point.family, point.estimator, point.filling.order) != ("gap", "laughlin", "fast", 3):
            return Part(variance, result.doubt)
        growth = tails.unseen(influence, self._sampler.effort(point).total / influence.shape[1])
        return Part(growth * variance, result.doubt, tails.third_cumulant(influence), variance)

    def _pair(self, point: Point, row: Row, kind: str) -> Means:
        """V and G of the ground state, or the exciton's less those."""
        effort = self._sampler.effort(point)
        if point not in self._means or self._means[point][0] != effort:
            self._means[point] = effort, _means(self._sampler, point)
        means, width = self._means[point][1], len(point.softenings) + 1
        columns = np.array([point.softenings.index(self._sphere.length(row.softening)), width - 1])
        columns += width * (kind == "gap")
        return Means(means.values[columns], means.influence[..., columns])


def _means(sampler: Sampler, point: Point) -> Means:
    """V at each softening and G; for a gap, their differences follow."""
    sums = sampler.samples(point)

    def of(state: str) -> Means:
        # An exciton with no controls of its own shares the ground state's, whose noise then cancels.
        controls = sums.get(state + "controls", sums["controls"]) if point.estimator == "fast" else None
        # The controls hold the fast local kinetic energy less α²G, so G alone loses nothing.
        local = point.estimator == "paper" and point.alpha > math.sqrt(SMALLEST_RS)
        gradient = sums[state + "kinetic"] / point.alpha**2 if local else sums[state + "gradient"]
        return weighted_means(
            np.dstack([sums[state + "potential"], gradient]), sums[state + "weight"], controls
        )

    ground = of("")
    if point.task != "gap":
        return ground
    exciton = of("exciton_")
    return Means(*(np.concatenate([g, e - g], axis=-1) for g, e in zip(ground, exciton, strict=True)))
