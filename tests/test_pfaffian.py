"""Moore and Read's state."""

import numpy as np
import pytest
from support import assert_agrees, configuration, reference

import hallmc as hm

PFAFFIAN = {"filling": "1/2", "trial": "pfaffian"}


@pytest.mark.parametrize("row", reference("composite").filter(trial="pfaffian").to_dicts())
def test_energies_of_the_full_expansion(row):
    found = hm.energy(**PFAFFIAN, electrons=row["electrons"], error=5e-5)
    assert_agrees(found["energy"].item(), found["error"].item(), row["energy"], 5e-5)
    assert found.row(0, named=True).popitem() == ("trial", "pfaffian")


def test_its_square_is_a_determinant(backend):
    spinors = configuration(12)
    u, v = spinors.T
    r = np.outer(u, v) - np.outer(v, u) + np.eye(12)
    expected = np.log(np.linalg.det(1 / r - np.eye(12))) + 4 * np.log(r[np.triu_indices(12, 1)]).sum()
    found = hm.evaluate(**PFAFFIAN, spinors=spinors, backend=backend).log_psi
    assert np.exp(2 * found - expected) == pytest.approx(1, abs=1e-10)


def test_mixing_samples_and_structure_agree():
    unmixed, mixed = hm.energy(**PFAFFIAN, rs=[0, 10], electrons=8).to_dicts()
    assert mixed["energy"] < unmixed["energy"] - 0.005
    samples = hm.sample(**PFAFFIAN, electrons=8, alpha=mixed["alpha"], sweeps=200_000)
    local = (samples["potential"] + samples["kinetic"] / 20).to_numpy() / 8 - np.sqrt(8)
    found = hm.estimate(local.reshape(samples["chain"].n_unique(), -1))
    assert_agrees(found.mean, found.error, mixed["energy"], 3e-4, mixed["error"])
    g = hm.structure(**PFAFFIAN, electrons=8).pair_correlation
    assert (g["g"].mean() - 1) * np.sqrt(8) == pytest.approx(unmixed["energy"], abs=1e-3)


def test_what_it_lacks_is_refused_with_the_reason():
    with pytest.raises(ValueError, match=r"no gap.*charge 1/4"):
        hm.gap(**PFAFFIAN)
    with pytest.raises(ValueError, match="no gap or exciton"):
        hm.evaluate(**PFAFFIAN, spinors=configuration(4), state="exciton")
    with pytest.raises(ValueError, match="multiple of 2"):
        hm.energy(**PFAFFIAN, electrons=7)
    with pytest.raises(ValueError, match="estimator must be 'fast'"):
        hm.energy(**PFAFFIAN, estimator="paper")
    with pytest.raises(ValueError, match="trial must be 'laughlin' at filling 1/3"):
        hm.energy("1/3", trial="pfaffian")


def test_tables_leave_out_its_gap(tmp_path):
    found = hm.tables(**PFAFFIAN, rs=[2, 5], softening=0, electrons=6)
    assert (found.energy["trial"].to_list(), len(found.gap)) == (["pfaffian"], 0)
    assert tmp_path / "gap.csv" in found.write(tmp_path)
