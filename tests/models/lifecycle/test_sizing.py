import pytest
from pytest import approx

from sdpm_miner.models.lifecycle import (
    Function,
    function_complexity,
    function_points,
    growth,
    value_adjustment,
)


def test_value_adjustment_spans_35_percent_each_way():
    assert (value_adjustment([0] * 14), value_adjustment([5] * 14)) == approx((0.65, 1.35))
    assert function_points([Function("input", "low")], value_adjustment([5] * 14)) == approx(4.05)


def test_a_repair_counts_nothing():
    repair = [Function("internal_file", "high", work="repair")]
    assert function_points(repair) == growth(repair) == 0


def test_half_a_file_counts_half():
    assert function_points([Function("internal_file", "low", share=0.5)]) == 3.5


def test_changes_and_deletions_are_work_but_not_growth():
    functions = [Function("output", "high", work=work) for work in ("added", "changed", "deleted")]
    assert (function_points(functions), growth(functions)) == (21, 0)


@pytest.mark.parametrize(
    ("kind", "data_elements", "records", "complexity"),
    [
        ("internal_file", 50, 1, "low"),
        ("internal_file", 51, 1, "average"),
        ("external_file", 20, 6, "high"),
        ("input", 4, 2, "low"),
        ("input", 5, 2, "average"),
        ("input", 5, 3, "high"),
        ("output", 19, 3, "average"),
        ("inquiry", 20, 2, "high"),
    ],
)
def test_complexity_from_elements_and_records(kind, data_elements, records, complexity):
    assert function_complexity(kind, data_elements, records) == complexity
