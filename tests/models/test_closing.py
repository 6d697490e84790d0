import numpy as np
import pytest

from sdpm_miner.models.closing import fit_closing


def bugs(count, rate, seed=0):
    """The time each needs, and its age when the data end."""
    random = np.random.default_rng(seed)
    return random.exponential(1 / rate, count), random.uniform(0, 100, count)


def test_open_bugs_add_time_but_no_closing():
    fit = fit_closing([2, 4], reclassified_after=[4], open_for=[10])
    assert (fit.fix_rate, fit.reclassification_rate, fit.active) == (2 / 20, 1 / 20, 1)


def test_censoring_recovers_a_slow_rate():
    needs, ages = bugs(5000, 0.01)
    fit = fit_closing(needs[needs < ages], open_for=ages[needs >= ages])
    low, high = fit.fix_rate_interval
    assert 0.0093 < low < 0.01 < high < 0.0107
    assert not fit.is_uneven


def test_unrecorded_closings_bias_neither_the_rate_nor_the_number_open():
    needs, ages = bugs(9000, 0.05)
    seen = (needs < ages) & (np.arange(9000) % 3 > 0)
    fit = fit_closing(needs[seen], unknown_for=ages[~seen])
    assert fit.fix_rate == pytest.approx(0.05, rel=0.05)
    assert fit.active == pytest.approx((needs >= ages).sum(), rel=0.05)


def test_lingering_bugs_are_noticed_and_widen_the_interval():
    uneven, even = fit_closing([1] * 90 + [191] * 10), fit_closing([20] * 100)
    assert uneven.fix_rate == even.fix_rate and uneven.is_uneven
    assert np.ptp(uneven.fix_rate_interval) > 2 * np.ptp(even.fix_rate_interval)


def test_without_any_time_open_there_is_no_rate():
    assert fit_closing([]) is fit_closing([0, 0]) is fit_closing([], unknown_for=[5]) is None
