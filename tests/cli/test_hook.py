"""`sdpm review` as a hook, run by git itself and by the real pre-commit."""

import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from sdpm_miner.cli.progress import progress_bar
from tests.analysis.review.shop import CART, REWRITE, TAX, build, kinds, review
from tests.helpers import Repo, sdpm

pytestmark = pytest.mark.skipif(os.name == "nt", reason="its hooks are shell scripts")
ROOT = Path(__file__).parents[2]
SDPM = f"{shlex.quote(sys.executable)} -m sdpm_miner"
FOUND = [("rewrites-fix", "total", 5)]
OTHER = {"tax.py": TAX.replace("*", "/")}


class Hooked:
    """A clone whose hook leaves its report in a file."""

    def __init__(self, repo, folder):
        self.repo, self.output, self.config = repo, folder / "review.json", folder / "hooks.yaml"

    def by_git(self, *options):
        hook = self.repo.path / ".git" / "hooks" / "pre-commit"
        arguments = shlex.join(["--output", str(self.output), *options])
        hook.write_text(f"#!/bin/sh\n{SDPM} review {arguments}\n")
        hook.chmod(0o755)

    def by_pre_commit(self, stage, *options):
        """Install the published hook, but with this checkout as its program."""
        [hook] = yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text())
        hook |= {
            "language": "system",
            "entry": hook["entry"].replace("sdpm", SDPM),
            "args": ["--output", str(self.output), *options],
        }
        self.config.write_text(yaml.safe_dump({"repos": [{"repo": "local", "hooks": [hook]}]}))
        self.pre_commit("install", "-t", stage)

    def pre_commit(self, *arguments):
        return self.run(sys.executable, "-m", "pre_commit", *arguments, "-c", self.config)

    def git(self, *arguments, passes=True):
        person = ("-c", "user.name=dev", "-c", "user.email=dev@example.org")
        return self.run("git", *person, *arguments, passes=passes)

    def run(self, *command, passes=True):
        self.output.unlink(missing_ok=True)
        date = {f"GIT_{who}_DATE": f"@{self.repo.time} +0000" for who in ("AUTHOR", "COMMITTER")}
        done = subprocess.run(
            command, cwd=self.repo.path, env=os.environ | date, capture_output=True, text=True
        )
        assert (done.returncode == 0) == passes, done.stdout + done.stderr
        return done.stdout + done.stderr

    @property
    def report(self):
        return json.loads(self.output.read_text())

    @property
    def seen(self):
        return self.report["changed_files"], kinds(self.report)


@pytest.fixture(autouse=True)
def environment(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("PRE_COMMIT_HOME", str(tmp_path / "pre-commit"))


@pytest.fixture
def hooked(repo, tmp_path):
    return Hooked(build(repo), tmp_path)


@pytest.fixture
def pushing(hooked, tmp_path):
    Repo(tmp_path / "far", "--bare")
    hooked.repo.git("remote", "add", "origin", str(tmp_path / "far"))
    hooked.repo.git("push", "origin", "main")
    hooked.by_pre_commit("pre-push")
    return hooked


@pytest.mark.parametrize("gate", [(), ("--fail-above", "0")])
def test_a_first_commit_is_made(repo, tmp_path, gate):
    hooked = Hooked(repo, tmp_path)
    hooked.by_pre_commit("pre-commit", *gate)
    repo.write(OTHER)
    repo.git("add", "-A")
    assert "no commits yet" in hooked.git("commit", "-m", "Start")


def test_a_shallow_clone_stops_a_commit_only_with_a_gate(hooked, tmp_path):
    hooked.repo.git("clone", "--depth=1", hooked.repo.path.as_uri(), str(tmp_path / "shallow"))
    hooked.repo.path = tmp_path / "shallow"
    hooked.by_pre_commit("pre-commit")
    assert "the hook passes. This clone is shallow" in hooked.pre_commit("run", "--all-files")
    hooked.by_git("--fail-above", "99")
    hooked.repo.write(REWRITE)
    assert "Error: This clone is shallow" in hooked.git("commit", "-am", "Go", passes=False)


def test_an_orphan_branch_has_its_commit_reviewed(hooked):
    hooked.repo.git("checkout", "--orphan", "pages")
    hooked.repo.commit("Start anew")
    hooked.by_pre_commit("pre-commit")
    hooked.repo.write(OTHER)
    hooked.git("commit", "-am", "Divide")
    assert hooked.seen == (1, [])


@pytest.mark.parametrize(
    ("files", "options", "cause"),
    [({"sdpm.toml": "exclud = []\n"}, (), "exclud"), ({}, ("--base", "gone"), "Unknown revision")],
)
def test_bad_input_stops_no_commit(hooked, files, options, cause):
    hooked.by_git(*options)
    hooked.repo.write(REWRITE | files)
    said = hooked.git("commit", "-am", "Simplify")
    assert "Nothing is reviewed" in said and cause in said


def test_a_gate_stops_a_commit(hooked):
    hooked.by_git("--fail-above", "0")
    hooked.repo.write({"cart.py": CART + "".join(f"step({n})\n" for n in range(200))})
    hooked.git("commit", "-am", "Grow", passes=False)
    assert hooked.report["gate_failed"]


def test_unfit_reports_are_left_out_of_a_hook_alone(hooked):
    hooked.by_pre_commit("pre-commit")
    settings = 'coverage = ["lcov.info"]\ntest_results = ["junit.xml"]\n'
    reports = {"lcov.info": "SF:cart.py\nDA:90,0\nend_of_record\n", "junit.xml": "<testsuite"}
    hooked.repo.write(REWRITE | reports | {"sdpm.toml": settings})
    said = hooked.git("commit", "-am", "Simplify")
    assert "another revision" in said and said.count("goes on without such reports") == 2
    assert hooked.seen == (1, FOUND)
    sdpm("review", hooked.repo, code=2)


@pytest.mark.parametrize("by_pre_commit", [False, True])
@pytest.mark.parametrize(
    ("how", "seen"),
    [([], (1, [])), (["--amend"], (1, [])), (["cart.py"], (1, FOUND)), (["-a"], (2, FOUND))],
)
def test_only_what_is_being_committed_is_reviewed(hooked, by_pre_commit, how, seen):
    hooked.repo.commit("Earlier", {"earlier.py": "go(1)\n"})
    hooked.by_pre_commit("pre-commit") if by_pre_commit else hooked.by_git()
    hooked.repo.write(REWRITE | OTHER | {"scratch.py": "junk(1)\n"})
    hooked.repo.git("add", "tax.py")
    hooked.git("commit", "-m", "Go on", *how)
    assert hooked.seen == seen


def test_with_a_base_the_branch_and_its_staged_edits_are_reviewed(hooked):
    hooked.repo.commit("Earlier", OTHER)
    hooked.by_pre_commit("pre-commit", "--base", "main")
    hooked.repo.write(REWRITE)
    hooked.git("commit", "-am", "Simplify")
    assert hooked.seen == (2, FOUND)


def test_a_commit_in_a_linked_worktree(hooked, tmp_path):
    hooked.by_git()
    hooked.repo.git("worktree", "add", str(tmp_path / "linked"))
    hooked.repo.path = tmp_path / "linked"
    hooked.repo.write(REWRITE | OTHER)
    hooked.git("commit", "-m", "Simplify", "cart.py")
    assert hooked.seen == (1, FOUND)


def test_a_merge_does_not_answer_for_what_it_brings_from_the_base(hooked):
    repo = hooked.repo
    repo.commit("Mine", OTHER)
    repo.git("switch", "main")
    repo.commit("Theirs", REWRITE)
    repo.git("switch", "topic")
    repo.git("merge", "--no-commit", "main")
    hooked.by_pre_commit("pre-commit")
    hooked.git("commit", "-m", "Merge")
    assert hooked.seen == (1, [])


def test_run_by_hand_it_reviews_the_branch_or_the_range(hooked):
    hooked.repo.commit("Earlier", {"earlier.py": "go(1)\n"})
    hooked.repo.commit("Divide", OTHER)
    hooked.by_pre_commit("pre-commit")
    hooked.repo.write(REWRITE | {"scratch.py": "junk(1)\n"})
    hooked.pre_commit("run", "--all-files")
    assert hooked.seen == (3, FOUND)
    hooked.pre_commit("run", "--from-ref", "HEAD~", "--to-ref", "HEAD")
    assert hooked.seen == (1, [])


def test_a_push_reviews_the_commits_that_it_sends(pushing):
    repo = pushing.repo
    repo.commit("Simplify", REWRITE)
    repo.git("switch", "main")
    pushing.git("push", "origin", "topic")
    assert (pushing.report["base"], pushing.seen) == ("origin/main", (1, FOUND))
    repo.git("switch", "topic")
    repo.commit("Divide", OTHER)
    pushing.git("push", "origin", "topic")
    assert pushing.seen == (1, [])
    pushing.git("push", "origin", ":topic")
    assert not pushing.output.exists()


def test_a_push_after_a_rebase_does_not_answer_for_the_base(pushing):
    repo = pushing.repo
    repo.commit("Divide", OTHER)
    repo.git("switch", "main")
    repo.commit("Theirs", REWRITE)
    repo.git("push", "--no-verify", "origin", "main", "topic")
    repo.git("rebase", "main", "topic")
    pushing.git("push", "-f", "origin", "topic")
    assert pushing.seen == (1, [])


def test_a_push_to_a_remote_of_another_name(pushing):
    pushing.repo.git("remote", "rename", "origin", "company")
    pushing.repo.git("switch", "main")
    pushing.repo.commit("Simplify", REWRITE)
    pushing.git("push", "company", "main")
    assert pushing.seen == (1, FOUND)


def test_the_work_trees_coverage_says_nothing_of_another_branch(pushing):
    pushing.repo.commit("Simplify", REWRITE)
    pushing.repo.git("switch", "main")
    coverage = "SF:cart.py\nDA:5,0\nend_of_record\n"
    pushing.repo.write({"sdpm.toml": 'coverage = ["lcov.info"]\n', "lcov.info": coverage})
    assert "is not checked out" in pushing.git("push", "origin", "topic")
    assert [each["evidence"]["untested_lines"] for each in pushing.report["findings"]] == [[]]


def test_the_hook_of_another_clone_has_no_say(hooked, tmp_path, monkeypatch):
    other = Repo(tmp_path / "other")
    monkeypatch.setenv("GIT_INDEX_FILE", str(other.path / ".git" / "index"))
    monkeypatch.chdir(hooked.repo.path)
    assert kinds(review(hooked.repo, REWRITE)) == FOUND
    monkeypatch.setenv("PRE_COMMIT", "1")
    monkeypatch.chdir(other.path)
    sdpm("review", hooked.repo, "--base", "gone", code=2)


@pytest.mark.parametrize("flag", ["", "1"])
def test_pre_commits_terminal_gets_no_progress_bar(capsys, monkeypatch, flag):
    monkeypatch.setenv("PRE_COMMIT", flag)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with progress_bar() as progress:
        progress("Reading", 1, 2)
    assert ("Reading" in capsys.readouterr().err) == (not flag)
