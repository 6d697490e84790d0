import math
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sdpm_miner.errors import InputError
from sdpm_miner.models.sdpm import (
    Beta,
    change_set_reliability,
    decision_diagram,
    line_reliabilities,
    posteriors,
)


def test_both_forms_give_the_worked_value():
    assert change_set_reliability(1000, 20, 12 + 5) == pytest.approx(0.99666)
    assert decision_diagram(1 - 20 / 1000, [12 / 20, 5 / 8]) == pytest.approx(0.99666)


@given(st.lists(st.integers(0, 50), max_size=5), st.integers(1, 50), st.integers(0, 500))
def test_the_forms_agree_for_any_sequence_of_activities(found, missed, sound):
    made = sum(found) + missed
    efficiencies = [count / (made - sum(found[:at])) for at, count in enumerate(found)]
    assert decision_diagram(sound / (sound + made), efficiencies) == pytest.approx(
        change_set_reliability(sound + made, made, sum(found))
    )


@pytest.mark.parametrize(
    ("counts", "reliability"),
    [((10, 0, 0), 1), ((10, 2, 2), 0.96), ((10, 10, 7), 0), ((10, 10, 10), 0), ((0, 0, 0), 1)],
)
def test_the_edges(counts, reliability):
    assert change_set_reliability(*counts) == pytest.approx(reliability)


@pytest.mark.parametrize(
    "counts", [(10, 11, 0), (10, 2, 3), (10, 2, -1), (10, math.nan, 0), (math.inf, 1, 1)]
)
def test_impossible_counts_are_refused(counts):
    with pytest.raises(InputError):
        change_set_reliability(*counts)
    with pytest.raises(InputError):
        posteriors(*counts, 0)


def test_an_impossible_efficiency_is_named():
    with pytest.raises(InputError, match=r"activities\[1\] is 25"):
        decision_diagram(0.9, [0.6, 25])


def test_the_posteriors_of_the_slides():
    coding, inspection, test = posteriors(1000, 20, 12, 5)
    assert (coding, inspection, test) == (Beta(981, 21), Beta(13, 9), Beta(6, 4))
    assert coding.mean == pytest.approx(0.98, abs=0.001)


def test_with_no_defects_the_efficiencies_stay_uniform():
    assert posteriors(10, 0, 0, 0).inspection.interval == pytest.approx((0.05, 0.95))


def test_a_line_multiplies_the_change_sets_that_touched_it():
    lines = line_reliabilities([0.9, 0.5, 0.0], [0, 0, 1, 2, 2], [0, 1, 1, 0, 2], 4)
    assert lines == pytest.approx([0.45, 0.5, 0, 1])


def test_without_files_neither_scipy_nor_a_table_reader_is_loaded():
    script = (
        "import sys; from sdpm_miner.analysis.records.defect_counts import gather_counts;"
        "from sdpm_miner.models.sdpm import Priors;"
        "gather_counts([5], [], {0: (1, 0)}, None, None, Priors()); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"scipy", "pandas", "sdpm_miner.inputs.tables.table"} & set(loaded)
