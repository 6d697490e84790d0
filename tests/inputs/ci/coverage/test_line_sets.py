from array import array

import pytest

from sdpm_miner.inputs.ci.coverage.line_sets import flags_of, set_and_highest, set_of


@pytest.mark.parametrize("repeats", [1, 100])
@pytest.mark.parametrize(
    ("lines", "found", "highest"),
    [([], 0, 0), ([-3], 0, 0), ([8, 0, 1], 0b1_0000_0010, 8), ([2**31 - 1, 9, 2], 4, 2**31 - 1)],
)
def test_few_lines_and_many_give_the_same_set(lines, found, highest, repeats):
    assert set_and_highest(array("i", lines * repeats), 8) == (found, highest)


@pytest.mark.parametrize("count", [0, 1, 7, 8, 9])
def test_flags_hold_every_line_of_a_file(count):
    every = (2 << count) - 2
    assert flags_of(every, count).tolist() == [True] * count
    assert set_of(flags_of(every, count)) == every
