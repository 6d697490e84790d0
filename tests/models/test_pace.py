import numpy as np
import pytest

from sdpm_miner.models.pace import pace_of


def test_the_rate_and_the_quarters():
    pace = pace_of([0, 1, 30, 99, 100], 100)
    assert (pace.rate, pace.quarters) == (0.05, (2, 1, 0, 2))


@pytest.mark.parametrize(("times", "duration"), [([], 10), ([1, 1, 2, 2], 100), ([0] * 9, 0)])
def test_too_little_is_not_tested(times, duration):
    assert pace_of(times, duration).trend is None


def test_a_trend_is_found_in_either_direction():
    times = 100 * np.random.default_rng(0).beta(1, 2, 80)
    assert pace_of(times, 100).trend == "falling"
    assert pace_of(100 - times, 100).trend == "rising"


def test_one_burst_is_no_trend():
    assert pace_of([10, 40, 60, *[98] * 50], 100).trend == "unclear"


def test_steady_bursts_pass_for_a_trend_about_one_time_in_twenty():
    random = np.random.default_rng(0)
    runs = (np.repeat(random.uniform(0, 100, 15), random.geometric(0.25, 15)) for _ in range(200))
    assert 0.01 <= np.mean([pace_of(run, 100).trend != "unclear" for run in runs]) <= 0.09
