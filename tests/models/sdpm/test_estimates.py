import math

import numpy as np
import pytest

from sdpm_miner.errors import InputError, InputWarning
from sdpm_miner.models.sdpm import (
    SOURCES,
    Priors,
    Record,
    decision_diagram,
    estimate,
    what_if,
)

PRIORS = Priors()


def test_with_no_records_the_defaults_apply():
    estimates = estimate([100, 0], {}, PRIORS)
    assert estimates.estimated_defects == pytest.approx([2, 0])
    assert estimates.found_defects == pytest.approx([1.4, 0])
    assert estimates.reliability == pytest.approx([0.98 * 1.014, 1])
    assert np.isnan(estimates.inspection_defects).all()


def test_counts_alone_are_divided_by_the_assumed_efficiency():
    records = {0: Record(5, 2), 1: Record(4)}
    assert estimate([100, 5], records, PRIORS).estimated_defects == pytest.approx([10, 5])
    assert estimate([100, 5], records, Priors(0.5, 0)).estimated_defects[0] == 14


def test_unrecorded_change_sets_take_the_pooled_rates():
    records = {0: Record(12, 5, 20), 1: Record(0, 0), 2: Record()}
    estimates = estimate([1000, 1000, 100], records, PRIORS)
    # Two records weigh 2/7, and come with one more change set of their size at the default rate.
    made = 100 * 0.02 ** (5 / 7) * (40 / 3000) ** (2 / 7)
    efficiency = 0.7 * 5 / 7 + (17 + 1.4) / (20 + 2) * 2 / 7
    assert estimates.estimated_defects == pytest.approx([20, 0, made])
    assert estimates.found_defects == pytest.approx([17, 0, made * efficiency])
    assert [SOURCES[code] for code in estimates.source] == ["recorded", "recorded", "prior"]


@pytest.mark.parametrize(("size", "found"), [(1, 0), (100_000, 0), (2, 2), (100_000, 7000)])
def test_one_record_does_not_set_the_level_of_the_rest(size, found):
    loss = 1 - estimate([size, 100], {0: Record(found, 0)}, PRIORS).reliability[1]
    assert 0.85 < loss / (1 - 0.98 * 1.014) < 1.25


def test_many_records_do_set_it():
    estimates = estimate([200] * 501, dict.fromkeys(range(500), Record(1, 0, 1)), PRIORS)
    assert estimates.estimated_defects[500] == pytest.approx(1, rel=0.03)


def test_an_estimate_alone_is_found_at_the_assumed_efficiency():
    assert estimate([100], {0: Record(None, None, 10)}, PRIORS).found_defects == pytest.approx([7])


def test_an_estimate_stays_between_what_was_found_and_the_size():
    estimates = estimate([10, 10], {0: Record(3, 2, 4), 1: Record(3, 2, 40)}, PRIORS)
    assert estimates.estimated_defects.tolist() == [5, 10]


@pytest.mark.parametrize("field", ["inspection_efficiency", "test_efficiency", "defect_rate"])
@pytest.mark.parametrize("value", [-0.1, 60, math.nan, math.inf, "0.5", True, None])
def test_a_bad_prior_is_named(field, value):
    with pytest.raises(InputError, match=field):
        Priors(**{field: value})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Priors(0, 0), "both 0"),
        (lambda: Priors(defect_rate=0), "defect_rate"),
        (lambda: Record(-1), "inspection_defects"),
        (lambda: estimate([2], {0: Record(2, 1)}, PRIORS), "3 defects in 2"),
        (lambda: what_if(estimate([], {}, PRIORS), PRIORS, None, 50), "test efficiency is 50"),
    ],
)
def test_the_impossible_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize(("inspection", "test"), [(0.8, None), (None, 0.5), (0.8, 0.5), (1, 1)])
def test_a_what_if_is_the_diagram_with_the_new_efficiencies(inspection, test):
    better = what_if(estimate([100], {}, PRIORS), PRIORS, inspection, test)
    assert better.reliability[0] == pytest.approx(
        decision_diagram(0.98, [inspection or 0.6, test or 0.25])
    )


def test_a_what_if_keeps_the_other_efficiency_and_any_better_one():
    before = estimate([1000, 1000, 0], {0: Record(12, 5, 20), 1: Record(18, 1, 20)}, PRIORS)
    after = what_if(before, PRIORS, 0.8, None)
    assert after.inspection_defects[:2] == pytest.approx([16, 18])
    assert after.reliability == pytest.approx(
        [decision_diagram(0.98, [0.8, 5 / 8]), before.reliability[1], 1]
    )


def test_a_what_if_that_is_no_better_says_so():
    before = estimate([100], {}, PRIORS)
    with pytest.warns(InputWarning, match="changes nothing"):
        after = what_if(before, PRIORS, 0.4, None)
    assert after.reliability == pytest.approx(before.reliability)
