"""The same answer, whatever a team's git habits."""

import random

import pytest

from sdpm_miner.analysis.mining.clone import open_clone
from sdpm_miner.analysis.mining.request import Request
from tests.helpers import Repo, sdpm, sdpm_json, sdpm_rows
from tests.history.habits import HABITS, Graph, deliver, direct, story, untitled_release
from tests.history.views import PAPER, numbered

CODE = numbered("a")


def text(lines):
    return {"a.py": "".join(f"{line}\n" for line in lines)}


def edited(*positions, lines=CODE):
    return [f"{line} + {n}" if n in positions else line for n, line in enumerate(lines)]


def fixes(repo, *options):
    return [(row["subject"], row["date"]) for row in sdpm_rows("fixes", repo, *options)]


def subjects(repo, *options):
    return [row["subject"] for row in sdpm_rows("changes", repo, *PAPER, *options)]


def last_commits(repo, *options):
    """The subject of each line's `last_commit`."""
    log = repo.git("log", "--format=%H %s").splitlines()
    subject = dict(line.split(" ", 1) for line in log)
    rows = sdpm_rows("analyze", repo, *PAPER, "--level", "line", *options)
    return [subject[row["last_commit"]] for row in sorted(rows, key=lambda row: int(row["line"]))]


@pytest.mark.parametrize("seed", range(6))
def test_a_random_story_gives_one_answer_under_random_habits(tmp_path, seed):
    changes = story(seed)
    habits = [HABITS[(seed + 1) % len(HABITS)], *random.Random(seed).choices(HABITS, k=3)]
    straight = deliver(changes, [direct]).into(Repo(tmp_path / "straight"))
    mixed = deliver(changes, habits).into(Repo(tmp_path / "mixed"))
    expected, found = (sdpm_json("analyze", each, "--level", "file") for each in (straight, mixed))
    count = sum(message.startswith("Fix") for message, _, _ in changes)
    assert found["traced_fixes"] == expected["traced_fixes"] == count
    assert found["expected_defects"] == pytest.approx(expected["expected_defects"], rel=0.15)
    assert fixes(mixed) == fixes(straight)
    lines = {path: content.count("\n") for path, content in changes[-1][1].items()}
    assert {row["path"]: row["lines"] for row in found["files"]} == lines


def test_a_subtree_brings_its_history(repo):
    changes, graph = story(1, 20), Graph()
    library, root = graph.chain(changes), graph.commit("Begin", text(CODE), 140)
    moved = {f"lib/{path}": content for path, content in changes[-1][1].items()}
    graph.commit("Import the library", text(CODE) | moved, 141, root, library)
    assert subjects(graph.into(repo)) == [*(message for message, _, _ in changes), "Begin"]
    report = sdpm_json("analyze", repo, "--level", "file")
    assert report["files"][0]["path"] == "lib/shop/orders.py"
    assert report["traced_fixes"] == sum(message.startswith("Fix") for message, _, _ in changes)


def test_a_short_branch_is_one_change_set_and_a_branch_merged_again_is_a_history(repo):
    graph = Graph()
    start = graph.commit("Start", text(CODE), 0)
    first = graph.chain([("One", text(edited(1)), 1), ("Two", text(edited(1, 2)), 2)], start)
    merge = graph.commit("Merge it", text(edited(1, 2)), 3, start, first)
    second = graph.commit("Three", text(edited(1, 2, 3)), 4, first)
    graph.commit("Merge it again", text(edited(1, 2, 3)), 5, merge, second)
    assert subjects(graph.into(repo)) == ["Start", "Merge it", "Three"]
    assert subjects(repo, "--literal") == ["Start", "Merge it", "Merge it again"]
    assert last_commits(repo)[:4] == ["Start", "One", "Two", "Three"]
    assert last_commits(repo, "--literal")[:4] == [
        "Start",
        "Merge it",
        "Merge it",
        "Merge it again",
    ]


def test_a_merge_keeps_the_lines_of_both_sides_and_answers_for_its_own(repo):
    graph = Graph()
    start = graph.commit("Start", text(CODE), 0)
    ours = graph.commit("Ours", {"b.py": text(edited(0, 5))["a.py"]}, 1, start)
    theirs = graph.commit(
        "Theirs", text([*edited(9)[:5], "a_5 = load('a', 55)", *edited(9)[6:]]), 2, start
    )
    resolved = [*edited(0, 9)[:5], "a_5 = load('a', 55) + 5", *edited(0, 9)[6:]]
    graph.commit("Merge", {"b.py": text(resolved)["a.py"]}, 3, ours, theirs)
    assert last_commits(graph.into(repo)) == [
        "Ours",
        *["Start"] * 4,
        "Merge",
        *["Start"] * 3,
        "Theirs",
    ]


def test_a_pull_requests_size_leaves_out_its_second_thoughts(repo):
    graph = Graph()
    start = graph.commit("Start", text(CODE), 0)
    drafts = [[*CODE, f"total = add(a_1, {n})", *["extra = 1"] * (n == 1)] for n in range(3)]
    tip = graph.chain([("Draft", text(lines), 1) for lines in drafts], start)
    graph.commit("Merge pull request #1 from team/sum", text(drafts[-1]), 2, start, tip)
    assert [row["size"] for row in sdpm_rows("changes", graph.into(repo))] == ["10", "1"]


@pytest.mark.parametrize("name", ["v2", "hash", "#9"])
def test_a_record_of_a_release_applies_to_all_that_it_delivered(repo, tmp_path, name):
    graph = Graph()
    start = graph.commit("Start", text(CODE), 0)
    trees = text(CODE + numbered("b", 30)), text(CODE + numbered("b", 40))
    tip = graph.chain([("More", trees[0], 1), ("Last", trees[1], 2)], start)
    graph.commit("Merge pull request #9 from team/develop", trees[1], 3, start, tip)
    graph.into(repo).git("tag", "v2")
    name = repo.git("rev-parse", "HEAD") if name == "hash" else name
    (tmp_path / "counts.csv").write_text(
        f"change_set,inspection_defects,test_defects\n{name},8,4\n"
    )
    rows = sdpm_json("changes", repo, *PAPER, "--inspections", tmp_path / "counts.csv")
    counts = [(row["inspection_defects"], row["test_defects"]) for row in rows["change_sets"]]
    assert counts == [(None, None), (6, 3), (2, 1)]


def test_a_run_after_a_release_gives_the_bytes_of_a_cold_one(repo):
    deliver(story(2, 30), [untitled_release, *HABITS[3:6]]).into(repo)
    command = ("matrix", repo, "--format", "csv")
    for revision in ("HEAD~12", "HEAD~3", "HEAD~1"):
        sdpm(*command, "--rev", revision)
    assert sdpm(*command).stdout == sdpm(*command, "--no-cache").stdout


def test_a_file_restored_with_an_edit_keeps_its_past(repo):
    graph = Graph()
    trees = text(CODE), text(edited(1)), {"b.txt": ""}, text(edited(1, 2))
    graph.chain(zip(("Start", "Edit", "Drop", "Restore"), trees, range(4), strict=True))
    assert last_commits(graph.into(repo))[:4] == ["Start", "Edit", "Restore", "Start"]


@pytest.mark.parametrize("subject", ['Reapply "Add b"', 'Revert "Revert "Add b""'])
def test_a_revert_of_a_revert_gives_lines_their_past(repo, subject):
    more = numbered("b", 2)
    messages = "Start", "Add b", 'Revert "Add b"', "Edit", subject
    trees = map(text, (CODE, CODE + more, CODE, edited(0), edited(0) + more))
    graph = Graph()
    graph.chain(zip(messages, trees, range(5), strict=True))
    assert last_commits(graph.into(repo)) == ["Edit", *["Start"] * 9, "Add b", "Add b"]
    assert [subject for subject, _ in fixes(repo)] == ['Revert "Add b"']


@pytest.mark.parametrize(
    ("mailmap", "people"),
    [
        ("", [0, 1, 2, 3]),
        ("ann <a-n@example.org>\nAnn <x@example.org> anna <ANNA@example.org>", [0, 0, 0, 1]),
        ("# ann <bob@example.org>\n<ann@example.org> <anna@example.org>", [0, 1, 0, 2]),
        ("ann <ann@example.org> other <bob@example.org>", [0, 1, 2, 3]),
    ],
)
def test_one_person_counts_once(repo, mailmap, people):
    for author in ("ann", "a-n", "anna", "bob"):
        repo.commit("Work", {".mailmap": mailmap}, author=author)
    with open_clone(Request(repo.path)) as clone:
        workspace = clone.workspace()
        authors = workspace.snapshot().chronicle.authors.tolist()
    assert [list(dict.fromkeys(authors)).index(author) for author in authors] == people


def test_printed_dates_are_the_commits_own_after_a_long_pause(repo):
    repo.commit("Start", text(CODE))
    repo.commit("Work", text(edited(1)))
    repo.commit("Fix a crash", text(edited(1, 2)), days=4000)
    date = repo.git("log", "-1", "--format=%cs")
    assert date in sdpm("analyze", repo).stdout.splitlines()[0]
    assert fixes(repo)[0][1].startswith(date)


def test_a_graft_is_named_in_a_warning(repo):
    old = repo.commit("Old", text(CODE))
    repo.git("switch", "-q", "--orphan", "new")
    root = repo.commit("Import", text(CODE))
    assert not sdpm("changes", repo).stderr
    repo.git("replace", "--graft", root, old)
    assert f"{root[:12]} another past, which is left out" in sdpm("changes", repo).stderr
