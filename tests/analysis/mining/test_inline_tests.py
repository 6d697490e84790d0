"""Inline tests are no lines of the product."""

import pytest

from tests.helpers import sdpm, sdpm_json, sdpm_rows


def library(step=1, tests=range(20), expected=1):
    code = ["pub fn f(a: u32) -> u32 {", f"    a + {step}", "}"]
    lines = [f"    #[test] fn t{n}() {{ assert_eq!(f({n}), {n} + {expected}); }}" for n in tests]
    return [*code, "#[cfg(test)]", "mod tests {", *lines, "}"] if tests else code


def sizes(repo):
    return {row["subject"]: int(row["size"]) for row in sdpm_rows("changes", repo)}


@pytest.mark.parametrize("model", ["calibrated", "paper"])
@pytest.mark.parametrize("level", ["line", "function", "file", "directory"])
def test_figures_equal_those_without_the_tests(repo, tmp_path, model, level):
    plain = type(repo)(tmp_path / "plain")
    for each, tests in ((repo, range(20)), (plain, ())):
        each.commit("Add", {"src/a.rs": library(1, tests), "src/b.rs": ["fn g() { h(); }"]})
        each.commit("Step by two", {"src/a.rs": library(2, tests, expected=2)})
    options = ("--model", model, "--level", level)
    ours, theirs = (sdpm_rows("analyze", each, *options) for each in (repo, plain))
    names = {"path", "lines", "touches", "expected_defects", "defects_per_kloc"}
    assert [{n: row.get(n) for n in names} for row in ours] == [
        {n: row.get(n) for n in names} for row in theirs
    ]
    assert sdpm_json("analyze", repo, *options)["total_lines"] == 4
    assert "in 4 lines of 2 files" in sdpm("analyze", repo, *options).stdout
    assert len(sdpm_rows("matrix", repo)) == 5


def test_sizes_leave_out_tests(repo):
    repo.commit("Add", {"a.rs": library()})
    repo.commit("Test more", {"a.rs": library(tests=range(30))})
    repo.commit("Step by two", {"a.rs": library(2, range(30), expected=2)})
    assert sizes(repo) == {"Add": 3, "Test more": 0, "Step by two": 1}


def test_zig(repo):
    repo.commit("Add", {"a.zig": ["fn f() u8 {", "    return 1;", "}", 'test "f" {', "f();", "}"]})
    assert sizes(repo) == {"Add": 3}


def test_a_review_counts_neither_new_tests_nor_deleted_ones(repo):
    base = repo.commit("Add", {"a.rs": library()})
    repo.commit("Change", {"a.rs": library(2, range(15, 18))})
    assert "writes 1 line and removes 1," in sdpm("review", repo, "--base", base).stdout


@pytest.mark.parametrize("model", ["calibrated", "paper"])
@pytest.mark.parametrize("others", [{}, {"b.rs": library()}])
def test_a_file_of_nothing_but_tests(repo, tmp_path, model, others):
    for step in (1, 2):
        repo.commit("Fix a crash", {"a.rs": library(expected=step)[3:], **others}, days=400)
    assert sdpm_json("analyze", repo, "--model", model)["total_files"] == len(others)
    sdpm("analyze", repo, "--model", model, "--output", tmp_path / "report.html")
    for place in ("a.rs", "a.rs:4", "."):
        sdpm("explain", place, "--repo", repo, "--model", model)
    for command in ("changes", "matrix", "backtest", "complexity", "volatility", "dynamics"):
        sdpm(command, repo)
    sdpm("complexity", repo, "--level", "file")
    sdpm("review", repo, "--base", "HEAD~1", "--model", model)


@pytest.mark.parametrize(("path", "line", "found"), [("b.rs", 2, [("b.rs", "2")]), ("a.rs", 7, [])])
def test_a_failure_lands_on_its_line_of_the_product(repo, tmp_path, path, line, found):
    repo.commit("Add", {"a.rs": library(), "b.rs": library()})
    report = tmp_path / "junit.xml"
    report.write_text(
        '<testsuite name="shop"><testcase name="tests::t1" classname="shop"><failure>'
        f"overflow\n    at f ({path}:{line}:5)"
        "</failure></testcase></testsuite>"
    )
    rows = sdpm_rows("analyze", repo, "--level", "line", "--test-results", report)
    assert [(r["path"], r["line"]) for r in rows if float(r["expected_defects"]) > 0.9] == found
