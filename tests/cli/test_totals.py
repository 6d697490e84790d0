"""A total is stated only where history carries it, and moves only for a reason."""

import shutil

import pytest

from tests.helpers import sdpm, sdpm_json, sdpm_rows
from tests.stories import branchy, module, simple, troubled_project


def said(*args):
    return " ".join(sdpm(*args).stdout.split())


@pytest.mark.parametrize("command", ["analyze", "complexity", "dynamics"])
def test_a_young_repository_is_told_no_total(repo, command):
    for value in range(17):
        repo.commit("Fix a crash", {"a.py": module("a", [value] * 9)}, days=0.25)
    text, data = said(command, repo), sdpm_json(command, repo)
    assert "probably remain" not in text and "Expect" not in text and "are about" not in text
    assert data["has_enough_history"] is False
    if command == "analyze":
        assert "it covers 4 days" in text and data["forecast_fixes"] > 0


def test_a_mature_one_is(troubled):
    assert "Expect about" in said("analyze", troubled)
    assert sdpm_json("analyze", troubled)["has_enough_history"] is True
    assert sdpm_json("analyze", troubled, "--model=paper")["has_enough_history"] is None


@pytest.mark.parametrize("bot_days", [210, 7])
def test_a_pause_mends_nothing(repo, bot_days):
    before = sdpm_json("analyze", troubled_project(repo, months=18))["expected_defects"]
    for week in range(210 // bot_days):
        repo.commit("Bump a tool", {"tools.lock": [str(week)]}, days=bot_days)
    assert sdpm_json("analyze", repo)["expected_defects"] == pytest.approx(before, rel=0.12)


def test_a_change_to_comments_makes_no_defect(repo):
    repo.commit("Start", {"a.py": branchy("a")})
    head, *body = branchy("a")
    repo.commit("Explain", {"a.py": ["# Limits.", head, '    """It has', '    limits."""', *body]})
    start, comments = sdpm_rows("changes", repo)
    assert (float(comments["estimated_defects"]), float(comments["reliability"])) == (0, 1)
    assert float(start["estimated_defects"]) > 0


def test_a_cut_after_which_no_fix_came_stays_in_the_backtest(repo):
    troubled_project(repo, months=24)
    for value in range(14):
        repo.commit("Tune", {"late.py": simple("late", value)}, days=30)
    last = sdpm_json("backtest", repo)["cuts"][-1]
    assert (last["fixes"], last["actual_fixes"]) == (0, 0) and last["forecast_fixes"] > 10


def test_counts_of_your_own_are_told_from_the_total(troubled, tmp_path):
    table = tmp_path / "defects.csv"
    rows = (f"hot.py,hot{number},{number % 3}" for number in range(12))
    table.write_text("\n".join(["path,function,defects", *rows]))
    assert "`sdpm analyze` counts only" in said("complexity", troubled, "--defects", table)


def test_volatility_counts_a_picked_change_once(repo, tmp_path):
    repo.commit("Start", {"a.py": module("a", [0] * 9)})
    repo.git("tag", "v1")
    repo.git("switch", "-qc", "stable")
    picked = repo.commit("Tune", {"a.py": module("a", [1, 1] + [0] * 7)})
    repo.git("switch", "-q", "main")
    repo.commit("Other", {"a.py": module("a", [0] * 8 + [1])})
    repo.git("cherry-pick", picked)
    repo.commit("Later", {"README.md": "Hello"})
    once = shutil.copytree(repo.path, tmp_path / "once")
    repo.time -= 86_400
    repo.merge("stable", message="Merge branch 'stable'")
    figures = [sdpm_rows("volatility", each, "--since=v1", "--beta=0.01") for each in (once, repo)]
    assert len(figures[0]) == len(figures[1]) == 2
