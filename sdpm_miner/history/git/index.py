"""This module reads a clone's index, and asks git about the files of its work tree."""

import os
import re
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from sdpm_miner.history.git.processes import GitFailed
from sdpm_miner.history.git.repository import Repository

# An entry of `ls-files -v --stage --debug -z`: the index's state, then the file as git last saw it.
_ENTRY = re.compile(
    rb"(?P<tag>\w) (?P<mode>\d+) (?P<id>\w+) (?P<stage>\d)\t(?P<path>[^\0]+)\0"
    rb"(?:  ctime.*\n  mtime: (?P<seconds>\d+):(?P<nanoseconds>\d+)\n"
    rb"(?:  .*\n)*?  size: (?P<size>\d+)\tflags: (?P<flags>\w+).*\n)?"
)
_INTENT_TO_ADD = 1 << 29
_CONVERSIONS = ("filter", "ident", "working-tree-encoding")


class IndexEntry(NamedTuple):
    """An entry is a staged file, or in a sparse index a whole folder that is not checked out."""

    path: bytes
    mode: bytes
    object_id: str
    is_watched: bool  # a regular file, neither skip-worktree nor assume-unchanged
    is_unmerged: bool
    is_placeholder: bool  # of `git add --intent-to-add`
    modified_at: int | None  # this and the size are the work tree's, when git last looked
    size: int | None


def git_folder(root: Path) -> Path:
    """Return the git directory. In a linked worktree or a submodule, a `.git` file names it."""
    link = root / ".git"
    if link.is_file():
        return root / os.fsdecode(link.read_bytes().removeprefix(b"gitdir:").strip())
    return link


class Index:
    """This class reads the index of the work tree at `root`, or another index `file` of it.

    git writes trees whenever it expands a sparse index. So it is asked not to expand one, and gets
    an object folder of ours for when it does all the same.
    """

    def __init__(self, repository: Repository, root: Path, file: Path | None = None) -> None:
        self.file = file or git_folder(root) / "index"
        self._own = Path(tempfile.mkdtemp(dir=repository.git.folder))
        (self._own / "info").mkdir()
        objects = os.fsencode(repository.common_folder / "objects")
        (self._own / "info" / "alternates").write_bytes(objects + b"\n")
        environment = {**repository.clone.environment, "GIT_OBJECT_DIRECTORY": str(self._own)}
        if file:
            environment["GIT_INDEX_FILE"] = str(file)
        self._git = replace(repository.clone, folder=str(root), environment=environment)

    def entries(self) -> Sequence[IndexEntry]:
        return _entries(self._listed("-v", "--stage", "--debug"))

    def untracked(self) -> list[bytes]:
        """Return the files that are neither staged nor ignored."""
        return self._listed("--others", "--exclude-standard").split(b"\0")[:-1]

    def converted(self, paths: Iterable[bytes]) -> set[bytes]:
        """Return those of the files whose attributes have git convert more than their line ends."""
        if not (asked := b"".join(path + b"\0" for path in paths)):
            return set()
        environment = {**self._git.environment, "GIT_INDEX_FILE": str(self._own / "no-index")}
        git = replace(self._git, environment=environment)
        fields = git.run("check-attr", "--stdin", "-z", *_CONVERSIONS, stdin=asked).split(b"\0")
        values = zip(fields[:-1:3], fields[2::3], strict=True)
        return {path for path, value in values if value not in (b"unspecified", b"unset")}

    def _listed(self, *options: str) -> bytes:
        try:
            return self._git.run("ls-files", "-z", "--sparse", *options)
        except GitFailed:  # --sparse came with git 2.35
            return self._git.run("ls-files", "-z", *options)


@lru_cache(maxsize=1)  # a server reads the index at every call
def _entries(listing: bytes) -> Sequence[IndexEntry]:
    return tuple(map(_entry, _ENTRY.finditer(listing)))


def _entry(found: re.Match[bytes]) -> IndexEntry:
    has_facts = found["size"] is not None
    return IndexEntry(
        path=found["path"].removesuffix(b"/"),
        mode=found["mode"].lstrip(b"0"),
        object_id=found["id"].decode(),
        is_watched=found["tag"] in b"HM" and found["mode"].startswith(b"100"),
        is_unmerged=found["stage"] != b"0",
        is_placeholder=has_facts and bool(int(found["flags"], 16) & _INTENT_TO_ADD),
        modified_at=(
            int(found["seconds"]) * 10**9 + int(found["nanoseconds"]) if has_facts else None
        ),
        size=int(found["size"]) if has_facts else None,
    )
