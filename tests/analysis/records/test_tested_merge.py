"""Reports of tests that ran on a pull request's merge commit, read for a review of its branch."""

import pytest

from tests.analysis.records.suites import junit, lcov
from tests.helpers import sdpm, sdpm_json
from tests.histories import function

# Each function has 9 lines, and the branch changes the third of `parse`, which is its line 12.
BASE = [*function("load"), *function("parse"), *function("render"), *function("store")]
CHANGED = [line.replace("parse_0", "parse_0 + 1") for line in BASE]
TARGETS = {
    "longer": {"app.py": [*function("check"), *BASE]},
    "as long": {"app.py": [*function("check"), *BASE[:27]]},
    "renamed": {"app.py": None, "core.py": [*function("check"), *BASE]},
}
REVIEW = ("--base=main", "--head=topic")
PARSE_IN_MERGE = range(19, 27)


def merged(repo, target="longer"):
    repo.commit("Start", {"app.py": BASE})
    repo.git("switch", "-qc", "topic")
    repo.commit("Round up", {"app.py": CHANGED})
    repo.git("switch", "-q", "main")
    repo.commit("Check first", TARGETS[target])
    repo.git("switch", "-q", "--detach")
    repo.merge("topic")
    return next(repo.path.glob("*.py")).name


def coverage(repo, report, name, ran):
    lines = [n for n, line in enumerate((repo.path / name).read_text().split("\n"), 1) if line]
    return lcov(report, name, [n for n in lines if n in ran], [n for n in lines if n not in ran])


def found(repo, *options):
    findings = sdpm_json("review", repo, *REVIEW, *options)["findings"]
    return {each["kind"]: each["evidence"] for each in findings}


@pytest.mark.parametrize("target", TARGETS)
def test_coverage_follows_each_line_to_the_branch(repo, tmp_path, target):
    name = merged(repo, target)
    assert not found(repo, "--coverage", coverage(repo, tmp_path / "a", name, PARSE_IN_MERGE))
    all_but_it = coverage(repo, tmp_path / "b", name, {*range(50)} - {21})
    assert found(repo, "--coverage", all_but_it)["untested"]["untested_lines"] == [12]


def test_a_trace_follows_its_line_to_the_branch(repo, tmp_path):
    merged(repo)
    run = junit(tmp_path / "run.xml", one="app.py:21")
    [failure] = found(repo, "--test-results", run)["failing-test"]["failing_tests"]
    assert (failure["line"], failure["ends_here"]) == (12, True)


def test_a_failure_in_the_targets_new_code_does_not_end_in_the_branch(repo, tmp_path):
    merged(repo)
    run = junit(tmp_path / "run.xml", one="app.py:21 app.py:3")
    failures = found(repo, "--test-results", run).get("failing-test", {}).get("failing_tests", [])
    assert not any(each["ends_here"] for each in failures)


def test_each_tests_own_coverage_follows_too(repo, tmp_path):
    def suspects(shift):
        folder = tmp_path / f"shifted by {shift}"
        folder.mkdir()
        for test, first in (("one", 10), ("two", 1), ("three", 19)):
            ran = range(first + shift, first + shift + 8)
            coverage(repo, folder / f"{test}.info", "app.py", ran)
        run = junit(tmp_path / "run.xml", ["two", "three"], one="")
        return found(repo, "--test-results", run, "--coverage", folder)["failing-test"]

    merged(repo)
    of_merge = suspects(9)
    repo.git("switch", "-q", "topic")
    assert of_merge == suspects(0)


def test_a_report_that_fits_only_the_branch_is_of_the_branch(repo, tmp_path):
    repo.commit("Start", {"app.py": BASE})
    repo.git("switch", "-qc", "topic")
    repo.commit("Round up", {"app.py": CHANGED})
    report = coverage(repo, tmp_path / "a", "app.py", {*range(50)} - {12})
    repo.git("switch", "-q", "main")
    repo.commit("Drop the store", {"app.py": BASE[:27]})
    repo.git("switch", "-q", "--detach")
    repo.merge("topic")
    assert found(repo, "--coverage", report)["untested"]["untested_lines"] == [12]
    of_neither = lcov(tmp_path / "b", "app.py", [99], [])
    assert (
        "another revision" in sdpm("review", repo, *REVIEW, "--coverage", of_neither, code=2).stderr
    )
