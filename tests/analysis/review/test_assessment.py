from dataclasses import replace
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest

from sdpm_miner.analysis.line_model.change_risk import percentile_of
from sdpm_miner.analysis.line_model.weights import fitted
from sdpm_miner.analysis.mining.clone import ask_once
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.review import assessment
from sdpm_miner.reports.defects.review_summary import grade_of, summary
from tests.analysis.review.shop import REWRITE, said
from tests.helpers import sdpm, sdpm_json
from tests.stories import branchy, module, simple


@pytest.fixture
def branch(repo):
    """On a topic branch of a project in which `parse` was fixed twice."""
    repo.commit(
        "Start", {"parse.py": simple("parse"), "calm.py": ["# Calm.", *module("calm", [0] * 8)]}
    )
    for value in (1, 2):
        repo.commit("Fix a crash", {"parse.py": simple("parse", value)}, days=30)
    for number in range(8):
        repo.commit(
            "Add a part", {f"part{number}.py": module(f"part{number}_", [0] * (number + 1))}
        )
    repo.git("checkout", "-qb", "topic")
    return repo


def review(repo, *options):
    return sdpm_json("review", repo, "--base", "main", *options)


def test_a_small_change_to_calm_code_gets_no_finding(branch):
    branch.commit("Fix a crash", {"calm.py": ["# Calm.", *module("calm", [1] + [0] * 7)]})
    report = review(branch)
    assert (report["findings"], report["risk"]) == ([], "low")


def test_its_commits_count_as_one_and_the_bases_later_work_not_at_all(branch):
    merge_base = branch.git("rev-parse", "main")
    branch.commit("Draft", {"new.py": branchy("draft", 40), "scrap.py": simple("scrap")})
    branch.commit("Finish", {"new.py": branchy("final", 30), "scrap.py": None})
    before = review(branch)
    branch.git("checkout", "-q", "main")
    branch.commit("Meanwhile", {"other.py": branchy("other")})
    assert review(branch, "--head", "topic") == before
    assert (before["merge_base"], before["size"], before["risk"]) == (merge_base, 64, "high")
    assert before["changed_files"] == 1


def test_a_detached_merge_commit_is_reviewed_like_its_branch(branch):
    branch.commit("Add", {"new.py": branchy("new")})
    branch.git("checkout", "-q", "main")
    branch.commit("Meanwhile", {"other.py": branchy("other")})
    branch.git("checkout", "-q", "--detach")
    branch.merge("topic")
    report = review(branch)
    assert (report["size"], report["changed_files"]) == (36, 1)


def test_the_gate_trips_after_the_report_is_written(branch, tmp_path):
    branch.commit("Add", {"new.py": branchy("new", 40)})
    output = tmp_path / "review.txt"
    sdpm("review", branch, "--base", "main", "--fail-above", 80, "--output", output, code=1)
    assert "The gate failed" in output.read_text()
    sdpm("review", branch, "--base", "main", "--fail-above", 99)
    for options, times in ((("--format", "gitlab"), 1), (("--output", output), 1), ((), 0)):
        done = sdpm("review", branch, "--base", "main", "--fail-above", 80, *options, code=1)
        assert done.stderr.count("The gate failed") == times


def test_a_review_leaves_the_cache_fit_for_analyze(branch):
    branch.commit("Draft", {"new.py": simple("new")})
    branch.commit("Finish", {"new.py": simple("new", 1)})
    review(branch)
    assert sdpm_json("changes", branch) == sdpm_json("changes", branch, "--no-cache")


def test_a_bad_base_names_the_remedy(branch):
    assert "origin/NAME" in sdpm("review", branch, "--base", "master", code=2).stderr
    branch.git("checkout", "-q", "--orphan", "unrelated")
    branch.commit("Another root")
    assert "shares no history" in sdpm("review", branch, "--base", "main", code=2).stderr


def test_a_head_that_is_already_in_its_base(shop):
    options = ("--base", "main", "--head", "main~", "--fail-above", 0)
    head = shop.git("rev-parse", "main~")
    assert said(shop, *options).endswith(f"nothing to review: {head[:7]} is already in main.")


def test_a_branch_with_older_dates_than_its_base_is_still_the_last_change(shop):
    shop.commit("Simplify", REWRITE, days=-500)
    assert [each["kind"] for each in review(shop)["findings"]] == ["rewrites-fix"]


def test_inspections_of_the_branchs_commits_count(shop, tmp_path):
    def expected(*options):
        return sdpm_json("review", shop, "--model=paper", *options)["expected_defects"]

    first = shop.commit("Draft", {"new.py": branchy("new")})
    shop.commit("Finish", {"more.py": simple("more")})
    plain, table = expected(), tmp_path / "counts.csv"
    table.write_text(f"change_set,inspection_defects,test_defects\n{first},9,4\n")
    from_table = expected("--inspections", table)
    assert from_table > 1.5 * plain
    shop.commit("Record it\n\nInspection-Defects: 9\nTest-Defects: 4")
    shop.write({"tests/test_new.py": "assert new\n"})
    assert expected() == pytest.approx(from_table)


def test_a_fix_on_the_branch_raises_the_risk_as_past_fixes_did(branch, monkeypatch):
    weights = dict.fromkeys(fitted()["change_sets"], 0) | {"is_fix": 1}
    monkeypatch.setattr(assessment, "fitted", lambda: fitted() | {"change_sets": weights})
    branch.commit("Add", {"new.py": simple("new")})
    # Of 11 change sets, 2 are fixes. Ties count half, and so does the change itself.
    assert review(branch)["risk_percentile"] == pytest.approx(100 * (9 + 1) / 2 / 12)
    branch.commit("Fix a crash", {"new.py": simple("new", 1)})
    report = review(branch)
    assert report["risk_percentile"] == pytest.approx(100 * (9 + (2 + 1) / 2) / 12)
    assert (report["compared_change_sets"], report["share_that_needed_a_fix"]) == (11, None)


def test_the_share_that_needed_a_fix_is_of_the_nearest_fifth_of_the_settled():
    def share(own, count=100, blamed=(3, 4, 90, 91, 92)):
        """Change set n has the risk n + 1. Then come two that do not count, and the change."""
        snapshot = SimpleNamespace(
            ages=np.array([1.0] * count + [5, 0.99, 0]),
            changes_lines=np.array([True] * count + [False, True, True]),
        )
        traces = SimpleNamespace(
            blamed=np.bincount([*blamed, count, count + 1], minlength=count + 3)
        )
        risks = np.array([*range(1, count + 1), own, own, own], float)
        rating = SimpleNamespace(snapshot=snapshot, traces=traces)
        alike = assessment._whether_they_needed_a_fix(rating, risks)
        return None if alike is None else alike.mean()

    assert [share(8), share(50), share(100)] == [2 / 13, 0, 3 / 20]  # for 8, the risks 4 to 16
    assert share(50, count=99) is None
    assert share(1) is share(190) is None  # too few are within a factor of two


def test_no_figure_is_rounded_across_a_limit(shop):
    shop.write(REWRITE)
    real = ask_once(Request(shop.path), partial(assessment.review, base=None, with_edits=True))
    for percentile, gate, grade, words in [
        (84.97, 84.9, "medium", ["riskier than about 84% of the last 500", "84.97 is above"]),
        (85, 80, "high", ["riskier than about 85% of", "85.0 is above"]),
        (95.004995, 95, "high", ["95.004 is above --fail-above 95."]),
        (99.95, 100, "high", ["riskier than each of"]),
        (50, 100, "medium", ["riskier than about 50% of"]),
        (49.9, 100, "low", ["riskier than about 49% of", "Of 20 past changes about as risky, 2 "]),
        (0.5, 100, "low", ["less risky than nearly all"]),
    ]:
        result = replace(real, percentile=percentile, compared=500, alike=np.arange(20) < 2)
        text = " ".join(summary(result, gate))
        assert grade_of(result) == grade and all(each in text for each in words), text


def test_a_high_risk_has_no_finding_but_says_what_makes_it_high(branch):
    branch.commit("Fix a crash", {"parse.py": [*simple("parse", 2), *branchy("new", 40)]})
    assert (review(branch)["risk"], review(branch)["findings"]) == ("high", [])
    text = said(branch)
    assert "What makes it high: its size, where the median change wrote 16 lines;" in text
    assert "2 fixes edited parse.py in the last year" in text and "it reads as a fix" in text


def test_the_gate_follows_a_team_whose_changes_have_grown():
    draw = np.random.default_rng(0)
    risks = np.exp(np.append(draw.normal(0, 1, 1000), draw.normal(1.5, 1, 200)))
    stopped = [percentile_of(risks, number)[0] > 95 for number in range(1000, 1200)]
    assert 0.03 <= np.mean(stopped) <= 0.10
