from math import exp, log, sqrt

import numpy as np
import pytest

from sdpm_miner.models import hazard


def steady_fixes(rate, years, random):
    return random.uniform(0, years, random.poisson(rate * years))


def test_without_fixes_the_level_is_the_default():
    level = hazard.fit_level([], [], span=10, lag=2, default_rate=7)
    assert (level.yearly_fixes, level.own_weight) == (7, 0)
    assert level.remaining == pytest.approx(7 / (1 - np.exp(-0.5)))


@pytest.mark.parametrize("default_rate", [10, 1000])
def test_many_fixes_outweigh_the_default(default_rate):
    ages = np.linspace(0, 10, 1000)
    level = hazard.fit_level(ages, np.full(1000, 3.0), 10, 2, default_rate)
    assert level.yearly_fixes == pytest.approx(100, rel=0.2)


def test_fixes_of_brand_new_lines_say_little_about_todays_lines():
    ages = np.linspace(0, 10, 1000)
    quick, slow = (hazard.fit_level(ages, np.full(1000, age), 10, 2, 50) for age in (0.1, 3))
    assert quick.yearly_fixes < 0.2 * slow.yearly_fixes


def test_the_forecasts_interval_covers_a_steady_process():
    random, inside = np.random.default_rng(0), 0
    for _ in range(200):
        ages = steady_fixes(6, 8, random)
        forecast = hazard.fit_level(ages, np.full(len(ages), 2.0), 8, 2, 10).forecast
        assert forecast.low <= forecast.estimate <= forecast.high
        inside += forecast.low <= random.poisson(6) <= forecast.high
    assert inside >= 180


def test_the_lag_is_recovered_from_a_long_history_and_assumed_for_none():
    random = np.random.default_rng(0)
    lags = random.exponential(4, 3000)
    assert hazard.mean_lag(lags, random.uniform(0, 5, 3000), 30) == pytest.approx(4, rel=0.1)
    assert hazard.mean_lag([], [], 0) == hazard.DEFAULT_LAG
    assert hazard.mean_lag([0.01] * 50, [0] * 50, 0.05) == pytest.approx(
        hazard.DEFAULT_LAG, rel=0.05
    )


def test_no_finding_lowers_the_risk_only_where_one_was_due():
    blamed, sizes = np.array([20.0, 0, 0, 0]), np.array([400, 400, 1, 400])
    faulty, proven, tiny, recent = hazard.relative_risk(blamed, sizes, np.array([1, 1, 1, 0.001]))
    assert faulty > 1 > min(tiny, recent) > 0.75 and proven < 0.2


Z90 = 1.6448536


def test_decay_and_the_share_shown():
    ages = np.array([0, 1.5, 6])
    assert hazard.decay(ages, lag=3) == pytest.approx([1, 1 / 2, 1 / 5])
    assert hazard.shown_share(ages, lag=3) == pytest.approx([0, 1 - exp(-0.5), 1 - exp(-2)])


def test_the_lag_of_two_fixes_beside_five_by_default():
    unseen = 2 * exp(-4 / 2)
    total = (1 + unseen) + exp(-6 / 3) * (3 + unseen) + 5 * 2
    assert hazard.mean_lag([1, 3], [0, 6], span=4) == pytest.approx(total / (1 + exp(-2) + 5))


def test_risk_is_traced_over_due_with_two_added_to_each():
    # Exposures of 10, 20 and 0 share six fixes as 2, 4 and 0.
    risks = hazard.relative_risk(np.array([5, 1, 0]), np.array([10, 40, 9]), np.array([1, 0.5, 0]))
    assert risks == pytest.approx([7 / 4, 3 / 6, 1])
    assert hazard.relative_risk(np.zeros(1), np.ones(1), np.zeros(1)) == [1]


def test_the_level_of_two_fixes():
    level = hazard.fit_level([0.5, 2], [0.25, 3], span=4, lag=3, default_rate=0.7)
    count = exp(-0.5) * 0.25 + exp(-2) + 0.5
    exposure = 1 - exp(-3) + exp(-4)  # the integral of exp(-t) x min(4 - t, 1), from 0 to 4
    weight = 2 / (2 + 5) * exposure / (exposure + 0.05)
    variance = weight * (0.5**2 + 1 / (count + 2)) + (1 - weight) * 1.1**2
    yearly = (count / exposure) ** weight * 0.7 ** (1 - weight)
    found = (level.yearly_fixes, level.lag, level.own_weight, level.log_variance)
    assert found == pytest.approx((yearly, 3, weight, variance), rel=1e-4)
    assert level.remaining == pytest.approx(yearly / (1 - exp(-1 / 3)), rel=1e-4)


def test_no_code_has_no_level_and_no_history_has_the_default():
    nothing = hazard.fit_level([1], [1], span=4, lag=3, default_rate=0)
    assert (nothing, nothing.forecast) == (hazard.Level(0, 3, 0, 0), hazard.Interval(0, 0, 0))
    assert hazard.fit_level([0], [0], span=0, lag=3, default_rate=7).yearly_fixes == 7


@pytest.mark.parametrize(
    ("yearly", "variance", "low", "high"),
    [
        (98.5, 0.24, 42, 225),  # 99 divided and multiplied by exp(Z90 x 0.5) = 2.276, less 0.5
        (2.5, 0.75, 0, 16),  # 3, and exp(Z90) = 5.180
        (0.5, 0.5, 0, 5),  # 1, and the same; -0.3 is no count
        (6.5, 0.125, 2, 16),  # 7, and 2.276
    ],
)
def test_the_forecasts_bounds_are_whole_fixes(yearly, variance, low, high):
    assert hazard.Level(yearly, 2, 1, variance).forecast == hazard.Interval(yearly, low, high)


def test_the_errors_of_places_average_out_and_no_bound_passes_the_lines():
    # Six defects in one function, in three equal ones, and in one of seven lines; then none.
    expected, squares, lines = np.array([[6, 6, 6, 0], [36, 12, 36, 0], [99, 99, 7, 5]], float)
    low, high = hazard.stock_intervals(expected, squares, lines, hazard.Level(1, 2, 1, 0.3))
    one = exp(Z90 * sqrt(0.3 + 0.4**2 + 0.6**2))
    three = exp(Z90 * sqrt(0.3 + 0.4**2 + log(1 + (exp(0.6**2) - 1) / 3)))
    assert low == pytest.approx([6 / one, 6 / three, 6 / one, 0])
    assert high == pytest.approx([6 * one, 6 * three, 7, 0])
