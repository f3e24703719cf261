"""The roton is the least of the charge mode."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from hallmc.methods.convergence import converge
from hallmc.methods.options import Row
from hallmc.methods.problem import Problem
from hallmc.methods.result import Result, Source
from hallmc.running.sampler import Sampler
from hallmc.values import Floats

APART = 0.3  # in kℓ, about one momentum on the spheres of a limit; nearer rows share most of their noise
AT_THE_END = "the charge mode is least at an end of the wavevectors that these sizes reach"


def solve(
    problem: Problem, sampler: Sampler, rows: Sequence[Row], targets: Sequence[float], strict: bool
) -> tuple[list[Row], list[Result]]:
    """Gives each row with the roton's place, and its result. The variational curve locates it."""
    curves = [problem.along(row) for row in rows]
    diffusing, count = problem.options.method == "diffusion", len(curves[0])
    goals = [max(target, problem.default_error * diffusing) for target in targets]
    variational = replace(problem, options=replace(problem.options, method="variational"))
    assess = variational.assessor(sampler, [x for curve in curves for x in curve], [*np.repeat(goals, count)])
    bands: list[list[Result]] = []

    def least() -> list[Result]:
        results = assess()
        bands[:] = [results[start : start + count] for start in range(0, len(results), count)]
        return [min(band, key=lambda result: result.value) for band in bands]

    converge(sampler, least, goals)
    located = [
        _least(curve, np.array([x.value for x in band])) for curve, band in zip(curves, bands, strict=True)
    ]
    results = problem.solve(sampler, located, targets, strict)
    for k, (row, curve, band) in enumerate(zip(located, curves, bands, strict=True)):
        if not diffusing:  # whose samples did not choose the place
            results[k] = _unbiased(results[k], row, curve, band)
        if not problem.electrons and row in (curve[0], curve[-1]):
            results[k] = replace(results[k], doubt=AT_THE_END)
    return located, results


def _unbiased(result: Result, row: Row, curve: Sequence[Row], band: Sequence[Result]) -> Result:
    """The lesser of two noisy values is too low on average. That is added back, and joins the error."""
    rivals = [
        x
        for other, x in zip(curve, band, strict=True)
        if other.momentum != row.momentum or abs(other.wavevector - row.wavevector) >= APART
    ]
    rival = min(rivals, key=lambda x: x.value, default=None)
    if rival is None or not (noise := math.hypot(result.statistical, rival.statistical)):
        return result
    z, normal = abs(rival.value - result.value) / noise, NormalDist()
    bias = noise * (normal.pdf(z) - z * normal.cdf(-z))
    return replace(result, value=result.value + bias, sources={**result.sources, Source("least"): bias})


def _least(curve: Sequence[Row], values: Floats) -> Row:
    """Between wavevectors it lies at the vertex of the parabola through three of them."""
    index = int(np.argmin(values))
    if curve[index].momentum or index in (0, len(curve) - 1):
        return curve[index]
    before, least, after = values[index - 1 : index + 2]
    share = (before - after) / (2 * (before + after - 2 * least))
    wavevector = curve[index].wavevector + share * (curve[index + 1].wavevector - curve[index].wavevector)
    return curve[index]._replace(wavevector=round(float(wavevector), 2))
