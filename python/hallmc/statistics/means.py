"""Ratios of weighted sums, with control variates."""

from typing import NamedTuple

import numpy as np

from hallmc.values import Floats

FEWEST_BLOCKS = 64
# A hundredth of the raw noise is left in. With a few electrons the controls remove nearly all of it,
# and what remains comes from rare configurations that a short run would miss.
SHRINKAGE = 0.99
# The controls are nearly collinear, and fitting their faintest combinations only fits noise.
RIDGE = 3e-6


class Means(NamedTuple):
    """`influence` has the shape (chains, blocks, quantities), and its mean fluctuates as `values` does.

    This is the jackknife to first order, and any linear combination of quantities inherits it.
    """

    values: Floats
    influence: Floats


def weighted_means(sums: Floats, weights: Floats, controls: Floats | None) -> Means:
    """Σ sums/Σ weights for each quantity on the last axis. `controls` are sums whose means are zero."""
    values = sums.sum(axis=(0, 1)) / weights.sum()
    influence = (sums - weights[..., None] * values) / weights.mean()
    if controls is None or weights[::2].size < FEWEST_BLOCKS:
        return Means(values, influence)

    # Even chains are corrected with the odd chains' coefficients and the reverse, so that no mean moves.
    correction = np.empty_like(influence)
    for parity in (0, 1):
        coefficients = _regress(controls[1 - parity :: 2], influence[1 - parity :: 2])
        correction[parity::2] = np.einsum("cbk,kq->cbq", controls[parity::2], SHRINKAGE * coefficients)
    shift = correction.mean(axis=(0, 1))
    return Means(values - shift, influence - correction + shift)


def _regress(controls: Floats, targets: Floats) -> Floats:
    # einsum, since BLAS would wake its threads for these small matrices.
    centred = controls - controls.mean(axis=(0, 1))
    scale = np.sqrt((centred**2).sum(axis=(0, 1)))[:, None] + 1e-300
    centred /= scale.T
    normal = np.einsum("cbk,cbl->kl", centred, centred) + RIDGE * np.eye(len(scale))
    solution: Floats = np.linalg.solve(normal, np.einsum("cbk,cbq->kq", centred, targets)) / scale
    return solution
