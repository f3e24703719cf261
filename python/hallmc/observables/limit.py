"""The thermodynamic limit: a line in 1/N through several sizes, with a term in 1/N² where it shows."""

import math
from collections.abc import Sequence

import numpy as np

from hallmc.backend.protocol import Floats, Task
from hallmc.observables.convergence import Result, combine
from hallmc.system.filling import Filling

# Against Hartree-Fock gaps, which are exact at these sizes, 1/N² does better than N^(−3/2): it leaves
# about this share of what it changes.
CURVED, STRAIGHT = (0, 1, 2), (0, 1)
REMAINDER = 0.15
# Curvature and scatter count only when they stand so many standard deviations above the noise.
SIGNIFICANCE = 3.0


def _powers(filling: Filling, task: Task) -> tuple[float, ...]:
    """Only the gaps of integer fillings curve visibly. In those of fractions, shell effects are larger."""
    return CURVED if task == "gap" and filling.charge == 1 else STRAIGHT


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


def extrapolate(filling: Filling, task: Task, electrons: Sequence[int], results: Sequence[Result]) -> Result:
    n, values = np.array(electrons, float), np.array([result.value for result in results])
    variances = np.array([result.error for result in results]) ** 2
    powers = _powers(filling, task)
    weights, residuals = _fit(n, powers)

    curvature = _fit(n, CURVED)[0] - _fit(n, STRAIGHT)[0]
    truncation = max(0, (curvature @ values) ** 2 - SIGNIFICANCE**2 * curvature**2 @ variances)
    if powers == CURVED:
        truncation = (REMAINDER * (weights @ values - _fit(n[1:], STRAIGHT)[0] @ values[1:])) ** 2

    # Scatter about the fit that is well beyond the noise counts as more noise.
    freedom = len(n) - len(powers)
    misfit, expected = np.sum((residuals @ values) ** 2), np.sum(residuals**2 @ variances)
    significant = misfit > expected * (1 + SIGNIFICANCE * math.sqrt(2 / freedom))
    shells = (misfit - expected) / freedom * (weights @ weights) if significant else 0.0
    return combine(results, list(weights), math.sqrt(truncation + shells))
