"""Fixes traced to the change sets that introduced their defects, and records joined to theirs."""

import pytest

from tests.helpers import sdpm, sdpm_json
from tests.history.views import PAPER, fast_import, numbered

A, B, C = numbered("a", 4), numbered("b", 4), numbered("c", 4)
GROWTH = [("Add a", [], {"m.py": A}), ("Add b", [0], {"m.py": A + B})]
GROWTH += [("Add c", [1], {"m.py": A + B + C})]


def changed(lines, *positions):
    return [f"{line} + 1" if n in positions else line for n, line in enumerate(lines)]


def traces(repo, *options):
    """For each change set that is a fix, those that it is traced to."""
    rows = sdpm_json("changes", repo, *options)["change_sets"]
    order = [row["change_set"] for row in rows]
    return {
        number: [order.index(commit) for commit in row["introduced_by"]]
        for number, row in enumerate(rows)
        if row["is_fix"]
    }


@pytest.mark.parametrize(
    ("message", "lines", "culprits"),
    [
        ("Fix a crash", changed(A + B + C, 5), [1]),
        ("Fix a crash", changed(A + B + C, 0, 5, 6), [1]),
        ("Fix a crash", changed(A + B + C, 0, 1, 5), [0]),
        ("Fix a crash", [*A[:2], "check(a_1)", *A[2:], *B, *C], [0]),
        ("Fix a crash", [*A, B[1], B[0], *B[2:], *C], [1]),
        (
            "Revert b to fix a crash\n\nThis reverts commit 1234567.",
            A + C,
            [1],
        ),
    ],
)
def test_a_fix_blames_the_change_set_that_wrote_most_of_its_lines(repo, message, lines, culprits):
    fast_import(repo, [*GROWTH, (message, [2], {"m.py": lines})])
    assert traces(repo) == {3: culprits}


@pytest.mark.parametrize(
    ("opener", "edit", "is_fix"),
    [
        ('"""Use it so::', "    total = add(1, 3)", False),
        ('text = """', "    total = add(1,2)", True),
        ('text = """', "    total = add(1, 2)  # three", True),
    ],
)
def test_a_string_is_code_and_a_docstring_is_not(repo, opener, edit, is_fix):
    old, new = ([opener, "", line, '"""', *A] for line in ("    total = add(1, 2)", edit))
    fast_import(repo, [("Add a", [], {"m.py": old}), ("Fix a crash", [0], {"m.py": new})])
    assert bool(traces(repo)) == is_fix


def merged(repo, *branch, growth=GROWTH):
    commits = [*growth]
    for message, tree in branch:
        commits.append((message, [len(commits) - 1], tree))
    return fast_import(repo, [*commits, ("Merge", [len(growth) - 1, len(commits) - 1], tree)])


def test_fixes_inside_a_merge_count_only_for_what_each_changed(repo):
    merged(
        repo,
        ("Fix a crash", {"m.py": changed(A + B + C, 1)}),
        ("Tune c", {"m.py": changed(A + B + C, 1, 10)}),
        ("Fix a leak", {"m.py": changed(A + B + C, 1, 5, 10)}),
    )
    assert traces(repo) == {3: [0, 1]}


def test_a_fix_is_not_credited_with_the_same_text_in_another_file(repo):
    merged(
        repo,
        ("Fix a crash", {"m.py": changed(A, 1), "n.py": A}),
        ("Tune n", {"m.py": changed(A, 1), "n.py": changed(A, 1)}),
        growth=[GROWTH[0], ("Copy", [0], {"m.py": A, "n.py": A})],
    )
    assert traces(repo) == {2: [0]}


def test_a_fix_is_followed_through_names_that_only_its_branch_knew(repo):
    fixed = changed(A + B + C, 5)
    moved = ("Move", {"n.py": A + B + C})
    merged(repo, moved, ("Fix a crash", {"n.py": fixed}), ("Move", {"o.py": fixed}))
    assert traces(repo) == {3: [1]}


def test_a_fix_of_its_own_branch_blames_no_older_line(repo):
    merged(
        repo,
        ("Add d", {"m.py": [*A, "d = compute(1)", *B, *C]}),
        ("Fix a crash", {"m.py": [*A, "d = compute(2)", *B, *C]}),
    )
    assert traces(repo) == {3: []}


def test_a_pattern_or_bug_keys_replace_the_wording(repo, tmp_path):
    messages = ["Fix a crash", "PROJ-7 Adjust b", "hotpatch: c"]
    edits = [changed(A + B + C, *(1, 5, 9)[: n + 1]) for n in range(3)]
    fast_import(repo, GROWTH + [(messages[n], [n + 2], {"m.py": edits[n]}) for n in range(3)])
    (tmp_path / "bugs.csv").write_text("Issue key,Issue Type\nPROJ-7,Bug\n")
    assert traces(repo)[3] == [0]
    assert traces(repo, "--bug-keys", tmp_path / "bugs.csv") == {4: [1]}
    assert traces(repo, "--fix-pattern", "^hotpatch") == {5: [2]}


@pytest.fixture
def landed(repo):
    messages = ["Start", "Squashed (#12)", "Inner\n\nInspection-Defects: 2\r\nTest-Defects: 1"]
    messages += ["Merge branch 'x'\n\nSee merge request group/project!34\nInspection-Defects: 1"]
    messages += ["Inner", "Merge pull request #56 from fork/y", "Later\n\nTest-Defects: many"]
    parents = [[], [0], [1], [1, 2], [3], [3, 4], [5]]
    trees = [{"m.py": numbered("a", count)} for count in (10, 20, 30, 30, 40, 40, 50)]
    return fast_import(repo, list(zip(messages, parents, trees, strict=True)))


def test_records_name_change_sets_in_every_way(landed, tmp_path):
    landed.git("tag", "light", "HEAD~3")
    landed.git("tag", "-a", "-m", "Release", "v1", "HEAD~1")
    landed.git("tag", "-a", "-m", "Signed off", "v1-approved", "v1")
    root, inner = landed.git("rev-parse", "HEAD~4", "HEAD~1^2").split()
    names = {root: 0, root[:7].upper(): 0, inner[:10]: 3, "light": 1, "v1": 3, "v1-approved": 3}
    for name, position in (names | {"#12": 1, "!34": 2, "#56": 3}).items():
        (tmp_path / "counts.csv").write_text(f"change_set,inspection_defects\n{name},7\n")
        found = sdpm_json("changes", landed, *PAPER, "--inspections", tmp_path / "counts.csv")
        assert found["change_sets"][position]["inspection_defects"] == 7, name


def test_a_record_of_a_later_change_set_matches_nothing(landed, tmp_path):
    landed.git("tag", "v2")
    (tmp_path / "counts.csv").write_text("change_set,inspection_defects\nv2,7\n#56,7\n")
    options = (landed, *PAPER, "--rev", "HEAD~2")
    result = sdpm("changes", *options, "--inspections", tmp_path / "counts.csv")
    assert "no change set" in result.stderr and result.stdout == sdpm("changes", *options).stdout


def test_trailers_add_up_over_a_merge(landed):
    row = sdpm_json("changes", landed, *PAPER)["change_sets"][2]
    assert (row["inspection_defects"], row["test_defects"]) == (3, 1)
    assert "hold no count" in sdpm("changes", landed, *PAPER).stderr
