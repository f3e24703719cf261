"""The monopole harmonics obey the paper's ladder identities."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import configuration

from hallmc.backend import load

LEVELS = 5
POINT = configuration(7)[2]
fluxes = pytest.mark.parametrize("flux", [0, 1, 4, 15])


def harmonics(backend, flux, spinor=POINT, raised=0, levels=LEVELS):
    return np.array(load(backend).harmonics(flux, levels, raised, *spinor))


def labels(flux):
    """l and m of each orbital."""
    return np.array(
        [(flux / 2 + n, k - flux / 2 - n) for n in range(LEVELS) for k in range(flux + 2 * n + 1)]
    ).T


def derivatives(backend, flux, direction):
    """The parts of dY that are linear in δ and in its conjugate, when the spinor moves by direction(δ)."""

    def along(delta):
        ahead, behind = (POINT + direction(sign * 1e-6 * delta) for sign in (1, -1))
        return (harmonics(backend, flux, ahead) - harmonics(backend, flux, behind)) / 2e-6

    return (along(1) - 1j * along(1j)) / 2, (along(1) + 1j * along(1j)) / 2


@fluxes
def test_l_operators_raise_and_lower_m(backend, flux):
    (u, v), (big_l, m), values = POINT, labels(flux), harmonics(backend, flux)
    # A rotation gives δ (v∂_u − ū∂_v̄) − δ̄ (u∂_v − v̄∂_ū). The first raises m; the paper prints it as L₋.
    up, minus_down = derivatives(backend, flux, lambda d: np.array([d * v, -np.conj(d) * u]))
    assert_allclose(up, np.sqrt((big_l - m) * (big_l + m + 1)) * np.roll(values, -1), atol=1e-7)
    assert_allclose(-minus_down, np.sqrt((big_l + m) * (big_l - m + 1)) * np.roll(values, 1), atol=1e-7)
    turned = harmonics(backend, flux, POINT * np.exp([-0.15j, 0.15j]))
    assert_allclose(turned, np.exp(0.3j * m) * values, atol=1e-12)


@fluxes
def test_t_operators_raise_and_lower_the_monopole(backend, flux):
    (u, v), (big_l, _), s = POINT, labels(flux), flux / 2
    lowered, minus_raised = derivatives(backend, flux, lambda d: d * np.conj([-v, u]))
    assert_allclose(harmonics(backend, flux, raised=1), -minus_raised, atol=1e-7)
    assert_allclose(harmonics(backend, flux, raised=-1), lowered, atol=1e-7)

    above = np.append(np.zeros(flux + 1), harmonics(backend, flux + 2, levels=LEVELS - 1))
    assert_allclose(-minus_raised, np.sqrt((big_l - s) * (big_l + s + 1)) * above, atol=1e-7)
    if flux >= 2:
        below = harmonics(backend, flux - 2, levels=LEVELS + 1)[flux - 1 :]
        assert_allclose(lowered, np.sqrt((big_l + s) * (big_l - s + 1)) * below, atol=1e-7)
    assert_allclose(
        harmonics(backend, flux, POINT * np.exp(0.2j)), np.exp(0.4j * s) * harmonics(backend, flux)
    )


@fluxes
def test_each_level_has_a_uniform_density(backend, flux):
    (big_l, _), density = labels(flux), np.abs(harmonics(backend, flux)) ** 2
    for level in np.unique(big_l):
        assert density[big_l == level].sum() == pytest.approx((2 * level + 1) / (4 * np.pi), rel=1e-11)
