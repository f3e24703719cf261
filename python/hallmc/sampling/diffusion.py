"""In both algorithms of fixed-phase diffusion, the back end moves all electrons by drift and a test.

A step of variance σ² stands for exp(−σ² r_s E), with the local energy E = V + K/(2 r_s).
"""

import math
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple

import numpy as np

from hallmc.sampling.algorithm import Algorithm
from hallmc.sampling.chains import Chains, Team
from hallmc.sampling.point import Point
from hallmc.values import Floats

# Beside a node a configuration can be refused step after step, and its weight would grow without bound. After
# so many refusals it stands still. Elsewhere such runs are too rare to matter, and vanish with the time step.
OLDEST = 4
FEWEST_IN_LIMIT = 24  # one close pair swings the energy as much among few electrons as among so many


class Path(NamedTuple):
    """The local energies along a stretch, by configuration and step."""

    potential: Floats
    kinetic: Floats
    accepted: float  # rejected steps let no time pass


@dataclass(frozen=True)
class Diffusion(Algorithm):
    rs: float
    time_step: float  # σ², in a²

    task: ClassVar[str]

    def identity(self, measurement: str) -> dict[str, Any]:
        task = self.task if measurement == "energy" else f"{measurement}_{self.task}"
        return {"task": task, "rs": self.rs, "time_step": self.time_step}

    def cost(self, point: Point) -> float:
        n = point.electrons
        return self.interval(point) * (200 + 60 * n + 6 * n**2 + point.states.cost(n).diffusion_step)

    def walk(self, team: Team, chains: Chains, steps: int) -> tuple[Chains, Path]:
        setup = replace(team.point, measurement=team.point.measurement.while_diffusing).setup
        chains = chains._replace(step=math.sqrt(self.time_step))
        chains, records, accepted = team.advance(setup, "diffusion", chains, steps, 1)
        return chains, Path(records["potential"][..., -1], records["kinetic"], accepted)

    def action(self, excess: Floats, electrons: int, accepted: float) -> tuple[Floats, Floats]:
        """Of each step, from r_s E less a reference; and where it was limited.

        The limit tames 1/d and the nodes, and lifts as the step shrinks.
        """
        limit = 2 * math.sqrt(max(electrons, FEWEST_IN_LIMIT) / self.time_step)
        action = np.clip(excess, -limit, limit) * self.time_step * accepted
        action[..., OLDEST:] *= excess[..., OLDEST:] != excess[..., :-OLDEST]
        return action, (np.abs(excess) > limit).astype(float)
