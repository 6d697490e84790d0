"""Calibration, worked by hand with weights of the tests' own."""

from dataclasses import astuple, replace
from math import exp, log, sqrt

import numpy as np
import pytest

from sdpm_miner.models import hazard
from sdpm_miner.models.sdpm import change_set_reliability
from tests.analysis.worked import LAG, Analysis, build, close, four_changes, logs

USUAL_LOSS = 1 - change_set_reliability(1000, 20, 14)  # 2% are made, and 70% of those are found


@pytest.fixture(scope="module")
def two_changes(tmp_path_factory):
    """Four lines and a comment a year ago, and one of the lines again today. No fix."""
    lines = ["def f():", "    return g(1)", "x = 1", "y", "# The end."]
    return build(
        tmp_path_factory,
        (1, "ann", "Start", {"a.py": lines}),
        (0, "ann", "Tune", {"a.py": [*lines[:2], "x = 2", *lines[3:]]}),
    )


WEIGHTS = {"shape.tokens": 1, "shape.calls": 1, "changes.touches": 2}
SHAPE, CHANGES = [6 * 2, 6 * 2, 4, 2], [1, 1, 4, 1]  # (1 + tokens) x (1 + calls); touches squared
YEARLY = 0.1 * (4 / 2 + 1)  # the default, for each faded touch of code
HAZARDS = [YEARLY / (1 - exp(-1 / 2)) * share / 42 for share in (12, 12, 16, 2, 0)]
OLD, NEW = 1 / 2 / sqrt(5), 1  # the two change sets' hazards for a line
NEW_SHARE = NEW / (OLD + NEW)


@pytest.fixture(scope="module")
def rated(two_changes):
    return Analysis(two_changes).calibrated(WEIGHTS, 0.1)


def test_the_level_is_shared_among_lines_of_code_by_their_factors(rated):
    assert (rated.model.name, rated.basis, rated.recorded_share) == ("calibrated", "defaults", 0)
    assert rated.level.yearly_fixes == pytest.approx(YEARLY)
    assert list(rated.hazard) == close(HAZARDS)
    assert list(rated.expected) == close(1 - exp(-each) for each in HAZARDS)


def test_a_family_is_measured_against_the_average_line(rated):
    assert list(rated.families["shape"]) == close([*logs(each / 7.5 for each in SHAPE), 0])
    assert list(rated.families["changes"]) == close([*logs(each / 1.75 for each in CHANGES), 0])
    assert "records" not in rated.families


def test_a_lines_hazard_is_split_among_its_change_sets(rated):
    parts = [HAZARDS[2] * NEW_SHARE, HAZARDS[2] * (1 - NEW_SHARE), *HAZARDS[:2], *HAZARDS[3:]]
    assert sorted(rated.entry_hazard) == close(sorted(parts))


def test_an_interval_narrows_with_the_places_that_it_covers(rated):
    line = [1 - exp(-each) for each in HAZARDS]
    function, rest, total = line[0] + line[1], line[2] + line[3], sum(line)

    def bounds(expected, squares, lines):
        arrays = (np.array([each]) for each in (expected, squares, lines))
        return [float(each[0]) for each in hazard.stock_intervals(*arrays, rated.level)]

    whole = bounds(total, function**2 + rest**2, 5)
    assert list(astuple(rated.total)) == close([total, *whole])
    low, high = rated.intervals(np.array([0, 0, 1, -1, -1]), 2)
    assert [low[0], high[0]] == close(bounds(function, function**2, 2))
    assert [low[1], high[1]] == close(bounds(line[2], line[2] ** 2, 1))


def test_better_inspection_scales_the_hazard_as_in_the_papers_model(rated):
    loss = 1 - change_set_reliability(1000, 20, 20 * (1 - 0.1 * 0.75))
    assert list(rated.what_if(0.9, None).hazard) == close(h * loss / USUAL_LOSS for h in HAZARDS)


def test_the_priors_scale_the_default(two_changes):
    level = Analysis(two_changes, defect_rate=0.05).calibrated({}, 0.1).level
    loss = 1 - change_set_reliability(1000, 50, 35)
    assert level.yearly_fixes == pytest.approx(YEARLY * loss / USUAL_LOSS)


# What one record of 4 found, 10 made and 100 lines does to the loss of the other change sets.
RATE, FOUND = 0.02 ** (5 / 6) * (12 / 200) ** (1 / 6), 0.7 * 5 / 6 + (4 + 1.4) / (10 + 2) / 6
POOLED = (1 - change_set_reliability(1, RATE, RATE * FOUND)) / USUAL_LOSS


def recorded(repo, folder, revision, found, estimated):
    records, commit = folder / "counts.csv", repo.git("rev-parse", revision)
    records.write_text(
        f"change_set,inspection_defects,test_defects,estimated_defects,size\n"
        f"{commit},{found},0,{estimated},100\n"
    )
    return Analysis(repo, inspections=(records,))


def test_a_record_moves_its_change_set_and_the_others_a_little(two_changes, tmp_path):
    rated = recorded(two_changes, tmp_path, "HEAD", 4, 10).calibrated(WEIGHTS, 0.1)
    left, usual = 100 * (1 - change_set_reliability(100, 10, 4)), 100 * USUAL_LOSS
    own, others = (left + 0.2) / (usual + 0.2), POOLED
    ratios = [others, others, NEW_SHARE * own + (1 - NEW_SHARE) * others, others, 1]  # no code
    assert list(rated.families["records"]) == close(logs(ratios))
    assert list(rated.hazard) == close(h * ratio for h, ratio in zip(HAZARDS, ratios, strict=True))
    assert (rated.recorded_share, rated.basis) == (pytest.approx(1 / 6), "defaults")


def with_own_weight(rated, weight):
    level = replace(rated.level, own_weight=weight)
    return replace(rated, model=replace(rated.model, level=level))


@pytest.mark.parametrize(("own_weight", "basis"), [(0.49, "defaults"), (0.5, "history")])
def test_the_basis_is_history_once_own_fixes_weigh_half(rated, own_weight, basis):
    assert with_own_weight(rated, own_weight).basis == basis


def test_the_basis_is_records_where_they_cover_most_touches(two_changes, tmp_path):
    analysis = recorded(two_changes, tmp_path, "HEAD~", 4, 10)
    assert analysis.calibrated({}, 0.1).basis == analysis.paper.basis == "records"
    rated = analysis.calibrated({}, 0.1)
    assert with_own_weight(rated, 0.9).basis == "records"


def test_the_repositorys_fixes_set_the_level_and_leave_less_room_for_records(tmp_path_factory):
    repo = four_changes(tmp_path_factory)
    rated = recorded(repo, tmp_path_factory.mktemp("records"), "HEAD", 4, 10).calibrated({}, 0.1)
    touches = 4 / 5 + 2 / 3 + 2 / 2 + 3
    # The fix is a year old, and its oldest line was three.
    level = hazard.fit_level([1], [3], span=4, lag=LAG, default_rate=0.1 * touches)
    assert list(astuple(rated.level)) == close(astuple(level))
    assert rated.families["records"][0] == pytest.approx(log(POOLED) * (1 - level.own_weight))
