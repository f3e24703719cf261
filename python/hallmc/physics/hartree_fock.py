"""Exact energies and gaps of filled Landau levels without mixing, at any N and at infinite N.

They tell the extrapolation how these depend on the size. `Potential` is V(d), in units of a and e²/εa.
"""

import functools
import math

import numpy as np

from hallmc.physics.interactions import Potential
from hallmc.values import Floats

REACH = 30.0  # in units of a; the density matrix of eight levels has died long before


@functools.cache
def quadrature() -> tuple[Floats, Floats]:
    """On (0, 1), with the nodes crowded towards 0, where V(d) may vary on any scale."""
    nodes, weights = np.polynomial.legendre.leggauss(400)
    return ((nodes + 1) / 2) ** 2, weights * (nodes + 1) / 2


def _levels(count: int, electrons: float, filling: int, flux: float) -> tuple[Floats, Floats, Floats, Floats]:
    """Distances d, the weights of ∫ d dd, and each level's share of n and normalised density matrix."""
    from scipy.special import eval_jacobi, eval_laguerre  # slow to import

    nodes, weights = quadrature()
    reach, level = min(REACH, math.sqrt(electrons)), np.arange(count)[:, None]
    d = reach * nodes
    if electrons == math.inf:
        shares = np.full((count, 1), 1 / filling)
        matrices = np.exp(-(d**2) / (2 * filling)) * eval_laguerre(level, d**2 / filling)
    else:
        shares = (flux + 2 * level + 1) / electrons
        matrices = (1 - d**2 / electrons) ** (flux / 2) * eval_jacobi(
            level, 0, flux, 1 - 2 * d**2 / electrons
        )
    return d, reach * weights * d, shares, np.asarray(matrices, float)


def energy(levels: tuple[int, ...], electrons: float, potential: Potential) -> float:
    """The exchange energy per electron, with so many levels of each spin."""
    flux = (electrons - sum(n**2 for n in levels)) / sum(levels)
    d, weights, shares, matrices = _levels(max(levels), electrons, sum(levels), flux)
    hole = sum((shares * matrices)[:n].sum(axis=0) ** 2 for n in levels)
    return -float(weights @ (potential(d) * hole))


def gap(levels: int, electrons: float, potential: Potential) -> float:
    """The polar exciton's energy, with the correction for two point charges."""
    flux = electrons / levels - levels
    d, weights, shares, matrices = _levels(levels + 1, electrons, levels, flux)
    exchange = (
        2 * weights @ (potential(d) * (shares * matrices)[:-1].sum(axis=0) * (matrices[-2] - matrices[-1]))
    )
    if electrons == math.inf:
        return float(exchange)

    # The electron and the hole, by Legendre moments in cos θ = 1 − 2x. Only the last carries their exchange.
    nodes, weights = quadrature()
    x, weights, diameter = nodes**2, 2 * nodes * weights, math.sqrt(electrons)
    hole, electron = (
        x ** (levels - 1) * (1 - x) ** (flux + levels - 1),
        (1 - x) ** levels * x ** (flux + levels),
    )
    hole, electron = hole / (weights @ hole), electron / (weights @ electron)
    top = round(flux) + 2 * levels - 1
    moments = np.array([potential(diameter * nodes), hole, electron]) * weights
    moments = moments @ np.polynomial.legendre.legvander(1 - 2 * x, top)
    direct = (2 * np.arange(top + 1) + 1) @ moments.prod(axis=0)
    crossed = moments[0, -1] * weights @ (hole * electron)
    return float(exchange - direct + crossed + potential(np.array([diameter]))[0])
