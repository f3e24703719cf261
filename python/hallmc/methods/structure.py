"""The pair correlation function and the static structure factor, from the distribution of the pairs."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hallmc.methods import defaults
from hallmc.methods.convergence import converge, fewest_records
from hallmc.methods.diffusion import guides
from hallmc.methods.options import Options, Row
from hallmc.methods.projection import time_step
from hallmc.methods.result import Part, Result, Source, combine
from hallmc.methods.scan import best_alphas
from hallmc.physics.interactions import COULOMB
from hallmc.physics.states import TrialState
from hallmc.physics.states.quasiparticle import Quasiparticle
from hallmc.running.sampler import Sampler
from hallmc.sampling.measurements import Pairs
from hallmc.sampling.point import Point
from hallmc.sampling.populations import Populations
from hallmc.statistics.estimate import Estimate, analyse
from hallmc.statistics.means import weighted_means
from hallmc.values import Floats

# In units of a. Where opposite spins meet, the few pairs in the first bins would be too noisy.
BIN_WIDTH, CONTACT_BIN_WIDTH = 0.04, 0.08
TIME_STEP_SYSTEMATIC = 0.2  # as a share of the mixed estimate's change
RING_WIDTH = 0.25  # of a quasiparticle's profile, along the sphere
LARGEST_WAVEVECTOR = 10.0  # in units of 1/a


class Correlations(NamedTuple):
    distances: Floats
    g: list[Result]
    wavevectors: Floats
    s: list[Result]
    parallel: list[Result]
    opposite: list[Result]  # none in a polarised state
    radii: Floats  # chords from a quasiparticle's centre, if there is one
    density: list[Result]


def correlations(sampler: Sampler, options: Options, state: TrialState, n: int, row: Row) -> Correlations:
    diameter, width = math.sqrt(n), BIN_WIDTH if state.contact else CONTACT_BIN_WIDTH
    bins, moments = math.ceil(diameter / width), math.ceil(LARGEST_WAVEVECTOR * diameter / 2)
    diffusion = options.method == "diffusion" and row.mixed
    rings = math.ceil(math.pi / 2 * diameter / RING_WIDTH) if isinstance(state, Quasiparticle) else 0
    point = options.point(state, n, Pairs(bins, moments, rings), COULOMB)
    usual = defaults.SLOW_STRUCTURE if state.spin_down(n) or diffusion else defaults.STRUCTURE
    usual = defaults.PROFILE if rings else usual
    target = options.error or usual
    asked = f"sweeps={options.sweeps}" if options.sweeps else f"error={target:.3g}"
    sampler.announce(fewest_records(sampler, point, usual / target), asked, guess=True)
    count = rings + moments + bins * (3 if state.spin_down(n) else 1)
    if diffusion:
        (guide,) = guides(sampler, options, state, n, [row])
        point = replace(point, alpha=guide.alpha)
        algorithm = Populations(row.rs, time_step(float(state.filling), n, guide.alpha))
        mixed = replace(point, algorithm=algorithm, interactions=(row.interaction.kernel(n),))
        results = converge(sampler, lambda: _pure(sampler, point, mixed), [target] * count)
        results = [guide.checked(result, energy=False) for result in results]
    else:
        point = replace(point, alpha=best_alphas(sampler, options, state, n, [row])[0])
        results = converge(sampler, lambda: _assess(sampler, point), [target] * count)

    density, results = results[:rings], results[rings:]
    s, (g, parallel, opposite) = results[:moments], (results[moments + k * bins :][:bins] for k in range(3))
    momentum = np.arange(1, moments + 1)
    distances, wavevectors = (np.arange(bins) + 0.5) * diameter / bins, np.sqrt(momentum * (momentum + 1))
    radii = diameter * np.sin(np.pi / 2 * (np.arange(rings) + 0.5) / max(rings, 1))
    return Correlations(distances, g, wavevectors * 2 / diameter, s, parallel or g, opposite, radii, density)


def _pure(sampler: Sampler, variational: Point, mixed: Point) -> list[Result]:
    """Populations follow the product of the guide and the projected state, which is halfway to the latter."""
    results = []
    for guide, product in zip(_assess(sampler, variational), _assess(sampler, mixed), strict=True):
        # What is left is of second order in the change, or from the time step.
        change = math.sqrt(max(0, (product.value - guide.value) ** 2 - guide.error**2 - product.error**2))
        systematic = math.hypot(change**2 / max(guide.value, change, 1e-300), TIME_STEP_SYSTEMATIC * change)
        pure = combine([guide, product], [-1, 2], {Source("mixed estimate"): systematic})
        results.append(replace(pure, value=max(0.0, pure.value)))
    return results


def _assess(sampler: Sampler, point: Point) -> list[Result]:
    """Any profile, S(q), g(r) of all pairs, and with both spins that of parallel and of opposite ones."""
    sampler.require([point])
    sums, n, bins = sampler.samples(point), point.electrons, point.measurement.bins
    rings, ends = point.measurement.rings, [bins, bins + point.measurement.moments]
    every, moments, opposite, counts = np.split(
        sums["structure"], [*ends, sums["structure"].shape[2] - rings], 2
    )

    def means(columns: Floats) -> Iterator[tuple[float, Estimate]]:
        found = weighted_means(columns, sums["weight"], None)
        return zip(map(float, found.values), map(analyse, np.moveaxis(found.influence, 2, 0)), strict=True)

    found, one = [], 1 / (sums["count"].sum() * point.population)
    uniform = n * np.diff(np.sin(np.linspace(0, np.pi / 2, rings + 1)) ** 2)
    south = isinstance(point.state, Quasiparticle) and point.state.name == "quasihole"
    for (mean, noise), usual in zip(means(counts[..., ::-1] if south else counts), uniform, strict=True):
        found.append((mean / usual, Part((noise.error**2 + one**2) / usual**2, "")))
    found += [(1 + 2 * mean / n, Part((2 * x.error / n) ** 2, x.doubt)) for mean, x in means(moments)]
    histograms, width = [(every, 1.0)], math.sqrt(n) / bins
    if down := point.state.spin_down(n):
        share = 2 * down * (n - down) / n**2
        histograms += [(every - opposite, 1 - share), (opposite, share)]
    for histogram, share in histograms:
        # A bin holds N g d Δd pairs, so their 1/d sum to N g Δd. An empty bin still has an error.
        scale = share * n * width
        for index, (mean, noise) in enumerate(means(histogram)):
            one_pair = one / ((index + 0.5) * width)
            found.append((mean / scale, Part((noise.error**2 + one_pair**2) / scale**2, "")))
    return [Result(value, point.alpha, {point: part}) for value, part in found]
