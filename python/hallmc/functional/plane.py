"""V_xc and A_xc on a uniform 2D grid."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import distance_transform_edt, label, maximum_filter
from scipy.sparse import csr_array

from hallmc.errors import InputValueError, warn
from hallmc.functional.arguments import real_array
from hallmc.functional.model import Array

# j/n means nothing where n is rounding error beside a neighbour's density, or about to underflow.
_NEGLIGIBLE, _LEAST = 1e-8, 1e-290
_REACH = 3  # the points over which the vorticity is extrapolated
_STRANDED = 1e-6  # the share of the charge that may lie farther from a known vorticity without a warning


def potentials(
    compute: Callable[[Array, Array], dict[str, Array]],
    density: ArrayLike,
    current: ArrayLike,
    spacing: float | tuple[float, float],
) -> dict[str, Array]:
    """V_xc = δE/δn at fixed vorticity and A_xc = δE/δj = (1/n) ∇ × (`vvort` ẑ).

    Differences along x and along y commute. So a gradient added to j/n leaves the vorticity alone, and
    n A_xc has no divergence, both to rounding if they are taken with the same differences. Next to an
    empty region one-sided differences would not commute, so the vorticity is extrapolated instead.
    """
    n, j = real_array("density", density), real_array("current", current)
    steps = real_array("spacing", spacing)
    if n.ndim != 2 or min(n.shape) < 3:
        raise InputValueError(f"density must be a 2D array of at least 3 by 3 points, not of shape {n.shape}")
    if j.shape != (2, *n.shape):
        raise InputValueError(
            f"current must have shape {(2, *n.shape)}, its x and y components, not {j.shape}"
        )
    if steps.shape not in ((), (2,)) or not (np.isfinite(steps) & (steps > 0)).all():
        raise InputValueError(f"spacing must be one or two positive numbers, not {spacing!r}")
    steps = np.broadcast_to(steps, 2)

    def derivative(field: Array, axis: int) -> Array:
        return np.asarray(np.gradient(field, steps[axis], axis=axis, edge_order=2))

    empty = n <= np.maximum(_NEGLIGIBLE * maximum_filter(np.nan_to_num(n), 3), _LEAST)
    inverse = np.where(empty, 0, 1 / np.maximum(n, _LEAST))
    velocity = np.where(empty, 0, j) * inverse
    holes = np.where(empty, np.nan, 0)  # NaN marks every difference that touches one
    extend = _extension(n, ~np.isnan(holes + derivative(holes, 0) + derivative(holes, 1)))

    curl = derivative(velocity[1], 0) - derivative(velocity[0], 1)
    vorticity = (extend @ curl.ravel()).reshape(n.shape)
    local = compute(n, vorticity)
    by_curl = (extend.T @ local["vvort"].ravel()).reshape(n.shape)
    a_xc = np.stack([derivative(by_curl, 1), -derivative(by_curl, 0)]) * inverse
    return {"v_xc": local["vrho"], "a_xc": a_xc, "vorticity": vorticity, "zk": local["zk"]}


def _extension(n: Array, known: np.ndarray) -> csr_array:
    """The matrix that continues a field from the `known` points to all that have electrons."""
    occupied = ~(n <= 0)
    here: np.ndarray = np.argwhere(occupied).T
    nearest, stranded = here, np.ones(here.shape[1], dtype=bool)
    if known.any():
        nearest = distance_transform_edt(~known, return_distances=False, return_indices=True)[:, occupied]
        islands = label(occupied, np.ones((3, 3)))[0]
        stranded = (np.abs(nearest - here).max(axis=0) > _REACH) | (islands[*nearest] != islands[*here])
    if np.nansum(n[occupied][stranded]) > _STRANDED * np.nansum(n[occupied]):
        warn("the density has parts less than three points wide, where the vorticity cannot be found")

    # Along the line through the nearest known point, if the point as far beyond it is known too.
    beyond = 2 * nearest - here
    clipped = np.clip(beyond, 0, np.array(n.shape)[:, None] - 1)
    linear = (beyond == clipped).all(axis=0) & known[*clipped] & ~stranded & ~known[*here]
    rows, near, far = (np.ravel_multi_index(tuple(each), n.shape) for each in (here, nearest, clipped))
    weights = np.append((1.0 + linear) * known.any(), -np.ones(linear.sum()))
    return csr_array((weights, (np.append(rows, rows[linear]), np.append(near, far[linear]))), (n.size,) * 2)
