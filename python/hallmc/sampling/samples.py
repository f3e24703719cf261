"""Samples as named arrays whose first two axes are the chain and the block."""

import numpy as np

from hallmc.values import Floats

Samples = dict[str, Floats]

WEIGHTS = ("count", "weight", "exciton_weight")


def weight_of(name: str) -> str:
    """A block holds the sum of each weight, and for every other quantity its mean under this weight."""
    if name in ("uncorrected", "clipped"):
        return "count"
    return "exciton_weight" if name.startswith("exciton") else "weight"


def _aligned_weight(samples: Samples, name: str) -> Floats:
    weight = samples[weight_of(name)]
    return weight[..., None] if samples[name].ndim == 3 else weight


def to_sums(means: Samples) -> Samples:
    return {name: x if name in WEIGHTS else x * _aligned_weight(means, name) for name, x in means.items()}


def to_means(sums: Samples) -> Samples:
    means = dict(sums)
    for name in sums.keys() - set(WEIGHTS):
        weight = _aligned_weight(sums, name)
        means[name] = sums[name] / np.where(weight == 0, 1, weight)
    return means


def in_blocks(means: Samples, length: int) -> Samples:
    """Merges each run of so many blocks."""
    if length == 1:
        return means
    starts = np.arange(0, means["count"].shape[1], length)
    return to_means({name: np.add.reduceat(x, starts, axis=1) for name, x in to_sums(means).items()})


def joined(pieces: list[Samples], axis: int = 1) -> Samples:
    return {name: np.concatenate([piece[name] for piece in pieces], axis=axis) for name in pieces[0]}
