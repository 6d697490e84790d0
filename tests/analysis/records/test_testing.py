"""Coverage and failing tests, from the reports to the figures and sentences."""

import pytest
from jsonschema import Draft202012Validator

from sdpm_miner import analyze
from sdpm_miner.analysis.line_model.calibrated import UNTESTED_RISK
from sdpm_miner.errors import InputError, InputWarning
from sdpm_miner.models.sdpm import decision_diagram
from tests.analysis.records.suites import junit, lcov, source
from tests.helpers import sdpm, sdpm_json, sdpm_rows
from tests.reports.test_schema import SCHEMA, closed

MODELS = pytest.mark.parametrize("model", ["paper", "calibrated"])


@pytest.fixture
def project(repo):
    repo.commit("Start", {"a.py": source("a"), "b.py": source("b"), "tests/one.py": ["x"]})
    return repo


def by_line(profile, column="expected_defects"):
    return profile.lines.set_index(["path", "line"])[column]


@pytest.mark.parametrize(("covered", "w"), [(20, 0.5), (5, 1)])
def test_the_papers_test_efficiency_falls_on_the_covered_lines(project, tmp_path, covered, w):
    report = lcov(tmp_path / "c", "a.py", range(1, covered + 1), range(covered + 1, 41))
    profile = analyze(project, model="paper", coverage=report)
    lines, places = by_line(profile, "reliability"), [("a.py", 1), ("a.py", 40), ("b.py", 1)]
    assert list(lines[places]) == pytest.approx(
        [decision_diagram(0.98, [0.6, each]) for each in (w, 0, 0.25)]
    )
    assert list(by_line(profile, "covered")[places]) == [True, False, None]
    assert profile.total.low < profile.total.estimate < profile.total.high


def test_the_calibrated_model_weighs_coverage_as_measured(project, tmp_path):
    report = lcov(tmp_path / "c", "a.py", range(1, 21), range(21, 41))
    plain, covered = analyze(project), analyze(project, coverage=report)
    change = by_line(covered) / by_line(plain)
    assert change["a.py", 40] / change["a.py", 1] == pytest.approx(UNTESTED_RISK, rel=1e-3)
    assert change["b.py", 1] == 1
    assert covered.total.estimate == pytest.approx(plain.total.estimate, rel=1e-4)


@MODELS
def test_better_tests_help_neither_an_untested_line_nor_a_known_defect(project, tmp_path, model):
    report = lcov(tmp_path / "c", "a.py", range(1, 31), range(31, 41))
    run = junit(tmp_path / "j", one="a.py:2")
    profile = analyze(project, model=model, coverage=report, test_results=run)
    change = by_line(profile.what_if(test_efficiency=0.6)) / by_line(profile)
    assert change["a.py", 1] < change["b.py", 1] < 1
    # A sliver of the known defect may lie anywhere, and that follows the risk.
    assert [change["a.py", 40], change["a.py", 2]] == pytest.approx([1, 1], abs=1e-3)


@MODELS
def test_tests_that_fail_at_one_place_are_one_known_defect(project, tmp_path, model):
    run = junit(tmp_path / "j", ["fine"], one="a.py:3 b.py:7", two="b.py:7", plain="")
    options = ("analyze", project, "--model", model, "--level", "line")
    before, after = sdpm_json(*options), sdpm_json(*options, "--test-results", run)
    first = after["lines"][0]
    assert (first["path"], first["line"]) == ("b.py", 7) and 0.9 < first["expected_defects"] < 1
    [held] = [
        r["expected_defects"] for r in before["lines"] if (r["path"], r["line"]) == ("b.py", 7)
    ]
    assert after["expected_defects"] == pytest.approx(
        before["expected_defects"] + 1 - held, abs=1e-3
    )
    low, high = after["expected_defects_interval"]
    assert 1 < low < after["expected_defects"] < high < before["expected_defects_interval"][1] + 1
    said = " ".join(sdpm(*options, "--test-results", run).stdout.split())
    known = "adds 1 defect to the total" if model == "paper" else "shows 1 defect"
    assert f"3 of 4 tests fail, which {known}; 1 of the failures" in said


def test_the_effects_follow_on_from_each_other_and_are_in_the_schema(project, tmp_path):
    (tmp_path / "counts.csv").write_text(
        f"change_set,inspection_defects,test_defects\n{project.git('rev-parse', 'HEAD')},2,1\n"
    )
    plain = ("analyze", project, "--model=paper")
    report = sdpm_json(
        *(*plain, "--inspections", tmp_path / "counts.csv"),
        *("--coverage", lcov(tmp_path / "c", "a.py", [1], range(2, 41))),
        *("--test-results", junit(tmp_path / "j", one="a.py:1")),
    )
    Draft202012Validator(closed(SCHEMA, ())).validate(report)
    steps = [report[key] for key in ("records", "coverage", "test_results")]
    totals = [sdpm_json(*plain)["expected_defects"], *(step["total_after"] for step in steps)]
    assert [step["total_before"] for step in steps] == pytest.approx(totals[:3])
    assert totals == sorted(set(totals)) and totals[3] == report["expected_defects"]
    assert [steps[1][f"{kind}_lines"] for kind in ("covered", "untested", "unknown")] == [1, 39, 40]


def test_an_earlier_revision_is_not_read_against_todays_reports(project, tmp_path):
    project.commit("Grow", {"a.py": source("a", 60)})
    report = lcov(tmp_path / "c", "a.py", range(1, 41), range(41, 61))
    since = ("analyze", project, "--since", "HEAD~")
    assert sdpm_json(*since, "--coverage", report)["since"] == sdpm_json(*since)["since"]


def test_settings_name_reports_that_may_not_exist_yet(project):
    project.write({"sdpm.toml": 'coverage = ["out/*.info"]\ntest_results = ["out"]'})
    with pytest.warns(InputWarning, match="does not exist yet") as caught:
        analyze(project)
    assert len(caught) == 2
    (project.path / "out").mkdir()
    lcov(project.path / "out" / "a.info", "a.py", [1], [2])
    junit(project.path / "out" / "junit.xml", one="a.py:1")
    first = sdpm_rows("analyze", project, "--level", "line")[0]
    assert (first["line"], first["covered"]) == ("1", "true")
    assert float(first["expected_defects"]) > 0.9


@pytest.mark.parametrize("name", ["../c.info", "../*.info", "out", "out/*", "o*"])
def test_settings_reach_no_report_outside_the_repository(project, tmp_path, name):
    (project.path / "out").mkdir()
    (project.path / "out" / "link").symlink_to(lcov(tmp_path / "c.info", "a.py", [1], [2]))
    project.write({"sdpm.toml": f'coverage = ["{name}"]'})
    with pytest.raises(InputError, match="leads outside the repository"):
        analyze(project)


@pytest.mark.parametrize("name", ["jacoco.xml", "empty.xml", "*/site/jacoco.xml", "target"])
def test_a_failing_run_may_leave_no_coverage_report(repo, tmp_path, name):
    repo.commit("Start", {"a.py": source("a")})
    (tmp_path / "target").mkdir()
    (tmp_path / "empty.xml").touch()
    written = ("--coverage", lcov(tmp_path / "other.info", "a.py", [1], [2]))
    absent = ("--coverage", tmp_path / name)
    failing = ("--test-results", junit(tmp_path / "failing.xml", one="a.py:1"))
    result = sdpm("analyze", repo, *failing, *absent, *written)
    assert "left no coverage report" in result.stderr
    assert result.stdout == sdpm("analyze", repo, *failing, *written).stdout
    sdpm("analyze", repo, "--test-results", junit(tmp_path / "fine.xml", ["one"]), *absent, code=2)
