"""Which orbitals to occupy: a best-first search over configurations."""

import heapq
from collections import Counter
from collections.abc import Iterator
from itertools import count

import numpy as np

from hallmc.dot.kohn_sham import Configuration, KohnSham, State
from hallmc.functional.model import Array

MARGIN = 3  # how far past the occupied angular momenta an electron may move in one step
_PATIENCE = 30  # configurations tried in vain before the search ends
_BRANCHES = 40  # moves kept from each configuration
_TOLERANCE = 3e-4  # enough to compare energies, whose error is of the order of its square


def lowest_state(problem: KohnSham, electrons: int, centre: int, total: int | None) -> State:
    """The lowest state found, of angular momentum `total` if that is given.

    `centre` is the angular momentum of an orbit along the bottom of the well.
    """
    seeds = [problem.relax(each, None, _TOLERANCE) for each in _seeds(problem, electrons, centre, total)]
    best = min(seeds, key=lambda state: state.energy)
    tried = {state.configuration for state in seeds}
    queue: list[tuple[float, int, Configuration, dict[int, Array]]] = []
    order = count()

    def branch(state: State) -> None:
        spectrum = {m: problem.levels(m, state.field) for m in nearby(state.configuration)}
        vectors = {m: each[1] for m, each in spectrum.items()}
        for change, configuration in _moves(problem, state, spectrum, conserve=total is not None):
            heapq.heappush(queue, (state.energy + change, next(order), configuration, vectors))

    for state in seeds:
        branch(state)
    failures = 0
    while queue and failures < _PATIENCE:
        _, _, configuration, vectors = heapq.heappop(queue)
        if configuration in tried:
            continue
        tried.add(configuration)
        start = np.vstack([vectors[m][:filled] for m, filled in Counter(configuration).items()])
        state = problem.relax(configuration, start, _TOLERANCE)
        branch(state)
        failures += 1
        if state.energy < best.energy - 1e-10 * abs(best.energy):
            best, failures = state, 0
    return best


def nearby(configuration: Configuration) -> range:
    """The angular momenta that are occupied, or within a step of it."""
    return range(configuration[0] - MARGIN, configuration[-1] + MARGIN + 1)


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


def _moves(
    problem: KohnSham, state: State, spectrum: dict[int, tuple[Array, Array]], *, conserve: bool
) -> Iterator[tuple[float, Configuration]]:
    """The most promising moves of one or two electrons, each with an estimate of the change in energy."""
    filled = Counter(state.configuration)
    # Each m can give up its highest electron, or take one into its first empty level.
    frontier = [(m, filled[m] - 1) for m in filled] + [(m, filled[m]) for m in spectrum]
    m = np.array([each for each, _ in frontier])
    energy = np.array([spectrum[each][0][level] for each, level in frontier])
    orbitals = np.array([spectrum[each][1][level] @ problem.bare(each)[1][:, 0] for each, level in frontier])
    coupling = _coupling(problem, state, orbitals**2)

    source, target = np.mgrid[: len(filled), len(filled) : len(frontier)].reshape(2, -1)
    source, target = (each[m[source] != m[target]] for each in (source, target))
    pull = coupling[target] - coupling[source]
    hops = np.arange(len(source))
    single = energy[target] - energy[source] + (pull[hops, target] - pull[hops, source]) / 2
    turn = m[target] - m[source]

    # The second of two hops is any, and the first is a cheap one. A last column stands for no second hop.
    first = np.argsort(single)[: 4 * _BRANCHES, None]
    double = single[first] + single + pull[first, target] - pull[first, source]
    clash = (source[first] >= source) & np.isin(hops, first)  # each pair once
    for one in (m[source], m[target]):
        for other in (m[source], m[target]):
            clash |= one[first] == other
    change = np.hstack([np.where(clash, np.inf, double), single[first]])
    if conserve:
        change[turn[first] + np.append(turn, 0) != 0] = np.inf

    kept = min(2 * _BRANCHES, change.size - 1)
    for row, column in zip(
        *np.unravel_index(np.argpartition(change, kept, axis=None)[:kept], change.shape), strict=True
    ):
        if np.isfinite(change[row, column]):
            chosen = [first[row, 0], column] if column < len(hops) else [first[row, 0]]
            moved = filled - Counter(m[source[chosen]].tolist()) + Counter(m[target[chosen]].tolist())
            yield float(change[row, column]), tuple(sorted(moved.elements()))


def _coupling(problem: KohnSham, state: State, densities: Array) -> Array:
    """∂²E/∂f_a∂f_b for frozen orbitals, with an exchange-correlation energy that goes as n^(3/2)."""
    area, n = problem.grid.area, state.field.density
    charges = densities * area
    # An electron that moves to where there are none brings its own density along.
    damped = densities / (n + densities / 2 + 1e-300) ** 0.25
    exchange = 0.75 * state.field.xc_energy / (area @ n**1.5) * (damped * area) @ damped.T
    return np.asarray(charges @ problem.interaction.coulomb @ charges.T + exchange)
