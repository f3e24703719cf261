"""The pair correlation function and the static structure factor, from the distribution of the pairs."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hallmc.methods import defaults
from hallmc.methods.convergence import Part, Result, converge, fewest_records
from hallmc.methods.options import Options, Row
from hallmc.methods.scan import best_alphas
from hallmc.physics.interactions import COULOMB
from hallmc.physics.states import TrialState
from hallmc.running.sampler import Sampler
from hallmc.sampling.measurements import Pairs
from hallmc.sampling.point import Point
from hallmc.statistics.estimate import analyse
from hallmc.statistics.means import weighted_means
from hallmc.values import Floats

BIN_WIDTH = 0.04  # in units of a
LARGEST_WAVEVECTOR = 10.0  # in units of 1/a


class Correlations(NamedTuple):
    distances: Floats
    g: list[Result]
    wavevectors: Floats
    s: list[Result]


def correlations(sampler: Sampler, options: Options, state: TrialState, n: int, row: Row) -> Correlations:
    diameter = math.sqrt(n)
    bins, moments = math.ceil(diameter / BIN_WIDTH), math.ceil(LARGEST_WAVEVECTOR * diameter / 2)
    point = options.point(state, n, Pairs(bins, moments), COULOMB)
    target = options.error or defaults.STRUCTURE
    asked = f"sweeps={options.sweeps}" if options.sweeps else f"error={target:.3g}"
    sampler.announce(fewest_records(sampler, point, defaults.STRUCTURE / target), asked, "at least")
    point = replace(point, alpha=best_alphas(sampler, options, state, n, [row])[0])
    results = converge(sampler, lambda: _assess(sampler, point), [target] * (bins + moments))

    momentum = np.arange(1, moments + 1)
    distances, wavevectors = (np.arange(bins) + 0.5) * diameter / bins, np.sqrt(momentum * (momentum + 1))
    return Correlations(distances, results[:bins], wavevectors * 2 / diameter, results[bins:])


def _assess(sampler: Sampler, point: Point) -> list[Result]:
    sampler.require([point])
    sums, n = sampler.samples(point), point.electrons
    means = weighted_means(sums["structure"], sums["weight"], None)
    noises = [analyse(influence) for influence in np.moveaxis(means.influence, 2, 0)]
    results, width = [], math.sqrt(n) / point.measurement.bins
    for index, (mean, noise) in enumerate(zip(means.values, noises, strict=True)):
        if index < point.measurement.bins:
            # A bin holds N g d Δd pairs, so their 1/d sum to N g Δd. An empty bin still has an error.
            one_pair = 1 / ((index + 0.5) * width * sums["weight"].sum())
            value, part = mean / (n * width), Part((noise.error**2 + one_pair**2) / (n * width) ** 2, "")
        else:
            value, part = 1 + 2 * mean / n, Part((2 * noise.error / n) ** 2, noise.doubt)
        results.append(Result(float(value), point.alpha, {point: part}))
    return results
