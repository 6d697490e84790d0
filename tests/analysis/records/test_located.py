"""Findings with a place move the risk there, and leave their change set's total alone."""

import json

import pytest

from sdpm_miner import InputWarning, analyze
from tests.analysis.records.suites import source
from tests.helpers import sdpm

MODELS = pytest.mark.parametrize("model", ["paper", "calibrated"])


def lines_with(repo, folder, model, place):
    table = folder / "findings.csv"
    rows = "".join(f"#1,defect {n},ann,{place}\n" for n in range(3))
    table.write_text(f"change_set,defect,reviewer,path,line\n{rows}")
    lines = analyze(repo, inspections=table, model=model).lines
    return lines.set_index(["path", "line"])["expected_defects"].sort_index()


@MODELS
def test_risk_moves_to_the_file_and_the_line(repo, tmp_path, model):
    repo.commit("Start (#1)", {"a.py": source("a"), "b.py": source("b")})
    nowhere, in_a, at_b = (lines_with(repo, tmp_path, model, p) for p in (",", "a.py,", "b.py,9"))
    assert in_a["a.py"].sum() > nowhere["a.py"].sum() > at_b["a.py"].sum()
    assert (at_b / nowhere).idxmax() == ("b.py", 9)
    assert [in_a.sum(), at_b.sum()] == pytest.approx([nowhere.sum()] * 2)


@MODELS
def test_a_line_is_followed_through_a_rename_and_edits(repo, tmp_path, model):
    repo.commit("Start (#1)", {"a.py": source("a"), "b.py": source("b")})
    repo.commit("Move", {"a.py": None, "c.py": source("a")})
    repo.commit("Edit", {"c.py": [*source("new", 15), *source("a")[3:]], "a.py": source("other")})
    change = lines_with(repo, tmp_path, model, "a.py,20") / lines_with(repo, tmp_path, model, ",")
    assert change.idxmax() == ("c.py", 20 + 15 - 3)
    assert [change["c.py", 10], change["a.py", 20]] == pytest.approx([1, 1])


@pytest.mark.parametrize("place", ["a.py,999", "a.py,near the top"])
def test_a_place_that_is_not_there_moves_nothing(repo, tmp_path, place):
    repo.commit("Start (#1)", {"a.py": source("a")})
    lines = lines_with(repo, tmp_path, "paper", place)
    assert lines.min() == pytest.approx(lines.max())


@pytest.mark.parametrize("path", ["gone.py", "util.py"])
def test_a_path_that_names_no_single_file_gets_a_warning(repo, tmp_path, path):
    repo.commit("Start (#1)", {"x/util.py": source("a"), "y/util.py": source("b")})
    with pytest.warns(InputWarning, match=f"place of 3 of the recorded defects.*'{path}'"):
        lines = lines_with(repo, tmp_path, "paper", f"{path},3")
    assert lines.min() == pytest.approx(lines.max())


def test_a_file_that_was_deleted_since_gets_no_warning(repo, tmp_path, recwarn):
    repo.commit("Start (#1)", {"a.py": source("a"), "b.py": source("b")})
    repo.commit("Drop b", {"b.py": None})
    lines_with(repo, tmp_path, "paper", "b.py,3")
    assert not recwarn


@pytest.mark.parametrize(
    "path", ["D:\\ci\\src\\caf\xe9.py", "/ci/src/caf\xe9.py", "src/cafe\u0301.py", "SRC/Caf\xe9.py"]
)
def test_a_path_matches_by_its_ending_and_in_any_spelling(repo, tmp_path, path):
    repo.commit("Start (#1)", {"a.py": source("a"), "src/caf\xe9.py": source("b")})
    assert lines_with(repo, tmp_path, "paper", f"{path},9").idxmax() == ("src/caf\xe9.py", 9)


def comments(folder, lines, **fields):
    common = {"pull_request_url": "https://example.org/o/r/pulls/1", "path": "a.py"} | fields
    rows = [{"id": n, "user": {"login": "ann"}, "original_line": n} | common for n in lines]
    (folder / "comments.json").write_text(json.dumps(rows))
    return folder / "comments.json"


def test_a_comment_counts_lines_as_the_commit_under_review_did(repo, tmp_path):
    repo.commit("Start", {"b.py": source("b")})
    repo.git("switch", "-qc", "topic")
    draft = repo.commit("Draft", {"a.py": source("a")})
    repo.git("switch", "-q", "main")
    repo.commit("Add a (#1)", {"a.py": [*source("heading", 10), *source("a")]})
    for commit, line in ((draft, 30), ("f" * 40, 20)):
        export = comments(tmp_path, [20], original_commit_id=commit)
        first = analyze(repo, inspections=export, model="paper").lines.iloc[0]
        assert (first["path"], first["line"]) == ("a.py", line)


def test_a_report_says_why_a_few_comments_lower_the_total(repo, tmp_path):
    repo.commit("Start (#1)", {"a.py": source("a", 2000)})
    export = comments(tmp_path, range(1, 11))
    said = " ".join(sdpm("analyze", repo, "--model=paper", "--inspections", export).stdout.split())
    assert (
        "The records lower the total by 8.2: finding 10 defects in 2,000 lines of 1 change set "
        "suggests that about 4.4 slipped through, where 13 are assumed without a record"
    ) in said
