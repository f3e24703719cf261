"""Variational sampling: a warm-up that tunes itself, and the records that follow."""

import math
from dataclasses import dataclass, replace

import numpy as np

from hallmc.physics.interactions import COULOMB
from hallmc.physics.states.log_psi import BATCH
from hallmc.sampling.algorithm import Algorithm
from hallmc.sampling.chains import SAMPLING, Chains, Team
from hallmc.sampling.point import Point
from hallmc.sampling.samples import Samples
from hallmc.values import Floats, Spinors

ACCEPTANCE = 0.3
TUNING_SWEEPS = 8
LONGEST_EXTENSION = 16


@dataclass(frozen=True)
class Metropolis(Algorithm):
    chains = 16

    def first_records(self, electrons: int) -> float:
        """Few electrons are noisy and cheap, so they start with more."""
        return 1500 / electrons

    def interval(self, point: Point) -> int:
        return point.states.interval(mixed=bool(point.alpha))

    def cost(self, point: Point) -> float:
        n, own = point.electrons, point.states.cost(point.electrons)
        projected = point.estimator == "paper" and len(point.measurement.states) > 1
        sweep = 30 * n + (2.7 if point.alpha else 0.4) * n**2 + own.sweep
        pairs = (4 if point.alpha else 2) + len(point.interactions) / 2 + point.measurement.moments / 4
        record = pairs * n**2 + 300 + (2 * n**3 if projected else own.record)
        return self.interval(point) * sweep + record

    def warm_up(self, team: Team, chains: Chains) -> Chains:
        return settle(team, chains, then=SAMPLING)

    def measure(self, team: Team, chains: Chains, records: int) -> tuple[Chains, Samples]:
        point = team.point
        chains, values, _ = team.advance(point.setup, "metropolis", chains, records, point.interval)
        ones = np.ones((point.chains, records))
        return chains, {"count": ones, "weight": ones} | point.measurement.samples(values)


class Batched(Metropolis):
    """A Python function is called for all chains at once, so it gets more of them."""

    chains = BATCH

    def first_records(self, electrons: int) -> float:
        return super().first_records(electrons) * Metropolis.chains / self.chains


def draw(team: Team, count: int) -> tuple[Spinors, bool]:
    """Configurations a quarter of the warm-up apart, and whether that settled."""
    chains, found = team.start(), []
    while chains.stage != SAMPLING:
        chains = settle(team, chains, then=SAMPLING)
    spacing = chains.sweep // 4
    for _ in range(math.ceil(count / team.point.chains)):
        chains = team.advance(team.point.setup, "metropolis", chains, 1, spacing)[0]
        found.append(chains.spinors)
    return np.concatenate(found)[:count], chains.settled


def shortest_warm_up(point: Point) -> int:
    """In sweeps. Stiff states, near a crystal, relax slowly."""
    stiffness = 1 / min(1.0, float(point.state.filling)) + point.alpha / 8
    return 4 * TUNING_SWEEPS * math.ceil(max(2.0, stiffness * 0.7))


def settle(team: Team, chains: Chains, then: int) -> Chains:
    """A few sweeps that tune the step. The warm-up doubles for as long as the potential energy drifts."""
    point = team.point
    setup = replace(
        point, measurement=point.measurement.while_settling, interactions=(COULOMB.kernel(point.electrons),)
    ).setup
    chains, records, accepted = team.advance(setup, "metropolis", chains, 1, TUNING_SWEEPS)
    trace = np.concatenate([chains.memory, records["potential"][..., 0]], axis=1)
    gain = 2.0 / math.sqrt(trace.shape[1])
    step = min(chains.step * math.exp(gain * (accepted - ACCEPTANCE)), math.sqrt(point.electrons))

    rounds, remainder = divmod(chains.sweep, shortest_warm_up(point))
    if remainder == 0 and rounds.bit_count() == 1:
        settled = not _drifts(trace)
        if settled or rounds >= LONGEST_EXTENSION:
            return chains._replace(step=step, stage=then, memory=np.zeros((point.chains, 0)), settled=settled)
    return chains._replace(step=step, memory=trace)


def _drifts(trace: Floats) -> bool:
    """Whether the second quarter differs from the second half, by the scatter among the chains."""
    quarter = trace.shape[1] // 4
    change = trace[:, 2 * quarter :].mean(axis=1) - trace[:, quarter : 2 * quarter].mean(axis=1)
    return bool(abs(change.mean()) > 3 * change.std(ddof=1) / math.sqrt(len(change)))
