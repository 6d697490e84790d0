"""A line keeps its history through whatever is not a change."""

from tests.history.views import ALPHA, BETA, fast_import, in_a_row, numbered, sizes, touches

CODE = numbered("a")
EDITED = [*CODE[:9], "a_9 = load('a', 99)"]


def test_a_chain_of_renames_with_edits(repo):
    in_a_row(repo, {"a.py": CODE}, {"b.py": EDITED}, {"lib/c.py": EDITED}, {"a.py": EDITED[1:]})
    assert touches(repo) == touches(repo, "--literal") == {"a.py": [[0]] * 8 + [[0, 1]]}
    assert sizes(repo) == [10, 1, 0, 0]


def test_a_file_brings_its_past_into_the_scope(repo):
    in_a_row(repo, {"tests/a.py": CODE}, {"docs/b.txt": EDITED}, {"c.py": [*EDITED, "c = 1"]})
    assert touches(repo) == {"c.py": [[0]] * 9 + [[0, 1], [2]]}
    assert sizes(repo) == [10, 1, 1]


def test_a_file_leaves_the_scope_and_returns(repo):
    trees = {"a.py": CODE}, {"tests/a.py": CODE}, {"tests/a.py": EDITED}, {"a.py": EDITED}
    in_a_row(repo, *trees, *trees[2:])
    assert touches(repo, "--rev", "HEAD~1") == {}
    assert touches(repo) == {"a.py": [[0]] * 9 + [[0, 2]]}
    assert sizes(repo) == [10, 0, 1, 0, 0, 0]


def test_a_file_that_changed_name_and_line_ends_out_of_scope_enters_it(repo):
    windows = [f"{line}\r" for line in CODE]
    in_a_row(repo, {"tests/a.py": CODE}, {"tests/b.py": windows}, {"b.py": windows})
    assert len(touches(repo)["b.py"]) == sum(sizes(repo)) == 10


def test_blocks_move_within_and_between_files(repo):
    in_a_row(
        repo,
        {"a.py": ALPHA + CODE + BETA},
        {"a.py": CODE + BETA + ALPHA},
        {"a.py": CODE + ALPHA, "b.py": ["class B:", *(f"    {line}" for line in BETA)]},
    )
    assert touches(repo) == {"a.py": [[0]] * 13, "b.py": [[2], [0], [0], [0]]}
    assert sizes(repo) == [16, 0, 1]
    assert touches(repo, "--literal") == {"a.py": [[0]] * 10 + [[1]] * 3, "b.py": [[2]] * 4}


def test_one_line_is_no_block_and_a_copy_is_new(repo):
    in_a_row(repo, {"a.py": CODE}, {"a.py": CODE[1:] + CODE[:1], "b.py": CODE[3:6]})
    assert touches(repo) == {"a.py": [[0]] * 9 + [[1]], "b.py": [[1]] * 3}


def test_two_files_swap(repo):
    in_a_row(repo, {"a.py": ALPHA}, {"a.py": ALPHA, "b.py": CODE}, {"a.py": CODE, "b.py": ALPHA})
    assert touches(repo) == {"a.py": [[1]] * 10, "b.py": [[0]] * 3}


def test_indentation_line_ends_and_a_byte_order_mark_are_no_change(repo):
    nested = ["if True:", *(f"\t{line} " for line in ALPHA)]
    windows = "\r\n".join([*nested, ""]).encode("utf-8-sig")
    in_a_row(repo, {"a.py": ALPHA}, {"a.py": nested}, {"a.py": windows})
    assert touches(repo) == {"a.py": [[1], [0], [0], [0]]}
    assert [line[-1] for line in touches(repo, "--literal")["a.py"]] == [2] * 4


def test_an_edited_line_continues_the_one_most_like_it(repo):
    first, second = "width = measure(box)", "print('finished', file=log)"
    edited = ["import os", "print('finished!', file=log)", "width = measure(box) + 1"]
    in_a_row(repo, {"a.py": [first]}, {"a.py": [first, second]}, {"a.py": edited})
    assert touches(repo) == {"a.py": [[2], [1, 2], [0, 2]]}


PLAIN = ["x=call(1,2)", "keep = 0", "also = 0"]
FORMATTED = ["x = call(", "    1, 2", ")", "keep = 0", "", "also = 0"]


def test_an_ignored_revision_touches_nothing(repo):
    repo.commit("Start", {"a.py": PLAIN})
    formatting = repo.commit("Format", {"a.py": FORMATTED})
    for listed in (formatting.upper(), formatting[:9]):
        repo.commit("List it", {".git-blame-ignore-revs": f"# Style\r\n{listed} # black\r\n"})
        assert touches(repo) == {"a.py": [[0]] * 6}
    assert sizes(repo) == [3, 0, 0, 0]
    assert sizes(repo, "--literal") == [3, 4, 0, 0]


def test_an_ignored_commit_inside_a_merge_hides_only_its_own_work(repo):
    start = {"a.py": PLAIN, "b.py": CODE}
    feature = {**start, "b.py": [*CODE[:5], "new=feature()", *CODE[5:]]}
    formatted = {"a.py": FORMATTED, "b.py": [*CODE[:5], "new = feature()", *CODE[5:]]}
    branch = [("Start", [], start), ("Add", [0], feature), ("Fix a crash", [1], formatted)]
    listed = {".git-blame-ignore-revs": [fast_import(repo, branch).git("rev-parse", "HEAD")]}
    fast_import(repo, [*branch, ("Merge", [0, 2], formatted | listed)])
    assert touches(repo) == {"a.py": [[0]] * 6, "b.py": [[0]] * 5 + [[1]] + [[0]] * 5}


def test_a_line_that_gains_a_long_comment_below_others_is_unchanged(repo):
    noted = ["    # Nobody gets here.", "    return []  # pragma: no cover, as said"]
    in_a_row(repo, {"a.py": ["def f():", "    return []"]}, {"a.py": ["def f():", *noted]})
    assert touches(repo)["a.py"][2] == [0]


def test_a_faintly_alike_line_of_the_next_function_is_new(repo):
    head, added = ["func allow() {"], ["}", "func set() {", "\tif !allowed {", "\t\twait()", "\t}"]
    before = [*head, "\treturn allowed, nil", "}"]
    after = [*head, "\treturn limiter.Limiter, limiter.Now(1)", *added, "}"]
    in_a_row(repo, {"a.go": before}, {"a.go": after})
    assert touches(repo)["a.go"][4] == [1]
