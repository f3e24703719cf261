"""Fixed-phase diffusion."""

import math

import pytest
from polars.testing import assert_frame_equal
from support import TwoElectrons, assert_agrees, reference

import hallmc as hm


@pytest.mark.parametrize(("m", "rs", "alpha"), [(1, 3, None), (3, 30, 1), (1, 10, 8)])
def test_two_electrons_match_the_radial_equation_whatever_the_guide(m, rs, alpha):
    row = hm.energy(f"1/{m}", rs, electrons=2, alpha=alpha, method="diffusion", error=2e-4).row(0, named=True)
    assert row["method"] == "diffusion"
    assert_agrees(row["energy"], row["error"], TwoElectrons(m).exact(rs), 2e-4)


@pytest.mark.parametrize("row", reference("mixing").filter(filling="1/3")[[1, 3]].to_dicts())
def test_published_energies(row):
    n = row["electrons"]
    options = {"rs": 2 * row["kappa"] * math.sqrt(1.5 * (n - 1) / n), "electrons": n, "unit": "e2/eps_l"}
    found = hm.energy("1/3", method="diffusion", error=6e-5, **options)["energy"][0]
    assert found == pytest.approx(row["fixed_phase_diffusion"], abs=3e-4)
    assert found < hm.energy("1/3", error=2e-5, **options)["energy"][0]


def test_filled_levels_gain_on_the_variational_energy():
    variational, projected = (
        hm.energy(2, [0, 10], electrons=6, method=method, error=2e-4)
        for method in ("variational", "diffusion")
    )
    assert projected["energy"][0] == variational["energy"][0]
    assert 4 * math.hypot(2e-4, 2e-4) < variational["energy"][1] - projected["energy"][1] < 0.02


@pytest.mark.filterwarnings("ignore:.*not reliable")
def test_runs_are_reproducible_and_resume(tmp_path):
    options = {"rs": 5, "electrons": 4, "alpha": 1, "method": "diffusion", "sweeps": 100_000}
    plain = hm.energy("1/3", threads=1, **options)
    assert plain.equals(hm.energy("1/3", threads=2, store=tmp_path, **options))
    for path in tmp_path.glob("*+*.parquet"):
        path.unlink()
    assert plain.equals(hm.energy("1/3", store=tmp_path, **options))
    assert_frame_equal(hm.energy("1/3", backend="cython", **options), plain, rel_tol=1e-6, abs_tol=1e-9)


@pytest.mark.parametrize(("rs", "alpha"), [(200, 0), (1, 100)])
def test_a_poor_guide_is_flagged(rs, alpha):
    with pytest.warns(UserWarning, match="guide is too poor"):
        assert not hm.energy(1, rs, electrons=6, alpha=alpha, method="diffusion", sweeps=200_000)["reliable"][
            0
        ]


@pytest.mark.parametrize(("rs", "alpha"), [(20, 60), (20, 40), (3, 16)])
def test_a_guide_too_narrow_to_show_its_fault_is_flagged(rs, alpha):
    with pytest.warns(UserWarning, match="guide is too poor"):
        found = hm.energy(1, rs, electrons=2, alpha=alpha, method="diffusion", error=5e-3)
    assert not found["reliable"][0]
