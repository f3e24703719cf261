"""Which orbitals to occupy: a best-first search over configurations."""

import heapq

from hallmc.dot.kohn_sham import Configuration, KohnSham, State
from hallmc.dot.moves import Neighbourhood
from hallmc.dot.seeds import seeds
from hallmc.functional.model import Array

_PATIENCE = 25  # configurations relaxed in vain before the search ends
_BRANCHES = 20  # new neighbours queued from each


def lowest_state(problem: KohnSham) -> State:
    """The lowest state found, of the angular momentum that was asked for, if any."""

    def identity(configuration: Configuration, coefficients: Array) -> tuple[tuple[int, int], ...]:
        """Each electron's m and well."""
        wells = problem.bare_levels.wells(problem.amplitudes(configuration, coefficients))
        return tuple(sorted(zip(configuration, wells, strict=True)))

    starts = seeds(problem)
    best = min(starts, key=lambda state: state.energy)
    seen = {identity(state.configuration, state.coefficients) for state in starts}
    queue: list[tuple[float, int, Configuration, Array]] = []

    def branch(state: State) -> None:
        around = Neighbourhood(problem, state)
        enough = len(seen) + _BRANCHES
        for configuration in around.best(3 * _BRANCHES):
            start = around.start(configuration)
            if (key := identity(configuration, start)) not in seen:
                seen.add(key)
                expected = problem.estimate(configuration, start)
                heapq.heappush(queue, (expected, len(seen), configuration, start))
            if len(seen) == enough:
                break

    for state in starts:
        branch(state)
    failures = 0
    while queue and failures < _PATIENCE:
        *_, configuration, start = heapq.heappop(queue)
        state = problem.relax(configuration, start)
        branch(state)
        failures += 1
        if state.energy < best.energy - 1e-10 * abs(best.energy):
            best, failures = state, 0
    return best
