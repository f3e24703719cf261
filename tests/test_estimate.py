"""Error bars of series whose true error is known."""

import numpy as np
import polars as pl
import pytest
from scipy.signal import lfilter

import hallmc as hm
from hallmc.statistics.estimate import with_error
from hallmc.statistics.means import weighted_means


def autoregressive(correlation, chains, steps, seed):
    """Stationary, with unit variance."""
    noise = np.random.default_rng(seed).normal(size=(chains, steps))
    noise[:, 1:] *= np.sqrt(1 - correlation**2)
    return lfilter([1], [1, -correlation], noise)


@pytest.mark.parametrize(("chains", "steps"), [(1, 4000), (1, 20_000), (16, 400), (16, 2000)])
def test_errors_of_correlated_series(chains, steps):
    found = [hm.estimate(autoregressive(0.9, chains, steps, seed).squeeze()) for seed in range(50)]
    assert np.mean([x.error for x in found]) == pytest.approx(np.sqrt(19 / (chains * steps)), rel=0.08)
    assert np.mean([x.tau for x in found]) == pytest.approx(9.5, rel=0.15)
    assert all(x.reliable for x in found)


@pytest.mark.filterwarnings("ignore:Plotting disabled")
def test_pyblock_agrees():
    from pyblock import blocking

    ratios = []
    for seed in range(10):
        series = autoregressive(0.9, 1, 2**16, seed)[0]
        levels = blocking.reblock(series)
        ratios.append(
            hm.estimate(series).error / levels[blocking.find_optimal_block(len(series), levels)[0]].std_err
        )
    assert np.mean(ratios) == pytest.approx(1, abs=0.06)


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        *((autoregressive(0.99, 1, 50, seed), "too short") for seed in range(5)),
        (autoregressive(0.99, 1, 1000, 0), "too short"),
        (autoregressive(0.3, 4, 5000, 0) + np.array([[0], [0], [0], [0.2]]), "chains disagree"),
        (autoregressive(0.3, 4, 5000, 0) + np.array([[0], [0], [0], [5]]), "chains disagree"),
        (np.random.default_rng(0).pareto(1.2, 10_000), "heavy tails"),
    ],
)
def test_doubtful_errors_are_flagged(values, reason):
    with pytest.warns(UserWarning, match=reason):
        assert not hm.estimate(values).reliable


def test_any_scale_and_container():
    series = autoregressive(0.5, 1, 1000, 0)[0]
    plain = hm.estimate(series)
    assert hm.estimate(list(series)) == hm.estimate(pl.Series(series)) == plain
    for scale in (1e-200, 1e200):
        assert hm.estimate(scale * series).error == pytest.approx(scale * plain.error)
    constant = hm.estimate([0.1] * 200)
    assert (constant.mean, constant.error, constant.reliable) == (0.1, 0, True)


@pytest.mark.parametrize(
    "values",
    [
        [],
        [1.0],
        [1, np.nan],
        np.ones((2, 2, 2)),
        ["a", "b"],
        [1j, 2],
        [[1, 2], [3]],
        np.ma.masked_equal([1, 2, 3], 2),
    ],
)
def test_bad_values(values):
    with pytest.raises((ValueError, TypeError), match="values must"):
        hm.estimate(values)


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (-1.003921, 3.2e-5, "-1.00392(3)"),
        (0.25, 0.012, "0.250(12)"),
        (0.25, 0.0097, "0.250(10)"),
        (1234.5, 40, "1230(40)"),
        (2.5e-15, 3e-17, "2.50(3)e-15"),
        (1.5, 0, "1.5(0)"),
    ],
)
def test_printing(value, error, text):
    assert with_error(value, error) == text


def test_the_influence_of_a_ratio_is_its_jackknife():
    weights, values = np.random.default_rng(0).random((2, 4, 500))
    sums = weights * values
    means = weighted_means(sums[..., None], weights, None)
    left_out = (sums.sum() - sums) / (weights.sum() - weights)
    assert means.influence[..., 0] == pytest.approx(2000 * (means.values[0] - left_out), rel=2e-3)


@pytest.mark.parametrize(("chains", "steps"), [(1, 200_000), (8, 25_000)])
def test_a_faint_slow_mode_is_counted(chains, steps):
    def series(seed):
        white = np.random.default_rng(seed + 100).normal(size=(chains, steps))
        return white + 0.1 * autoregressive(0.998, chains, steps, seed)

    errors = np.array([hm.estimate(series(seed)).error for seed in range(10)])
    ratios = errors / np.sqrt((1 + 0.01 * 1.998 / 0.002) / 200_000)
    assert ratios.mean() == pytest.approx(1, abs=0.1)
    assert ratios == pytest.approx(1, abs=0.3)


@pytest.mark.parametrize("correlation", [-0.5, -0.9, -0.95])
def test_an_alternating_series_has_its_small_error(correlation):
    exact = np.sqrt((1 + correlation) / (1 - correlation) / 100_000)
    errors = [hm.estimate(autoregressive(correlation, 1, 100_000, seed)).error for seed in range(5)]
    assert errors == pytest.approx([exact] * 5, rel=0.2)


@pytest.mark.parametrize(("chains", "height", "order"), [(64, 3, 1), (64, 1, -1), (4, 3, 1)])
def test_a_run_that_has_not_warmed_up_is_flagged(chains, height, order):
    values = autoregressive(0, chains, 1000, 0) + height * np.exp(-np.arange(1000) / 10)[::order]
    with pytest.warns(UserWarning, match="drifts"):
        found = hm.estimate(values)
    assert not found.reliable
    assert abs(found.mean) < 3 * found.error < 0.15


@pytest.mark.parametrize(
    ("correlation", "chains", "steps"), [(0, 16, 2000), (0.9, 16, 2000), (0.9, 400, 300)]
)
def test_steps_by_chains_is_noticed(correlation, chains, steps):
    values = autoregressive(correlation, chains, steps, 0)
    with pytest.warns(UserWarning, match="transpose"):
        found = hm.estimate(values.T)
    assert not found.reliable
    assert found.error >= hm.estimate(values).error


def test_a_single_column_is_a_series():
    series = autoregressive(0.9, 1, 5000, 0)[0]
    for column in (series[:, None], pl.DataFrame({"x": series}), iter(series)):
        assert hm.estimate(column) == hm.estimate(series)
