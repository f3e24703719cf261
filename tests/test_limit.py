"""The extrapolation to infinite N, on made-up results."""

import numpy as np
import pytest

from hallmc.observables import limit
from hallmc.observables.convergence import Part, Result
from hallmc.system.filling import FILLINGS, parse_filling


def extrapolated(filling, task, function, error=1e-9):
    state = parse_filling(filling)
    sizes = limit.sizes(state, task, 0)
    return limit.extrapolate(
        state, task, sizes, [Result(function(n), 0, {n: Part(error**2, "")}) for n in sizes]
    )


def test_a_line_is_extrapolated_exactly():
    found = extrapolated("1/3", "energy", lambda n: -1 + 0.3 / n, error=1e-4)
    assert found.value == pytest.approx(-1, abs=1e-12)
    assert found.systematic == 0
    assert 0.8e-4 < found.error < 2e-4


def test_integer_gaps_allow_for_curvature():
    found = extrapolated(2, "gap", lambda n: 0.55 + 1 / n - 12 / n**2)
    assert found.value == pytest.approx(0.55, abs=1e-10)
    assert 1e-3 < found.error < 1e-2


@pytest.mark.parametrize("misfit", [lambda n: 1 / n**2, lambda n: 1e-3 * np.cos(n)])
def test_the_error_covers_a_wrong_form(misfit):
    found = extrapolated("1/3", "gap", lambda n: 0.25 + 0.1 / n + misfit(n))
    assert found.error / 10 < abs(found.value - 0.25) < 4 * found.error


@pytest.mark.parametrize("filling", FILLINGS, ids=str)
@pytest.mark.parametrize("task", ["energy", "gap"])
def test_every_state_has_enough_sizes(filling, task):
    for refinement in range(4):
        sizes = limit.sizes(filling, task, refinement)
        assert len(sizes) >= 4
        assert set(sizes) <= set(filling.sizes)
