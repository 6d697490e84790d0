import pytest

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


def test_a_change_to_often_fixed_code_is_found_on_the_changed_line(branch):
    latest_fix = branch.git("log", "-1", "--format=%H", "--grep=Fix")
    branch.commit("Tune", {"parse.py": ["", *simple("parse", 3)]})
    (finding,) = review(branch)["findings"]
    assert (finding["path"], finding["function"], finding["line"]) == ("parse.py", "parse", 3)
    assert f"2 earlier bug fixes (latest {latest_fix[:7]}" in finding["reasons"][1]
    assert latest_fix[:7] in finding["next_step"]


def test_a_small_change_to_calm_code_gets_no_finding(branch):
    branch.commit("Fix a crash", {"calm.py": ["# Calm.", *module("calm", [1] + [0] * 7)]})
    report = review(branch)
    assert (report["findings"], report["risk"]) == ([], "low")


@pytest.mark.parametrize(
    "files",
    [
        {"README.md": "Words.\n", "tests/test_parse.py": branchy("test_parse")},
        {"parse.py": ['"""Many', *["words"] * 200, '"""', *simple("parse", 2)]},
        {"calm.py": module("calm", [0] * 8)},
        {},
    ],
    ids=["docs and tests", "a docstring", "a comment removed", "nothing"],
)
def test_a_change_without_code_has_no_risk_and_passes_any_gate(branch, files):
    if files:
        branch.commit("Write", files)
    report = review(branch, "--fail-above", 0)
    assert (report["findings"], report["risk"], report["risk_percentile"]) == ([], "none", 0)


def test_removing_code_has_some_risk(branch):
    branch.commit("Remove", {"calm.py": None})
    report = review(branch)
    assert report["risk_percentile"] > 0 and report["removed_lines"] == 33


def test_its_commits_count_as_one_and_the_bases_later_work_not_at_all(branch):
    merge_base = branch.git("rev-parse", "main")
    branch.commit("Draft", {"new.py": branchy("draft", 40), "scrap.py": simple("scrap")})
    branch.commit("Finish", {"new.py": branchy("final", 30), "scrap.py": None})
    before = review(branch)
    branch.git("checkout", "-q", "main")
    branch.commit("Meanwhile", {"other.py": branchy("other")})
    assert review(branch, "--head", "topic") == before
    assert (before["merge_base"], before["size"], before["risk"]) == (merge_base, 64, "high")
    assert [finding["function"] for finding in before["findings"]] == ["final"]


def test_a_detached_merge_commit_is_reviewed_like_its_branch(branch):
    branch.commit("Add", {"new.py": branchy("new")})
    branch.git("checkout", "-q", "main")
    branch.commit("Meanwhile", {"other.py": branchy("other")})
    branch.git("checkout", "-q", "--detach")
    branch.merge("topic")
    report = review(branch)
    assert (report["size"], [finding["path"] for finding in report["findings"]]) == (36, ["new.py"])


def test_the_gate_trips_after_the_report_is_written(branch, tmp_path):
    branch.commit("Add", {"new.py": branchy("new", 40)})
    output = tmp_path / "review.txt"
    sdpm("review", branch, "--base", "main", "--fail-above", 80, "--output", output, code=1)
    assert "The gate failed" in output.read_text()
    sdpm("review", branch, "--base", "main", "--fail-above", 99)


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
