"""Diffs of a partial clone that lacks only blobs out of scope.

git reads added and deleted files to find renames, and dies on one that is missing. So each such
blob gets a stand-in that resembles nothing, in an object folder of our own.
"""

import tempfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from sdpm_miner.history.change_sets import ChangeSet
from sdpm_miner.history.diff_stream import Follows, diff_requests
from sdpm_miner.history.git import Git, GitFailed
from sdpm_miner.history.objects import find_missing, path_of


class _Side(NamedTuple):
    """A file before or after a change set. `status` is git's: A for added, D for deleted."""

    status: str
    path: str
    blob: str
    is_regular: bool


def with_stand_ins(git: Git, change_sets: Sequence[ChangeSet], follows: Sequence[Follows]) -> Git:
    """A git that can diff these change sets. Raises if a missing blob may bear on the result."""
    listed = list(_list_sides(git, change_sets))
    missing = find_missing(git, list({side.blob for sides in listed for side in sides}))
    for sides, test in zip(listed, follows, strict=True):
        for side in sides:
            if side.blob in missing and side.is_regular and _matters(side, sides, test):
                raise GitFailed(f"A past version of '{side.path}' is missing. {git.advice}")
    folder = tempfile.mkdtemp(dir=git.folder)
    for blob in missing:
        content = b"\0" + blob.encode()
        path = Path(folder, blob[:2], blob[2:])
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(zlib.compress(b"blob %d\0%b" % (len(content), content)))
    # Relative to where git runs, since a colon in a whole path would split it in two.
    borrowed = {"GIT_ALTERNATE_OBJECT_DIRECTORIES": Path(folder).name}
    return replace(git, environment={**git.environment, **borrowed})


def _matters(missing: _Side, sides: Sequence[_Side], follows: Follows) -> bool:
    """It is in scope, or may have been renamed to or from a file that is."""
    suffix = PurePosixPath(missing.path).suffix
    return follows(missing.path) or any(
        {side.status, missing.status} == {"A", "D"}
        and PurePosixPath(side.path).suffix == suffix
        and follows(side.path)
        for side in sides
    )


def _list_sides(git: Git, change_sets: Sequence[ChangeSet]) -> Iterator[list[_Side]]:
    """Without renames or patches, git reads no blob."""
    options = ("--stdin", "--always", "--root", "-r", "-z", "--raw", "--no-abbrev", "--no-renames")
    fields = git.run("diff-tree", *options, stdin=diff_requests(change_sets)).split(b"\0")
    position = 0
    for _ in change_sets:
        position += 1  # the commit's id
        sides = []
        while fields[position].startswith(b":"):
            old_mode, new_mode, old_blob, new_blob, status = fields[position][1:].decode().split()
            sides += [
                _Side(status, path_of(fields[position + 1]), blob, mode.startswith("100"))
                for mode, blob in ((old_mode, old_blob), (new_mode, new_blob))
                if mode.startswith(("100", "120"))
            ]
            position += 2
        yield sides
