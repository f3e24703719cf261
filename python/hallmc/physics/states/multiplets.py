"""A particle and a hole in two levels couple to one multiplet of each angular momentum L."""

import functools
from typing import NamedTuple

import numpy as np

from hallmc.values import Floats


class Exciton(NamedTuple):
    """It moves a particle of one spin from the level `hole` to the level `particle`."""

    spin: int
    hole: int
    particle: int
    coefficients: Floats  # as `clebsch_gordan` gives them


class Multiplets(NamedTuple):
    """A back end is told of a band by these."""

    momenta: tuple[int, ...]
    excitons: tuple[Exciton, ...]
    turned: bool  # whether the particle turns its spin
    close: bool  # whether the walk has the further umbrella 1 + Σ d⁻³


@functools.lru_cache(64)
def clebsch_gordan(holes: int, particles: int, momenta: tuple[int, ...]) -> Floats:
    """Gives the coefficients by M, momentum and hole, for levels with so many orbitals. Absent ones are 0.

    They are the eigenvectors of L² at each M, because the recurrences lose all digits in large levels.
    """
    least, most, largest = abs(particles - holes) // 2, (particles + holes) // 2 - 1, max(momenta)
    # L⁺ takes the orbital k − 1 of a level to k with this factor.
    of_hole, of_particle = (np.sqrt(np.arange(n + 1) * np.arange(n, -1, -1)) for n in (holes, particles))
    table, below = np.zeros((2 * largest + 1, len(momenta), holes)), np.zeros((holes + 1, most + 1))
    for m in range(-min(most, largest), min(most, largest) + 1):
        shift = m + (particles - holes) // 2
        h = np.arange(max(0, -shift), min(holes, particles - shift))
        diagonal = -2 * (h - (holes - 1) / 2) * (h + shift - (particles - 1) / 2)
        square = np.diag(diagonal) - np.diag(of_hole[h[1:]] * of_particle[h[1:] + shift], -1)
        vectors, lowest = np.linalg.eigh(square)[1], max(least, abs(m))
        # Each has the sign of L⁺ on the member below it. A multiplet's first member has one sign throughout.
        raised = (
            of_particle[h + shift, None] * below[h, lowest:] - of_hole[h + 1, None] * below[h + 1, lowest:]
        )
        raised[:, 0] += m == -lowest
        below = np.zeros_like(below)
        below[h, lowest:] = vectors * np.where((vectors * raised).sum(axis=0) < 0, -1, 1)
        for k, momentum in enumerate(momenta):
            table[m + largest, k] = below[:-1, momentum] if momentum <= most else 0
    return table
