"""Variational sampling: a warm-up that tunes itself, and the records that follow."""

import math

import numpy as np

from hallmc.backend import protocol
from hallmc.backend.protocol import Floats
from hallmc.sampling.chains import PROJECTING, SAMPLING, State, Team
from hallmc.sampling.point import Point
from hallmc.sampling.samples import Samples

ACCEPTANCE = 0.3
TUNING_SWEEPS = 8
LONGEST_EXTENSION = 16


def shortest_warm_up(point: Point) -> int:
    """In sweeps. Stiff states, near a crystal, relax slowly."""
    stiffness = 1 / min(1.0, float(point.filling)) + point.alpha / 8
    return 4 * TUNING_SWEEPS * math.ceil(max(2.0, stiffness * 0.7))


def warm_up(team: Team, state: State) -> State:
    """A few sweeps that tune the step. The warm-up doubles for as long as the potential energy drifts."""
    point = team.point
    model = point.model._replace(task="gap" if point.task == "gap" else "energy", softenings=(0.0,))
    state, records, accepted = team.advance(model, state, 1, TUNING_SWEEPS)
    trace = np.concatenate([state.memory, records[:, :, -1]], axis=1)
    gain = 2.0 / math.sqrt(trace.shape[1])
    step = min(state.step * math.exp(gain * (accepted - ACCEPTANCE)), math.sqrt(point.electrons))

    rounds, remainder = divmod(state.sweep, shortest_warm_up(point))
    if remainder == 0 and rounds.bit_count() == 1:
        settled = not _drifts(trace)
        if settled or rounds >= LONGEST_EXTENSION:
            stage = PROJECTING if point.task == "diffusion" else SAMPLING
            return state._replace(step=step, stage=stage, memory=np.zeros((point.chains, 0)), settled=settled)
    return state._replace(step=step, memory=trace)


def _drifts(trace: Floats) -> bool:
    """Whether the second quarter differs from the second half, by the scatter among the chains."""
    quarter = trace.shape[1] // 4
    change = trace[:, 2 * quarter :].mean(axis=1) - trace[:, quarter : 2 * quarter].mean(axis=1)
    return bool(abs(change.mean()) > 3 * change.std(ddof=1) / math.sqrt(len(change)))


def measure(team: Team, state: State, records: int) -> tuple[State, Samples]:
    point = team.point
    state, values, _ = team.advance(point.model, state, records, point.interval)
    count = np.ones(values.shape[:2])
    if point.task == "structure":
        return state, {"count": count, "weight": count, "structure": values}
    samples = {
        "count": count,
        "weight": values[..., protocol.WEIGHT],
        "potential": values[..., protocol.POTENTIALS],
        "kinetic": values[..., protocol.KINETIC],
        "gradient": values[..., protocol.GRADIENT],
        "controls": values[..., protocol.CONTROLS],
    }
    if point.task == "gap":
        samples |= {
            "exciton_weight": values[..., protocol.EXCITON_WEIGHT],
            "exciton_potential": samples["potential"],
            "exciton_kinetic": values[..., protocol.EXCITON_KINETIC],
            "exciton_gradient": samples["gradient"],
        }
        if point.family != "laughlin":
            samples["exciton_controls"] = values[..., protocol.EXCITON_CONTROLS]
    return state, samples
