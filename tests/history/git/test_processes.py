"""The gits that users have. Each script here stands on PATH, and starts the real git."""

import os
import shutil
import subprocess
import sys

import pytest

from sdpm_miner.history.git.processes import Git, GitFailed
from tests.helpers import sdpm

pytestmark = pytest.mark.skipif(os.name == "nt", reason="the launchers are shell scripts")


@pytest.fixture
def launcher(tmp_path, monkeypatch):
    def install(first=""):
        script = tmp_path / "bin" / "git"
        script.parent.mkdir()
        script.write_text(f'#!/bin/sh\n{first}\n"{shutil.which("git")}" "$@"\nexit $?\n')
        script.chmod(0o755)
        monkeypatch.setenv("PATH", str(script.parent), prepend=os.pathsep)

    return install


STOP_EARLY = """
import sys
from sdpm_miner.history.git.processes import Git

with Git(sys.argv[1]).stream("cat-file", "blob", "HEAD:long.txt") as output:
    print(output.readline().decode(), end="")
"""


def test_a_reader_may_stop_early_when_git_is_a_launcher(repo, launcher):
    repo.commit("Start", {"long.txt": ["More than a pipe holds"] * 50_000})
    launcher()
    printed = subprocess.check_output([sys.executable, "-c", STOP_EARLY, repo], timeout=60)
    assert printed == b"More than a pipe holds\n"


@pytest.mark.parametrize(
    ("version", "refused"),
    [
        ("2.31.1", "2.31.1"),
        ("2.9.5.windows.1", "2.9.5"),
        ("1.8.3.1", "1.8.3.1"),
        ("2.32.0 (Apple Git-132)", None),
        ("3.0.0", None),
    ],
)
def test_an_old_git_is_refused_with_both_versions(repo, launcher, version, refused):
    repo.commit("Start", {"a.py": ["x = 1"]})
    launcher(f'case "$*" in *version) echo "git version {version}"; exit;; esac')
    said = sdpm("changes", repo, code=2 if refused else 0).stderr
    assert (f"git {refused} is too old: sdpm-miner needs git 2.32" in said) == bool(refused)


@pytest.mark.parametrize("end", ["kill -9 $$", "exit 137"], ids=["git", "behind a launcher"])
@pytest.mark.parametrize(
    "command", ["rev-parse", "cat-file", "merge-base", "diff-tree", " config "]
)
def test_a_git_that_is_killed_is_not_taken_for_an_answer(repo, launcher, command, end):
    repo.commit("Start", {"a.py": ["x = 1"]})
    repo.commit("Change", {"a.py": ["x = 2"]})
    launcher(f'case "$*" in *"{command}"*) {end};; esac')
    said = sdpm("review", repo, "--base=HEAD~", code=2).stderr
    assert said.startswith("Error: git was ended by signal 9.")


def test_a_git_that_does_not_run_is_not_called_missing(repo, launcher):
    launcher("kill -9 $$")
    done = subprocess.run(
        [sys.executable, "-m", "sdpm_miner", "changes", repo], capture_output=True
    )
    assert done.returncode == 2 and b"git' did not run" in done.stderr


def test_a_failure_of_git_is_not_raised_at_a_reader_that_was_dropped(repo):
    repo.commit("Start", {"a.py": ["x = 1"]})

    def lines():
        with Git(str(repo.path)).stream("rev-parse", "HEAD", "nothing^") as output:
            yield output.read()

    with pytest.raises(GitFailed):
        list(lines())
    dropped = lines()
    assert next(dropped)
    dropped.close()
