"""Any interaction, through the public calls."""

import io
import math
import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import polars as pl
import pytest
from scipy.integrate import quad
from support import assert_agrees, configuration, reference, run_command

import hallmc as hm
from hallmc.interactions import Cosine, Gates, Heterojunction, Keldysh, Profile, Well
from hallmc.physics.units import MATERIALS, RealSample

GAAS = {"density": 1e11, "material": "GaAs"}
KINDS = {"cosine": Cosine, "gates": Gates, "keldysh": Keldysh}


def softened(d):
    return 1 / np.hypot(d, 0.4)


@pytest.mark.parametrize("filling", ["1/3", "2/5"])
def test_energies_of_the_full_expansion(backend, filling):
    exact, error = reference("interactions").filter(filling=filling), 5e-5 if backend == "rust" else 2e-4
    interactions = [KINDS[kind](length, unit="a") for kind, length in exact[:, :2].rows()]
    found = hm.energy(filling, electrons=6, interaction=interactions, error=error, backend=backend)
    assert found[:, -2:].equals(exact[:, :2])
    for row, value in zip(found.to_dicts(), exact["energy"], strict=True):
        assert_agrees(row["energy"], row["error"], value, error)


def test_a_filled_level_matches_quadrature():
    """g(d) = 1 − (1 − d²/N)^(N − 1)."""
    recipes = [Well(30), Heterojunction(), Cosine(30), Profile([0, 5, 20], [0, 1, 0]), Gates(20), Keldysh(10)]
    sample = RealSample(MATERIALS["GaAs"], 1e11, 1)
    found = hm.energy(1, electrons=10, interaction=recipes, alpha=0, unit="e2/eps_a", error=5e-5, **GAAS)
    for recipe, row in zip(recipes, found.to_dicts(), strict=True):
        v = recipe.resolve(1, sample).function
        hole = quad(lambda d, v=v: d * v(np.array([d]))[0] * (1 - d**2 / 10) ** 9, 0, math.sqrt(10))[0]
        assert_agrees(row["energy"], row["error"], -hole, 5e-5)


@pytest.mark.filterwarnings("ignore:.*not reliable")
@pytest.mark.parametrize("method", ["variational", "diffusion"])
@pytest.mark.parametrize("call", [hm.energy, hm.gap])
@pytest.mark.parametrize("electrons", [6, math.inf])
def test_a_function_equals_the_softening_on_the_same_walk(call, method, electrons):
    options = {"rs": 3, "electrons": electrons, "method": method, "sweeps": 3000}
    general, paper = call("1/3", interaction=softened, **options), call("1/3", softening=0.4, **options)
    assert general["interaction"].item() == "softened"
    assert general.row(0)[4:7] == pytest.approx(paper.row(0)[4:7], rel=1e-4, abs=1e-6)


def test_the_other_calls_take_a_function(backend):
    def both(call, *arguments, **options):
        return (
            call(*arguments, backend=backend, **x, **options)
            for x in ({"interaction": softened}, {"softening": 0.4})
        )

    general, paper = both(hm.evaluate, "2/5", configuration(8))
    assert general.potential == pytest.approx(paper.potential, abs=1e-6)
    general, paper = both(hm.sample, "1/3", electrons=6, sweeps=200)
    np.testing.assert_allclose(general["potential"], paper["potential"], atol=1e-6)
    general, paper = both(hm.structure, "1/3", 5, electrons=6, error=0.05)
    assert general.alpha == paper.alpha
    general, paper = both(hm.tables, 1, [2, 5], electrons=4, gap_error=0.05)
    np.testing.assert_allclose(general.points["value"], paper.points["value"], atol=1e-5)


def test_tables_of_several_interactions_are_written(tmp_path):
    gates = [Gates(x, unit="l") for x in (2, 8)]
    found = hm.tables(1, [2, 5], electrons=4, interaction=[None, *gates], gap_error=0.05)
    assert found.energy[:, -2:].rows() == [("coulomb", None), ("gates", 2), ("gates", 8)]
    assert found.energy["a0"].arg_sort().to_list() == [0, 2, 1]
    found.write(tmp_path)
    assert "gates 8" in (tmp_path / "tables.md").read_text()


def test_a_well_follows_each_rows_density():
    options = {"electrons": 6, "interaction": Well(30), "material": "GaAs", "alpha": 0, "sweeps": 50_000}
    apart = pl.concat(hm.energy("1/3", density=x, **options) for x in (5e10, 2e11))
    together = hm.energy("1/3", density=[5e10, 2e11], **options)
    np.testing.assert_allclose(together["energy"], apart["energy"], rtol=1e-12)


def test_equal_lengths_in_other_units_get_other_labels():
    found = hm.energy(1, electrons=4, interaction=[Gates(2, unit="a"), Gates(2, unit="l")])
    assert found["interaction"].to_list() == ["gates (a)", "gates (l)"]


def test_a_store_knows_a_function_by_its_values(tmp_path):
    def files_after(function):
        value = hm.energy("1/3", electrons=6, interaction=function, sweeps=20_000, store=tmp_path)["energy"]
        return value.item(), len(list(tmp_path.iterdir()))

    first, rewritten, doubled = map(files_after, [lambda d: 1 / d, lambda d: d**-1.0, lambda d: 2 / d])
    assert rewritten == pytest.approx(first)
    assert doubled == pytest.approx((2 * first[0], 2 * first[1]))


def test_a_lambda_works_in_other_processes():
    options = {"rs": 2, "electrons": 6, "interaction": lambda d: np.exp(-d) / d, "error": 2e-4}
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        assert hm.energy("1/3", executor=pool, **options).equals(hm.energy("1/3", **options))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"interaction": lambda d: 1.0 * (d < 1)}, "near d = 1 a"),
        ({"interaction": lambda d: d**-2.0}, "background is infinite"),
        ({"interaction": lambda d: d**-1.5, "filling": 2, "polarisation": 0}, "no faster than 1/d"),
        ({"interaction": Well(30)}, "needs a real sample"),
        ({"interaction": softened, "softening": 1}, "no softening"),
        ({"interaction": softened, "convention": "paper"}, "convention 'physical'"),
        ({"interaction": Well}, "such as Well"),
    ],
)
def test_what_cannot_be_sampled_is_refused_first(tmp_path, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        hm.energy(**{"filling": "1/3", "electrons": 6, "store": tmp_path} | options)
    assert not list(tmp_path.glob("*.parquet"))


def test_the_command_line(tmp_path):
    (path := tmp_path / "layer.csv").write_text("z (Å);weight\n0;0\n100;1,5\n300;0\n")
    flags = "--filling 1/3 --density 1e11 --material GaAs --electrons 6 --error 0.01 --format csv"
    flags += f" --well 20:30:10 --heterojunction --profile {path} --gates 50 --keldysh 5"
    found = pl.read_csv(io.StringIO(run_command("energy", *flags.split()).stdout))
    recipes = [Well(20), Well(30), Heterojunction(), Profile([0, 10, 30], [0, 1, 0]), Gates(50), Keldysh(5)]
    expected = hm.energy("1/3", electrons=6, interaction=recipes, error=0.01, **GAAS)
    np.testing.assert_allclose(found["energy"], expected["energy"], rtol=1e-9)
    assert found["length"].to_list() == [20, 30, None, None, 50, 5]
