"""The states from which a search starts."""

import math
from collections import Counter
from functools import cache
from itertools import permutations

import numpy as np

from hallmc.dot.kohn_sham import Configuration, KohnSham, State

_KEPT = 4  # ways of sharing the electrons among the wells that a search goes on from

Level = tuple[float, int, int]  # its energy without interactions, its m and its well


def seeds(problem: KohnSham, electrons: int, total: int | None) -> list[State]:
    """Simple states, relaxed: droplets in the lowest well, and the best ways to share among all wells."""
    wells = _Wells(problem, electrons, total)
    lowest = sorted(level for each in wells.levels for level in each)[:electrons]
    shared = wells.shared([well for *_, well in lowest])
    droplets = _droplets(electrons, lowest[0][1], problem.omega_c, total)
    known = {state.configuration for state in shared}
    return shared + [problem.relax(each) for each in droplets if each not in known]


class _Wells:
    """States in which each well has its lowest bare levels filled."""

    def __init__(self, problem: KohnSham, electrons: int, total: int | None) -> None:
        self._problem, self._electrons, self._total = problem, electrons, total
        self._homes = cache(lambda m: np.array(problem.bare_levels.wells(problem.bare_levels(m)[1])))
        mesh = problem.mesh
        r, potential = mesh.radius.ravel(), mesh.potential.ravel()
        wells = np.searchsorted(mesh.dividers, r)
        self.levels = [
            self._lowest(well, r[np.argmin(np.where(wells == well, potential, np.inf))])
            for well in range(len(mesh.dividers) + 1)
        ]

    def shared(self, start: list[int]) -> list[State]:
        """From these wells, one for each electron, or any single well, move electrons while that gains."""
        wells = range(len(self.levels))
        trials = [tuple(sorted(start)), *((well,) * self._electrons for well in wells)]
        found: dict[tuple[int, ...], State] = {}
        while trials:
            for each in trials:
                if each not in found and all(n <= len(self.levels[w]) for w, n in Counter(each).items()):
                    found[each] = self._state(each)
            best = min(found, key=lambda each: found[each].energy)
            moved = (
                tuple(sorted((Counter(best) - Counter([source]) + Counter([target])).elements()))
                for source, target in permutations(wells, 2)
                if source in best and best.count(target) < len(self.levels[target])
            )
            trials = [each for each in moved if each not in found]
        return sorted(found.values(), key=lambda state: state.energy)[:_KEPT]

    def _lowest(self, well: int, bottom: float) -> list[Level]:
        """A well's lowest levels, as many as there are electrons."""

        def energies(m: int) -> list[float]:
            return list(self._problem.bare_levels(m)[0][self._homes(m) == well][: self._electrons])

        # An orbit along the bottom is only a guess at the best m, if the well is flat or lopsided.
        centre, step = round(self._problem.omega_c * bottom**2 / 2), 1
        while step:
            best = min(
                (centre, centre - step, centre + step), key=lambda m: min(energies(m), default=math.inf)
            )
            centre, step = best, step // 2 if best == centre else 2 * step
        span = range(centre - self._electrons, centre + self._electrons + 1)
        return sorted((energy, m, well) for m in span for energy in energies(m))[: self._electrons]

    def _state(self, wells: tuple[int, ...]) -> State:
        chosen = sorted(
            level[1:] for well, count in Counter(wells).items() for level in self.levels[well][:count]
        )
        configuration = _shifted([m for m, _ in chosen], self._total)
        taken: list[tuple[int, int]] = []
        for m, (_, well) in zip(configuration, chosen, strict=True):
            preferred = np.argsort(self._homes(m) != well, kind="stable")
            taken.append(next((m, level) for level in preferred if (m, level) not in taken))
        start = np.eye(len(self._homes(configuration[0])))[[level for _, level in taken]]
        return self._problem.relax(configuration, start)


def _droplets(electrons: int, centre: int, omega_c: float, total: int | None) -> list[Configuration]:
    """The droplet around this m, and the droplet spread evenly."""
    sign = -1 if (omega_c if total is None else total) < 0 else 1
    offset = max(abs(centre) - electrons // 2, 0)
    droplet = sign * (np.arange(electrons) + offset)
    if total is None:
        spread = np.round(sign * (1.5 * np.arange(electrons) + offset))
    else:
        spread = np.round(droplet * total / (droplet.sum() or 1))
    return list(dict.fromkeys(_shifted(sorted(map(int, each)), total) for each in (droplet, spread)))


def _shifted(m: list[int], total: int | None) -> Configuration:
    """Share what is missing from the total among the electrons, the outermost first."""
    each, rest = divmod(0 if total is None else total - sum(m), len(m))
    return tuple(own + each + (index >= len(m) - rest) for index, own in enumerate(m))
