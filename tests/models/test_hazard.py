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
