"""The overlap of two states, by Bennett's bridge between a walk in each (J. Comput. Phys. 22, 245).

With r = φ/ψ, let f = ⟨r/(1 + |r|²)⟩ and g = ⟨|r|²/(1 + |r|²)⟩ in ψ, and f′ and g′ the same with ψ and φ
exchanged. Then Z = g/g′ is the ratio of the norms, and the overlap is |f + Z f̄′|/√Z. The plain mean of |r|²
has no finite variance where ψ has the higher zeros.
"""

import math
from dataclasses import replace

import numpy as np

from hallmc.methods.convergence import converge
from hallmc.methods.result import Part, Result, Source
from hallmc.physics import lattice
from hallmc.running.sampler import Sampler
from hallmc.sampling.point import Point
from hallmc.sampling.ratios import Ratios, log_psi
from hallmc.statistics.estimate import analyse
from hallmc.statistics.means import Means, weighted_means

ROUNDING = 1e-13  # the error of two states that are the same


def overlap(sampler: Sampler, first: Point, second: Point, target: float) -> Result:
    def walks(shift: float) -> list[Point]:
        other = replace(second, algorithm=Ratios(first, -shift), seed=second.seed ^ 2**63)
        return [replace(first, algorithm=Ratios(second, shift)), other]

    def means(points: list[Point], pilot: bool = False) -> list[Means]:
        sampler.require(points, pilot)
        return [weighted_means(x["controls"], x["weight"], None) for x in map(sampler.samples, points)]

    # Any shift gives the right mean, and that which makes Z = 1 the least noise.
    even = lattice.jittered(
        first.electrons, 64, np.random.default_rng(0), first.state.spin_down(first.electrons)
    )
    shift = round(float(np.median((log_psi(first, even) - log_psi(second, even)).real)), 1)
    own, other = means(walks(shift), pilot=True)
    points = walks(shift - round(math.log(own.values[2] / other.values[2]) / 2))
    return converge(sampler, lambda: [_bridged(points, *means(points))], [target])[0]


def _bridged(points: list[Point], own: Means, other: Means) -> Result:
    root = math.sqrt(own.values[2] / other.values[2])
    near, far = complex(*own.values[:2]) / root, complex(*other.values[:2]).conjugate() * root
    total = near + far
    slopes = (
        np.array([1 / root, 1j / root, (far - near) / (2 * own.values[2])]),
        np.array([root, -1j * root, (near - far) / (2 * other.values[2])]),
    )
    parts = {}
    for point, means, slope in zip(points, (own, other), slopes, strict=True):
        influence = (means.influence * slope).sum(axis=2) * np.exp(-1j * np.angle(total))
        along, across = analyse(influence.real), analyse(influence.imag).error ** 2
        # Noise across the sum raises its modulus, which matters only where that is as small as the noise.
        variance = along.error**2 + across**2 / max(across, abs(total) ** 2, 1e-300)
        parts[point] = Part(variance, along.doubt * (along.error > ROUNDING))
    return Result(min(1.0, abs(total)), points[0].alpha, parts, {Source("rounding"): ROUNDING})
