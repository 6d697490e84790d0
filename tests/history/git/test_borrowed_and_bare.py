"""Partial clones that borrow objects, and bare clones where git wants them named."""

import re
import subprocess

import pytest

from tests.helpers import sdpm
from tests.history.git.test_repository import clone, refusal
from tests.history.views import fresh_report, story


@pytest.mark.parametrize("borrows", [False, True])
@pytest.mark.parametrize("remote", ["origin", "team"])
def test_the_remedy_for_a_partial_clone_works_as_printed(repo, remote, borrows):
    lender = clone(story(repo), "lender", "--filter=blob:none")
    reference = [f"--reference={lender}"] * borrows
    partial = clone(repo, "partial", "--filter=blob:none", f"--origin={remote}", *reference)
    said = refusal(partial)
    assert "partial clone" in said and "git 2.36" in said and "damaged" not in said
    for command in re.findall("`(.*?)`", said):
        subprocess.run(command, shell=True, cwd=partial, check=True, capture_output=True)
    assert fresh_report(partial) == fresh_report(repo)
    assert "partialclonefilter" not in (partial / ".git" / "config").read_text()


def test_a_clone_that_shares_a_partial_clones_objects_is_not_called_damaged(repo, tmp_path):
    lender = clone(story(repo), "lender", "--filter=blob:none")
    repo.git("clone", "-q", "--shared", str(lender), str(tmp_path / "shared"))
    assert "come from a partial clone" in refusal(tmp_path / "shared")


def test_a_bare_clone_is_read_if_it_is_named_where_git_asks_for_that(repo, tmp_path, monkeypatch):
    bare, plain = clone(story(repo), "bare.git", "--bare"), fresh_report(repo)
    (tmp_path / "config").write_text("[safe]\nbareRepository = explicit\n")
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(tmp_path / "config"))
    monkeypatch.chdir(bare)
    if not subprocess.run(["git", "rev-parse"], capture_output=True).returncode:
        pytest.skip("this git does not know the setting")
    assert fresh_report(bare) == plain
    sdpm("analyze", ".")
    assert "give its path" in refusal()
    monkeypatch.setenv("GIT_TEST_ASSUME_DIFFERENT_OWNER", "1")
    assert "dubious ownership" in refusal(bare)
