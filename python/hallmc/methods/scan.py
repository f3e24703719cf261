"""Variational energies and gaps at one size, minimised over α.

The energy is V + α²G/(2 r_s), with G = ⟨|∇U|²⟩. V and G are smooth in α and do not depend on r_s, so they
are sampled on a fixed grid and interpolated, and all rows share the samples.
"""

import functools
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar, cast

import numpy as np

from hallmc.methods import close_pairs, grid, spectrum
from hallmc.methods.convergence import recentred
from hallmc.methods.options import SMALLEST_RS, Options, Row
from hallmc.methods.result import Part, Result, Source
from hallmc.physics.states import TrialState
from hallmc.physics.states.band import Band
from hallmc.running.sampler import Sampler
from hallmc.running.schedule import Effort
from hallmc.sampling.measurements import ENERGY, GAP, Dispersion, Measurement
from hallmc.sampling.point import Point
from hallmc.sampling.samples import Samples
from hallmc.statistics import tails
from hallmc.statistics.estimate import analyse
from hallmc.statistics.means import Cusps, Means, weighted_means
from hallmc.values import Floats

# Which V and G of a point: the ground state's, or the exciton's less those.
GROUND, EXCITATION = range(2)


class Scan:
    """Of the energy per electron."""

    reported: ClassVar[int] = GROUND

    def __init__(
        self,
        sampler: Sampler,
        options: Options,
        state: TrialState,
        electrons: int,
        rows: Sequence[Row],
        measurement: Measurement = ENERGY,
    ) -> None:
        self._sampler, self._rows, self._electrons = sampler, rows, electrons
        known = {row.interaction.kernel(electrons): row.interaction for row in rows}
        self._columns = {kernel: k for k, kernel in enumerate(sorted(known, key=lambda kernel: kernel.order))}
        self._interactions = [known[kernel] for kernel in self._columns]
        self._base = options.point(state, electrons, measurement, *self._interactions)
        self._known: dict[Point, tuple[Effort, list[Means]]] = {}
        self._cells = {
            row: grid.first_cell(
                float(state.filling), row.interaction.softness(electrons), row.rs, options.jastrow_f
            )
            for row in rows
            if options.alpha is None and row.mixed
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
        fixed = [self._at(self._base.alpha)] * any(row not in self._cells for row in self._rows)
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
                place, onward = self._curve(row, GROUND, grid.SMOOTH).minimum()
                if onward == cell or (row, onward) in visited:
                    places[row] = place
                else:
                    self._cells[row] = onward

    def _at(self, alpha: float) -> Point:
        return replace(self._base, alpha=alpha)

    def _stencil(self, cell: int) -> list[Point]:
        return [self._at(grid.node_alpha(node)) for node in grid.stencil(cell)]

    def _curve(self, row: Row, kind: int, degree: int = grid.THROUGH) -> grid.Curve:
        cell = self._cells[row]
        values = np.array([self._pair(point, row, kind).values for point in self._stencil(cell)])
        return grid.Curve(cell, row.rs, values, degree)

    def _fixed(self, row: Row) -> Result:
        point = self._at(self._base.alpha)
        factors = np.array([1.0, point.alpha**2 / (2 * row.rs) if point.alpha else 0.0])
        pair = self._pair(point, row, self.reported)
        parts = {point: self._part(row, point, (pair.influence * factors).sum(axis=2))}
        return self._finish(
            row, float(pair.values @ factors), pair.values[1] * factors[1], point.alpha, parts
        )

    def _best(self, row: Row, place: float) -> Result:
        result = self._interpolated(row, place)
        if place > grid.LAST_CELL + 0.99:
            doubt = f"the best alpha lies beyond the scan's end at {result.alpha:.0f}"
            return replace(result, parts={p: part._replace(doubt=doubt) for p, part in result.parts.items()})
        return result

    def _noise(self, row: Row, kind: int, factors: Floats) -> list[Floats]:
        """The influences of V + α²G/(2 r_s) at each node of the row's stencil."""
        pairs = (self._pair(point, row, kind) for point in self._stencil(self._cells[row]))
        return [(pair.influence * factors).sum(axis=2) for pair in pairs]

    def _interpolated(self, row: Row, place: float) -> Result:
        curve, smooth = self._curve(row, GROUND), self._curve(row, GROUND, grid.SMOOTH)
        noise = self._noise(row, GROUND, curve.factors(place))
        nodes = [self._part(row, *each) for each in zip(self._stencil(curve.cell), noise, strict=True)]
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
        return self._finish(row, curve(place) - float(bias), curve.kinetic(place), grid.alpha(place), parts)

    def _finish(
        self, row: Row, total: float, kinetic: float, alpha: float, parts: dict[Point, Part]
    ) -> Result:
        n = self._electrons
        parts = {point: part._replace(variance=part.variance / n**2) for point, part in parts.items()}
        return Result(
            total / n + self._base.states.offset(row.interaction, n), alpha, parts, kinetic=float(kinetic) / n
        )

    def _part(self, row: Row, point: Point, influence: Floats, weight: float = 1.0) -> Part:
        """`weight` is that of the point's V in the influence."""
        records, mean = self._sampler.effort(point).total, self._pair(point, row, self.reported).values[0]
        seen = self._seen(row, point, influence)
        return close_pairs.with_unseen(seen, point, row.interaction, records, mean, weight)

    def _seen(self, row: Row, point: Point, influence: Floats) -> Part:
        result = analyse(influence)
        return Part(result.error**2, result.doubt)

    def _pair(self, point: Point, row: Row, kind: int) -> Means:
        """V and G."""
        effort = self._sampler.effort(point)
        if point not in self._known or self._known[point][0] != effort:
            self._known[point] = effort, self._means(point, self._sampler.samples(point))
        means = self._known[point][1][kind]
        columns = [self._columns[row.interaction.kernel(self._electrons)], -1]
        return Means(means.values[columns], means.influence[..., columns])

    def _means(self, point: Point, sums: Samples) -> list[Means]:
        return [_potentials_and_gradient(point, sums, "", close_pairs.cusps(point, self._interactions))]


class GuideScan(Scan):
    """It finds a guide's α. That names diffusion's runs in a store, so its estimator never changes."""

    def _means(self, point: Point, sums: Samples) -> list[Means]:
        return [_potentials_and_gradient(point, sums, "")]


class GapScan(Scan):
    """Of the gap, at the ground state's best α."""

    reported = EXCITATION

    def _interpolated(self, row: Row, place: float) -> Result:
        """The cubic averages more nodes, but very precise gaps can tell it from the full polynomial."""
        result = self._gap(row, place, grid.SMOOTH)
        finer = self._curve(row, GROUND).minimum()[0]
        change = abs(self._curve(row, EXCITATION)(finer) - self._curve(row, EXCITATION, grid.SMOOTH)(place))
        if change > 4 * result.error and change > 4 * (full := self._gap(row, finer, grid.THROUGH)).error:
            return full
        return result

    def _gap(self, row: Row, place: float, degree: int) -> Result:
        """A node's noise enters directly, and by moving α."""
        curve = self._curve(row, EXCITATION, degree)
        moves = curve(place, order=1) * self._curve(row, GROUND, degree).shifts(place)
        gaps, energies = (self._noise(row, kind, curve.factors(place)) for kind in (EXCITATION, GROUND))
        nodes = zip(self._stencil(curve.cell), curve.weights(place), gaps, moves, energies, strict=True)
        parts = {
            point: self._part(row, point, weight * gap + move * energy, weight)
            for point, weight, gap, move, energy in nodes
        }
        return self._finish(row, curve(place), curve.kinetic(place), grid.alpha(place), parts)

    def _finish(
        self, row: Row, total: float, kinetic: float, alpha: float, parts: dict[Point, Part]
    ) -> Result:
        total += self._base.states.offset(row.interaction, self._electrons)
        return recentred(self._sampler, Result(total, alpha, parts, kinetic=float(kinetic)))

    def _long_tailed(self, row: Row) -> bool:
        return self._base.state.pair.long_tailed and self._base.estimator == "fast"

    def _seen(self, row: Row, point: Point, influence: Floats) -> Part:
        part = super()._seen(row, point, influence)
        if not self._long_tailed(row):
            return part
        growth = tails.unseen(influence, self._sampler.effort(point).total / influence.shape[1])
        return Part(growth * part.variance, part.doubt, tails.third_cumulant(influence), part.variance)

    def _means(self, point: Point, sums: Samples) -> list[Means]:
        ground, exciton = (_potentials_and_gradient(point, sums, prefix) for prefix in ("", "exciton_"))
        return [ground, Means(exciton.values - ground.values, exciton.influence - ground.influence)]


class BandScan(GapScan):
    """Of the lowest exciton at each row's momentum, or between momenta at its wavevector."""

    _factor = 0.0  # of G in the energy of the row in hand, for which every node is diagonalised

    @functools.cached_property
    def _band(self) -> Band:
        return cast(Band, self._base.states)

    @functools.cached_property
    def _spectra(self) -> dict[Point, spectrum.Spectrum]:
        return {}

    def _fixed(self, row: Row) -> Result:
        self._factor = self._base.alpha and self._base.alpha**2 / (2 * row.rs)
        return super()._fixed(row)

    def _best(self, row: Row, place: float) -> Result:
        self._factor = grid.alpha(place) ** 2 / (2 * row.rs)
        return super()._best(row, place)

    def _finish(
        self, row: Row, total: float, kinetic: float, alpha: float, parts: dict[Point, Part]
    ) -> Result:
        """Between momenta, what the last of them changes counts as an error."""
        point = min(parts, key=lambda x: abs(x.alpha - alpha))
        whole, shorter = (self._level(point, row, fewer).means.values @ [1, self._factor] for fewer in (0, 1))
        sources = {Source(("momenta", self._electrons)): float(whole - shorter)}
        return replace(super()._finish(row, total, kinetic, alpha, parts), sources=sources)

    def _part(self, row: Row, point: Point, influence: Floats, weight: float = 1.0) -> Part:
        """A spin wave's own energy may vanish, so close pairs are held against the far pair's."""
        far, records = self._level(point, Row(row.interaction, row.rs)), self._sampler.effort(point).total
        part = self._seen(row, point, influence)
        part = close_pairs.with_unseen(part, point, row.interaction, records, far.means.values[0], weight)
        return part._replace(variance=part.variance + (weight * self._level(point, row).bias) ** 2)

    def _long_tailed(self, row: Row) -> bool:
        """The charge mode ends in the gap's own exciton."""
        last = row.momentum == self._band.momenta(self._electrons)[-1]
        return last and self._band.mode == "charge" and super()._long_tailed(row)

    def _pair(self, point: Point, row: Row, kind: int) -> Means:
        ground = super()._pair(point, row, GROUND)
        return ground if kind == GROUND else self._level(point, row).means

    def _level(self, point: Point, row: Row, fewer: int = 0) -> spectrum.Level:
        band, n = self._band, self._electrons
        weights = {row.momentum or band.momenta(n)[-1]: 1.0}
        if row.wavevector:
            weights = spectrum.stencil(band, n, row.wavevector, fewer)
        return self._spectra[point].between(weights, self._columns[row.interaction.kernel(n)], self._factor)

    def _means(self, point: Point, sums: Samples) -> list[Means]:
        cusps = close_pairs.cusps(point, self._interactions)
        self._spectra[point] = spectrum.Spectrum(self._band, point.electrons, sums, cusps)
        return [_potentials_and_gradient(point, sums, "")]


def _potentials_and_gradient(point: Point, sums: Samples, prefix: str, cusps: Cusps | None = None) -> Means:
    controls = sums[prefix + "controls"] if point.estimator == "fast" else None
    # The controls hold the fast local kinetic energy less α²G, so G alone loses nothing.
    local = point.estimator == "paper" and point.alpha > math.sqrt(SMALLEST_RS)
    gradient = sums[prefix + "kinetic"] / point.alpha**2 if local else sums[prefix + "gradient"]
    quantities = np.dstack([sums[prefix + "potential"], gradient])
    return weighted_means(quantities, sums[prefix + "weight"], controls, cusps)


def scan(
    sampler: Sampler,
    options: Options,
    measurement: Measurement,
    state: TrialState,
    electrons: int,
    rows: Sequence[Row],
) -> Scan:
    kind = BandScan if isinstance(measurement, Dispersion) else GapScan if measurement == GAP else Scan
    return kind(sampler, options, state, electrons, rows, measurement)


def best_alphas(
    sampler: Sampler, options: Options, state: TrialState, electrons: int, rows: Sequence[Row]
) -> list[float]:
    """The α of each row's best variational state, to the three digits that a short scan gives."""
    if options.alpha is not None:
        return [options.alpha] * len(rows)
    if not any(row.mixed for row in rows):
        return [0.0] * len(rows)
    results = GuideScan(sampler, options, state, electrons, rows).assess(pilot=True)
    return [float(f"{result.alpha:.3g}") for result in results]
