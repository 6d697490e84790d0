"""The Action's comment, against an API that fails and throttles."""

import json
import runpy
from types import SimpleNamespace

import pytest

from tests.ci.github import TOKEN, Fault
from tests.ci.runner import ROOT

MARKER = "<!-- sdpm-miner:review -->"
NOW = 1_800_000_000
SPENT = {"x-ratelimit-remaining": 0, "x-ratelimit-reset": NOW + 40}


@pytest.fixture
def comment(github, tmp_path, monkeypatch, capsys):
    """Run the script, and return what it printed and how long it would have slept each time."""

    def run(text="New", findings=1, use="review"):
        (tmp_path / "report.md").write_text(f"{MARKER}\n{text}", "utf-8")
        review = {"findings": [{}] * findings, "gate_failed": False}
        (tmp_path / "report.json").write_text(json.dumps(review))
        for name, value in {"REPORTS": tmp_path, "NUMBER": 1, "TOKEN": TOKEN, "USE": use}.items():
            monkeypatch.setenv(name, str(value))
        main, waits = runpy.run_path(ROOT / "action" / "comment.py")["main"], []
        main.__globals__["time"] = SimpleNamespace(sleep=waits.append, time=lambda: NOW)
        main()
        return capsys.readouterr().out, waits

    return run


def texts(github):
    return [body.rpartition("\n")[2] for body in github.bodies()]


def test_a_comment_comes_with_the_first_finding_and_is_kept_up_to_date(github, comment):
    for user in [{"login": "dev"}, None] * 60:
        github.add(f"{MARKER}\nQuoted", user)
    github.add("Coverage")
    comment("Nothing yet", findings=0)
    assert texts(github) == ["Coverage"]
    comment("Größe")
    assert texts(github) == ["Coverage", "Größe"]
    assert comment("Nothing left", findings=0) == ("", [])
    assert texts(github) == ["Coverage", "Nothing left"]


def test_each_use_has_its_own_comment_and_one_takes_over_an_earlier_releases(github, comment):
    github.add(f"{MARKER}\nOld")
    for commit in "ab":
        comment(f"web {commit}", use=f"--path=web --base={commit * 40}")
        comment(f"api {commit}", use="--path=api")
    assert texts(github) == ["web b", "api b"]


@pytest.mark.parametrize(
    ("faults", "waits"),
    [
        ([Fault("GET", 502), Fault("POST", 503), Fault("GET", 0)], [1, 2, 4]),
        ([Fault("POST", 502, takes_effect=True)], [1]),
        ([Fault("POST", 0, takes_effect=True)], [1]),
        ([Fault("POST", 429, {"Retry-After": 7})], [7]),
        ([Fault("POST", 403, {"Retry-After": 7})], [7]),
        ([Fault("GET", 403, SPENT)], [40]),
        ([Fault("POST", 429)], [60]),
        ([Fault("POST", 403, message="You have exceeded a secondary rate limit.")], [60]),
    ],
)
def test_a_passing_failure_is_waited_out_and_leaves_one_comment(github, comment, faults, waits):
    github.faults += faults
    assert comment() == ("", waits)
    assert texts(github) == ["New"]


def test_a_comment_that_has_just_been_deleted_is_posted_anew(github, comment):
    comment("Old")
    github.faults.append(Fault("PATCH", 404))
    assert comment() == ("", [])
    assert github.requests[-2:] == ["PATCH", "POST"] and texts(github)[-1] == "New"


@pytest.mark.parametrize(
    ("fault", "said", "waits"),
    [
        (Fault("POST", 403), "::notice", []),
        (Fault("GET", 404), "::warning", []),
        (Fault("POST", 422), "::warning", []),
        (Fault("POST", 502), "::warning", [1, 2, 4, 8]),
        (Fault("POST", 429), "::warning", [60, 60, 60]),
        (Fault("GET", 403, SPENT | {"x-ratelimit-reset": NOW + 3000}), "::warning", []),
    ],
)
def test_a_lasting_failure_is_told_in_one_line(github, comment, fault, said, waits):
    github.faults += [fault] * 9
    printed, slept = comment()
    assert printed.startswith(said) and printed.count("\n") == 1
    assert (slept, texts(github)) == (waits, [])
