"""One unit of work: a pure function, which is all that threads, clusters and resuming need.

It uses NumPy alone, because Polars can hang in a forked worker.
"""

from typing import Any, NamedTuple

from hallmc.sampling import diffusion, metropolis
from hallmc.sampling.chains import SAMPLING, SETTLING, State, Team
from hallmc.sampling.point import Point
from hallmc.sampling.samples import Samples, in_blocks, joined
from hallmc.sampling.schedule import Unit, records_per_unit
from hallmc.system.shield import shielded

# Records that the back end returns at once, which bounds the memory.
PIECE = 512


class Job(NamedTuple):
    point: Point
    team: int
    state: State | None  # None before the first unit
    unit: Unit | None  # None for a stretch of the warm-up


class Outcome(NamedTuple):
    state: State
    samples: Samples


@shielded
def perform(job: Job, threads: int = 1, stop: Any = None) -> Outcome:
    team = Team(job.point, job.team, threads, stop)
    state = job.state or team.start()
    if job.unit is None:
        end = state.sweep + records_per_unit(job.point) * job.point.interval
        while state.stage != SAMPLING and state.sweep < end:
            state = (
                metropolis.warm_up(team, state) if state.stage == SETTLING else diffusion.project(team, state)
            )
        return Outcome(state, {})

    measure = diffusion.measure if job.point.task == "diffusion" else metropolis.measure
    pieces, block = [], min(job.unit.block, PIECE)
    for done in range(0, job.unit.records, PIECE):
        state, samples = measure(team, state, min(PIECE, job.unit.records - done))
        pieces.append(in_blocks(samples, block))
    return Outcome(state, in_blocks(joined(pieces), job.unit.block // block))
