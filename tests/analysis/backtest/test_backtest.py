import pytest

from tests.helpers import sdpm, sdpm_json, sdpm_rows
from tests.stories import module


def rankings(report):
    return {row["ranking"]: row for row in report["rankings"]}


def test_fixes_that_keep_to_one_place_are_foreseen(troubled):
    report = sdpm_json("backtest", troubled)
    scores = rankings(report)
    assert scores.keys() >= {"paper", "bugspots", "revisions x size", "smallest first"}
    assert scores["calibrated"]["recall_at_5"] == 1
    assert scores["calibrated"]["false_alarms"] == 0
    assert scores["calibrated"]["top_ten_hit_rate"] == pytest.approx(0.4)
    chance = [
        scores["random"][key] for key in ("recall_at_1", "recall_at_5", "recall_at_20", "area")
    ]
    assert chance == pytest.approx([0.01, 0.05, 0.2, 0.5])
    assert [cut["actual_fixes"] for cut in report["cuts"]] == pytest.approx([24] * 3, abs=1)
    assert {"review", "most lines added"} < {
        row["ranking"] for row in report["change_set_rankings"]
    }
    assert [row["ranking"] for row in sdpm_rows("backtest", troubled)] == list(scores)


def test_a_cut_forecasts_what_analyze_said_at_that_revision(troubled):
    cut = sdpm_json("backtest", troubled, "--cuts", 1)["cuts"][0]
    then = sdpm_json("analyze", troubled, "--rev", cut["revision"])
    assert cut["forecast_fixes"] == then["forecast_fixes"]


def fixes_move_to_a_small_file(repo, fixed_before):
    busy = [0] * 40
    repo.commit("Start", {"busy.py": module("busy", busy), "small.py": module("small", [0] * 4)})
    for number in range(fixed_before):
        busy[number] += 1
        repo.commit("Fix a crash", {"busy.py": module("busy", busy)}, days=800 / fixed_before)
    repo.commit("Pause", days=20)
    for number in range(24):
        repo.commit("Fix a crash", {"small.py": module("small", [number + 1, 0, 0, 0])}, days=15)


def test_it_says_so_when_a_simple_rule_does_as_well(repo):
    fixes_move_to_a_small_file(repo, fixed_before=10)
    assert "A draw: " in sdpm("backtest", repo, "--cuts", 1).stdout


def test_it_says_so_when_a_simple_rule_wins(repo):
    fixes_move_to_a_small_file(repo, fixed_before=40)
    report = sdpm_json("backtest", repo, "--cuts", 1)
    assert report["verdict"] == "simple_rule_wins"
    assert "A simple rule wins here: 'smallest first'" in sdpm("backtest", repo, "--cuts", 1).stdout


def test_only_fixes_of_lines_that_stood_at_the_cut_count(repo):
    repo.commit("Start", {"a.py": module("a", [0, 0])})
    repo.commit("Pause", days=800)
    repo.git("mv", "a.py", "b.py")
    repo.commit("Add", {"new.py": module("new", [0])}, days=100)
    repo.commit("Fix a crash", {"new.py": module("new", [1])}, days=100)
    repo.commit("Fix a crash", {"b.py": module("a", [0, 1])}, days=100)
    report = sdpm_json("backtest", repo, "--cuts", 1, "--no-cache")
    assert (report["fixes"], report["verdict"]) == (1, "too_few_fixes")


def test_a_history_of_one_commit_has_too_few_fixes(repo):
    repo.commit("Start", {"a.py": module("a", [0])})
    assert "Too few fixes to tell" in sdpm("backtest", repo).stdout
    assert "<html" in sdpm("backtest", repo, "--format", "html").stdout
