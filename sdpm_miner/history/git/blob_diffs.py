"""This module diffs any two blobs, and diffs commits of which a partial clone lacks some blobs.

git reads added and deleted files to find renames, and dies on one that is missing. So a missing
blob that is out of scope, or huge, gets a stand-in that resembles nothing, in an object folder of
our own.
"""

import os
import tempfile
from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath

from sdpm_miner.history.git import objects
from sdpm_miner.history.git.diffs import (
    Comparison,
    FileDiff,
    Follows,
    Hunk,
    RawDiff,
    read_diffs,
    read_raw_diffs,
)
from sdpm_miner.history.git.objects import (
    FILE_MODE,
    SCRATCH_FOLDER,
    ScratchObjects,
    TreeEntry,
    find_missing,
)
from sdpm_miner.history.git.processes import Git, GitFailed

PAIRS_IN_A_TREE = 100  # a tree's diff is held whole


def diff_blobs(git: Git, pairs: Sequence[tuple[str, str]]) -> Generator[list[Hunk], None, None]:
    """Yield the hunks from each old blob, or "" for none, to its new one.

    git diffs only trees in bulk, so the blobs are put in two trees under the same names.
    """
    if not pairs:
        return
    _, any_blob = pairs[0]
    scratch = ScratchObjects(git, like=any_blob)
    chunks = [pairs[at : at + PAIRS_IN_A_TREE] for at in range(0, len(pairs), PAIRS_IN_A_TREE)]

    def commit_of(blobs: Sequence[str]) -> str:
        entries = (
            TreeEntry(FILE_MODE, b"%d" % name, blob) for name, blob in enumerate(blobs) if blob
        )
        return scratch.commit(scratch.tree(entries))

    comparisons = []
    for chunk in chunks:
        old, new = zip(*chunk, strict=True)
        comparisons.append(Comparison(commit_of(new), (commit_of(old),)))
    diffs = read_diffs_despite_gaps(git, comparisons, [bool] * len(chunks))
    for chunk, files in zip(chunks, diffs, strict=True):
        hunks = {file.new_path: file.hunks for file in files}
        yield from (hunks.get(str(name), []) for name in range(len(chunk)))


def read_diffs_despite_gaps(
    git: Git, comparisons: Sequence[Comparison], follows: Sequence[Follows]
) -> Iterator[list[FileDiff]]:
    """Yield what `read_diffs` does, even if a partial clone lacks some blobs.

    Missing blobs are sought only once git has failed, which is rare.
    """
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
    """Return a git that can make these diffs, and the blobs that are missing.

    It raises GitFailed if one may bear on the result, unless the clone lacks only huge ones.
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
        objects.store(folder, blob, b"blob", b"\0" + blob.encode())
    # Relative to where git runs, since a colon in a whole path would split it in two.
    borrowed = {"GIT_ALTERNATE_OBJECT_DIRECTORIES": os.pathsep.join((SCRATCH_FOLDER, folder.name))}
    return replace(git, environment={**git.environment, **borrowed}), missing


def _matters(missing: RawDiff, diffs: Sequence[RawDiff], follows: Follows) -> bool:
    """Tell whether a file is in scope, or may have been renamed to or from one that is."""
    suffix = PurePosixPath(missing.path).suffix
    return follows(missing.path) or any(
        {diff.status, missing.status} == {"A", "D"}
        and PurePosixPath(diff.path).suffix == suffix
        and follows(diff.path)
        for diff in diffs
    )
