"""Odd graphs, paths, contents and commits: lines stay numbered as git numbers them."""

import json
import subprocess
import sys

import numpy as np
import pytest

from sdpm_miner.history.git.objects import MAX_BLOB_BYTES
from sdpm_miner.history.store.clock import DAY, steady_times
from tests.helpers import START, sdpm_json, sdpm_rows
from tests.history.views import ALPHA, BETA, PAPER, fast_import, in_a_row, numbered, sizes, touches


def test_a_merge_owns_its_branch_and_its_resolved_conflict(repo):
    def tree(middle, *more):
        return {"a.py": ["first = 1", middle, "last = 3", *more]}

    commits = [
        ("Start", [], tree("limit = 10")),
        ("Ours", [0], tree("limit = 20")),
        ("Theirs", [0], tree("limit = 30", "extra = 4")),
        ("Merge", [1, 2], tree("limit = 25", "extra = 4")),
    ]
    assert touches(fast_import(repo, commits)) == {"a.py": [[0], [0, 1, 2], [0], [2]]}


def test_an_octopus_with_several_roots_and_empty_commits(repo):
    a, b, c = {"a.py": ["a = 1"]}, {"b.py": ["b = 2"]}, {"c.py": ["c = 3"]}
    commits = [("Empty", [], {}), ("A", [0], a), ("B", [], b), ("C", [0], c)]
    fast_import(repo, [*commits, ("Octopus", [1, 2, 3], a | b | c), ("Empty", [4], a | b | c)])
    assert touches(repo, "--literal") == {"a.py": [[1]], "b.py": [[2]], "c.py": [[2]]}
    assert sizes(repo, "--literal") == [0, 1, 2, 0]
    assert sizes(repo) == [0, 1, 1, 1, 0]


def raw_commits(repo, *commits):
    """Each is an author, a date, further headers and a message, and adds a line."""
    parent = b""
    for number, (author, date, headers, message) in enumerate(commits):
        repo.write({"a.py": numbered("a", number + 1)})
        repo.git("add", "-A")
        who = author + b" <dev@example.org> " + date
        text = b"tree %b\n%bauthor %b\ncommitter %b\n%b\n%b"
        text %= repo.git("write-tree").encode(), parent, who, who, headers, message
        made = repo.git("hash-object", "-w", "--literally", "-tcommit", "--stdin", stdin=text)
        parent = f"parent {made}\n".encode()
    repo.git("update-ref", "HEAD", made)


def test_order_comes_from_the_graph_whatever_the_dates(repo):
    dates = [b"1600000000 +0000", b"0 +0000", b"99999999999999 +0000", b"1600000900 +518000"]
    dates += [b"-5 -0100", b"1500000000 +0000", b"soon", b"1600001000 +0000"]
    raw_commits(repo, *((b"dev", date, b"", b"Work") for date in dates))
    assert touches(repo) == {"a.py": [[number] for number in range(len(dates))]}
    assert np.isfinite(float(sdpm_rows("analyze", repo)[0]["expected_defects"]))


@pytest.mark.parametrize("wild", [0, START + 100 * 365 * DAY])
@pytest.mark.parametrize("position", [0, 1, 5, 8, 9])
def test_one_wild_date_moves_no_other_age_by_more_than_its_own_step(position, wild):
    true = START + DAY * np.arange(10)
    claimed = np.where(np.arange(10) == position, wild, true)
    parents = np.stack([np.arange(10) - 1, np.full(10, -1)], axis=1)
    steady = steady_times(claimed, parents, main_line=np.arange(10))
    assert np.abs((steady[-1] - steady) - (true[-1] - true)).max() <= 2 * DAY


@pytest.mark.parametrize("wild", [0, START + 100 * 365 * DAY])
def test_a_wild_date_on_a_branch_takes_its_parents(wild):
    claimed = np.array(
        [START, START + 5 * DAY, START + DAY, wild, START + 3 * DAY, START + 6 * DAY]
    )
    parents = np.array([(-1, -1), (0, -1), (0, -1), (2, -1), (3, -1), (1, 4)])
    steady = steady_times(claimed, parents, main_line=np.array([0, 1, 5]))
    assert ((steady - START) / DAY).tolist() == [0, 5, 1, 1, 3, 6]


def test_messages_and_authors_are_read_leniently(repo):
    date = b"1600000000 +0000"
    raw_commits(
        repo,
        (b"Ren\xe9", date, b"", b"Caf\xe9"),
        (b"\x1b[31m", date, b"encoding Shift_JIS\n", "\u8868\u793a".encode("shift_jis")),
        (b"", date, b"encoding nonsense\n", b"\n\nBell \x07 and \x00 nul\r\nbody"),
        (b"dev", date, b"gpgsig one\n \n parent two\n", b""),
    )
    for _ in ("cold", "warm"):
        subjects = [row["subject"] for row in sdpm_json("changes", repo)["change_sets"]]
        assert subjects == ["Caf\u00e9", "\u8868\u793a", "Bell \x07 and \x00 nul", ""]


def test_paths_keep_their_real_names_through_a_rename(repo):
    names = ["a b", 'q"uote', "t\tab", "new\nline", "\u00e9", "latin\udce9", "x b/y", ":top"]
    names += ["-dash", "back\\slash", "=1+1", "x\ndiff --git a", "star*"]
    before = {f"{name}.py": numbered(f"v{n}", 4) for n, name in enumerate(names)}
    after = {f"{name}2.py": [*numbered(f"v{n}", 4), "end = 1"] for n, name in enumerate(names)}
    in_a_row(repo, before, after)
    assert {row["path"] for row in sdpm_json("matrix", repo)["touches"]} == set(after)
    guarded = {f"'{path}" if path[0] in "-=" else path for path in after}
    assert touches(repo, "--literal") == {path: [[0]] * 4 + [[1]] for path in guarded}


TEXT = b"one = 1\ntwo = 2\n"
LIVES = {
    "deleted and added again": ([TEXT, None, TEXT], [[0], [0]]),
    "mode alone": ([TEXT, ("100755", TEXT)], [[0], [0]]),
    "link and back": ([TEXT, ("120000", b"b.py"), TEXT], [[0], [0]]),
    "binary and back": ([TEXT, b"\0" + TEXT, b"\0\n", TEXT], [[3], [3]]),
    "emptied and filled": ([TEXT, b"", TEXT], [[2], [2]]),
    "no final newline": ([b"one = 1", b"one = 1\ntwo = 2", TEXT], [[0], [1]]),
}


@pytest.mark.parametrize(("versions", "expected"), LIVES.values(), ids=LIVES)
def test_the_lives_of_a_file(repo, versions, expected):
    in_a_row(repo, *({} if version is None else {"a.py": version} for version in versions))
    assert touches(repo) == {"a.py": expected}


def test_unrelated_empty_files_share_no_past(repo):
    in_a_row(repo, {"tests/a.py": ALPHA}, {"tests/a.py": b""}, {"b.py": b""}, {"b.py": BETA})
    assert touches(repo) == {"b.py": [[3]] * 3}
    assert sizes(repo) == [0, 0, 0, 3]


def test_submodules_links_pointers_and_binaries_are_skipped(repo):
    pointer = "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n"
    (repo.path / "link.py").symlink_to("a.py")
    repo.commit("Start", {"a.py": ALPHA, "lfs.py": pointer, "bin.py": b"\0\n", "was.py": BETA})
    for target in ("1" * 40, "2" * 40):
        for path in ("chart.js", "was.py"):
            repo.git("update-index", "--add", "--cacheinfo", f"160000,{target},{path}")
        repo.git("commit", "-q", "-m", "Submodules")
    assert touches(repo) == {"a.py": [[0]] * 3}


@pytest.mark.parametrize(
    ("line", "encoding", "end"),
    [
        ("x = 1", "utf-8", "\r\n"),
        ("# a\rb\fc\u2028d\x85e", "utf-8", "\n"),
        ("# caf\u00e9", "latin-1", "\n"),
        ("x = 1", "utf-8-sig", "\n"),
        ("x = 1", "utf-16", "\r\n"),
    ],
)
def test_only_a_line_feed_ends_a_line(repo, line, encoding, end):
    def tree(value):
        return {
            "a.py": end.join([line, "def f():", f"    return {value}", "z = 0"]).encode(encoding)
        }

    in_a_row(repo, tree(1), tree(2))
    assert touches(repo)["a.py"] == [[0], [0], [0, 1], [0]]
    [function] = [row for row in sdpm_rows("analyze", repo, *PAPER) if row["function"] == "f"]
    assert (function["start_line"], function["end_line"]) == ("2", "3")


def test_content_that_looks_like_a_diff(repo):
    lines = ["diff --git a/a.py b/a.py", "-- a/a.py", "++ b/a.py", "@@ -1 +1 @@", "", "-", "+"]
    lines += ["\\ No newline at end of file", "Binary files a and b differ", ":100644 100644"]
    in_a_row(repo, {"a.py": ["x = 1"]}, {"a.py": ["x = 1", *lines], "b.py": lines}, {"b.py": lines})
    assert touches(repo) == {"b.py": [[1]] * len(lines)}


def test_a_file_may_pass_the_size_limit_be_renamed_and_shrink_again(repo):
    large = [f"v{n} = '{'x' * 4000}'" for n in range(MAX_BLOB_BYTES // 4000)]
    edited = [*large[:-1], "end = 1"]
    in_a_row(repo, {"a.py": ALPHA}, {"a.py": large}, {"b.py": edited}, {"b.py": BETA})
    assert touches(repo) == {"b.py": [[3]] * 3}
    assert sizes(repo) == [3, 0, 0, 3]


@pytest.mark.skipif(sys.platform != "linux", reason="the cap needs RLIMIT_DATA")
def test_a_huge_blob_and_a_very_long_line_under_a_cap_on_memory(repo, monkeypatch):
    def tree(digit):
        line = b"x = [" + b"%d," % digit * 2**21 + b"]\n"
        return {"a.py": ALPHA, "long.py": line, "huge.py": b"%d\n" % digit * MAX_BLOB_BYTES}

    in_a_row(repo, tree(1), tree(2))
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    capped = ["sh", "-c", 'ulimit -d 500000 && exec "$@"', "sh", sys.executable, "-m", "sdpm_miner"]
    done = subprocess.run([*capped, "matrix", repo, "--format", "json"], capture_output=True)
    assert b"over 16 MiB: huge.py" in done.stderr
    assert {row["path"] for row in json.loads(done.stdout)["touches"]} == {"a.py"}
