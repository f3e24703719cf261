"""Promising configurations near a solved one, from the energy to second order in the occupations."""

from collections import Counter
from itertools import pairwise

import numpy as np

from hallmc.dot.kohn_sham import Configuration, KohnSham, State
from hallmc.functional.model import Array

_MARGIN = 3  # how far past the occupied angular momenta an electron may move in one step
_GAP = 64  # a longer run of empty angular momenta lies between two wells
_FIRST_HOPS = 200  # the cheapest hops, each of which is paired with every other
_EXCITATIONS = 2  # empty levels into which an orbital relaxes


def nearby(configuration: Configuration) -> list[int]:
    """The angular momenta that are occupied, within a step of it, or in a short gap."""
    near = {m + step for m in configuration for step in range(-_MARGIN, _MARGIN + 1)}
    return sorted(
        near.union(*(range(low, high) for low, high in pairwise(configuration) if high - low < _GAP))
    )


def moved(places: tuple[int, ...], leaving: list[int], arriving: list[int]) -> tuple[int, ...]:
    """The electrons' ascending places, after some have left theirs for others."""
    kept = list(places)
    for each in leaving:
        kept.remove(each)
    return tuple(sorted(kept + arriving))


class Neighbourhood:
    """The configurations that a state reaches when one or two electrons hop to another m."""

    def __init__(self, problem: KohnSham, state: State) -> None:
        self._problem = problem
        self._state = state
        self._filled = Counter(state.configuration)
        used = np.flatnonzero(np.abs(state.coefficients).max(axis=0) > 1e-3)[-1]
        size = None if problem.mesh.dividers.size else used + 6  # another well's levels may come late
        self._levels = {m: problem.levels(m, state, size) for m in nearby(state.configuration)}

    def start(self, configuration: Configuration) -> Array:
        """Coefficients to begin from: the levels of this state's Hamiltonian."""
        return np.vstack([self._levels[m][1][:filled] for m, filled in Counter(configuration).items()])

    def best(self, count: int) -> list[Configuration]:
        """Those expected to lie lowest, in order. They keep an angular momentum that was asked for."""
        filled = self._filled
        # Each m can give up its highest electron, or take one into its first empty level.
        frontier = [(m, filled[m] - 1) for m in filled] + [(m, filled[m]) for m in self._levels]
        m = np.array([each for each, _ in frontier])
        energy = np.array([self._levels[each][0][level] for each, level in frontier])
        coupling = self._coupling(np.array([self._orbital(*each) ** 2 for each in frontier]))

        source, target = np.mgrid[: len(filled), len(filled) : len(frontier)].reshape(2, -1)
        source, target = (each[m[source] != m[target]] for each in (source, target))
        own = np.diag(coupling)
        single = energy[target] - energy[source] + (own[target] + own[source]) / 2 - coupling[source, target]

        # A row for each first hop, and a column for each second. The last column is for no second hop.
        first = np.argsort(single)[:_FIRST_HOPS]
        pull = coupling[target[first]] - coupling[source[first]]
        double = single[first, None] + single + pull[:, target] - pull[:, source]
        ends = np.array([m[source], m[target]])
        double[(ends[:, None, first, None] == ends[:, None]).any(axis=(0, 1))] = np.inf
        change = np.column_stack([double, single[first]])
        if self._problem.physics.angular_momentum is not None:
            turn = ends[1] - ends[0]
            change[turn[first, None] + np.append(turn, 0) != 0] = np.inf

        # Two hops can be ordered and paired in four ways.
        lowest = np.argpartition(change, min(4 * count, change.size - 1), axis=None)[: 4 * count]
        lowest = lowest[np.argsort(change.flat[lowest])]
        found: dict[Configuration, None] = {}
        for index in lowest[np.isfinite(change.flat[lowest])]:
            row, column = divmod(index, change.shape[1])
            hops = [first[row], column] if column < len(single) else [first[row]]
            found[moved(self._state.configuration, *ends[:, hops].tolist())] = None
        return list(found)[:count]

    def _orbital(self, m: int, level: int) -> Array:
        coefficients = self._levels[m][1][level]
        return np.asarray(coefficients @ self._problem.bare(m)[1][: len(coefficients), 0])

    def _coupling(self, densities: Array) -> Array:
        """∂²E/∂f_a∂f_b between orbitals of these densities, screened by the relaxation of all the others."""
        pairs = [
            (m, level, filled + step)
            for m, filled in self._filled.items()
            for level in range(filled)
            for step in range(_EXCITATIONS)
        ]
        transitions = [self._orbital(m, level) * self._orbital(m, empty) for m, level, empty in pairs]
        costs = np.array([self._levels[m][0][empty] - self._levels[m][0][level] for m, level, empty in pairs])
        changes = np.vstack([densities, transitions])

        # Exchange and correlation go roughly as n^(3/2). An electron brings its own density along.
        area, field = self._problem.grid.area, self._state.field
        charges = changes * area
        damped = changes / (field.density + np.abs(changes) / 2 + 1e-300) ** 0.25
        kernel = charges @ self._problem.interaction.coulomb @ charges.T
        kernel += 0.75 * field.xc_energy / (area @ field.density**1.5) * (damped * area) @ damped.T

        size = len(densities)
        screening = np.linalg.solve(
            kernel[size:, size:] + np.diag(np.abs(costs) / 2 + 1e-12), kernel[size:, :size]
        )
        return np.asarray(kernel[:size, :size] - kernel[:size, size:] @ screening)
