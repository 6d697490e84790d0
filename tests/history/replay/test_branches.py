"""Pull requests, picked fixes and ignored merges, from git to the command line."""

import re
import subprocess

import pytest

from tests.helpers import Repo, sdpm, sdpm_json, sdpm_rows
from tests.history.habits import Graph, deliver, direct, story, untitled_release
from tests.history.replay.test_habits import CODE, edited, fixes, last_commits, subjects, text
from tests.history.views import PAPER, fresh_report, numbered, report

TITLES = [
    "Merge pull request #12 from ann/topic\n\n{}",
    "Merge pull request #12 from ann/master\n\n{}",
    "Merged PR 12: {}",
    "Merged in topic (pull request #12)\n\n{}",
    "Pull request #12: {}\n\nMerge in SHOP/shop from topic to main",
    "Merge branch 'topic' into 'main'\n\n{}\n\nSee merge request team/shop!12",
    'Merge "{}"\n\nReviewed-on: https://review.example.org/c/shop/+/12',
]


def two_sides(repo, ours, theirs, merged, start=None):
    graph = Graph()
    root = graph.commit("Start", start or text(CODE), 0)
    tips = [graph.commit(*side, day, root) for day, side in enumerate((ours, theirs), 1)]
    graph.commit("Merge branch '1.x'", merged, 3, *tips)
    return graph.into(repo)


@pytest.mark.parametrize("title", TITLES)
def test_a_hosts_request_is_one_change_set_with_its_title_and_number(repo, tmp_path, title):
    graph, other = Graph(), {"b.py": "b = 1\n"}
    start = graph.commit("Start", text(CODE), 0)
    main, tip = graph.commit("Other", text(CODE) | other, 1, start), start
    for n in range(1, 9):
        tip = graph.commit("wip", text(edited(*range(n))) | (other if n > 1 else {}), n, tip)
        tip = graph.commit("Merge branch 'main' into topic", graph.trees[tip] | other, n, tip, main)
    graph.commit(title.format("Fix a crash"), graph.trees[tip], 9, main, tip)
    (tmp_path / "counts.csv").write_text("change_set,inspection_defects\n#12,3\n")
    found = sdpm_json("changes", graph.into(repo), *PAPER, "--inspections", tmp_path / "counts.csv")
    assert [row["inspection_defects"] for row in found["change_sets"]] == [None, None, 3]
    assert len(fixes(repo)) == 1


@pytest.mark.parametrize(
    ("subject", "count"),
    [
        ("\N{BUG} Keep the sum", 1),
        ("\u4fee\u590d\u5d29\u6e83", 1),
        ("Corrige el error de la suma", 1),
        ("fixup! Fix a crash", 0),
        ("[pre-commit.ci] auto fixes from pre-commit.com hooks", 0),
    ],
)
def test_a_subject_decides(repo, subject, count):
    repo.commit("Start", text(CODE))
    repo.commit(subject, text(edited(1)))
    assert len(fixes(repo)) == count


def test_layout_and_comments_are_no_fix_and_no_touch_but_leaving_a_block_is_a_fix(repo):
    repo.commit("Start", text(["if a:", "    f(a,b)", "    g(a,b)"]))
    repo.commit("Fix a crash", text(["if a:", "    f( a,b )", "    g( a,b )"]))
    repo.commit("Fix a leak", text(["if a:  # why", "    f( a,b )", "    g( a,b )"]))
    assert (fixes(repo), last_commits(repo)) == ([], ["Start"] * 3)
    repo.commit("Fix a hang", text(["if a:  # why", "    f(a, b)", "g(a, b)"]))
    assert [subject for subject, _ in fixes(repo)] == ["Fix a hang"]


@pytest.mark.parametrize("message", ["Fix it\n\nFixes: {}", "Fix a regression from {}"])
def test_a_stated_cause_takes_the_blame(repo, message):
    repo.commit("Start", text(CODE))
    cause = repo.commit("Far away", text(edited(9)))
    repo.commit("Near", text(edited(9, 1)))
    repo.commit(message.format(cause[:12]), text(edited(9)))
    assert [row["introduced_by"] for row in sdpm_rows("fixes", repo)] == [cause]


@pytest.mark.parametrize("fixed", [edited(5), [*CODE[:5], "check(a_4)", *CODE[5:]]])
def test_a_backport_with_other_context_and_labels_counts_once(repo, fixed):
    graph = Graph()
    start = graph.commit("Start", text(CODE), 0)
    moved = edited(3, lines=fixed)
    main = graph.chain([("Work", text(edited(3)), 1), ("Fix a crash (#4)", text(moved), 2)], start)
    copy = graph.commit("[1.x] Fix a crash (#4) (#5)", text(fixed), 3, start, author="bot")
    graph.commit("Merge branch '1.x'", text(moved), 4, main, copy)
    assert len(fixes(graph.into(repo))) == 1


def test_two_fixes_that_insert_the_same_line_are_two(repo):
    one, other = ([*CODE[:n], "check(a_0)", *CODE[n:]] for n in (2, 8))
    both = text([*one[:3], *other[2:]])
    two_sides(repo, ("Fix a crash", text(one)), ("Fix a leak", text(other)), both)
    assert len(fixes(repo)) == 2


def test_the_same_edit_to_two_files_is_two_fixes(repo):
    def tree(a, b):
        return {f"{n}.py": f"{n} = 1\nrun({value})\n" for n, value in (("a", a), ("b", b))}

    two_sides(repo, ("Fix a", tree(1, 0)), ("Fix b", tree(0, 1)), tree(1, 1), tree(0, 0))
    assert len(fixes(repo)) == 2


def test_an_ignored_merge_hides_its_pull_request(repo):
    graph = Graph()
    start = graph.commit("Start", text(CODE), 0)
    tip = graph.commit("Restyle", text(edited(1)), 1, start)
    graph.commit("Merge pull request #1 from team/style", text(edited(1, 2)), 2, start, tip)
    graph.into(repo).git("reset", "-q", "--hard")
    repo.commit("Ignore it", {".git-blame-ignore-revs": [repo.git("rev-parse", "HEAD")]}, days=3)
    assert last_commits(repo) == ["Start"] * 10


def test_a_branch_that_goes_on_from_an_octopus_is_judged_alike_warm_and_cold(repo):
    graph = Graph()
    start = graph.commit("Start", text(CODE), 0)
    arms = [graph.commit("Arm", text(edited(n)), 1, start) for n in (1, 2)]
    octopus = graph.commit("Merge two", text(edited(1, 2)), 2, start, *arms)
    more = graph.commit("More", text(edited(2, 3)), 3, arms[1])
    graph.commit("Merge it", text(edited(1, 2, 3)), 4, octopus, more)
    report(graph.into(repo), "--rev", "HEAD^")
    assert report(repo) == fresh_report(repo)


def test_merges_in_sha256_shallow_and_partial_clones(tmp_path):
    repo = Repo(tmp_path / "origin", "--object-format=sha256")
    data, moved = {"data.bin": "0" * 9000}, {"lib/b.py": text(edited(1, 8))["a.py"]}
    ours = {"lib/b.py": text(edited(1))["a.py"]} | data
    two_sides(repo, ("Move", ours), ("Edit", text(edited(8))), moved | {"data.bin": "1" * 9000})
    repo.git("config", "uploadpack.allowFilter", "true")
    expected = sdpm("matrix", repo, "--format", "csv").stdout
    for name, option in (("partial", "--filter=blob:limit=2k"), ("shallow", "--depth=2")):
        clone = ["git", "clone", "-q", "--bare", option, repo.path.as_uri(), tmp_path / name]
        subprocess.run(clone, check=True)
    assert sdpm("matrix", tmp_path / "partial", "--no-cache", "--format", "csv").stdout == expected
    [file] = sdpm_rows("analyze", tmp_path / "shallow", "--allow-shallow", "--level", "file")
    assert (file["path"], file["lines"]) == ("lib/b.py", "10")


def test_a_thousand_nested_pulls(repo):
    graph, lines = Graph(), numbered("a", 3)
    tip = start = graph.commit("Start", text(lines), 0)
    for n in range(1100):
        mine = graph.commit("Note", text(lines) | {"NOTES": f"{n}\n"}, n / 99, start)
        tip = graph.commit("Merge branch 'main' of example.org:a", text(lines), n / 99, mine, tip)
    assert subjects(graph.into(repo)) == ["Start", *["Note"] * 1100]


def test_since_may_name_a_commit_that_a_release_delivered(tmp_path):
    sentences = []
    for habit in (direct, untitled_release):
        repo = deliver(story(3, 30), [habit]).into(Repo(tmp_path / habit.__name__))
        since = repo.git("log", "--no-merges", "--format=%H").split()[10]
        said = sdpm("analyze", repo, "--since", since).stdout.replace(since[:7], "START")
        sentences += re.findall(r"\d+ changed functions got riskier since START.*\n.*", said)
    assert sentences[0] == sentences[1] and "1 defect was fixed" in sentences[0]


def test_a_pick_that_names_its_original_counts_once_whatever_it_says_and_edits(repo):
    repo.commit("Start", text(CODE))
    repo.git("branch", "1.x")
    original = repo.commit("Fix a crash", text(edited(1)))
    repo.git("switch", "-q", "1.x")
    repo.commit(f"Fix it here too\n\n(cherry picked from commit {original})", text(edited(2)))
    repo.git("switch", "-q", "main")
    repo.merge("1.x", "-s", "ours", message="Merge branch '1.x'")
    assert [subject for subject, _ in fixes(repo)] == ["Fix a crash"]


def test_only_keys_of_bugs_count(repo, tmp_path):
    messages = [
        "Start",
        "Bug 103 - Round",
        "Sum\n\nBug: 104",
        "Carry AB#101",
        "Fix a crash, SHOP-7",
    ]
    graph, keys = Graph(), tmp_path / "keys.csv"
    graph.chain((message, text(edited(*range(n))), n) for n, message in enumerate(messages))
    keys.write_text("id,type\n101,Bug\n103,Story\n104,Bug\n")
    found = fixes(graph.into(repo), "--bug-keys", keys)
    assert [subject for subject, _ in found] == ["Sum", "Carry AB#101"]


def test_the_oldest_commit_of_a_shallow_clone_is_no_fix(repo, tmp_path):
    for number, message in enumerate(["Start", "Fix a crash on no input", "Fix a crash on exit"]):
        last = repo.commit(message, text(edited(number)))
    repo.git("clone", "-q", "--bare", "--depth=2", repo.path.as_uri(), tmp_path / "shallow")
    fixes = sdpm_rows("fixes", tmp_path / "shallow", "--allow-shallow")
    assert [row["commit"] for row in fixes] == [last]
