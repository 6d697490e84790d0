import math
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from sdpm_miner.errors import InputError
from sdpm_miner.models import complexity_bands as model
from sdpm_miner.models.complexity_bands import Band

# Yaremchuk and Maevsky's Table 1: upper edge, base components, how many of those have 1, 2, 3 and
# 4 defects, and components to predict.
TABLE_1 = [
    (2, 9, (2, 0, 0, 0), 19),
    (7, 11, (3, 0, 0, 0), 87),
    (11, 17, (4, 1, 0, 0), 48),
    (15, 10, (4, 0, 0, 0), 45),
    (20, 10, (3, 1, 0, 0), 67),
    (30, 12, (2, 2, 0, 0), 108),
    (50, 16, (4, 1, 0, 0), 102),
    (100, 27, (11, 2, 2, 0), 172),
    (130, 11, (2, 7, 1, 1), 33),
    (600, 12, (6, 4, 2, 0), 69),
]


def paper_bands(most=6):
    """The paper's totals take the one component "with 4 defects" to have 6."""
    bands = []
    for upper, size, tally, to_predict in TABLE_1:
        counts = np.repeat([0, 1, 2, 3, most], [size - sum(tally), *tally])
        bands.append(Band(counts.tolist(), to_predict, upper))
    return bands


def test_the_papers_indices():
    bands = paper_bands()
    probabilities = [0.22, 0.27, 0.29, 0.40, 0.40, 0.33, 0.31, 0.56, 1, 1]
    means = [0.22, 0.27, 0.35, 0.40, 0.50, 0.50, 0.38, 0.78, 2.27, 1.67]
    assert [band.defective_probability for band in bands] == approx(probabilities, abs=0.0051)
    assert [band.mean_defects for band in bands] == approx(means, abs=0.0051)
    assert bands[7].count_probabilities == approx({1: 0.41, 2: 0.07, 3: 0.07}, abs=0.005)


def test_the_papers_totals():
    assert model.predicted_defective(paper_bands()).value == approx(352.30, abs=0.005)
    assert model.predicted_defects(paper_bands()).value == approx(512.42, abs=0.005)
    assert model.predicted_defects(paper_bands(most=4)).value == approx(506.42, abs=0.005)
    assert model.cbdd(paper_bands()) == approx(48.1, abs=0.05)
    assert model.cbdd_grade(model.cbdd(paper_bands())) == "average"


def test_what_the_paper_has_left_after_testing():
    defects = model.predicted_defects(paper_bands())
    assert defects.less(450).value == approx(62.42, abs=0.005)
    assert defects.less(450).low == 0
    assert model.predicted_defective(paper_bands()).less(300).value == approx(52.30, abs=0.005)


def test_the_papers_plan():
    plan = model.plan_testing(paper_bands(), kloc=400, target_density=0.5)
    assert [position + 1 for position in plan.bands] == [9, 10, 8]
    assert plan.components == 33 + 69 + 172
    assert plan.defects_to_find == approx(312.42, abs=0.005)
    assert plan.defects_found.value == approx(323.8, abs=0.05)
    assert plan.density_before.value == approx(1.28, abs=0.005)
    assert plan.density_after.value == approx(0.47, abs=0.005)
    assert plan.hours.value == approx(3 * 323.8, abs=0.15)


def test_a_met_target_needs_no_band_and_zero_needs_all_with_defects():
    assert model.plan_testing(paper_bands(), 400, 2).bands == []
    bands = [Band([0, 0], 5), Band([1, 0], 4), Band([9], 0)]
    assert model.plan_testing(bands, 1, 0).bands == [1]


def test_the_grades_include_their_upper_ends():
    assert list(map(model.cbdd_grade, (30, 30.1, 60, 60.1))) == [
        "low",
        "average",
        "average",
        "high",
    ]


def test_a_clean_base_does_not_prove_the_rest_clean():
    estimate = model.predicted_defects([Band([0] * 100, 1000)])
    assert (estimate.value, estimate.low) == (0, 0)
    assert estimate.high == approx(30, abs=2)  # the rule of three


def test_a_larger_base_narrows_the_interval():
    small, large = (model.predicted_defects([Band([0, 1, 2] * n, 500)]) for n in (5, 50))
    assert small.low < large.low < 500 < large.high < small.high


@given(st.lists(st.tuples(st.integers(0, 30), st.none() | st.integers(0, 9)), max_size=200))
def test_bands_share_out_every_component(components):
    components = [(5, 1), *components]
    values, counts = zip(*components, strict=True)
    bands, positions = model.make_bands(values, [math.nan if c is None else c for c in counts])
    assert sum(band.to_predict for band in bands) == counts.count(None)
    assert sum(sum(band.counts) for band in bands) == sum(filter(None, counts))
    assert len(bands) == 1 or min(len(band.counts) for band in bands) >= 10
    uppers = [-1, *(band.upper for band in bands)]
    assert all(uppers[at] < v <= uppers[at + 1] for v, at in zip(values, positions, strict=True))
    for estimate in (model.predicted_defects(bands), model.predicted_defective(bands)):
        assert 0 <= estimate.low <= estimate.value <= estimate.high
    assert model.predicted_defective(bands).high <= counts.count(None)


@pytest.mark.parametrize("edges", [[2, 1], [math.nan], [1.5, 2.5]])
def test_edges_must_rise_and_leave_no_band_without_a_base(edges):
    with pytest.raises(InputError):
        model.make_bands([1, 2, 3], [0, math.nan, 1], edges)


def test_the_suggested_base_spans_the_range():
    assert model.suggest_base(range(100, 0, -1), 4) == [87, 62, 37, 12]
    assert model.suggest_base([2, 1], 5) == [1, 0]


def test_importing_the_model_leaves_scipy_out():
    code = "import sys, sdpm_miner.models.complexity_bands; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
