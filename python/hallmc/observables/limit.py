"""The thermodynamic limit: a line in 1/N through several sizes, with a term in 1/N² as far as it matters."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hallmc.backend.protocol import Floats, Task
from hallmc.observables.convergence import Result, combine
from hallmc.system import hartree_fock
from hallmc.system.filling import Filling

CURVED, STRAIGHT = (0, 1, 2), (0, 1)
# What the terms beyond 1/N² leave, as a share of what that one changes. It is so for Hartree-Fock gaps.
REMAINDER = 0.15
# The share of the known shift's effect on the limit that counts as an error, unless that shift is exact.
SHIFT_DOUBT = 0.3
# In standard deviations: curvature beyond the natural one counts from the first, and scatter from the second.
SUSPICION, SIGNIFICANCE = 2.0, 3.0


def _natural_curvature(filling: Filling, task: Task, smallest: float) -> float:
    """The size of c/b in a + b/N + c/N². Hartree-Fock results have up to this."""
    return smallest / 2 if task == "gap" else filling.fraction.numerator**2


def sizes(filling: Filling, task: Task, refinement: int) -> list[int]:
    """They grow with the number of levels, each of which must be well filled, and with each refinement."""
    levels = 1 if filling.family == "laughlin" else filling.order
    if filling.family == "jain":
        smallest = max(12, 1.6 * levels**2)
        largest = 2.4 * smallest
    elif task == "gap":
        smallest = 12 if filling.charge < 1 else max(8 * levels, 2 * levels**2)
        largest = max(40, 3.5 * smallest)
    else:
        smallest = max(24, 2 * levels**2)
        largest = max(120 if filling.family == "laughlin" else 80, 3 * smallest)
    scale = min(1.5**refinement, filling.sizes[-1] / largest)
    count = 6 if filling.charge < 1 and (task == "gap" or filling.family == "jain") else 4
    return sorted({filling.nearest_size(scale * size) for size in np.geomspace(smallest, largest, count)})


def _fit(electrons: Floats, powers: Sequence[float]) -> tuple[Floats, Floats]:
    """The sizes' weights in the limit, and the matrix that gives the residuals.

    The weights are fixed, so that the limit is linear in the results and noise cannot bias it.
    """
    design = (electrons[:, None] / electrons[0]) ** -np.array(powers)
    solver = np.linalg.pinv(design)
    return solver[0], np.eye(len(electrons)) - design @ solver


def known_shift(filling: Filling, task: Task, electrons: int, softening: float) -> float:
    """The part of a result's distance from its limit that is known: all of it for unmixed filled levels."""

    def potential(d: Floats) -> Floats:
        return 1 / np.hypot(d, softening)

    n, denominator = filling.fraction.as_integer_ratio()
    if denominator == 1 and task == "gap":
        return hartree_fock.gap(n, electrons, potential) - hartree_fock.gap(n, math.inf, potential)
    if denominator == 1:
        return hartree_fock.energy((n,), electrons, potential) - hartree_fock.energy(
            (n,), math.inf, potential
        )
    if task != "gap":
        return 0.0
    # The exciton's dipole is L/(S + 1), so its charges are a little farther apart than two points would be.
    shift = denominator if n == 1 else n + 2
    spread = n * (n - 1) + float(filling) * (shift - 2)
    points, charges = potential(np.sqrt([electrons, electrons + spread]))
    return filling.charge**2 * float(points - charges)


def extrapolate(
    filling: Filling, task: Task, electrons: Sequence[int], results: Sequence[Result], shifts: Floats
) -> Result:
    n, values = np.array(electrons, float), np.array([result.value for result in results]) - shifts
    variances = np.array([result.error for result in results]) ** 2
    line, curve = _fit(n, STRAIGHT)[0], _fit(n, CURVED)[0]
    exact = filling.charge == 1 and not results[-1].alpha

    # The curvature counts as far as it is expected to stand above its noise (Wiener's filter).
    bend, noise = (curve - line) @ values, (curve - line) ** 2 @ variances
    slope = (values[0] - line @ values) * n[0]
    natural = slope * _natural_curvature(filling, task, n[0]) * (line @ n**-2.0)
    expected = 0.0 if exact else natural**2 + max(0, bend**2 - SUSPICION**2 * noise)
    share = expected / (expected + noise) if expected else 0.0
    weights = line + share * (curve - line)
    truncation = (REMAINDER * share * bend) ** 2 + (0.0 if exact else (SHIFT_DOUBT * weights @ shifts) ** 2)

    # Scatter about the fit that is well beyond the noise counts as more noise.
    powers = CURVED if share > 0.5 else STRAIGHT
    residuals, freedom = _fit(n, powers)[1], len(n) - len(powers)
    misfit, chance = np.sum((residuals @ values) ** 2), np.sum(residuals**2 @ variances)
    significant = misfit > chance * (1 + SIGNIFICANCE * math.sqrt(2 / freedom))
    shells = (misfit - chance) / freedom * (weights @ weights) if significant else 0.0

    limit = combine(results, list(weights), math.sqrt(truncation + shells))
    # The curvature that was left out shrinks with the noise, so it counts as part of that.
    growth = 1 + (1 - share) ** 2 * expected / limit.statistical**2 if limit.statistical else 1.0
    parts = {point: part._replace(variance=growth * part.variance) for point, part in limit.parts.items()}
    return replace(limit, value=limit.value - float(weights @ shifts), parts=parts)
