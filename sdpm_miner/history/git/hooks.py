"""This module tells from the environment whether we run as a git hook, and for what."""

import os
from pathlib import Path
from typing import NamedTuple

from sdpm_miner.history.git.index import git_folder


class Hook(NamedTuple):
    """A hook runs for a commit, for a push, or because someone ran pre-commit by hand.

    `index_file` holds what is being committed: `git commit -a` and `git commit PATH` make one.
    `start` and `end` are the commits that a push, or `pre-commit run --from-ref`, lies between.
    """

    index_file: Path | None = None
    start: str | None = None
    end: str | None = None
    pushed_branch: str | None = None


def is_under_pre_commit() -> bool:
    return os.environ.get("PRE_COMMIT") == "1"


def find_hook(repo: Path) -> Hook | None:
    """Return the hook that started us, unless it is one of another clone than `repo`.

    git gives every hook of a commit GIT_INDEX_FILE. Only pre-commit tells of a push.
    """
    index = os.environ.get("GIT_INDEX_FILE")
    if not (index or is_under_pre_commit()):
        return None
    root = _root_of(repo)
    if root is None or root != _root_of(Path()):
        return None
    if is_under_pre_commit():
        branch = os.environ.get("PRE_COMMIT_LOCAL_BRANCH")
        # A push that holds the root commit has neither end.
        if end := os.environ.get("PRE_COMMIT_TO_REF") or branch:
            return Hook(None, os.environ.get("PRE_COMMIT_FROM_REF"), end, branch)
    if not index:
        return Hook()
    is_own = (root / index).parent.resolve() == git_folder(root).resolve()
    return Hook(root / index) if is_own else None


def _root_of(folder: Path) -> Path | None:
    folder = Path(os.path.realpath(folder))
    return next((each for each in (folder, *folder.parents) if (each / ".git").exists()), None)
