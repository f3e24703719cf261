"""Variational energies against exact values."""

import math
from fractions import Fraction
from functools import partial

import numpy as np
import pytest
from support import TwoElectrons, assert_agrees, reference

import hallmc as hm
from hallmc.physics.rational import rational
from hallmc.sampling import metropolis

UNMIXED = reference("exact_unmixed").partition_by("filling", "electrons", as_dict=True)
estimators = pytest.mark.parametrize("estimator", ["fast", "paper"])


def by_chain(frame, column):
    return frame[column].to_numpy().reshape(frame["chain"].n_unique(), -1)


def test_the_columns_are_the_contract():
    frame = hm.energy(["1/3", 2], [3, 0], softening=[0.5, 0], electrons=6, error=1e-3)
    assert frame.columns == [
        *("filling", "electrons", "softening", "rs", "alpha", "energy", "error", "reliable"),
        *("convention", "method", "unit"),
    ]
    expected = [(filling, 6, x, rs) for filling in ("1/3", "2") for x in (0.5, 0) for rs in (3, 0)]
    assert frame[:, :4].rows() == expected
    assert (frame["alpha"] > 0).to_list() == [True, False] * 4
    assert frame["reliable"].all()


@pytest.mark.parametrize(("filling", "electrons"), UNMIXED)
def test_unmixed_energies(backend, filling, electrons):
    exact, error = UNMIXED[filling, electrons], 1.5e-4 if backend == "rust" else 4e-4
    found = hm.energy(
        filling, 0, electrons=electrons, softening=exact["softening"], error=error, backend=backend
    )
    for row, value in zip(found.to_dicts(), exact["energy"], strict=True):
        assert_agrees(row["energy"], row["error"], value, error)


@estimators
@pytest.mark.parametrize("exact", reference("exact_two_electrons").to_dicts())
def test_samples_of_two_electrons(backend, estimator, exact):
    options = {"alpha": exact["alpha"], "softening": exact["softening"], "estimator": estimator}
    frame = hm.sample(exact["filling"], electrons=2, sweeps=100_000, backend=backend, **options)
    for column, largest in (("potential", 2e-3), ("kinetic", 6e-3)):
        found = hm.estimate(by_chain(frame, column))
        assert_agrees(found.mean, found.error, exact[column], largest)


@estimators
@pytest.mark.parametrize(("m", "softening"), [(1, 0), (3, 0.5)])
def test_the_scan_finds_the_minimum(estimator, m, softening):
    error = 2e-5 if estimator == "fast" else 3e-4
    found = hm.energy(
        f"1/{m}", [0.05, 2, 10, 50], electrons=2, softening=softening, error=error, estimator=estimator
    )
    for row in found.to_dicts():
        alpha, energy = TwoElectrons(m, softening).best(row["rs"])
        assert_agrees(row["energy"], row["error"], energy, error)
        if estimator == "fast":
            assert row["alpha"] == pytest.approx(alpha, rel=0.1)


@pytest.mark.parametrize(("alpha", "f"), [(3, 0.2), (40, 2)])
def test_a_fixed_jastrow_factor(alpha, f):
    row = hm.energy(1, 20, electrons=2, alpha=alpha, jastrow_f=f, error=2e-5).row(0, named=True)
    assert row["alpha"] == alpha
    assert_agrees(row["energy"], row["error"], TwoElectrons(1).variational(alpha, 20, f), 2e-5)


@pytest.mark.parametrize(("filling", "electrons"), [("1/3", 8), ("2", 8), ("2/5", 6)])
def test_control_variates_move_no_mean(filling, electrons):
    """Many short runs, where a bias from fitting the coefficients would be largest."""
    options = {"rs": 8, "electrons": electrons, "alpha": 2}
    short = [
        hm.energy(filling, sweeps=5000, seed=seed, threads=1, **options)["energy"][0] for seed in range(60)
    ]
    plain = hm.energy(filling, estimator="paper", error=6e-5, **options)
    assert_agrees(np.mean(short), np.std(short) / math.sqrt(59), plain["energy"][0], 8e-5, plain["error"][0])


def test_the_papers_convention_gives_its_table():
    found = hm.energy("1/5", [0, 20], softening=[0, 0.2, 1], convention="paper", error=1e-4)
    for row in found.to_dicts():
        fit = (
            hm.load_tables("paper")
            .energy.filter(filling="1/5", softening=row["softening"])
            .row(0, named=True)
        )
        assert row["error"] < fit["a0_error"]
        assert row["energy"] == pytest.approx(rational(fit, row["rs"]), abs=3 * fit["a0_error"])


@pytest.mark.parametrize("filling", ["1/3", "1"])
def test_the_thermodynamic_limit(filling):
    row = hm.energy(filling, 0, electrons=math.inf, error=5e-5).row(0, named=True)
    exact = reference("limits").filter(quantity="energy", filling=filling)["value"][0]
    assert row["electrons"] is None
    assert row["error"] <= 5e-5
    assert row["energy"] == pytest.approx(exact, abs=2e-4)


def test_a_short_run_is_not_reliable():
    with pytest.warns(UserWarning, match="not reliable.*too short"):
        frame = hm.energy("1/3", 0, electrons=6, sweeps=1)
    assert not frame["reliable"][0]
    assert 0 < frame["error"][0] < 0.1


@pytest.mark.parametrize("filling", ["1/25", "8", "6/13"])
def test_the_extreme_fillings_lie_between_crystal_and_gas(filling):
    electrons = Fraction(filling).numerator ** 2 if filling != "1/25" else 12
    assert -1.106 < hm.energy(filling, 0, electrons=electrons, error=2e-3)["energy"][0] < -0.848


def test_the_scan_follows_a_wide_jastrow_factor_and_admits_its_end():
    row = hm.energy(1, 5, electrons=2, jastrow_f=4, error=5e-5).row(0, named=True)
    assert_agrees(row["energy"], row["error"], TwoElectrons(1).best(5, f=4)[1], 5e-5)
    with pytest.warns(UserWarning, match="beyond the scan's end"):
        hm.energy(1, 200, electrons=2, jastrow_f=4, sweeps=20_000)


@pytest.mark.parametrize(
    "call", [partial(hm.energy, rs=0), partial(hm.gap, rs=0), partial(hm.structure, rs=0), hm.sample]
)
def test_a_warm_up_that_never_settles_is_flagged(monkeypatch, tmp_path, call):
    monkeypatch.setattr(metropolis, "_drifts", lambda _: True)
    for _ in ("sampled", "read back"):
        with pytest.warns(UserWarning, match="not reliable.*still drifted"):
            call(1, electrons=4, sweeps=4000, store=tmp_path)
        monkeypatch.undo()
