import math

import numpy as np
import pytest
from scipy.optimize import minimize

from sdpm_miner.errors import InputError
from sdpm_miner.models.growth import NoFit, fit_counts, fit_times


def finds(random, initial, rate, duration):
    times = random.exponential(1 / rate, initial)
    return times[times <= duration]


def failures(public_data, name):
    return np.loadtxt(public_data / "failures" / name, delimiter=",", skiprows=1)[:, 1]


def test_tohma_gives_the_known_fit_and_is_too_bursty_for_it(public_data):
    fit = fit_counts(failures(public_data, "tohma.csv"))
    assert fit.initial == pytest.approx(497.29, abs=0.005)
    assert fit.rate == pytest.approx(0.0308, abs=0.00005)
    assert fit.slowing_is_significant and fit.fits_badly


def test_sys1_has_no_finite_fit(public_data):
    assert "no slowing" in fit_counts(failures(public_data, "sys1g.csv")).reason


def test_the_fit_maximises_the_whole_poisson_likelihood():
    counts, edges = np.array([30, 41, 9, 14, 3]), np.array([0, 1, 3, 4, 7, 9])

    def cost(logs):
        means = -np.diff(np.exp(logs[0] - np.exp(logs[1]) * edges))
        return means.sum() - counts @ np.log(means)

    best = minimize(cost, [4, -1], method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-12})
    fit = fit_counts(counts, edges[1:])
    assert [fit.initial, fit.rate] == pytest.approx(np.exp(best.x), rel=1e-5)


def test_times_and_counts_recover_known_parameters():
    times = finds(np.random.default_rng(1), 20_000, 0.02, 100)
    for fit in fit_times(times, 100), fit_counts(np.histogram(times, np.arange(101))[0]):
        assert [fit.initial, fit.rate] == pytest.approx([20_000, 0.02], rel=0.03)
        assert not fit.fits_badly


@pytest.mark.parametrize("burst", [1, 6])
def test_intervals_cover_the_truth_nine_times_in_ten_even_in_bursts(burst):
    random = np.random.default_rng(2)
    covered = []
    for _ in range(100):
        fit = fit_times(np.repeat(finds(random, 150, 0.03, 80), burst), 80)
        (slow, fast), (few, many) = fit.rate_interval, fit.initial_interval
        covered.append([slow <= 0.03 <= fast, few <= 150 * burst <= many])
    assert np.mean(covered, axis=0) == pytest.approx([0.9, 0.9], abs=0.075)


def test_a_slowing_that_may_be_chance_leaves_the_total_unbounded():
    fit = fit_counts([6, 5, 6, 5, 4, 5])
    assert not fit.slowing_is_significant and fit.slowing_p > 0.05
    assert (fit.rate_interval[0], fit.initial_interval[1]) == (0, math.inf)


@pytest.mark.parametrize(
    ("result", "reason"),
    [
        (lambda: fit_counts([5, 5, 5, 5]), "no slowing"),
        (lambda: fit_counts([1, 4, 9]), "no slowing"),
        (lambda: fit_counts([9, 0, 0]), "very start"),
        (lambda: fit_counts([9, 2]), "3 periods"),
        (lambda: fit_counts([0, 0, 0]), "5 defects"),
        (lambda: fit_times([], 10), "5 defects"),
        (lambda: fit_times([0] * 9, 0), "very start"),
        (lambda: fit_times([0] * 9, 5), "very start"),
    ],
)
def test_data_that_cannot_support_a_fit_says_why(result, reason):
    assert isinstance(result(), NoFit) and reason in result().reason


@pytest.mark.parametrize(
    "call",
    [
        lambda: fit_counts([3, -1, 2]),
        lambda: fit_counts([3, 1.5, 2]),
        lambda: fit_counts([3, math.nan, 2]),
        lambda: fit_counts([3, 2, 1], [1, 1, 2]),
        lambda: fit_times([1, 11], 10),
        lambda: fit_times([1, 2], math.inf),
    ],
)
def test_impossible_data_is_refused(call):
    with pytest.raises(InputError):
        call()
