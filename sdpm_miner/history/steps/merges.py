"""This module reads the files that a merge took whole from none of its parents.

Any other file needs no work: it is a version that one parent already had.
"""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from sdpm_miner.history.git.blob_diffs import diff_blobs, with_stand_ins
from sdpm_miner.history.git.diffs import (
    Comparison,
    Follows,
    Hunk,
    HunkSpan,
    RawDiff,
    read_raw_diffs,
)
from sdpm_miner.history.git.processes import Git, GitFailed
from sdpm_miner.history.steps.pairing import NEW, Pairing

RENAME_LIMIT = 1000  # lower than a commit's, since a merge's diff spans many commits
MOST_CANDIDATES = 200  # removed lines of a parent's hunk, tried as the past of a merge's own line


class Side(NamedTuple):
    """A side is the file in one parent, with the spans in which the merged file differs from it."""

    path: str
    blob: str
    spans: list[HunkSpan]


class OwnLine(NamedTuple):
    """An own line is one that the merge wrote or moved: no parent has it in that place.

    It continues line `source` of the side numbered `side`, unless `side` is NEW.
    """

    line: int
    side: int
    source: int
    is_carried: bool


class MergedFile(NamedTuple):
    """A merged file differs from every parent's. If not followed, it has no sides or lines."""

    path: str
    blob: str
    followed: bool
    sides: list[Side]
    own_lines: list[OwnLine]

    def as_reformatted(self) -> "MergedFile":
        """Return a copy in which each own line that continues a parent's line is carried."""
        lines = [own._replace(is_carried=own.side != NEW) for own in self.own_lines]
        return self._replace(own_lines=lines)


class _Wanted(NamedTuple):
    """A wanted file is a followed one that differs from all the parents of merge `number`."""

    number: int
    diff: RawDiff


def read_merges(
    git: Git, merges: Sequence[Comparison], follows: Sequence[Follows], *, literal: bool
) -> list[list[MergedFile]]:
    """Return, for each merge, its files that differ from those of all its parents."""
    listed = [
        [diff for diff in diffs if diff.regular_blob(-1)]
        for diffs in read_raw_diffs(git, merges, "-c", "--no-renames")
    ]
    wanted = [
        _Wanted(number, diff)
        for number, diffs in enumerate(listed)
        for diff in diffs
        if follows[number](diff.path)
    ]
    renames = _renames(git, merges, wanted, follows)
    wanted.sort(
        key=lambda each: each.diff.path
    )  # git then finds each blob's neighbours in its cache
    origins = [_origins(merges[number], diff, renames) for number, diff in wanted]
    pairs = [
        (blob, diff.blobs[-1])
        for (_, diff), sides in zip(wanted, origins, strict=True)
        for _, blob in sides or [("", "")]
    ]
    diffs = diff_blobs(git, pairs)
    merged = [
        [MergedFile(d.path, d.blobs[-1], False, [], []) for d in own if not test(d.path)]
        for own, test in zip(listed, follows, strict=True)
    ]
    for (number, diff), sides in zip(wanted, origins, strict=True):
        hunks = [next(diffs) for _ in range(max(len(sides), 1))]
        spans = [[hunk.span for hunk in each] for each in hunks]
        known = [Side(*side, own) for side, own in zip(sides, spans, strict=False)]
        own_lines = _own_lines(hunks, literal)
        merged[number].append(MergedFile(diff.path, diff.blobs[-1], True, known, own_lines))
    diffs.close()
    return merged


_Renames = dict[tuple[Comparison, str], RawDiff]


def _renames(
    git: Git,
    merges: Sequence[Comparison],
    wanted: Sequence[_Wanted],
    follows: Sequence[Follows],
) -> _Renames:
    """Return the renames from each parent that lacks a wanted path, by comparison and new path."""
    tests = {
        Comparison(merges[number].commit, (parent,)): follows[number]
        for number, diff in wanted
        for side, parent in enumerate(merges[number].parents)
        if not diff.regular_blob(side)
    }
    options = ("-M", f"-l{RENAME_LIMIT}", "--diff-filter=R")
    try:
        listed = list(read_raw_diffs(git, list(tests), *options))
    except GitFailed:
        if not git.is_partial:
            raise
        patched, _ = with_stand_ins(git, list(tests), list(tests.values()))
        listed = list(read_raw_diffs(patched, list(tests), *options))
    return {
        (comparison, diff.path): diff
        for comparison, diffs in zip(tests, listed, strict=True)
        for diff in diffs
    }


def _origins(merge: Comparison, diff: RawDiff, renames: _Renames) -> list[tuple[str, str]]:
    """Return the file's path and blob in each parent that has it."""
    origins = []
    for side, parent in enumerate(merge.parents):
        if blob := diff.regular_blob(side):
            origins.append((diff.path, blob))
        elif rename := renames.get((Comparison(merge.commit, (parent,)), diff.path)):
            origins += [(rename.old_path, rename.blobs[0])] * bool(rename.regular_blob(0))
    return origins


def _own_lines(sides: Sequence[list[Hunk]], literal: bool) -> list[OwnLine]:
    """Return the lines that every side's diff adds, paired with those that the hunks remove."""
    adders = [_adding_hunks(hunks) for hunks in sides]
    own = sorted(set(adders[0]).intersection(*adders[1:]))
    if not own:
        return []
    texts = dict(zip(adders[0], (text for hunk in sides[0] for text in hunk.added), strict=True))
    hunks, sources = [], []
    for covering, run in groupby(own, lambda line: [adder[line] for adder in adders]):
        removed: list[bytes] = []
        for side, number in reversed(list(enumerate(covering))):  # the branch's line wins a tie
            hunk = sides[side][number]
            removed += hunk.removed[:MOST_CANDIDATES]
            sources += [(side, hunk.start + n) for n in range(len(hunk.removed))][:MOST_CANDIDATES]
        hunks.append(Hunk(0, removed, [texts[line] for line in run]))
    pairing = Pairing(hunks, [0] * len(hunks), literal=literal)
    return [
        OwnLine(line, *(sources[source] if source != NEW else (NEW, 0)), bool(carried))
        for line, source, carried in zip(own, pairing.source, pairing.carried, strict=True)
    ]


def _adding_hunks(hunks: Sequence[Hunk]) -> dict[int, int]:
    """Return the number of the hunk that adds each line, by that line's place in the new file."""
    lines, shift = {}, 0
    for number, hunk in enumerate(hunks):
        for line in range(hunk.start + shift, hunk.start + shift + len(hunk.added)):
            lines[line] = number
        shift += len(hunk.added) - len(hunk.removed)
    return lines
