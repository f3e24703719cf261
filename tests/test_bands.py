"""The back ends' bands and quasiparticles, against identities and each other."""

import numpy as np
import pytest
from scipy.special import comb
from support import assert_same_walk, configuration, local_kinetic, point

import hallmc as hm
from hallmc.backend import load
from hallmc.backend.protocol import Walk
from hallmc.physics.fillings import parse_state
from hallmc.physics.states.multiplets import clebsch_gordan
from hallmc.physics.states.quasiparticle import CHARGES, Quasiparticle
from hallmc.sampling.measurements import Dispersion, Pairs

STATES = [("1/3", 1, 6), ("1/7", 1, 5), (1, 1, 6), (2, 1, 8), (2, 0, 8), (3, "1/3", 8), ("3/7", "1/3", 8)]
STATES += [("2/5", 1, 8), ("2/5", 0, 8), ("2/3", 1, 8), ("2/3", 0, 6), ("2/9", 1, 6), ("3/7", 1, 12)]
BANDS = [(*x, mode) for x in STATES for mode in ("charge", "spin") if x[1] in (0, 1) or mode == "charge"]
every_band = pytest.mark.parametrize(("filling", "polarisation", "n", "mode"), BANDS)


def setup_of(filling, polarisation, n, measurement, alpha=1.0):
    return point(1, n, measurement, state=parse_state(filling, None, polarisation), alpha=alpha).setup


def walk(backend, setup, spinors, sampler="metropolis", records=3, interval=1):
    module, step = load(backend), 0.7 if sampler == "metropolis" else 0.05
    stretch = Walk((1, 2), 0, 0, step, records, interval, sampler)
    return module.advance(setup, stretch, spinors[None], 1, module.new_stop())


@pytest.mark.parametrize(("holes", "particles"), [(1, 3), (4, 4), (7, 3), (90, 92)])
def test_the_coefficients_are_orthonormal_and_the_largest_multiplet_has_its_closed_form(holes, particles):
    least, most = abs(holes - particles) // 2, (holes + particles) // 2 - 1
    table = clebsch_gordan(holes, particles, tuple(range(most + 1)))
    for m, rows in enumerate(table, -most):
        present = np.arange(most + 1) >= max(least, abs(m))
        np.testing.assert_allclose(rows @ rows.T, np.diag(present), atol=1e-12)
    h, m = np.arange(holes), np.arange(-most, most + 1)[:, None]
    squares = (
        comb(holes - 1, h) * comb(particles - 1, h + m + (particles - holes) // 2) / comb(2 * most, most + m)
    )
    np.testing.assert_allclose(table[:, -1], (-1) ** (h + holes - 1) * np.sqrt(squares), atol=1e-12)


@every_band
def test_the_back_ends_measure_the_same_band(filling, polarisation, n, mode):
    setup = setup_of(filling, polarisation, n, Dispersion(mode=mode))
    rust, cython = (walk(x, setup, configuration(n, down=setup.down)) for x in hm.backends())
    for found in (rust, cython):  # the umbrella has any constant, and the slopes are differences
        found[1]["weight"] /= found[1]["weight"][0, 0]
        found[1]["slopes"] *= 0.01 / found[1]["overlaps"].max()
    assert rust[2] > 0
    assert_same_walk(rust, cython, rtol=1e-6, atol=1e-7)


@every_band
def test_overlaps_are_the_same_after_a_rotation(filling, polarisation, n, mode):
    """That needs each multiplet's own coefficients, with signs that agree between the excitons."""
    setup = setup_of(filling, polarisation, n, Dispersion(mode=mode))
    spinors, rotation = configuration(n, down=setup.down), np.array([[0.6, 0.8j], [0.8j, 0.6]])
    a, b = (
        walk("rust", setup, x, records=1, interval=0)[1]["overlaps"] for x in (spinors, spinors @ rotation)
    )
    np.testing.assert_allclose(a, b, atol=1e-9 * a.max())
    assert (a[0, 0].max(axis=1) > 1e-6 * a.max()).all()


@every_band
def test_diffusion_walks_a_member_with_its_own_kinetic_energy(filling, polarisation, n, mode):
    measurement = Dispersion(mode=mode).exciton(2)
    mixed, bare = (setup_of(filling, polarisation, n, measurement, alpha) for alpha in (1.5, 0.0))
    spinors = configuration(n, 3, mixed.down)
    rust, cython = (walk(x, mixed, spinors, "diffusion") for x in hm.backends())
    assert rust[2] > 0
    assert_same_walk(rust, cython, rtol=1e-6, atol=1e-6)

    evaluate = load("rust").evaluate
    high, low = (
        local_kinetic(lambda x, s=s: evaluate(s, x, True)[0], spinors, h=5e-5) for s in (mixed, bare)
    )
    assert evaluate(mixed, spinors, True)[2] == pytest.approx(high - low, abs=5e-3)
    if (state := parse_state(filling, None, polarisation)).filling < 1:
        assert low == pytest.approx(2 * state.flux(n), rel=1e-4)


@pytest.mark.parametrize("charge", CHARGES)
@pytest.mark.parametrize(("filling", "polarisation", "n"), STATES)
def test_the_back_ends_walk_the_same_quasiparticle(filling, polarisation, n, charge):
    state = Quasiparticle(parse_state(filling, None, polarisation), charge)
    n, parent = n + state.extra, state.parent
    # Its charge is what its flux lacks beside the line through the parent's sizes.
    lacking = parent.flux(n - state.extra) + state.extra / parent.filling - state.flux(n)
    assert lacking * parent.filling == pytest.approx(parent.charge * (1 if charge == "quasiparticle" else -1))

    spinors, phases = configuration(n, down=state.spin_down(n)), np.random.default_rng(2).random(n)
    setup = point(1, n, state=state, alpha=1.0).setup
    a, b = (
        load("rust").evaluate(setup, x, False)[0] for x in (spinors * np.exp(1j * phases[:, None]), spinors)
    )
    assert np.exp(a - b) == pytest.approx(np.exp(1j * state.flux(n) * phases.sum()), abs=1e-8)
    profile = point(1, n, Pairs(5, 2, rings=4), state=state).setup
    for each, sampler in ((setup, "metropolis"), (setup, "diffusion"), (profile, "metropolis")):
        assert_same_walk(*(walk(x, each, spinors, sampler) for x in hm.backends()), rtol=1e-6, atol=1e-6)


def test_a_band_that_does_not_fit_is_refused(backend):
    setup = setup_of("1/3", 1, 6, Dispersion())
    (exciton,) = setup.band.excitons
    changes = [{"spin": 1}, {"hole": 1}, {"particle": 2}, {"coefficients": exciton.coefficients[1:]}]
    bands = [setup.band._replace(excitons=(exciton._replace(**x),)) for x in changes]
    setups = [setup._replace(band=x) for x in (*bands, setup.band._replace(momenta=()))]
    setups += [setup._replace(estimator="paper"), setup._replace(observable="structure")]
    for each in (*setups, setup._replace(family="pfaffian", numbers=())):
        with pytest.raises(ValueError, match=r"exciton|band|ground state"):
            walk(backend, each, configuration(6))
