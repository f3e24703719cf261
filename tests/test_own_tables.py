"""Tables read back from a folder, and the functional built on them."""

import pickle
import re
import shutil
from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from polars.testing import assert_frame_equal

import hallmc as hm
from hallmc.errors import InputError

SHIPPED = hm.load_tables()
FILLINGS = np.linspace(0, 3, 301)[:, None]


def part(*conditions, tables=SHIPPED, **equal):
    frames = {
        name: getattr(tables, name).filter(*conditions, **equal) for name in ("energy", "gap", "points")
    }
    return replace(tables, **frames)


SMALL = part(pl.col("filling").is_in(["1/7", "1/5", "1/3", "1", "2"]))


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    return SMALL.write(tmp_path_factory.mktemp("tables"))[0].parent


@pytest.fixture
def saved(written, tmp_path):
    """The folder after a spreadsheet has changed each of its CSV files."""

    def save(change, encoding="utf-8", only="*"):
        shutil.copytree(written, tmp_path, dirs_exist_ok=True)
        for path in tmp_path.glob(f"{only}.csv"):
            path.write_bytes(change(path.read_text()).encode(encoding))
        return tmp_path

    return save


def digits(form):
    return lambda text: re.sub(r"-?\d\.\d+(e-?\d+)?", lambda x: format(float(x[0]), form), text)


def test_a_folder_loads_as_it_was_written(written):
    assert hm.load_tables(written) == hm.load_tables(str(written), method="diffusion") == SMALL
    with pytest.raises(InputError, match="method must be 'diffusion'"):
        hm.load_tables(written, method="variational")


@pytest.mark.filterwarnings("ignore:.*not reliable")
def test_so_do_later_columns_and_the_published_tables(tmp_path):
    layers = [None, hm.interactions.Gates(2, unit="a")]
    ours = hm.tables("2/5", [2], polarisation=[1, 0], interaction=layers, electrons=6, sweeps=500)
    for name, tables in (("ours", ours), ("theirs", hm.load_tables("paper"))):
        tables.write(tmp_path / name)
        assert hm.load_tables(tmp_path / name) == tables


@pytest.mark.parametrize(
    ("change", "encoding"),
    [
        (lambda text: text.replace("\n", "\r\n").replace("true", "TRUE"), "utf-8-sig"),
        (lambda text: text.replace(",", ";").replace(".", ",").replace("true", "WAHR"), "cp1252"),
        (lambda text: text.replace(",", "\t"), "utf-16"),
        (lambda text: "My tables,,\n\n" + text.replace("\n", ",,\n") + ",,,\n", "utf-8"),
        (lambda text: text.replace("1/3", "⅓").replace("1/5", "0.2").replace("1/7", "0.142857143"), "utf-8"),
        (lambda text: "\n".join(",".join(x.split(",")[::-1]) for x in text.splitlines()), "utf-8"),
        (digits(".9G"), "utf-8"),
    ],
)
def test_a_spreadsheet_changes_nothing(saved, change, encoding):
    loaded = hm.load_tables(saved(change, encoding))
    for name in ("energy", "gap", "points"):
        assert_frame_equal(getattr(loaded, name), getattr(SMALL, name), rel_tol=1e-8, abs_tol=0)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        *(
            (lambda text, x=x: text.replace("1/3", x), "is a date")
            for x in ("03-Jan", "1/3/2026", "01.03.", "46025")
        ),
        (digits(".3f"), "are rounded"),
        (lambda text: text.replace("-1.0", "-1.000.0"), "a0 (must be a number|is .* thousands)"),
        (lambda text: text.replace("a1,", "slope,"), "one column named each of a1"),
        (lambda text: text.replace("\n0.2,1/5,", "\n0.2,1/5,#REF!"), "line 8: a0 must be a number"),
        (lambda text: text.replace("\n0.2,1/5,", "\n#REF!,1/5,"), "line 8: softening must be a number"),
        (lambda text: text.replace(".", ","), "more cells than the header"),
        (lambda text: text[:-60], "is empty"),
    ],
)
def test_or_else_the_cause_is_named(saved, change, cause):
    with pytest.raises(InputError, match=rf"energy\.csv.*{cause}"):
        hm.load_tables(saved(change, only="energy"))


def test_a_point_of_an_unknown_quantity_is_refused(saved):
    with pytest.raises(InputError, match="line 2: quantity must be energy or gap, not 'Energie'"):
        hm.load_tables(saved(lambda text: text.replace("\nenergy,", "\nEnergie,", 1), only="points"))


def test_lost_rows_bring_a_warning(saved):
    with pytest.warns(UserWarning, match="disagree on 1 fits, first at softening 1 and filling 2"):
        hm.load_tables(saved(lambda text: "\n".join(text.splitlines()[:-1]), only="gap"))


def test_lost_points_bring_a_warning(saved):
    with pytest.warns(UserWarning, match="lost rows.* 13 of their 14 points"):
        hm.load_tables(saved(lambda text: re.sub(r".*,50\.0,.*\n", "", text), only="points"))


def test_a_missing_folder_or_file_is_named(tmp_path):
    with pytest.raises(InputError, match="nowhere' does not exist"):
        hm.load_tables(tmp_path / "nowhere")
    with pytest.raises(InputError, match=r"energy\.csv' cannot be read"):
        hm.load_tables(tmp_path)


def test_the_shipped_tables_give_the_default_functional():
    ours = hm.Functional(tables=SHIPPED, thickness=0.5)
    assert_array_equal(
        ours.energy(FILLINGS, [0.3, 5]), hm.Functional(thickness=0.5).energy(FILLINGS, [0.3, 5])
    )
    assert pickle.loads(pickle.dumps(ours)) == ours != hm.Functional(tables=SMALL, thickness=0.5)


def test_the_functional_follows_the_tables_that_it_is_given(written, cli):
    lower = pl.col("a0") - 0.002 * (pl.col("filling") == "1/3")
    before, after = (
        hm.Functional(tables=replace(SMALL, energy=energy), cusps=True).energy(["1/3", 1], 0)
        for energy in (SMALL.energy, SMALL.energy.with_columns(lower))
    )
    assert_allclose(after - before, [-0.002, 0], atol=1e-6)
    printed = cli("xc --filling 0.5 --rs 0 --format csv --tables", written).out
    assert float(printed.splitlines()[1].split(",")[2]) == hm.Functional(tables=SMALL).energy(0.5, 0)


def test_the_papers_five_fillings_give_a_rough_functional():
    found, full = (hm.Functional(tables=x).energy(FILLINGS, [0, 5, 20]) for x in (SMALL, None))
    assert 0.002 < np.abs(found - full).max() < 0.03


def test_points_that_end_early_are_continued():
    short = replace(SHIPPED, points=SHIPPED.points.filter(pl.col("rs") <= 10))
    found, full = (hm.Functional(tables=x).energy(["1/3", 1, 2], 40) for x in (short, None))
    assert 0 < np.abs(found - full).max() < 0.006


def relabelled(tables, column, names):
    frames = {
        x: getattr(tables, x).with_columns(pl.col(column).replace(names)) for x in ("energy", "gap", "points")
    }
    return replace(tables, **frames)


def test_a_softening_too_close_to_another_is_left_out():
    close, without = (
        relabelled(SMALL, "softening", {0.2: 0.01}),
        part(pl.col("softening") != 0.2, tables=SMALL),
    )
    assert hm.Functional(tables=close, thickness=1) == hm.Functional(tables=without, thickness=1)


def test_a_sequence_is_not_continued_where_that_magnifies_errors():
    some = part(pl.col("filling").is_in(["1/5", "2/9", "1/4", "1/3", "1"]))
    tables = relabelled(some, "filling", {"1/5": "3/13", "2/9": "4/17"})
    nudged = tables.energy.with_columns(pl.col("a0") + 2e-4 * (pl.col("filling") == "3/13"))
    before, after = (
        hm.Functional(tables=replace(tables, energy=x)).energy(1 / 5, 0) for x in (tables.energy, nudged)
    )
    assert abs(after - before) < 2e-3


def test_no_hump_runs_over_the_fermi_sea():
    tables = part(pl.col("filling").is_in(["1/3", "1/2", "1"]), softening=0)
    found = hm.Functional(tables=tables, cusps=True).energy("1/2", 0)
    assert found == pytest.approx(tables.energy.filter(filling="1/2")["a0"].item(), abs=1e-4)


@pytest.mark.parametrize(
    ("tables", "doubt"),
    [
        (replace(SMALL, points=SMALL.points.filter(pl.col("rs").is_in([0.0, 20.0]))), "one rs above 0"),
        (part(pl.col("filling").is_in(["1/3", "3/5", "1"])), "3/5 but not its particle-hole partner"),
    ],
)
def test_tables_that_support_it_poorly_bring_a_warning(tables, doubt):
    with pytest.warns(UserWarning, match=doubt):
        hm.Functional(tables=tables)


@pytest.mark.parametrize(
    ("tables", "options", "lack"),
    [
        (hm.load_tables("paper"), {}, "convention 'physical'"),
        (part(filling="1/3"), {}, "the energy at filling 1 and softening 0; the gap at filling 1"),
        (part(softening=0.5), {}, "at softening 0"),
        (part(softening=0), {"thickness": 1}, "a softening above 0"),
        (replace(SMALL, gap=SMALL.gap.filter(pl.col("filling") != "2")), {}, "the gap at filling 2"),
        (replace(SMALL, points=SMALL.points.filter(rs=0)), {}, "points with rs above 0"),
        (replace(SMALL, energy=pl.concat([SMALL.energy] * 2)), {}, "a single fit"),
        (replace(SMALL, energy=SMALL.energy.with_columns(b1=-0.1)), {}, "no negative b1"),
        (replace(SMALL, energy=SMALL.energy.with_columns(polarisation=pl.lit("0"))), {}, "polarised states"),
        (SMALL, {"model": "paper"}, "must be None for model 'paper'"),
        ("my-tables", {}, "result of tables or load_tables"),
    ],
)
def test_tables_that_cannot_support_a_functional(tables, options, lack):
    with pytest.raises(InputError, match=lack):
        hm.Functional(tables=tables, **options)
