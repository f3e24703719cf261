"""The thermodynamic limit: a fit of a + b/N + c/N^(3/2) to several sizes."""

import math
from collections.abc import Sequence

import numpy as np

from hallmc.backend.protocol import Floats, Task
from hallmc.observables.convergence import Result, combine
from hallmc.system.filling import Filling

# The share of what the last term changes that is counted as the error of leaving out the next.
TRUNCATION_DOUBT = 0.25
# Sizes that scatter about the fit by this many standard errors show shell effects, which count too.
SCATTER = 3.0


def sizes(filling: Filling, task: Task, refinement: int) -> list[int]:
    """Four sizes, in which each Landau level has well over one electron. Each refinement enlarges them."""
    smallest = (10 if task == "gap" else 16) if filling.family == "laughlin" else 2 * filling.order**2
    smallest = max(smallest, {"jain": 8, "filled": 16}.get(filling.family, 0))
    span = 3.0 if filling.family == "jain" else 4.5
    largest = min(smallest * span * 1.5**refinement, filling.sizes[-1])
    return [filling.nearest_size(size) for size in np.geomspace(largest / span, largest, 4)]


def _fit(electrons: Floats, powers: Sequence[float]) -> tuple[Floats, Floats]:
    """The sizes' weights in the limit, and the matrix that gives the residuals.

    The weights are fixed, so that the limit is linear in the results and noise cannot bias it.
    """
    design = (electrons[:, None] / electrons[0]) ** -np.array(powers)
    solver = np.linalg.pinv(design)
    return solver[0], np.eye(len(electrons)) - design @ solver


def extrapolate(electrons: Sequence[int], results: Sequence[Result]) -> Result:
    n, values = np.array(electrons, float), np.array([result.value for result in results])
    weights, residuals = _fit(n, (0, 1, 1.5))
    straight, _ = _fit(n[1:], (0, 1))
    truncation = TRUNCATION_DOUBT * (weights @ values - straight @ values[1:])

    misfit = np.sum((residuals @ values) ** 2)
    expected = np.sum(residuals**2 @ np.array([result.error for result in results]) ** 2)
    shells = (misfit - expected) * (weights @ weights) if misfit > SCATTER**2 * expected else 0.0
    return combine(results, list(weights), math.sqrt(truncation**2 + shells))
