"""What release 4bc7756 stored and computed, for every family and task. The fixtures never change."""

import json
import shutil
import tarfile

import pytest
from support import DATA, assert_agrees, point, reference

import hallmc as hm
from hallmc.physics.interactions import Softened
from hallmc.running import identity, schedule, workers
from hallmc.running.sampler import Sampler
from hallmc.sampling.measurements import ENERGY, GAP, Pairs
from hallmc.sampling.populations import Populations

CALLS = json.loads((DATA / "store-format-1.json").read_text())
each_call = pytest.mark.parametrize("case", CALLS, ids=[f"{c['call']}-{c['filling']}" for c in CALLS])
pytestmark = pytest.mark.filterwarnings("ignore:.*not reliable")


@pytest.fixture(scope="module")
def old_store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("old")
    with tarfile.open(DATA / "store-format-1.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return folder


def check(case, store):
    found = getattr(hm, case["call"])(case["filling"], store=store, **case["keywords"])
    if case["call"] == "structure":
        values, errors = found.structure_factor["s"][:4], found.structure_factor["error"][:4]
    elif case["call"] == "sample":
        values, errors = found["potential"][-4:], []
    else:
        values, errors = found[case["call"]], found["error"]
    if case.get("corrected"):  # for the long tail of the gap at 1/3
        assert list(values) == pytest.approx(case["values"], abs=case["errors"][0] / 4)
        assert case["errors"][0] <= errors[0] <= 2 * case["errors"][0]
    else:  # other processors round differently
        assert list(values) == pytest.approx(case["values"], rel=1e-7)
        assert list(errors) == pytest.approx(case["errors"], rel=1e-5)


@each_call
def test_the_old_store_answers_without_sampling(case, old_store, monkeypatch):
    monkeypatch.setattr(workers, "perform", lambda *_: pytest.fail("it sampled again"))
    check(case, old_store)


@pytest.mark.parametrize("case", [case for case in CALLS if "method" not in case["keywords"]])
def test_an_old_variational_run_goes_on_as_it_would_have(case, old_store, tmp_path, monkeypatch):
    monkeypatch.setattr(Sampler, "stored", lambda *_: True)
    if case["call"] == "gap" and case["filling"] in ("1/3", "1/5", "1/7"):  # it takes fewer poles now
        found = hm.gap(case["filling"], store=tmp_path, **case["keywords"]).row(0)
        assert_agrees(found[5], found[6], case["values"][0], 3 * case["errors"][0], case["errors"][0])
    else:
        check(case, tmp_path)
        assert {path.name for path in tmp_path.iterdir()} <= {path.name for path in old_store.iterdir()}


def test_an_old_store_can_be_extended(old_store, tmp_path):
    store = shutil.copytree(old_store, tmp_path / "store")
    for case in [x for x in CALLS if x["call"] in ("energy", "gap") and x["filling"] == "1/3"]:
        keywords = case["keywords"] | {"sweeps": None, "error": (error := case["errors"][0] / 2)}
        old, new = (getattr(hm, case["call"])("1/3", store=x, **keywords).row(0) for x in (store, None))
        assert_agrees(old[5], old[6], new[5], error, new[6])


def test_runs_keep_their_names_keys_and_units():
    for run in reference("released_runs").to_dicts():
        measurement = {"gap": GAP, "structure": Pairs(40, 20)}.get(run["task"], ENERGY)
        walker = Populations(7.0, 0.01, revision=1) if run["task"] == "diffusion" else None
        given = {name: run[name] for name in ("alpha", "estimator", "backend")}
        given |= {"interactions": tuple(Softened(x).kernel(run["electrons"]) for x in (0.0, 0.25)), "seed": 3}
        found = point(run["filling"], run["electrons"], measurement, walker, **given)
        assert identity.name(found) == run["name"]
        assert "{:016x}{:016x}".format(*identity.key(found)) == run["key"]
        assert schedule.records_per_unit(found) == run["unit"]
