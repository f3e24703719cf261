"""g(r) and S(q)."""

import numpy as np
import pytest
from support import assert_agrees

import hallmc as hm


def test_a_filled_level_has_its_closed_form(backend):
    found = hm.structure(1, electrons=10, error=0.01, backend=backend)
    distance, g, error = found.pair_correlation.to_numpy().T
    deviations = (g - 1 + (1 - distance**2 / 10) ** 9) / error
    assert error.max() <= 0.01
    assert np.abs(deviations).max() < 4
    assert 0.7 < deviations.std() < 1.3

    # S_L = 1 − N ⟨(1 − x)^(N−1) P_L(1 − 2x)⟩ over x from 0 to 1.
    nodes, weights = np.polynomial.legendre.leggauss(40)
    for momentum, (wavevector, s, s_error) in enumerate(found.structure_factor.rows(), 1):
        hole = weights / 2 @ (((1 + nodes) / 2) ** 9 * np.polynomial.Legendre.basis(momentum)(nodes))
        assert wavevector == pytest.approx(np.sqrt(momentum * (momentum + 1)) / (np.sqrt(10) / 2))
        assert_agrees(s, s_error, 1 - 10 * hole, 0.01)


@pytest.mark.parametrize(("filling", "rs"), [("1/3", 10), ("2", 4), ("2/5", 0)])
def test_the_pair_correlation_gives_back_the_potential_energy(filling, rs):
    found = hm.structure(filling, rs, electrons=8, error=0.005)
    distance, g, _ = found.pair_correlation.to_numpy().T
    samples = hm.sample(filling, electrons=8, alpha=found.alpha, sweeps=300_000)
    direct = hm.estimate(samples["potential"].to_numpy().reshape(16, -1))
    width = distance[1] - distance[0]
    assert (found.alpha > 0) == (rs > 0)
    assert_agrees(direct.mean, direct.error, 8 * g.sum() * width, 2e-3, direct.error)
    assert 2 * (g * distance).sum() * width == pytest.approx(7, abs=2e-3)
