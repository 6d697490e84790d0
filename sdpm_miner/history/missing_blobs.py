"""Diffs of a partial clone that lacks only blobs out of scope, or huge ones.

git reads added and deleted files to find renames, and dies on one that is missing. So each such
blob gets a stand-in that resembles nothing, in an object folder of our own.
"""

import os
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath

from sdpm_miner.history import scratch_objects
from sdpm_miner.history.diff_stream import Comparison, FileDiff, Follows, read_diffs
from sdpm_miner.history.git import Git, GitFailed
from sdpm_miner.history.objects import find_missing
from sdpm_miner.history.raw_diffs import RawDiff, read_raw_diffs


def read_diffs_despite_gaps(
    git: Git, comparisons: Sequence[Comparison], follows: Sequence[Follows]
) -> Iterator[list[FileDiff]]:
    """As `read_diffs`. Missing blobs are sought only once git has failed, which is rare."""
    done = 0
    try:
        for diffs in read_diffs(git, comparisons, follows):
            yield diffs
            done += 1
    except GitFailed:
        if not git.is_partial:
            raise
        rest = comparisons[done:], follows[done:]
        patched, missing = with_stand_ins(git, *rest)
        for diffs in read_diffs(patched, *rest):
            for diff in diffs:
                diff.is_missing = diff.followed and diff.new_blob in missing
            yield diffs


def with_stand_ins(
    git: Git, comparisons: Sequence[Comparison], follows: Sequence[Follows]
) -> tuple[Git, set[str]]:
    """A git that can make these diffs, and the missing blobs.

    Raises if one may bear on the result, unless the clone lacks only huge ones.
    """
    listed = list(read_raw_diffs(git, comparisons, "--no-renames"))  # which reads no blob
    blobs = {blob for diffs in listed for diff in diffs for blob in diff.blobs if blob}
    missing = find_missing(git, list(blobs))
    for diffs, test in zip(listed, follows, strict=True) if not git.lacks_only_huge_blobs else ():
        for diff in diffs:
            if diff.is_regular and missing.intersection(diff.blobs) and _matters(diff, diffs, test):
                raise GitFailed(f"A past version of '{diff.path}' is missing. {git.advice}")
    folder = Path(tempfile.mkdtemp(dir=git.folder))
    for blob in missing:
        scratch_objects.store(folder, blob, b"blob", b"\0" + blob.encode())
    # Relative to where git runs, since a colon in a whole path would split it in two.
    borrowed = {
        "GIT_ALTERNATE_OBJECT_DIRECTORIES": os.pathsep.join((scratch_objects.FOLDER, folder.name))
    }
    return replace(git, environment={**git.environment, **borrowed}), missing


def _matters(missing: RawDiff, diffs: Sequence[RawDiff], follows: Follows) -> bool:
    """It is in scope, or may have been renamed to or from a file that is."""
    suffix = PurePosixPath(missing.path).suffix
    return follows(missing.path) or any(
        {diff.status, missing.status} == {"A", "D"}
        and PurePosixPath(diff.path).suffix == suffix
        and follows(diff.path)
        for diff in diffs
    )
