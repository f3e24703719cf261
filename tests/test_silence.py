"""Results that would mislead get the right value, or a warning before any sampling."""

import math
import re

import numpy as np
import pytest
from scipy.interpolate import interp1d
from support import assert_agrees, run_command

import hallmc as hm
from hallmc.methods.problem import Problem
from hallmc.methods.result import Result
from hallmc.running import sampler, workers

GAAS = {"material": "GaAs", "density": 1.1e11}


@pytest.fixture
def no_sampling(monkeypatch):
    monkeypatch.setattr(workers, "perform", lambda *_: pytest.fail("it sampled first"))


@pytest.mark.parametrize("filling", ["2/5", "3/7", "4/9", "2/3", "3/5", "2/7"])
def test_the_default_size_warns_of_its_effect(filling):
    with pytest.warns(UserWarning, match="above a real sample's.*electrons=math.inf") as caught:
        found = hm.gap(filling, alpha=0, unit="e2/eps_a", sweeps=6000, **GAAS)["gap"].item()
    limit = hm.load_tables().gap.filter(filling=filling, softening=0)["a0"].item()
    stated = float(re.search(r"(\d+)%", str(caught[0].message))[1]) / 100
    assert 0.5 < stated / (found / limit - 1) < 2


@pytest.mark.usefixtures("no_sampling")
@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hm.gap(2, **GAAS), "above a real"),
        (lambda: hm.gap(4, alpha=0, **GAAS), "16% below a real"),
        (lambda: hm.gap(1, material="ZnO", field=8), "above a real"),
        (lambda: hm.gap(["1/3", "2/5"], electrons=[8, None], **GAAS), "2/5 is that of 18"),
        (lambda: hm.gap("1/3", estimator="paper"), "heavy-tailed"),
        (lambda: hm.gap("1/3", interaction=lambda d: -np.log(d)), "no limit at large d"),
        (lambda: hm.spin_transitions(["2/5", "2/3"]), "too low"),
        (lambda: hm.energy("1/3", sweeps=2e8, threads=1), "at least .* minutes"),
        (lambda: hm.energy("1/3", 5, electrons=600, method="diffusion", error=1e-6, threads=1), "at least"),
        (lambda: hm.energy("1/3", 5, electrons=math.inf, sweeps=1e7, threads=1), "at least"),
    ],
)
def test_warnings_come_before_sampling(call, message):
    with pytest.raises(UserWarning, match=message):
        call()


def test_a_size_that_is_named_or_near_the_limit_does_not_warn():
    assert hm.gap("1/3", error=1, **GAAS)["electrons"].item() == 18
    assert hm.gap("2/5", electrons=18, alpha=0, error=1, **GAAS)["reliable"].item()


def test_the_forecast_adds_up_a_call_and_leaves_out_its_store(tmp_path, monkeypatch):
    def call(fillings):
        return hm.energy(fillings, electrons=12, sweeps=100_000, threads=1, store=tmp_path)

    first = call(["1/3", "1/5"])
    monkeypatch.setattr(sampler, "LONG_WAIT", 1e-3)
    assert call(["1/3", "1/5"]).equals(first)
    with pytest.raises(UserWarning, match="would take about"):
        call(["1/3", "1/7"])


@pytest.mark.parametrize("method", ["variational", "diffusion"])
@pytest.mark.parametrize("shape", [lambda d: 1 / d, lambda d: np.exp(-d) / d, lambda d: d**-0.5])
def test_a_constant_does_not_change_a_gap(shape, method):
    options = {"electrons": 4, "alpha": 0.3, "sweeps": 60_000, "method": method}
    plain, raised = (hm.gap("1/3", 1, interaction=x, **options) for x in (shape, lambda d: shape(d) + 1))
    assert raised["gap"].item() == pytest.approx(plain["gap"].item(), abs=1e-4)


def test_a_constant_does_not_change_a_gap_at_infinite_size():
    found = hm.gap(1, electrons=math.inf, interaction=lambda d: 1 / d - 3)
    assert_agrees(found["gap"].item(), found["error"].item(), math.sqrt(math.pi) / 2, 0.011)


def test_the_end_of_a_table_is_not_a_constant():
    d = np.linspace(0, 12, 6000)
    v = 1 / np.hypot(d, 0.5)
    tables = [lambda x: 1 / np.hypot(x, 0.5), lambda x: np.interp(x, d, v), interp1d(d, v)]
    gaps = hm.gap(1, electrons=6, interaction=tables, sweeps=8000)["gap"]
    assert gaps.max() - gaps.min() < 1e-5


def test_a_negative_gap_is_not_reliable():
    with pytest.warns(UserWarning, match="not the ground state"):
        assert not hm.gap(1, electrons=6, interaction=lambda d: -1 / d)["reliable"].item()


@pytest.mark.parametrize(
    ("energies", "expected"),
    [
        ([0, 1, 3], [("0", "1/2", 4), ("1/2", "1", 8)]),
        ([0, 2, 3], [("0", "1", 6)]),
        ([0, -1, 3], [("1/2", "1", 16)]),
        ([0, 1, -1], []),
    ],
)
def test_transitions_lie_on_the_lower_envelope(energies, expected, monkeypatch, recwarn):
    monkeypatch.setattr(
        Problem, "solve", lambda x, *_: [Result(energies[int(2 * x.state.polarisation)], 0.0)]
    )
    assert hm.spin_transitions("4/9", sweeps=1).select("below", "above", "zeeman").rows() == expected
    assert ["never found to be the lowest" in str(x.message) for x in recwarn] == [True] * (len(expected) < 2)


def test_a_fraction_that_is_always_polarised_has_no_transition(tmp_path):
    done = run_command(
        "spin-transitions",
        "--plot",
        tmp_path / "a.png",
        "--filling",
        "2/9",
        "--sweeps",
        1500,
        "--electrons",
        "inf",
    )
    assert (done.returncode, len(done.stdout.splitlines())) == (0, 2)
    assert "the polarisation 0 is never found to be the lowest" in done.stderr


def test_transitions_without_mixing():
    unmixed = hm.spin_transitions("2/5", alpha=0, unit="e2/eps_a", sweeps=1200, **GAAS)
    assert unmixed["zeeman"].item() == hm.spin_transitions("2/5", sweeps=1200)["zeeman"].item()
    with pytest.raises(ValueError, match=r"electrons must be math\.inf"):
        hm.spin_transitions("2/5", electrons=8)


@pytest.mark.parametrize("pool", [np.vstack, np.hstack, np.ravel])
def test_runs_with_one_seed_are_not_pooled(pool):
    def run(seed):
        return hm.sample("1/3", electrons=4, sweeps=40_000, seed=seed)["potential"].to_numpy().reshape(16, -1)

    single = hm.estimate(run(0)).error
    with pytest.warns(UserWarning, match="one seed"):
        assert hm.estimate(pool([run(0)] * 4)).error == pytest.approx(single, rel=0.2)
    assert hm.estimate(pool([run(seed) for seed in range(4)])).error == pytest.approx(single / 2, rel=0.2)
