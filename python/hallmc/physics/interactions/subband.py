"""The lowest subband of a symmetrically doped square well, from Schrödinger's and Poisson's equations.

Lengths are in widths w, and energies in ħ²/mw². With U the Hartree potential less the subband's energy,

    ψ″ = 2 (U + depth outside the well) ψ,    U″ = −4π coupling ψ²,

on the half z > 0. Gauss's law at the far end, U′ = −2π coupling, normalises ψ. The donors lie beyond it.
"""

import math
from dataclasses import dataclass

import numpy as np

from hallmc.values import Floats

CELLS = 1000  # in half of the well, and again in a barrier
TAIL = 14.0  # decay lengths of ψ in a barrier
HARD = 1e16  # a deeper well has hard walls
EMPTY = 1e-9  # a weaker coupling changes nothing, and would make the Jacobian singular
NEWTON_STEPS = 30


class UnboundError(Exception):
    """The electrons' own field draws them through the barriers."""


class UnconvergedError(Exception):
    pass


@dataclass(frozen=True, eq=False)
class Subband:
    z: Floats
    weight: Floats  # ψ²
    splitting: float  # up to the next subband


def solve(depth: float, coupling: float) -> Subband:
    """`coupling` is n w³/a_B. Finite volumes and Newton's method, as the well is filled in stages."""
    from scipy.linalg import eigh_tridiagonal  # slow to import

    coupling = max(coupling, EMPTY)
    z = _heights(depth, coupling)
    steps = np.diff(z)

    def shared(cells: Floats) -> Floats:
        """Each node gets half of the cells beside it."""
        return np.convolve(cells, [0.5, 0.5])

    volumes, links = shared(steps), 1 / steps
    walls = shared(steps * np.where(z[1:] > 0.5, min(depth, HARD), 0))

    def lowest(hartree: Floats, odd: int) -> tuple[float, Floats]:
        """ψ vanishes at the far end, and at z = 0 if it is odd."""
        diagonal = ((shared(links) + walls) / volumes + hartree)[odd:-1]
        beside = (-links / (2 * np.sqrt(volumes[1:] * volumes[:-1])))[odd:-1]
        energies, states = eigh_tridiagonal(diagonal, beside, select="i", select_range=(0, 0), tol=1e-9)
        return float(energies[0]), np.abs(states[:, 0]) / np.sqrt(2 * volumes[odd:-1])

    energy, psi = lowest(np.zeros_like(z), 0)
    psi, hartree = np.append(psi, 0), np.full_like(z, -energy)
    stages = math.ceil(math.log(max(coupling, 1), 3))
    for stage in range(-stages, 1):
        psi, hartree = _newton(psi, hartree, links, volumes, walls, coupling * 3.0**stage)

    weight = psi**2
    far = z > max(0.5, (0.5 + 3 * z[-1]) / 4)
    if volumes[far] @ weight[far] > 1e-3 or (depth < HARD and depth + hartree[CELLS] < 0):
        raise UnboundError
    if psi.min() < -1e-6 * psi.max():  # a node: this is not the lowest subband
        raise UnconvergedError
    splitting = max(lowest(hartree, 1)[0], 0)
    return Subband(np.append(-z[:0:-1], z), np.append(weight[:0:-1], weight), splitting)


def _heights(depth: float, coupling: float) -> Floats:
    """Crowded towards the wall, where a wide well's electrons gather."""
    from scipy.optimize import brentq

    even = np.linspace(0, 1, CELLS + 1)
    inside = (1 - (1 - even) * (1 - 0.8 * even)) / 2
    if depth >= HARD:
        return inside
    # The empty well's ψ is cos kz inside, and decays at the rate k tan(k/2) = √(2 depth) sin(k/2).
    top = math.sqrt(2 * depth)
    decay = top * math.sin(brentq(lambda k: k - top * math.cos(k / 2), 0, math.pi, xtol=1e-300) / 2)
    # The barrier slopes down towards the donors, and must end before it meets the subband.
    tail = min(TAIL / decay, 0.8 * decay**2 / (4 * math.pi * coupling))
    if tail * decay < 3:
        raise UnboundError
    return np.append(inside, 0.5 + tail * (even * (0.1 + 0.9 * even))[1:])


def _newton(
    psi: Floats, hartree: Floats, links: Floats, volumes: Floats, walls: Floats, coupling: float
) -> tuple[Floats, Floats]:
    """With ψ and U interleaved, the Jacobian has five bands."""
    from scipy.linalg import solve_banded

    def curvature(values: Floats) -> Floats:
        return np.diff(links * np.diff(values), prepend=0, append=0)

    stiffness = 1 / (4 * math.pi * coupling)
    centre = -np.convolve(links, [1, 1])
    bands, residual = np.zeros((5, 2 * len(psi))), np.zeros(2 * len(psi))
    bands[0, 2::2] = bands[4, :-2:2] = links
    bands[0, 3::2] = bands[4, 1:-2:2] = links * stiffness
    bands[2, 1::2] = centre * stiffness
    bands[4, -4] = 0  # the last ψ stays 0
    for _ in range(NEWTON_STEPS):
        potential = 2 * (walls + volumes * hartree)
        residual[::2] = curvature(psi) - potential * psi
        residual[1::2] = curvature(hartree) * stiffness + volumes * psi**2
        residual[-2:] = 0, residual[-1] - 0.5
        bands[2, ::2] = centre - potential
        bands[1, 1::2], bands[3, ::2] = -2 * volumes * psi, 2 * volumes * psi
        step = solve_banded((2, 2), bands, residual)
        psi, hartree = psi - step[::2], hartree - step[1::2]
        if np.abs(step[::2]).max() < 1e-7 * psi.max():  # so the next step would be lost in rounding
            return psi, hartree
    raise UnconvergedError
