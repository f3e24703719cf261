"""Composite fermions, with and without spin."""

import math

import numpy as np
import polars as pl
import pytest
from support import TwoElectrons, assert_agrees, configuration, point, reference, run_command

import hallmc as hm
from hallmc.backend import load
from hallmc.backend.protocol import Walk
from hallmc.physics import hartree_fock
from hallmc.physics.fillings import parse_state


def name(row):
    return "-".join(map(str, list(row.values())[:4]))


@pytest.mark.parametrize("row", reference("composite").filter(pl.col("trial").is_null()).to_dicts(), ids=name)
def test_energies_of_the_full_expansion(row):
    state, error = (
        {x: row[x] for x in ("filling", "polarisation")},
        1e-4 if row["polarisation"] == "1" else 2e-4,
    )
    found = hm.energy(**state, electrons=row["electrons"], error=error)
    assert_agrees(found["energy"].item(), found["error"].item(), row["energy"], error)
    assert found.row(0, named=True).popitem() == ("polarisation", row["polarisation"])
    assert parse_state(**state).flux(row["electrons"]) == row["flux"]


@pytest.mark.parametrize("row", reference("jain_kamilla")[[6, 11, 17]].to_dicts(), ids=name)
def test_jain_and_kamillas_energies(row):
    found = hm.energy(row["filling"], electrons=row["electrons"], error=1e-4)
    assert_agrees(found["energy"].item(), found["error"].item(), row["energy"], 1e-4, row["error"])


def test_the_spin_transition_at_two_fifths():
    (row,) = (found := hm.spin_transitions("2/5", unit="e2/eps_l", error=5e-4)).to_dicts()
    assert found.columns == [
        "filling",
        "rs",
        "below",
        "above",
        "zeeman",
        "error",
        "reliable",
        "method",
        "unit",
    ]
    assert (row["below"], row["above"], row["reliable"]) == ("0", "1", True)
    assert_agrees(row["zeeman"], row["error"], 0.0111, 5e-4)


@pytest.mark.filterwarnings("ignore:the error of")
def test_a_transition_with_reverse_flux_is_flagged():
    with pytest.warns(UserWarning, match="too low.*reverse flux"):
        found = hm.spin_transitions("2/3", softening=[0, 1], sweeps=400)
    assert found.select("softening", "reliable").rows() == [(0, False), (1, False)]


@pytest.mark.parametrize(
    ("filling", "polarisation", "electrons"), [(2, 0, 12), (3, "1/3", 11), (4, "1/2", 18)]
)
def test_filled_levels_with_spin_have_the_hartree_fock_energy(filling, polarisation, electrons):
    state = parse_state(filling, None, polarisation)
    found = hm.energy(filling, polarisation=polarisation, electrons=electrons, error=3e-4)
    exact = hartree_fock.energy((state.up, state.down), electrons, lambda d: 1 / d)
    assert_agrees(found["energy"].item(), found["error"].item(), exact, 3e-4)


def test_two_filled_spins_tend_to_their_exact_limit():
    row = hm.energy(2, polarisation=0, electrons=math.inf, error=5e-4).row(0, named=True)
    assert_agrees(row["energy"], row["error"], -math.sqrt(math.pi / 8), 5e-4)


def test_opposite_spins_have_the_steeper_jastrow_factor():
    row = hm.energy(2, 4, polarisation=0, electrons=2, error=1e-4).row(0, named=True)
    assert_agrees(row["energy"], row["error"], TwoElectrons(0).best(4, f=0.5 / 3 ** (2 / 3))[1], 1e-4)


def test_the_pair_correlation_by_spin():
    """Two filled spins: each has the closed form of one level, and they ignore each other."""
    g = hm.structure(2, polarisation=0, electrons=12, error=0.02).pair_correlation
    for column, exact in (("g_parallel", 1 - (1 - g["distance"] ** 2 / 12) ** 5), ("g_opposite", 1)):
        pulls = ((g[column] - exact) / g[f"{column}_error"]).to_numpy()
        assert g[f"{column}_error"].max() <= 0.02
        assert np.abs(pulls).max() < 4
        assert 0.6 < pulls.std() < 1.4
    np.testing.assert_allclose(g["g"], (g["g_parallel"] + g["g_opposite"]) / 2)


def test_a_reverse_flux_gap_is_near_that_of_its_particle_hole_image():
    """Eight electrons at 2/3 leave five holes at 1/3, on the same sphere."""
    electrons, holes = (
        hm.gap(f, electrons=n, error=0.004).row(0, named=True) for f, n in (("2/3", 8), ("1/3", 5))
    )
    image = holes["gap"] * math.sqrt(5 / 8)  # a is the diameter over √N
    assert electrons["error"] <= 0.004
    assert electrons["gap"] == pytest.approx(image, rel=0.1)


@pytest.mark.parametrize(
    ("filling", "polarisation", "electrons"),
    [("2/5", 1, 400), ("6/13", 1, 396), ("4/9", 0, 400), ("2/3", 1, 100), ("1/2", 1, 100), ("1/4", 0, 98)],
)
def test_rounding_does_not_build_up_at_the_largest_sizes(filling, polarisation, electrons):
    state, rust = parse_state(filling, None, polarisation), load("rust")
    setup = point(1, electrons, state=state, alpha=1.0).setup
    spinors = configuration(electrons, down=state.spin_down(electrons))[None]
    spinors, records, accepted = rust.advance(
        setup, Walk((1, 2), 0, 0, 0.8, 1, 4), spinors, 1, rust.new_stop()
    )
    fresh = hm.evaluate(filling, spinors[0], polarisation=polarisation, alpha=1, backend="cython")
    assert 0.1 < accepted[0] < 0.9
    assert records["kinetic"][0, -1] == pytest.approx(fresh.kinetic, rel=1e-6)


@pytest.mark.parametrize("row", reference("released_amplitudes").to_dicts(), ids=name)
def test_log_psi_keeps_its_constant(backend, row):
    spinors = configuration(row["electrons"])
    found = hm.evaluate(row["filling"], spinors, alpha=1, state=row["state"], backend=backend).log_psi
    assert np.exp(found - complex(row["real"], row["imaginary"])) == pytest.approx(1, abs=1e-8)


def test_polarisations_share_no_samples(tmp_path):
    options = {"rs": 2, "electrons": 6, "error": 1e-3}
    both = hm.energy("2/5", polarisation=[1, 0], store=tmp_path, **options)
    assert both.equals(pl.concat(hm.energy("2/5", polarisation=x, **options) for x in (1, 0)))
    stored = pl.read_parquet(tmp_path / "*.parquet")["filling"].unique().sort().to_list()
    assert stored == ["2/5", "2/5, polarisation 0"]
    flags = "--filling 2/5 --polarisation 1,0 --rs 2 --electrons 6 --error 1e-3 --format csv"
    assert run_command("energy", *flags.split()).stdout.replace('"', "") == both.write_csv()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hm.gap("1/2"), "compressible"),
        (lambda: hm.evaluate("2/5", configuration(6), polarisation=0, state="exciton"), "turn a spin"),
        (lambda: hm.energy("3/7", polarisation=0), "must be 1 or 1/3"),
        (lambda: hm.energy("1/3", polarisation=0), "must be 1 at"),
        (lambda: hm.energy("1/2", electrons=10), "one of 4, 9, 16"),
        (lambda: hm.energy("2/3", electrons=102), "to 100"),
        (lambda: hm.energy("3/7", polarisation="1/3", electrons=9), "5, 8, …"),
        (lambda: hm.energy("2/3", estimator="paper"), "must be 'fast'"),
        (lambda: hm.spin_transitions("1/3"), "always polarised"),
        (lambda: hm.spin_transitions("1/2"), "gradually"),
        (lambda: hm.spin_transitions(2), "cyclotron"),
    ],
)
def test_what_is_impossible_is_refused_with_the_reason(call, message):
    with pytest.raises(ValueError, match=message):
        call()
