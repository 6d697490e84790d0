"""Coverage, records and failing tests in either model, worked by hand."""

from dataclasses import astuple
from math import log
from types import SimpleNamespace

import numpy as np
import pytest

from sdpm_miner.analysis.line_model.adjustments import (
    RECORDS,
    Coverage,
    DefectSites,
    FailingTests,
)
from sdpm_miner.analysis.line_model.calibrated import UNTESTED_RISK, coverage_factors
from sdpm_miner.analysis.line_model.effects import records_effect
from sdpm_miner.analysis.line_model.model import Belief, hazard_of
from sdpm_miner.analysis.ranking.passages import passages_of
from sdpm_miner.analysis.suspects.records import KnownDefect, Suspect
from sdpm_miner.inputs.ci.coverage import LineState
from sdpm_miner.models.sdpm import change_set_reliability, decision_diagram
from tests.analysis.records.suites import lcov, source
from tests.analysis.worked import Analysis, build, close, four_changes

LOSS = 1 - change_set_reliability(1000, 20, 14)


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    return build(tmp_path_factory, (0, "ann", "Start", {"a.py": [*source("a", 30), "# The end."]}))


@pytest.fixture(scope="module")
def plain(project):
    return Analysis(project)


@pytest.fixture(scope="module")
def covered(project, tmp_path_factory):
    report = lcov(tmp_path_factory.mktemp("coverage") / "c", "a.py", range(1, 11), range(11, 21))
    return Analysis(project, coverage=(report,))


def test_a_hazard_is_minus_the_log_of_a_reliability():
    assert list(hazard_of(np.array([0, 0.5, 1]))) == [0, pytest.approx(log(2)), np.inf]


def test_a_finding_draws_half_of_its_change_sets_losses():
    snapshot = SimpleNamespace(matrix_change_sets=np.array([0, 0, 1]))
    belief = Belief(hazard_of(np.array([0.1, 0.3, 0.2])), estimates=None)
    rated = SimpleNamespace(snapshot=snapshot, belief=belief)
    moved = DefectSites(np.array([0.5, 0, 0])).apply(rated).hazard
    assert list(moved) == close(-log(1 - loss) for loss in (0.1 + 0.15, 0.15, 0.2))


def test_coverage_moves_hazard_among_the_lines_that_it_knows():
    states = np.array([LineState.COVERED, LineState.UNTESTED, LineState.UNKNOWN])
    scale = (1 + 3) / (1 + 3 * 1.03)
    assert list(coverage_factors(states, np.array([1.0, 3, 5]))) == close([scale, 1.03 * scale, 1])


def test_the_calibrated_model_takes_coverage_last(covered):
    rated = covered.calibrated({}, 0.1)
    scale = 2 / (1 + UNTESTED_RISK)
    change = rated.hazard[:30] / rated.before_reports.hazard[:30]
    assert list(change) == close([scale] * 10 + [scale * UNTESTED_RISK] * 10 + [1] * 10)


def test_the_papers_tests_find_defects_only_in_lines_that_they_run(plain, covered):
    paper = covered.paper
    assert list(paper.expected[[0, 10, 20]]) == close(
        1 - decision_diagram(0.98, [0.6, efficiency]) for efficiency in (0.5, 0, 0.25)
    )
    assert list(paper.before_reports.expected) == close([LOSS] * 31)
    assert list(passages_of(paper).first) == [10]
    untested = np.where(np.arange(31) // 10 == 1, 0, -1)
    before, after = (np.ravel(each.paper.intervals(untested, 1)) for each in (plain, covered))
    assert list(after) == close(before * paper.expected[10] / LOSS)


def with_known_defect(rated, chances):
    defect = KnownDefect([], [Suspect(0, 1.0, tuple(chances), tuple(chances.values()))])
    return rated.adjusted([FailingTests(None, [defect], [])])


def test_a_known_defect_is_shared_among_its_lines_by_their_chances(plain):
    paper = plain.paper
    failing = with_known_defect(paper, {25: 0.75, 3: 0.25})
    assert list(1 - failing.expected[[25, 3, 4]]) == close(
        (1 - LOSS) * left for left in (0.25, 0.75, 1)
    )
    assert list(astuple(failing.total)[1:]) == close(1 + np.array(astuple(paper.total)[1:]))
    # It may lie in either half, so it raises only their upper bounds.
    halves = np.arange(31) // 16
    (low, high), (usual_low, usual_high) = failing.intervals(halves, 2), paper.intervals(halves, 2)
    assert (list(low), list(high)) == (close(usual_low), close(usual_high + 1))


@pytest.mark.parametrize("model", ["paper", "calibrated"])
def test_a_rating_without_some_evidence_is_as_if_that_was_never_given(project, tmp_path, model):
    records = tmp_path / "findings.csv"
    commit = project.git("rev-parse", "HEAD")
    records.write_text(f"change_set,defect,reviewer,path,line\n{commit},one,ann,a.py,5\n")
    report = lcov(tmp_path / "c", "a.py", range(1, 11), range(11, 21))

    def rated(**evidence):
        analysis = Analysis(project, **evidence)
        return analysis.paper if model == "paper" else analysis.calibrated({}, 0.1)

    both = rated(inspections=(records,), coverage=(report,))
    assert {type(each) for each in both.adjustments} == {*RECORDS, Coverage}
    assert list(both.without(Coverage).expected) == list(rated(inspections=(records,)).expected)
    assert list(both.without(*RECORDS).expected) == list(rated(coverage=(report,)).expected)


def test_a_failing_test_is_one_certain_defect_and_draws_the_passage(plain):
    rated = plain.calibrated({}, 0.1)
    failing = with_known_defect(rated, {25: 1.0})
    assert failing.expected[25] == pytest.approx(1, abs=1e-15)
    others = np.where(np.arange(31) == 25, -1, 0)
    bounds = np.ravel(rated.intervals(others, 1))
    assert list(astuple(failing.total)) == close([1 + 29 * rated.expected[0], *(1 + bounds)])
    assert list(passages_of(failing).anchor) == [25]


def test_without_records_each_touch_of_a_line_would_cost_the_same(tmp_path_factory, tmp_path):
    repo, records = four_changes(tmp_path_factory), tmp_path / "counts.csv"
    commit = repo.git("rev-parse", "HEAD")
    records.write_text(f"change_set,inspection_defects,test_defects\n{commit},1,0\n")
    total = records_effect(Analysis(repo, inspections=(records,)).paper).total_before
    assert total == pytest.approx(4 * LOSS + 4 * (1 - (1 - LOSS) ** 2))


def test_a_record_is_set_against_the_total_without_it(project, plain, tmp_path):
    records = tmp_path / "counts.csv"
    commit = project.git("rev-parse", "HEAD")
    records.write_text(f"change_set,inspection_defects,test_defects\n{commit},3,1\n")
    recorded = Analysis(project, inspections=(records,))
    assert records_effect(recorded.paper).total_before == pytest.approx(31 * LOSS)
    assert records_effect(recorded.calibrated({}, 0.1)).total_before == pytest.approx(
        plain.calibrated({}, 0.1).total.estimate
    )
    assert (plain.paper.basis, records_effect(plain.paper)) == ("defaults", None)


def test_five_records_are_the_basis_of_the_papers_total(tmp_path_factory, tmp_path):
    commits = [(0, "ann", "Grow", {"a.py": source("a", 30 + n)}) for n in range(6)]
    repo, records = build(tmp_path_factory, *commits), tmp_path / "counts.csv"
    for count, basis in ((4, "defaults"), (5, "records")):
        rows = [f"{commit},0,0\n" for commit in repo.git("rev-list", f"-{count}", "HEAD").split()]
        records.write_text("".join(["change_set,inspection_defects,test_defects\n", *rows]))
        assert Analysis(repo, inspections=(records,)).paper.basis == basis
