"""Corrections for a mean whose samples have a long tail on one side.

Such a run is more often low than high. A low one has missed the tail, and reports too small an error.
"""

import math

import numpy as np

from hallmc.values import Floats

# The mean square of the largest √n single records, over the square of the least of them, in long runs of the
# exciton at ν = 1/3. It fades as records are merged into blocks, to 1.35 for normal numbers.
TAIL_SQUARE = 14.0
# A skewed mean's median lies κ₃/6σ² below the truth, and a long-tailed sample shows about half of κ₃.
MEDIAN_SHIFT = 1 / 3


def unseen(blocks: Floats, records_per_block: float) -> float:
    """The factor by which the variance grows if the tail has at least its usual weight."""
    sizes, count = np.sort(np.abs(blocks - np.median(blocks)), axis=None), math.isqrt(blocks.size)
    tail = count * sizes[-count - 1] ** 2 * TAIL_SQUARE / math.cbrt(records_per_block)
    usual, seen = (np.sum(sizes[:-count] ** 2) + tail) / blocks.size, blocks.var()
    return float(usual / seen) if usual > seen > 0 else 1.0


def third_cumulant(blocks: Floats) -> float:
    """κ₃ of their mean, which must be near 0."""
    return float(np.mean(blocks**3)) / blocks.size**2


def recentring(cumulant: float, variance: float, stopped: bool) -> float:
    """What to add to the mean. A run that `stopped` once its error was small enough is biased by −κ₃/σ²."""
    return cumulant / variance * (1 if stopped else MEDIAN_SHIFT) if variance else 0.0
