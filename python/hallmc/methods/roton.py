"""The roton is the least of the charge mode."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hallmc.methods.convergence import converge
from hallmc.methods.options import Row
from hallmc.methods.problem import Problem
from hallmc.methods.result import Result
from hallmc.running.sampler import Sampler
from hallmc.values import Floats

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
    values = np.empty((len(rows), count))

    def least() -> list[Result]:
        results = assess()
        values[:] = np.reshape([result.value for result in results], values.shape)
        return [results[k * count + index] for k, index in enumerate(values.argmin(axis=1))]

    converge(sampler, least, goals)
    located = [_least(curve, each) for curve, each in zip(curves, values, strict=True)]
    ends = [not problem.electrons and row in (x[0], x[-1]) for row, x in zip(located, curves, strict=True)]
    results = problem.solve(sampler, located, targets, strict)
    return located, [replace(x, doubt=AT_THE_END) if end else x for x, end in zip(results, ends, strict=True)]


def _least(curve: Sequence[Row], values: Floats) -> Row:
    """Between wavevectors it lies at the vertex of the parabola through three of them."""
    index = int(np.argmin(values))
    if curve[index].momentum or index in (0, len(curve) - 1):
        return curve[index]
    before, least, after = values[index - 1 : index + 2]
    share = (before - after) / (2 * (before + after - 2 * least))
    wavevector = curve[index].wavevector + share * (curve[index + 1].wavevector - curve[index].wavevector)
    return curve[index]._replace(wavevector=round(float(wavevector), 2))
