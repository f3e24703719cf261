"""A band by diffusion: its variational curve, plus the gain interpolated from a few momenta."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from hallmc.methods import extrapolation, priors
from hallmc.methods.options import Options, Row
from hallmc.methods.projection import Projection
from hallmc.methods.result import Result, Source, combine
from hallmc.methods.scan import scan
from hallmc.physics.states import TrialState
from hallmc.running.sampler import Sampler
from hallmc.sampling.measurements import Dispersion, Roton
from hallmc.sampling.point import Point

SHARES = (0.0, 0.15, 0.3, 0.55, 1.0)  # of the band, at which those lie; the gain changes most at first


class BandProjection:
    def __init__(
        self,
        sampler: Sampler,
        options: Options,
        measurement: Dispersion,
        state: TrialState,
        electrons: int,
        row: Row,
    ) -> None:
        """`options.alpha` is the guide's."""
        self._sampler, self._options, self._row = sampler, options, row
        self._subject, band = (measurement, state, electrons), measurement.of(state)
        self._variational = scan(sampler, options, *self._subject, [row])
        momenta, place = band.momenta(electrons), row.momentum or band.momentum(electrons, row.wavevector)
        self._distances = {
            x: band.wavevector(electrons, x) - band.wavevector(electrons, place) for x in momenta
        }
        self._nearest = sorted(momenta, key=lambda x: abs(x - place))[: 1 if place in momenta else 2]
        few = {momenta[round(share * (len(momenta) - 1))] for share in SHARES}
        self._projections = self._project(
            self._nearest if isinstance(measurement, Roton) or place in few else few
        )

    @property
    def points(self) -> list[Point]:
        return [point for projection in self._projections.values() for point in projection.points]

    def assess(self) -> Result:
        gains = [projection.gain() for projection in self._projections.values()]
        if len(gains) > 1:
            x = np.array([self._distances[each] for each in self._projections]) / priors.RADIUS
            # The momenta scatter about a smooth curve, and so does the row's own.
            scatter = priors.GAIN_SCATTER * np.vstack([np.eye(len(x)), np.ones(len(x))])
            shapes = [*(x**k for k in range(2, len(x) + 2)), *scatter]
            size = max(abs(gain.value) for gain in gains)
            terms = {Source((self, k), self.refine): size * shape for k, shape in enumerate(shapes)}
            gains = [combine(gains, *extrapolation.fit(gains, x, terms))]
        return combine([*self._variational.assess(), *gains], [1, 1])

    def refine(self, needed: bool, _: object) -> bool:
        """Projects the row's own momentum, or the two beside its wavevector. That never saves time."""
        if not needed or list(self._projections) == sorted(self._nearest):
            return False
        self._projections = self._project(self._nearest)
        return True

    def _project(self, momenta: Iterable[int]) -> dict[int, Projection]:
        """Each has a seed of its own, so that they share no samples."""
        projections = {}
        for momentum in sorted(momenta):
            options = replace(
                self._options, seed=self._options.seed ^ (momentum * 0x9E3779B97F4A7C15 % 2**64)
            )
            row = self._row._replace(momentum=momentum, wavevector=0.0)
            projections[momentum] = Projection(self._sampler, options, *self._subject, row)
        return projections
