import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from sdpm_miner.analysis.pairs import distinct_pairs, group_by_pair

NUMBERS = st.integers(0, 3) | st.sampled_from([2**16, 2**31 - 2, 2**31 - 1])
ROWS = st.lists(st.tuples(NUMBERS, NUMBERS))
TYPES = st.sampled_from([np.int32, np.uint32, np.int64])


def columns(rows, dtype):
    return np.array(rows, dtype).reshape(-1, 2).T


@given(ROWS, TYPES)
def test_distinct_pairs_are_the_sorted_set(rows, dtype):
    first, second = columns(rows, dtype)
    assert list(zip(*distinct_pairs(first, second), strict=True)) == sorted(set(rows))
    assert list(zip(first, second, strict=True)) == rows


@given(ROWS, TYPES)
def test_groups_count_their_rows_and_lead_back_to_them(rows, dtype):
    groups = group_by_pair(*columns(rows, dtype))
    pairs = list(zip(groups.first, groups.second, strict=True))
    assert pairs == sorted(set(rows))
    assert list(groups.counts) == [rows.count(pair) for pair in pairs]
    assert [pairs[index] for index in groups.of_row] == rows
