"""The invariants of line tracking, on random histories. SDPM_FUZZ=500 tries more of them."""

import hashlib
import os
import random
from collections import defaultdict

import numpy as np
import pydriller
import pytest

from sdpm_miner.history.git.diffs import Comparison, read_diffs
from sdpm_miner.history.git.objects import split_lines
from sdpm_miner.history.store import packing
from sdpm_miner.source.scope.selection import Scope
from tests.helpers import sdpm
from tests.history.random_histories import (
    main_line,
    mining,
    random_commits,
    state_of,
    tangled_commits,
)
from tests.history.views import PAPER, fast_import, sizes, touches

SEEDS = range(int(os.environ.get("SDPM_FUZZ", "4")))


def texts_of(tree):
    """The lines of each file that is text and not empty."""
    texts = {}
    for path, content in tree.items():
        mode, content = content if isinstance(content, tuple) else ("100644", content)
        is_text = b"\0" not in content or content.startswith(b"\xff\xfe")
        if mode != "120000" and is_text and content:
            texts[path] = split_lines(content)
    return texts


def line_counts(tree):
    return {path: len(lines) for path, lines in texts_of(tree).items() if Scope()(path)}


@pytest.mark.parametrize("seed", SEEDS)
def test_the_hunks_rebuild_every_blob(repo, seed, monkeypatch):
    monkeypatch.setattr("sdpm_miner.history.git.diffs.BLOCK_BYTES", 7 + seed)
    commits, files = random_commits(-seed - 1, 40), {}
    with mining(fast_import(repo, commits)) as (_, miner, order):
        pairs = [Comparison(each, tuple(order[:n][-1:])) for n, each in enumerate(order)]
        steps = read_diffs(miner.thorough_git, pairs, [bool] * len(order))
        for diffs, tree in zip(steps, main_line(commits), strict=True):
            for diff, lines in [(diff, files.pop(diff.old_path, [])) for diff in diffs]:
                for start, removed, added in reversed(diff.hunks):
                    assert lines[start : start + len(removed)] == removed
                    lines[start : start + len(removed)] = added
                if lines:
                    files[diff.new_path] = lines
            assert files == texts_of(tree)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("make", [random_commits, tangled_commits])
def test_each_state_matches_the_blobs_and_rewinding_restores_it(repo, seed, make):
    commits = make(seed, 60)
    with mining(fast_import(repo, commits), literal=seed % 4 == 3) as (history, miner, order):
        miner.advance(history, order[-1])
        whole = state_of(history)
        assert state_of(packing.unpack(packing.pack(history))) == whole
        previous = history.touches.table["previous"]
        assert (previous[1:] < np.arange(1, len(previous))).all()

        history = packing.unpack(packing.pack(history))  # so that versions must be rebuilt
        pause, paused = random.Random(seed).choice(order), None
        for commit, tree in reversed(list(zip(order, main_line(commits), strict=True))):
            history.rewind(commit)
            keys = history.versions.table["key"].tolist()
            assert history.versions.by_key == {key: version for version, key in enumerate(keys)}
            assert list(history.numbers) == history.commits
            files = {
                path: history.versions.lines(history.version_of(path, blob_id(tree[path])))
                for path in line_counts(tree)
            }
            assert {path: len(lines) for path, lines in files.items()} == line_counts(tree)
            assert all(all(lines) for lines in files.values())
            if commit == pause:
                paused = state_of(history)
        history = type(history)()
        miner.advance(history, pause)
        assert state_of(history) == paused
        history = packing.unpack(packing.pack(history))
        miner.advance(history, order[-1])
        assert state_of(history) == whole


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_a_run_after_any_other_commit_gives_the_bytes_of_a_cold_one(repo, seed):
    fast_import(repo, tangled_commits(seed, 40))
    command = ("matrix", repo, "--jobs", 1, "--format", "csv")
    for revision in random.Random(seed).sample(repo.git("rev-list", "HEAD").split(), 2):
        sdpm("changes", repo, "--jobs", 1, "--rev", revision)
    assert sdpm(*command).stdout_bytes == sdpm(*command, "--no-cache").stdout_bytes


def blob_id(content):
    content = content[1] if isinstance(content, tuple) else content
    return hashlib.sha1(b"blob %d\0%b" % (len(content), content)).hexdigest()


def modelled_history(seed, length):
    """Every line has its own text, so each change has one reading. The model keeps each line as
    its text and the change sets that touched it."""
    rng, files, commits, tip = random.Random(seed), {}, [], []
    for index in range(length):
        new = [(f"v{rng.randbytes(12).hex()} = 1", [index]) for _ in range(12)]
        kinds = ["insert", "edit", "edit", "remove", "indent", "move", "rename", "add", "delete"]
        kind = rng.choice(kinds) if len(files) > 1 else "add"
        path, other = rng.sample(sorted(files), 2) if kind != "add" else (None, None)
        lines = files.get(path, [])
        start = rng.randrange(max(len(lines) - 2, 1))
        span = slice(start, start + 3)
        if kind == "add":
            files[f"f{index}.py"] = new
        elif kind == "insert":
            lines[start:start] = new[:2]
        elif kind == "edit":
            lines[span] = [(f"{text}0", [*past, index]) for text, past in lines[span]]
        elif kind == "indent":
            lines[span] = [(f" {text}", past) for text, past in lines[span]]
        elif kind == "rename":
            files[f"f{index}.py"] = files.pop(path)
        elif kind == "delete":
            del files[path]
        elif len(lines) > 5:
            files[other] += lines[span] if kind == "move" else []
            del lines[span]
        tree = {name: [text for text, _ in each] for name, each in files.items()}
        if tip and rng.random() < 0.3:
            commits.append(("Branch", tip, tree))
            tip = [*tip, len(commits) - 1]
        commits.append(("Work", tip, tree))
        tip = [len(commits) - 1]
    return commits, {name: [past for _, past in each] for name, each in files.items()}


@pytest.mark.parametrize("seed", SEEDS)
def test_every_touch_agrees_with_a_plain_model(repo, seed):
    commits, expected = modelled_history(seed, 50)
    assert touches(fast_import(repo, commits)) == expected


def test_any_number_of_jobs_gives_the_same_bytes(repo):
    fast_import(repo, random_commits(1, 260, odd=False))
    command = ("matrix", repo, *PAPER, "--no-cache", "--format", "csv", "--jobs")
    one = sdpm(*command, 1).stdout_bytes
    assert one.count(b"\n") > 20 and sdpm(*command, 3).stdout_bytes == one


def test_literal_sizes_are_pydrillers_added_lines(repo):
    commits = random_commits(2, 60, merges=False, odd=False)
    in_scope = {"a.py", "b.py", "c c.c", "lib/d.py"}
    for _, _, tree in commits:  # A file that enters the scope brings its past sizes along.
        for path in set(tree) - in_scope:
            tree["notes.txt"] = b"%d\n" % len(tree.pop(path))
    ours, theirs = sizes(fast_import(repo, commits), "--literal"), defaultdict(int)
    for number, commit in enumerate(pydriller.Repository(str(repo)).traverse_commits()):
        for file in commit.modified_files:
            theirs[number] += file.added_lines if file.new_path in in_scope else 0
    assert sum(ours) > 100 and ours == [theirs[number] for number in range(len(commits))]
