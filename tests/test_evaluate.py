"""Identities at single configurations."""

import numpy as np
import pytest
from scipy.stats import unitary_group
from support import configuration, local_kinetic, moved

import hallmc as hm
from hallmc.backend import load
from hallmc.backend.protocol import Setup

SMALL = [("1", 2), ("1", 7), ("1/3", 6), ("1/7", 5), ("2", 4), ("2", 8), ("3", 12), ("2/5", 6), ("3/7", 9)]
LARGE = [("1", 66), ("1/3", 66), ("1/25", 30), ("2", 66), ("8", 72), ("2/5", 60), ("3/7", 60), ("4/9", 60)]
states = pytest.mark.parametrize("state", ["ground", "exciton"])


def assert_same(a, b, tolerance=1e-9):
    assert abs(np.exp(a.log_psi - b.log_psi) - 1) < tolerance
    assert a.potential == pytest.approx(b.potential, rel=tolerance)
    assert a.kinetic == pytest.approx(b.kinetic, rel=tolerance)


@states
@pytest.mark.parametrize(("filling", "electrons"), SMALL + LARGE)
def test_back_ends_and_estimators_agree(filling, electrons, state):
    spinors, options = configuration(electrons), {"alpha": 1.7, "softening": 0.3, "state": state}
    first, *others = (
        hm.evaluate(filling, spinors, backend=backend, estimator=estimator, **options)
        for backend in ("rust", "cython")
        for estimator in ("fast", "paper")
    )
    for other in others:
        assert_same(other, first)


@states
@pytest.mark.parametrize(("filling", "electrons"), SMALL)
def test_kinetic_energy_matches_finite_differences(backend, filling, electrons, state):
    def at(alpha):
        return lambda x: hm.evaluate(filling, x, alpha=alpha, jastrow_f=0.8, state=state, backend=backend)

    spinors = configuration(electrons, seed=1)
    mixed, unmixed = (local_kinetic(lambda x, a=a: at(a)(x).log_psi, spinors) for a in (1.5, 0))
    assert at(1.5)(spinors).kinetic == pytest.approx(mixed - unmixed, abs=2e-5)


@pytest.mark.parametrize("estimator", ["fast", "paper"])
@pytest.mark.parametrize(("filling", "electrons", "flux"), [("1/3", 6, 15), ("1/5", 5, 20), ("2/5", 8, 16)])
def test_projected_excitons_lie_in_the_lowest_level(backend, estimator, filling, electrons, flux):
    def at(spinors):
        return hm.evaluate(filling, spinors, state="exciton", estimator=estimator, backend=backend)

    spinors = configuration(electrons)
    # Each electron has the zero-point energy S/R², and no more.
    assert local_kinetic(lambda x: at(x).log_psi, spinors) == pytest.approx(2 * flux, abs=1e-3)
    assert at(spinors).kinetic == 0


def test_the_values_are_the_definitions(backend):
    spinors = configuration(9)
    u, v = spinors.T
    r = (np.outer(u, v) - np.outer(v, u))[np.triu_indices(9, 1)]
    d = 3 * np.abs([r, 2 - np.abs(r)])
    exponent = ((1 - np.exp(-np.sqrt(2 * d) - d)) / np.sqrt(d)).sum()
    found = hm.evaluate("1/5", 7 * spinors, alpha=2, softening=0.4, backend=backend)
    assert np.exp(found.log_psi - 5 * np.log(r).sum() + 2 * exponent) == pytest.approx(1, abs=1e-11)
    assert found.potential == pytest.approx((1 / np.hypot(d[0], 0.4)).sum(), rel=1e-13)


@pytest.mark.parametrize(("flux", "levels"), [(5, 1), (2, 2)])
def test_two_operator_identity_against_brute_force(backend, flux, levels):
    module, electrons = load(backend), levels * (flux + levels)
    spinors, orbitals = configuration(electrons), list(range(electrons))
    orbitals[electrons - (flux + 2 * levels - 1)] = -1

    def determinant(operators):
        rows = [module.harmonics(flux, levels + 1, operators.get(i, 0), *s) for i, s in enumerate(spinors)]
        return np.linalg.det(np.array(rows)[:, orbitals])

    for m, n in [(0, 1), (4, 2), (3, 5)]:
        expected = determinant({m: -1, n: 1}) / determinant({})
        assert module.two_operator_ratio(flux, levels, spinors, m, n) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("exciton", [False, True])
@pytest.mark.parametrize(("family", "power"), [(("composite", (1, 13, 1, 0)), 3), (("filled", (1, 0)), 1)])
def test_one_level_reproduces_laughlin_and_its_exciton(backend, family, power, exciton):
    constants = []
    for seed in range(3):
        general, laughlin = (
            load(backend).evaluate(Setup(*state, 1.2, 0.5, (0.0,), "fast"), configuration(14, seed), exciton)
            for state in (family, ("laughlin", (power,)))
        )
        assert general[2] == pytest.approx(laughlin[2], rel=1e-9)
        constants.append(general[0] - laughlin[0])
    assert np.exp(np.array(constants) - constants[0]) == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize(("filling", "electrons"), [*LARGE, ("6/13", 120), ("1", 1026), ("1/25", 1026)])
def test_ground_states_are_invariant_and_antisymmetric(backend, filling, electrons):
    spinors, rotation = configuration(electrons), unitary_group.rvs(2, random_state=1)
    turned = (spinors @ rotation / np.sqrt(np.linalg.det(rotation)))[[1, 0, *range(2, electrons)]]
    a, b = (hm.evaluate(filling, x, alpha=1, backend=backend) for x in (spinors, turned))
    assert np.exp(a.log_psi - b.log_psi) == pytest.approx(-1, abs=1e-9 * electrons)
    assert a.kinetic == pytest.approx(b.kinetic, rel=1e-8)


def test_the_exciton_does_not_underflow_at_a_thousand_electrons():
    spinors = configuration(1026)
    a, b = (
        hm.evaluate("1/3", spinors, alpha=1, state="exciton", backend=name) for name in ("rust", "cython")
    )
    assert_same(a, b, 1e-7)


@pytest.mark.parametrize(("filling", "electrons"), SMALL[1:])
def test_electrons_exactly_at_the_poles(backend, filling, electrons):
    spinors = configuration(electrons)
    spinors[:2] = np.eye(2)
    nearby = moved(moved(spinors, 0, 1e-9), 1, 1e-9)
    assert_same(*(hm.evaluate(filling, x, alpha=1, backend=backend) for x in (spinors, nearby)), 1e-6)


@pytest.mark.parametrize("estimator", ["fast", "paper"])
def test_an_electron_on_the_hole_is_explained(backend, estimator):
    spinors = configuration(6)
    spinors[0] = 1, 0
    with pytest.raises(ValueError, match=r"node.*north pole"):
        hm.evaluate("1/3", spinors, state="exciton", estimator=estimator, backend=backend)
