import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sdpm_miner.models.sdpm import (
    Priors,
    Record,
    defect_intervals,
    estimate,
    line_reliabilities,
    reliability_intervals,
    what_if,
)

PRIORS = Priors()


def whole(estimates):
    """Low, estimate and high, where every line was written once and is still there."""
    change_set = np.repeat(np.arange(len(estimates.size)), estimates.size)
    lines = np.arange(len(change_set))
    (low,), (high,) = defect_intervals(estimates, PRIORS, lines, change_set, lines * 0, 1)
    return low, (1 - estimates.reliability[change_set]).sum(), high


def test_many_small_change_sets_neither_shift_nor_narrow_the_defaults_interval():
    low, expected, high = whole(estimate([5] * 1000, {}, PRIORS))
    assert expected == pytest.approx(31.4)
    assert 0 < low < expected / 3
    assert 2 * expected < high < 4 * expected


def test_records_narrow_the_interval_and_measured_ones_most():
    def width(record):
        low, expected, high = whole(estimate([500] * 60, dict.fromkeys(range(60), record), PRIORS))
        return (high - low) / expected

    assert width(Record()) > width(Record(6, 1)) > 3 * width(Record(6, 1, 10))


def test_lines_of_one_change_set_are_less_certain_than_lines_of_many():
    estimates = estimate([100] * 101, {}, PRIORS)
    change_set = np.r_[np.zeros(100, int), 1:101]
    groups = np.repeat([0, 1], 100)
    low, high = defect_intervals(estimates, PRIORS, np.arange(200), change_set, groups, 2)
    assert low[0] < low[1] < high[1] < high[0]


def test_finding_nothing_does_not_prove_that_nothing_is_there():
    few, many = (
        whole(estimate([50] * 100, dict.fromkeys(range(count), Record(0, 0)), PRIORS))
        for count in (2, 100)
    )
    assert 0 < few[0] < few[1] < few[2]
    assert many[:2] == (0, 0)
    assert 0 < many[2] < few[2]


def test_a_what_if_moves_the_interval_too():
    before = estimate([50] * 100, {}, PRIORS)
    low, expected, high = whole(what_if(before, PRIORS, 0.9, None))
    assert low < expected < high < whole(before)[2] / 2


def test_empty_groups_and_histories():
    low, high = defect_intervals(estimate([], {}, PRIORS), PRIORS, [], [], [], 1)
    assert (low.tolist(), high.tolist()) == ([0], [0])
    low, high = defect_intervals(estimate([2], {}, PRIORS), PRIORS, [0, 1], [0, 0], [-1, 1], 2)
    assert high[0] == 0 < high[1]
    assert [len(end) for end in reliability_intervals(estimate([], {}, PRIORS), PRIORS)] == [0, 0]


@st.composite
def any_estimates(draw):
    sizes = draw(st.lists(st.integers(0, 5) | st.integers(0, 10**7), min_size=1, max_size=6))
    records = {}
    for index, size in enumerate(sizes):
        inspection = draw(st.integers(0, size) | st.just(size))
        test = draw(st.none() | st.integers(0, size - inspection))
        if draw(st.booleans()):
            records[index] = Record(inspection, test, draw(st.none() | st.floats(0, size)))
    priors = Priors(draw(st.floats(0.01, 1)), draw(st.floats(0, 1)), draw(st.floats(1e-6, 0.999)))
    return estimate(sizes, records, priors), priors


@settings(max_examples=150)
@given(any_estimates(), st.sets(st.tuples(st.integers(0, 7), st.integers(0, 5))))
def test_an_interval_always_holds_its_own_estimate(drawn, touches):
    estimates, priors = drawn
    low, high = reliability_intervals(estimates, priors)
    assert np.all((low >= 0) & (low <= estimates.reliability))
    assert np.all((estimates.reliability <= high) & (high <= 1))

    touches = sorted(touch for touch in touches if touch[1] < len(estimates.size))
    line, change_set = np.array(touches, int).reshape(-1, 2).T
    groups = np.arange(8) // 2
    expected = np.bincount(
        groups, 1 - line_reliabilities(estimates.reliability, line, change_set, 8)
    )
    low, high = defect_intervals(estimates, priors, line, change_set, groups, 4)
    assert np.all((low >= 0) & (low <= expected) & (expected <= high) & (high <= 2))


@pytest.mark.parametrize("records", ["none", "counts", "measured"])
def test_intervals_cover_simulated_repositories_about_nine_times_in_ten(records):
    random = np.random.default_rng(1)
    covered = []
    for _ in range(300):
        sizes = random.integers(5, 200, 60)
        rate, miss = random.beta(2, 98), random.beta(3, 7)
        rates = random.beta(1, 1 / rate - 1, 60)
        misses = random.beta(10 * miss, 10 * (1 - miss), 60)
        made = random.binomial(sizes, rates)
        found = random.binomial(made, 1 - misses)
        recorded = {
            index: Record(found[index], 0, made[index] if records == "measured" else None)
            for index in range(0 if records == "none" else 30)
        }
        line, groups = np.arange(600).repeat(2), np.arange(600) // 20
        change_set = (np.repeat(random.integers(0, 60, 60), 20) + np.tile([0, 1], 600)) % 60
        truth = (1 - rates) * (1 + rates * (1 - misses))
        defects = 1 - line_reliabilities(truth, line, change_set, 600)
        estimates = estimate(sizes, recorded, PRIORS)
        trials = [(truth, reliability_intervals(estimates, PRIORS))]
        for group, count in ((groups, 30), (groups * 0, 1)):
            ends = defect_intervals(estimates, PRIORS, line, change_set, group, count)
            trials.append((np.bincount(group, defects), ends))
        covered.append([np.mean((low <= x) & (x <= high)) for x, (low, high) in trials])
    print(f"change sets, groups, the whole: {np.mean(covered, axis=0).round(2)}")
    assert all(0.86 < share < 0.97 for share in np.mean(covered, axis=0))
