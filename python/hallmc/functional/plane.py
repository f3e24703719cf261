"""V_xc and A_xc on a uniform 2D grid."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from hallmc.functional.arguments import real_array
from hallmc.functional.model import Array

# Division by the density stops at this share of its largest value, so that nothing overflows.
_EMPTY = 1e-100


def potentials(
    compute: Callable[[Array, Array], dict[str, Array]],
    density: ArrayLike,
    current: ArrayLike,
    spacing: float | tuple[float, float],
) -> dict[str, Array]:
    """V_xc = δE/δn at fixed vorticity and A_xc = δE/δj = (1/n) ∇ × (`vvort` ẑ).

    Differences along x and along y commute. So a gradient added to j/n leaves the vorticity alone, and
    n A_xc has no divergence, both to rounding if they are taken with the same differences.
    """
    n, j, steps = (
        real_array("density", density),
        real_array("current", current),
        real_array("spacing", spacing),
    )
    if n.ndim != 2 or min(n.shape) < 3:
        raise ValueError(f"density must be a 2D array of at least 3 by 3 points, not of shape {n.shape}")
    if j.shape != (2, *n.shape):
        raise ValueError(f"current must have shape {(2, *n.shape)}, its x and y components, not {j.shape}")
    if steps.shape not in ((), (2,)) or not (np.isfinite(steps) & (steps > 0)).all():
        raise ValueError(f"spacing must be one or two positive numbers, not {spacing!r}")
    steps = np.broadcast_to(steps, 2)

    def derivative(field: Array, axis: int) -> Array:
        return np.asarray(np.gradient(field, steps[axis], axis=axis, edge_order=2))

    floor = max(_EMPTY * np.max(n, initial=0, where=~np.isnan(n)), np.finfo(float).tiny)
    inverse = np.where(n <= 0, 0, 1 / np.maximum(n, floor))
    vorticity = derivative(j[1] * inverse, 0) - derivative(j[0] * inverse, 1)
    local = compute(n, vorticity)
    a_xc = np.stack([derivative(local["vvort"], 1), -derivative(local["vvort"], 0)]) * inverse
    return {"v_xc": local["vrho"], "a_xc": a_xc, "vorticity": vorticity, "zk": local["zk"]}
