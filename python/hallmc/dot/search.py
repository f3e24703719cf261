"""Which orbitals to occupy: a best-first search over configurations."""

import heapq

import numpy as np

from hallmc.dot.kohn_sham import Configuration, KohnSham, State
from hallmc.dot.moves import Neighbourhood
from hallmc.functional.model import Array

_PATIENCE = 25  # configurations relaxed in vain before the search ends
_BRANCHES = 20  # new neighbours queued from each


def lowest_state(problem: KohnSham, electrons: int, centre: int, total: int | None) -> State:
    """The lowest state found, of angular momentum `total` if that is given.

    `centre` is the angular momentum of an orbit along the bottom of the well.
    """
    seeds = [problem.relax(each) for each in _seeds(problem, electrons, centre, total)]
    best = min(seeds, key=lambda state: state.energy)
    seen = {state.configuration for state in seeds}
    queue: list[tuple[float, Configuration, Array]] = []

    def branch(state: State) -> None:
        around = Neighbourhood(problem, state)
        fresh = [each for each in around.best(3 * _BRANCHES, conserve=total is not None) if each not in seen]
        for configuration in fresh[:_BRANCHES]:
            seen.add(configuration)
            start = around.start(configuration)
            heapq.heappush(queue, (problem.estimate(configuration, start), configuration, start))

    for state in seeds:
        branch(state)
    failures = 0
    while queue and failures < _PATIENCE:
        _, configuration, start = heapq.heappop(queue)
        state = problem.relax(configuration, start)
        branch(state)
        failures += 1
        if state.energy < best.energy - 1e-10 * abs(best.energy):
            best, failures = state, 0
    return best


def _seeds(problem: KohnSham, electrons: int, centre: int, total: int | None) -> list[Configuration]:
    """The filling without interactions, the droplet, and the droplet spread evenly."""
    span = range(centre - electrons, centre + electrons + 1)
    levels = sorted((energy, m) for m in span for energy in problem.bare(m)[0][:electrons])
    filled = np.sort([m for _, m in levels[:electrons]])
    sign = -1 if (problem.omega_c if total is None else total) < 0 else 1
    droplet = sign * (np.arange(electrons) + max(abs(centre) - electrons // 2, 0))
    if total is None:
        seeds = [filled, droplet, np.round(1.5 * droplet)]
    else:
        spread = np.round(droplet * total / (droplet.sum() or 1))
        seeds = [_shifted(np.sort(each), total) for each in (filled, droplet, spread)]
    return list(dict.fromkeys(tuple(sorted(int(m) for m in seed)) for seed in seeds))


def _shifted(m: Array, total: int) -> Array:
    """Share what is missing from the total among the electrons, the outermost first."""
    each, rest = divmod(total - int(m.sum()), len(m))
    return np.asarray(m + each + (np.arange(len(m)) >= len(m) - rest))
