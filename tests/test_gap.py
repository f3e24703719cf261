"""Gaps against exact values."""

import math
import warnings

import numpy as np
import pytest
from support import TwoElectrons, assert_agrees, point, reference, sampled

import hallmc as hm
from hallmc.physics.rational import rational
from hallmc.sampling.measurements import GAP
from hallmc.statistics.estimate import analyse
from hallmc.statistics.means import weighted_means

UNMIXED = reference("exact_unmixed").partition_by("filling", "electrons", as_dict=True)


@pytest.mark.parametrize(("filling", "electrons"), [case for case in UNMIXED if case[1] <= 18])
def test_unmixed_gaps(backend, filling, electrons):
    exact = UNMIXED[filling, electrons]
    error = exact["gap"][0] * (0.006 if backend == "rust" else 0.015)
    found = hm.gap(
        filling, 0, electrons=electrons, softening=exact["softening"], error=error, backend=backend
    )
    for row, value in zip(found.to_dicts(), exact["gap"], strict=True):
        assert_agrees(row["gap"], row["error"], value, error)


@pytest.mark.parametrize("filling", ["1", "2"])
def test_unmixed_gaps_of_66_electrons(filling):
    row = hm.gap(filling, 0, electrons=66, error=0.025).row(0, named=True)
    assert_agrees(row["gap"], row["error"], UNMIXED[filling, 66]["gap"][0], 0.025)


@pytest.mark.parametrize(("filling", "electrons"), [("1", 4), ("1/5", 4), ("2", 4)])
def test_the_papers_estimator_agrees_with_ours(filling, electrons):
    options = {"rs": 6, "electrons": electrons, "alpha": 1.5}
    ours = hm.gap(filling, error=1e-3, **options)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*not reliable")
        theirs = hm.gap(filling, estimator="paper", sweeps=600_000, **options)
    assert_agrees(theirs["gap"][0], theirs["error"][0], ours["gap"][0], 0.01, ours["error"][0])


@pytest.mark.parametrize("filling", ["1/3", "2"])
def test_heavy_tailed_weights_are_flagged(filling):
    with pytest.warns(UserWarning, match="heavy-tailed"):
        assert not hm.gap(filling, 0, electrons=6, estimator="paper", sweeps=20_000)["reliable"][0]


def test_the_ground_state_reweighted_from_the_unprojected_one_is_the_direct_one(backend):
    (sums,) = sampled(point("1/3", 6, GAP, alpha=1.0, estimator="paper", backend=backend), sweeps=200_000)
    means = weighted_means(sums["potential"] + sums["kinetic"][..., None] / 10, sums["weight"], None)
    direct = hm.energy("1/3", 5, electrons=6, alpha=1, error=3e-5)
    reweighted, error = means.values[0] / 6 - math.sqrt(6), analyse(means.influence[..., 0]).error / 6
    assert_agrees(reweighted, error, direct["energy"][0], 3e-4, direct["error"][0])


def test_the_scan_gives_the_gap_at_the_best_alpha():
    scanned = hm.gap(2, 10, electrons=6, error=1e-3).row(0, named=True)
    assert scanned["alpha"] == pytest.approx(hm.energy(2, 10, electrons=6)["alpha"][0], rel=0.03)
    fixed = hm.gap(2, 10, electrons=6, alpha=scanned["alpha"], error=5e-4)
    assert_agrees(scanned["gap"], scanned["error"], fixed["gap"][0], 1e-3, fixed["error"][0])


def test_the_papers_convention_gives_its_table():
    for row in hm.gap("1/7", [0, 20], softening=[0, 0.2], convention="paper", error=8e-4).to_dicts():
        fit = hm.load_tables("paper").gap.filter(filling="1/7", softening=row["softening"]).row(0, named=True)
        assert row["gap"] == pytest.approx(rational(fit, row["rs"]), abs=fit["a0_error"])


@pytest.mark.filterwarnings("ignore:.*not reliable")
def test_the_scatter_over_seeds_is_the_reported_error():
    rows = [hm.gap("1/3", 0, sweeps=20_000, seed=seed).row(0, named=True) for seed in range(40)]
    gaps, errors = np.array([(row["gap"], row["error"]) for row in rows]).T
    assert 0.7 < gaps.std(ddof=1) / np.sqrt(np.mean(errors**2)) < 1.4
    assert errors.mean() < 0.015


def test_the_thermodynamic_limit():
    row = hm.gap("1/3", 0, electrons=math.inf, error=0.004).row(0, named=True)
    assert row["error"] <= 0.004
    assert row["gap"] == pytest.approx(
        reference("limits").filter(quantity="gap", filling="1/3")["value"][0], abs=0.012
    )


def test_a_very_precise_gap_is_taken_at_the_true_best_alpha():
    options = {"rs": 10, "electrons": 2, "sweeps": 100_000}
    scanned, fixed = hm.gap(1, **options), hm.gap(1, alpha=TwoElectrons(1).best(10)[0], **options)
    assert_agrees(scanned["gap"][0], scanned["error"][0], fixed["gap"][0], 4e-6, fixed["error"][0])


@pytest.mark.filterwarnings("ignore:.*not reliable")
def test_stopping_at_a_target_does_not_favour_low_gaps():
    exact = UNMIXED["1/3", 6]["gap"][0]
    runs = [hm.gap("1/3", electrons=6, error=0.004, seed=seed, threads=1).row(0)[5:7] for seed in range(200)]
    gaps, errors = np.array(runs).T
    assert abs(np.mean((gaps - exact) / errors)) < 0.25
    assert 0.8 < np.std((gaps - exact) / errors) < 1.25
    assert errors.max() <= 0.004
