"""What is new since a tag or a date, in each command that takes --since."""

import pytest

from tests.helpers import sdpm, sdpm_json
from tests.histories import function


def code(name, limit=0):
    return {f"{name}.py": function(name, limit)}


def said(*args):
    return " ".join(sdpm(*args).stdout.split())


def subjects(command, repo, since):
    rows = sdpm_json(command, repo, "--since", since)
    return [row["subject"] for row in rows["change_sets" if command == "changes" else command]]


def start(repo):
    """Commit on 2020-09-14, and branch `stable` off."""
    repo.commit("Start", code("a") | code("b") | code("c") | code("d"))
    repo.git("branch", "stable")


def pick(repo, how, commit, subject, name):
    """Copy a fix so that only its authorship, its trailer or its patch tells."""
    if how == "authorship":
        repo.write(code(name, 1) | {"NOTES": "Picked.\n"})
        repo.git("add", "-A")
        repo.git("commit", "-q", "-C", commit)
    elif how == "trailer":
        message = f"[1.x] {subject}\n\n(cherry picked from commit {commit})"
        repo.commit(message, code(name, 1) | {"NOTES": "Picked.\n"}, days=0)
    else:
        repo.commit(f"[1.x] {subject}", code(name, 1), days=0)


@pytest.mark.parametrize("is_merged_back", [False, True])
@pytest.mark.parametrize("how", ["authorship", "trailer", "patch"])
def test_a_tag_on_a_maintenance_branch_stands_for_its_fork(repo, how, is_merged_back):
    start(repo)
    picked = repo.commit("Fix a crash in a", code("a", 1), days=10)
    repo.commit("Fix a crash in b", code("b", 1), days=10)
    repo.git("switch", "-q", "stable")
    pick(repo, how, picked, "Fix a crash in a", "a")
    repo.commit("Fix a crash in c", code("c", 1), days=40)
    repo.git("tag", "v1.0.1")
    repo.git("switch", "-q", "main")
    if is_merged_back:
        repo.merge("stable", message="Merge branch 'stable'")
    repo.commit("Fix a crash in d", code("d", 1), days=10)

    new = ["Fix a crash in b", "Fix a crash in d"]
    assert subjects("changes", repo, "v1.0.1") == subjects("fixes", repo, "v1.0.1") == new
    for command in ("changes", "fixes", "volatility", "dynamics"):
        period = sdpm_json(command, repo, "--since", "v1.0.1")["period"]
        assert period == {"name": "v1.0.1", "date": "2020-11-13", "fork_date": "2020-09-14"}
        text = said(command, repo, "--since", "v1.0.1")
        assert "v1.0.1 (2020-11-13) is on a branch that left this one on 2020-09-14" in text
        assert "v1.0.1 (2020-09-14)" not in text
    report = sdpm_json("volatility", repo, "--since", "v1.0.1")
    assert (report["fixes"], report["start_date"][:10]) == (2, "2020-09-14")
    assert sorted(row["subject"] for row in report["changes"]) == new
    assert report["rewritten_share"] == pytest.approx(6 / 36)


@pytest.mark.parametrize("how", ["authorship", "trailer", "patch"])
def test_a_fix_picked_from_the_maintenance_branch_is_not_new(repo, how):
    start(repo)
    repo.git("switch", "-q", "stable")
    picked = repo.commit("Fix a crash in a", code("a", 1))
    repo.git("switch", "-q", "main")
    repo.commit("Raise b", code("b", 1))
    pick(repo, how, picked, "Fix a crash in a", "a")
    assert subjects("changes", repo, "stable") == ["Raise b"]
    assert said("fixes", repo, "--since", "stable").count("0 bug fixes in 1 commit since") == 1


def test_a_pull_request_that_was_picked_is_not_new(repo):
    start(repo)
    repo.git("switch", "-qc", "topic")
    picked = repo.commit("Fix a crash in a", code("a", 1))
    repo.git("switch", "-q", "stable")
    pick(repo, "patch", picked, "Fix a crash in a", "a")
    repo.git("switch", "-q", "main")
    repo.merge("topic")
    assert subjects("changes", repo, "stable") == subjects("fixes", repo, "stable") == []


def test_a_tag_inside_a_release_request_has_no_fork(repo):
    start(repo)
    repo.git("switch", "-q", "stable")
    repo.commit("Release 1.0", code("a", 1))
    repo.git("tag", "v1")
    repo.git("switch", "-q", "main")
    repo.merge("stable")
    repo.commit("Raise b", code("b", 1))
    assert subjects("changes", repo, "v1") == ["Raise b"]
    assert sdpm_json("changes", repo, "--since", "v1")["period"]["fork_date"] is None


def test_analyze_sees_what_main_did_beside_a_branch_that_was_merged_back(repo):
    start(repo)
    repo.commit("Add e", code("e"))
    repo.git("switch", "-q", "stable")
    repo.commit("Raise a", code("a", 1))
    repo.git("switch", "-q", "main")
    repo.merge("stable")
    riskier = sdpm_json("analyze", repo, "--since", "stable")["riskier"]
    assert [row["function"] for row in riskier] == ["e"]


@pytest.mark.parametrize("since", ["v1", "2020-09-17"])
def test_the_counts_are_of_the_period(repo, since):
    start(repo)
    repo.commit("Fix a crash in a\n\nInspection-Defects: 1", code("a", 1))
    repo.commit("Fix a crash in the notes", {"NOTES": "Some.\n"})
    repo.git("tag", "v1")
    repo.commit("Fix a crash in b", code("b", 1))
    repo.commit("Raise c", code("c", 1))
    named = "v1 (2020-09-16)" if since == "v1" else since
    assert f"2 change sets since {named}: 1 with a bug fix, and 0 with" in said(
        "changes", repo, "--since", since
    )
    text = said("fixes", repo, "--since", since)
    assert f"1 bug fix in 2 commits since {named}. Traced to a cause: 1." in text
    assert "Not counted" not in text
    report = sdpm_json("fixes", repo, "--since", since)
    assert (report["total_fixes"], report["traced_fixes"], report["possible_fixes"]) == (1, 1, 0)
    everything = sdpm_json("changes", repo)["change_sets"]
    assert sdpm_json("changes", repo, "--since", since)["change_sets"] == everything[-2:]
    assert "0 change sets since HEAD" in said("changes", repo, "--since", "HEAD")


@pytest.fixture
def results(tmp_path):
    path = tmp_path / "junit.xml"
    path.write_text(
        '<testsuite><testcase name="test_a"><failure>a.py:2: in a</failure></testcase></testsuite>'
    )
    return "--test-results", path


def test_locate_takes_a_date_for_the_commit_of_that_time(repo, results):
    start(repo)
    passed = repo.commit("Raise b", code("b", 1))
    broke = repo.commit("Raise a", code("a", 1), days=5)
    assert sdpm_json("locate", repo, *results, "--since", "2020-09-18")["since"] == passed
    early = sdpm("locate", repo, *results, "--since", "2019-01-01", code=2)
    assert "before the first commit" in early.stderr
    repo.write(code("a", 2))
    assert sdpm_json("locate", repo, *results, "--since", "2021-01-01")["since"] == broke


@pytest.mark.parametrize(
    "command", ["analyze", "changes", "fixes", "volatility", "dynamics", "locate"]
)
def test_a_base_that_cannot_be_one_is_refused(repo, results, command):
    start(repo)
    repo.commit("Raise a", code("a", 1))
    repo.git("tag", "later")
    repo.git("switch", "-q", "--orphan", "pages")
    repo.commit("Publish", {"index.html": "Hello\n"})
    repo.git("switch", "-q", "stable")
    for since, cause in (
        ("pages", "shares no history"),
        ("later", "after the analysed revision"),
        ("2999-01-01", "in the future"),
        ("9999-12-31T23:59-12:00", "in the future"),
        ("nowhere", "neither a revision"),
        ("", "neither a revision"),
    ):
        more = results if command == "locate" else ()
        assert cause in sdpm(command, repo, "--since", since, *more, code=2).stderr
