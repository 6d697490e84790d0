"""Diffs between any two blobs, many to one git process."""

from collections.abc import Generator, Sequence

from sdpm_miner.history.diff_stream import Comparison, Hunk
from sdpm_miner.history.git import Git
from sdpm_miner.history.missing_blobs import read_diffs_despite_gaps
from sdpm_miner.history.scratch_objects import FILE_MODE, ScratchObjects

PAIRS_IN_A_TREE = 100  # a tree's diff is held whole


def diff_blobs(git: Git, pairs: Sequence[tuple[str, str]]) -> Generator[list[Hunk], None, None]:
    """The hunks from each old blob, or "" for none, to its new one.

    git diffs only trees in bulk, so the blobs are put in two trees under the same names.
    """
    if not pairs:
        return
    scratch = ScratchObjects(git, like=pairs[0][1])
    chunks = [pairs[at : at + PAIRS_IN_A_TREE] for at in range(0, len(pairs), PAIRS_IN_A_TREE)]

    def commit_of(blobs: Sequence[str]) -> str:
        entries = ((FILE_MODE, b"%d" % name, blob) for name, blob in enumerate(blobs) if blob)
        return scratch.commit(scratch.tree(entries))

    comparisons = []
    for chunk in chunks:
        old, new = zip(*chunk, strict=True)
        comparisons.append(Comparison(commit_of(new), (commit_of(old),)))
    diffs = read_diffs_despite_gaps(git, comparisons, [bool] * len(chunks))
    for chunk, files in zip(chunks, diffs, strict=True):
        hunks = {file.new_path: file.hunks for file in files}
        yield from (hunks.get(str(name), []) for name in range(len(chunk)))
