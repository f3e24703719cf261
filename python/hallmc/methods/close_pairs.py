"""Pairs of electrons that come so close, and so rarely, that a run cannot learn of them from its samples.

What is known of them beforehand takes its place: the 1/d of each control variate, and a bound on how often
they occur.
"""

import functools
import math
from collections.abc import Sequence

import numpy as np

from hallmc.methods.result import Part
from hallmc.physics.interactions import Interaction
from hallmc.physics.jastrow import pseudopotential
from hallmc.sampling.point import Point
from hallmc.statistics.means import Cusps

# A run may have missed its so many closest pairs. It is doubtful if they are worth over this share of ⟨V⟩.
# With 3 pairs, up to 22% of short runs with a Gaussian V lie beyond two errors, and with 6 up to 8%.
RARE_PAIRS, RARE_SHARE = 6, 0.15

_DISTANCES = np.geomspace(1e-5, 1.4, 500)  # up to the smallest sphere's diameter


def cusps(point: Point, interactions: Sequence[Interaction]) -> Cusps | None:
    """The factors of 1/d in the controls, and in each V and then G, if two electrons can meet."""
    if point.states.contact:
        return None
    # The control of Σ h(d) has 2h′(0)/d. Its h are (1 + d/2)^(−k), x, x² and, unless α = 0, u and its image.
    f, image = point.state.opposite_f(point.jastrow_f), np.array(2 * math.sqrt(point.electrons))
    slope = -1 / (3 * f**1.5) - pseudopotential(image, f)[1]
    controls = [-1, -2, -3, -4, -5, 0, 0, 2 * slope * bool(point.alpha), 0, 0, 0, 0, 0]
    near = np.array([0.01, 0.02])  # about the closest pairs of a short run
    quantities = [np.diff(x.potential(point.electrons)(near)) / np.diff(1 / near) for x in interactions]
    return Cusps(np.array(controls), np.append(quantities, 0.0))


def with_unseen(
    part: Part, point: Point, interaction: Interaction, records: int, mean: float, weight: float
) -> Part:
    """The error is at least what the run's closest pairs are worth, since it may have missed them all.

    `part` is that of `weight` times the whole system's energy, of which V has this `mean`.
    """
    missed = _missed(point, interaction, records)
    if (weight * missed) ** 2 <= part.variance:
        return part
    part = part._replace(variance=(weight * missed) ** 2)
    if missed <= RARE_SHARE * abs(mean):
        return part
    while _missed(point, interaction, records := 2 * records) > RARE_SHARE * (abs(mean) + missed):
        if records > 10**15:
            break
    doubt = "the interaction's range is so short that rare close pairs decide it; ask for more sweeps"
    return part._replace(doubt=doubt, wanted=records)


@functools.lru_cache(1024)
def _missed(point: Point, interaction: Interaction, records: int) -> float:
    """The most that the closest pairs of a run add to the whole system's ⟨V⟩, after the controls."""
    d, shares = _DISTANCES, point.states.rare_pairs(point.electrons)
    potential = interaction.potential(point.electrons)(d)
    if np.allclose(potential * d, 1):
        return 0.0
    from scipy.optimize import nnls  # slow to import

    # g(d) starts as 2 (d²/4ℓ²)^m/m! if every pair that can has the least momentum m. The other electrons
    # screen the Jastrow factor, so only half of it counts.
    x = d**2 / (2 * min(1.0, float(point.state.filling)))
    g = sum(share * np.minimum(1, 2 * x**m / math.factorial(m)) for m, share in shares.items())
    u = pseudopotential(d, point.jastrow_f)[0]
    pairs = point.electrons * g * np.exp(point.alpha * (u[-1] - u)) * d * np.gradient(d)
    rare = np.cumsum(pairs) <= RARE_PAIRS / (records * point.chains)
    # Fitted to the other pairs, the controls take out Coulomb's V, a smooth one, and any thicker layer's.
    smooth = d[:, None] ** np.array([-1, 0, 2, 4, 6])
    layers = 1 / np.hypot(d[:, None], np.geomspace(d[max(0, rare.sum() - 1)], 4, 12))
    tame, root = np.hstack([smooth, -smooth, layers]), np.sqrt(pairs) * ~rare
    fit = nnls(tame * root[:, None], potential * root, maxiter=10_000)[0]
    return float(pairs[rare] @ np.abs(potential - tame @ fit)[rare])
