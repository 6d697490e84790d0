"""The backtest of the short list, of review's findings and of the forecast's bias."""

import pytest

from tests.helpers import sdpm, sdpm_json
from tests.stories import module


def test_the_lift_is_the_lists_fixes_over_those_of_as_many_lines(troubled):
    """Every fix is in four of 96 functions alike, so a list of 20 that holds them all is 96/20."""
    listed = sdpm_json("backtest", troubled)["short_list"]
    assert listed["lift"] == pytest.approx(96 / 20)
    assert (listed["passages"], listed["passages_fixed"]) == (60, 12)
    assert "drew 4.8 times the fixes" in sdpm("backtest", troubled).stdout


@pytest.mark.parametrize(("days", "function", "right"), [(100, 0, 1), (400, 0, 0), (100, 5, 0)])
def test_a_finding_comes_true_by_a_fix_at_its_lines_within_a_year(repo, days, function, right):
    values = [0] * 6
    repo.commit("Start", {"a.py": module("a", values)})
    for message, pause in (("Fix a crash", 400), ("Tune the total", 10)):
        values[0] += 1
        repo.commit(message, {"a.py": module("a", values)}, days=pause)
    repo.commit("Make room", {"a.py": ["# A remark."] * 30 + module("a", values)})
    values[function] += 1
    repo.commit("Fix a leak", {"a.py": ["# A remark."] * 30 + module("a", values)}, days=days)
    repo.commit("Pause", days=400 - days)
    review = sdpm_json("backtest", repo)["review"]
    assert (review["changes_with_findings"], review["came_true"]) == (1, right)


def fixes_every(repo, *gaps):
    repo.commit("Start", {"a.py": module("a", [0] * 20)})
    values = [0] * 20
    for number, days in enumerate(gaps):
        values[number % 20] += 1
        repo.commit("Fix a crash", {"a.py": module("a", values)}, days=days)


def test_with_few_fixes_it_goes_further_back(repo):
    fixes_every(repo, *[100] * 36)
    report = sdpm_json("backtest", repo)
    assert len(report["cuts"]) == 9 and report["verdict"] != "too_few_fixes"
    assert "Try more cuts" in sdpm("backtest", repo, "--cuts", 3).stdout


def test_a_short_history_is_not_told_to_go_further_back(repo):
    fixes_every(repo, 30, 30, 30)
    text = sdpm("backtest", repo).stdout
    assert "Too few fixes" in text and "--cuts" not in text


def test_it_says_so_when_every_forecast_was_too_low(repo):
    fixes_every(repo, *[365] * 3, *[73] * 5, *[365 / 12] * 12, *[365 / 30] * 30)
    assert sdpm_json("backtest", repo, "--cuts", 3)["forecast_bias"] == "low"
    assert "Every forecast was too low" in sdpm("backtest", repo, "--cuts", 3).stdout
