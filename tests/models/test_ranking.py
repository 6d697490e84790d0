from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sdpm_miner.models import ranking


@given(st.lists(st.tuples(st.integers(0, 2), st.booleans()), min_size=2, max_size=6))
def test_ties_score_as_the_mean_over_all_their_orders(items):
    scores, hits = map(np.array, zip(*items, strict=True))
    orders = [
        hits[list(order)]
        for order in permutations(range(len(items)))
        if (np.diff(scores[list(order)]) <= 0).all()
    ]
    alarms = [np.argmax(order) if order.any() else len(order) for order in orders]
    assert ranking.false_alarms(scores, hits) == pytest.approx(np.mean(alarms))
    assert ranking.hit_rate(scores, hits, 2) == pytest.approx(
        np.mean([o[:2].mean() for o in orders])
    )


def test_the_area_is_that_under_the_curve():
    positions = ranking.positions([3, 1, 1, 0], efforts=[1, 2, 2, 5])
    efforts = np.linspace(0, 1, 101)
    curve = np.array([positions.found_within(effort) for effort in efforts])
    assert positions.area == pytest.approx(np.trapezoid(curve, efforts, axis=0))
    assert positions.area == pytest.approx([0.95, 0.7, 0.7, 0.25])


def test_intervals_narrow_with_evidence():
    few, many = (ranking.mean_interval(np.tile([0.0, 1.0], count)) for count in (8, 800))
    assert few.low < many.low < 0.5 < many.high < few.high
    assert many.high - 0.5 == pytest.approx(1.645 * 0.5 / 40, rel=0.2)
    assert ranking.share_interval(0, 10).low == 0 < ranking.share_interval(0, 10).high < 0.2
