"""A team of chains as plain data, and the one call that moves it."""

from typing import Any, NamedTuple

import numpy as np

from hallmc import backend
from hallmc.backend.protocol import Floats, Model, Spinors, Walk
from hallmc.sampling.point import Point
from hallmc.system import lattice


class State(NamedTuple):
    spinors: Spinors
    sweep: int  # the counter of the random streams
    step: float
    stage: int  # of the warm-up
    memory: Floats  # what the walk keeps of its past, a row per chain
    settled: bool = True  # false if the warm-up still drifted at its end


# The stages: chains settle under the Metropolis walk, populations under diffusion, and then both sample.
SETTLING, PROJECTING, SAMPLING = range(3)


class Team(NamedTuple):
    """Which chains these are, and how to run them."""

    point: Point
    number: int
    threads: int = 1
    stop: Any = None

    def rng(self, sweep: int) -> np.random.Generator:
        """For the few numbers that Python draws. The back ends' counters end in 0."""
        counter, key = [0, sweep, self.number, 1], np.array(self.point.key, np.uint64)
        return np.random.Generator(np.random.Philox(counter=counter, key=key))

    def start(self) -> State:
        walkers = self.point.chains * self.point.walkers
        spinors = lattice.jittered(self.point.electrons, walkers, self.rng(0))
        step = 1.6 * min(1.0, float(self.point.filling)) ** 0.4 / (1 + self.point.alpha / 8) ** 0.5
        return State(spinors, 0, step, SETTLING, np.zeros((walkers, 0)))

    def advance(self, model: Model, state: State, records: int, interval: int) -> tuple[State, Floats, float]:
        """The new state, the records, and the fraction of proposals accepted."""
        module = backend.load(self.point.backend)
        first_chain = self.number * len(state.spinors)
        walk = Walk(self.point.key, first_chain, state.sweep, state.step, records, interval)
        stop = self.stop or module.new_stop()
        spinors, values, acceptance = module.advance(model, walk, state.spinors, self.threads, stop)
        if not np.isfinite(values).all():
            chain = first_chain + np.argwhere(~np.isfinite(values))[0, 0]
            raise FloatingPointError(
                f"chain {chain} gave a non-finite sample after sweep {state.sweep}, so the run has stopped: "
                f"{self.point.parameters}"
            )
        # Rounded, since the back ends sum it differently and the next step size depends on it.
        accepted = round(float(acceptance.mean()) + 1e-11, 9)
        return state._replace(spinors=spinors, sweep=state.sweep + records * interval), values, accepted
