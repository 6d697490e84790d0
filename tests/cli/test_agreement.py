"""What one command says of a clone does not contradict another, or itself."""

import pytest

from tests.analysis.records.suites import junit, lcov, source
from tests.helpers import sdpm
from tests.histories import function


def said(*args):
    return " ".join(sdpm(*args).stdout.split())


@pytest.fixture
def mended(repo):
    """Three fixes in two change sets, of which one mends only its own pull request."""
    repo.commit("Start", {"a.py": ["def f(x):", "    return x + 1"]})
    repo.commit("Fix a crash", {"a.py": ["def f(x):", "    return x + 2"]})
    repo.git("checkout", "-qb", "topic")
    repo.commit("Add g", {"b.py": ["def g(x):", "    return x * 5"]})
    repo.commit("Fix a crash in g", {"b.py": ["def g(x):", "    return x * 6"]})
    repo.commit("Fix an overflow", {"a.py": ["def f(x):", "    return x + 3"]})
    repo.git("checkout", "-q", "main")
    repo.merge("topic")
    return repo


def test_every_command_gives_the_same_count_of_fixes(mended):
    assert "3 bug fixes in 6 commits. Traced to a cause: 2." in said("fixes", mended)
    assert "3 bug fixes in 3 change sets (commits or merged branches), 2 traced" in said(
        "analyze", mended
    )
    assert "2 with a bug fix (3 fixes in all)" in said("changes", mended)
    assert "3 bug fixes in" in said("dynamics", mended)


def test_a_commit_has_the_same_short_hash_everywhere(mended):
    short = f" {mended.git('rev-parse', 'HEAD')[:7]} "
    assert short in said("changes", mended)
    assert short in said("volatility", mended)


@pytest.mark.parametrize("command", ["changes", "fixes"])
def test_only_a_shortened_list_is_called_the_latest(mended, command):
    assert "The latest" not in said(command, mended)
    assert "The latest 2 commit" in said(command, mended, "--top", 2)
    assert "The latest commit" in said(command, mended, "--top", 1)


def test_changes_explains_its_columns(mended):
    assert "Defects: those that it probably made, found since or not." in said("changes", mended)


def test_explain_lists_reliabilities_only_where_they_multiply_to_the_lines(mended):
    command = ("explain", "a.py:2", "--repo", mended)
    assert "size reliability subject" in said(*command, "--model", "paper")
    assert "size subject" in said(*command)


def test_a_horizon_under_a_month_is_in_days(repo):
    repo.commit("Start", {"a.py": ["def f(x):", "    return x + 1"]})
    repo.commit("Fix a crash", {"a.py": ["def f(x):", "    return x + 2"]}, days=21)
    assert "each for the next 7 days" in said("backtest", repo)


def test_a_failing_test_is_not_hidden_by_a_low_grade_or_a_plan(repo, tmp_path):
    lines = source("a", 10)
    repo.commit("Start", {"a.py": lines})
    repo.commit("Tune", {"a.py": [*lines[:2], lines[2] + " + 7", *lines[3:]]})
    results = ("--test-results", junit(tmp_path / "junit.xml", one="a.py:3"))
    review = ("review", repo, "--base", "HEAD^")
    assert "a test fails" not in said(*review)
    assert ", and a test fails in the changed code" in said(*review, *results)
    plan = said("complexity", repo, "--level", "file", *results)
    assert "includes 1 known defect that failing tests show" in plan


def test_complexity_puts_a_failing_test_before_untested_code(repo, tmp_path):
    repo.commit("Start", {"a.py": function("untested"), "b.py": function("failing")})
    coverage = lcov(tmp_path / "lcov.info", "a.py", [1], range(2, 9))
    reports = ("--coverage", coverage, "--test-results", junit(tmp_path / "j.xml", one="b.py:3"))
    text = sdpm("complexity", repo, *reports).stdout
    assert text.index("b.py") < text.index("a.py")
