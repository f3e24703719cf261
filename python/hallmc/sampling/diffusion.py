"""Fixed-phase diffusion: the weights and the resampling of populations whose walkers the back end moves.

A step of variance σ² applies exp(−σ²E), with E = K/2 + r_s V. A population has a fixed size, which would
bias it; the bias is undone by weighting each generation with the growth that the last few would have had
(Umrigar, Nightingale and Runge, J. Chem. Phys. 99, 2865).

A chain's `memory` is a reference energy, and then the logarithm of that growth for each past generation.
"""

import math

import numpy as np

from hallmc.backend import protocol
from hallmc.sampling.chains import SAMPLING, State, Team
from hallmc.sampling.point import GENERATION, Point
from hallmc.sampling.samples import Samples, in_blocks, joined

# In units of the time in which the cyclotron gap damps an excitation by e, which is σ² = ν/2.
PROJECTION_TIME = 16.0
MEMORY_TIME = 8.0


def _generations(point: Point, time: float) -> int:
    return math.ceil(time * float(point.filling) / 2 / (point.time_step * GENERATION))


def project(team: Team, state: State) -> State:
    """One generation of the warm-up, in which the populations leave the variational state."""
    point = team.point
    state, samples = _generation(team, state._replace(step=math.sqrt(point.time_step)))
    left = _generations(point, PROJECTION_TIME) + 1 - state.memory.shape[1]
    if left >= _generations(point, MEMORY_TIME):
        # The reference follows the energy down, until the generations that sampling will remember.
        state.memory[:, 0] = point.rs * samples["uncorrected"].mean()
    if left > 0:
        return state
    return state._replace(stage=SAMPLING)


def measure(team: Team, state: State, records: int) -> tuple[State, Samples]:
    pieces = []
    for _ in range(records):
        state, samples = _generation(team, state)
        state = state._replace(memory=np.delete(state.memory, 1, axis=1))
        pieces.append(samples)
    return state, joined(pieces)


def _generation(team: Team, state: State) -> tuple[State, Samples]:
    point = team.point
    state, records, accepted = team.advance(point.model, state, GENERATION, 1)
    records = records.reshape(point.chains, point.walkers, GENERATION, -1)
    potential, kinetic = records[..., -1], records[..., protocol.KINETIC]
    energy = kinetic / 2 + point.rs * potential
    memory = state.memory if state.memory.size else np.full((point.chains, 1), energy.mean())

    # Rejected steps let no time pass. The limit tames 1/d and the nodes, and lifts as the step shrinks.
    limit, excess = 2 * math.sqrt(point.electrons / point.time_step), energy - memory[:, :1, None]
    action = np.clip(excess, -limit, limit) * point.time_step * accepted
    weights = np.exp(action / 2 - action.cumsum(axis=2))
    growth = weights.mean(axis=1)
    past = np.exp(memory[:, 1:][:, -_generations(point, MEMORY_TIME) :].sum(axis=1, keepdims=True))
    mean_potential, mean_kinetic = ((weights * x).mean(axis=1) / growth for x in (potential, kinetic))
    samples = {
        "count": np.full_like(growth, 1 / GENERATION),
        "weight": past * growth / GENERATION,
        "potential": mean_potential[..., None],
        "kinetic": mean_kinetic,
        "uncorrected": mean_potential + mean_kinetic / (2 * point.rs),
        "clipped": (np.abs(excess) > limit).mean(axis=1),
    }

    # A comb of equally spaced teeth picks the next generation.
    cumulative = np.exp(-action.sum(axis=2)).cumsum(axis=1) / point.walkers
    teeth = (np.arange(point.walkers) + team.rng(state.sweep).random((point.chains, 1))) / point.walkers
    parents = [
        chain * point.walkers + np.searchsorted(total, total[-1] * teeth[chain])
        for chain, total in enumerate(cumulative)
    ]
    memory = np.concatenate([memory, np.log(cumulative[:, -1:])], axis=1)
    state = state._replace(spinors=state.spinors[np.concatenate(parents)], memory=memory)
    return state, in_blocks(samples, GENERATION)
