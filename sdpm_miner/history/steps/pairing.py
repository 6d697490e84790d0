"""This module finds which removed line each added line of a commit continues.

This is where a move is detected: `Pairing` matches a moved line with its old self, within a file or
between files, and `replay/lines.py` then gives it the old line's past.

An added line is carried (the same line, moved or re-indented), edited (it replaced a similar line
of its hunk), or new. Lines are compared without the white space at their ends.
"""

from bisect import bisect_right
from collections import defaultdict, deque
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, chain, compress, count, islice, repeat
from operator import attrgetter

from rapidfuzz.distance.Indel import normalized_similarity
from rapidfuzz.process import extract

from sdpm_miner.history.git.diffs import Hunk

NEW = -1
TRIVIAL_LENGTH = 3  # braces and blanks say nothing about where a block came from
LINES_IN_A_BLOCK = 2
PLACES_TRIED = 24
NEARBY_HUNKS = (1, -1, 2, -2)
FEW_LINES = 4  # up to which comparing them one by one is quicker than one call for all
SIMILAR_ENOUGH = 0.5
SIMILAR_ELSEWHERE = 0.7  # for a line beyond the block that the removed ones were in
COMPARED_BYTES = 200
FULL_SEARCH_PAIRS = 900
SEARCH_BAND = 12
_EDGES = b" \t\r\f\v\0"
_BOM = b"\xef\xbb\xbf"


def keys_of(sides: Iterable[list[bytes]]) -> list[bytes]:
    """Return the lines of some hunks' removed or added sides, in the form that is compared."""
    keys = list(map(bytes.strip, chain.from_iterable(sides), repeat(_EDGES)))
    return [key.removeprefix(_BOM) for key in keys] if _BOM in b"".join(keys) else keys


def _positions(keys: list[bytes], among: Container[bytes]) -> Iterator[int]:
    """Yield the position of each key that is among those wanted."""
    return compress(count(), map(among.__contains__, keys))


def _ranges(lengths: list[int]) -> list[range]:
    """Return ranges of these lengths, laid end to end from 0."""
    bounds = [0, *accumulate(lengths)]
    return list(map(range, bounds, bounds[1:]))


@dataclass(slots=True)
class _EqualRun:
    """A run of added lines equals a run of removed ones. `added` and `removed` are their starts."""

    length: int
    added: int
    removed: int


def _alike(text: bytes, others: list[bytes]) -> list[tuple[bytes, float, int]]:
    """Return each of the `others` that is similar enough, with its similarity and its position."""
    if len(others) > FEW_LINES:
        return extract(
            text, others, scorer=normalized_similarity, score_cutoff=SIMILAR_ENOUGH, limit=None
        )
    return [
        (other, score, position)
        for position, other in enumerate(others)
        if (score := normalized_similarity(text, other, score_cutoff=SIMILAR_ENOUGH))
    ]


def _before_comment(key: bytes) -> bytes:
    return key.partition(b" #")[0].partition(b" //")[0].partition(b" /*")[0].rstrip()


def _block_end(hunk: Hunk) -> int:
    """Return the position of the added line that leaves the block of the removed ones, if any."""

    def margins(lines: list[bytes]) -> Iterator[tuple[int, int]]:
        return (
            (n, len(line) - len(text)) for n, line in enumerate(lines) if (text := line.lstrip())
        )

    added = list(margins(hunk.added))
    depth = min((margin for _, margin in (*margins(hunk.removed), *added[:1])), default=0)
    return next((n for n, margin in added if margin < depth), len(hunk.added))


class Pairing:
    """A pairing matches the added lines of some hunks with their removed lines.

    Lines are numbered through all the hunks: removed ones in one series, added ones in another.
    `removed_in[h]` and `added_in[h]` are the numbers of those in hunk `h`.

    `files` has the number of each hunk's file. If `literal`, no line is carried.

    `source[a]` is the removed line that added line `a` continues, or NEW. `carried[a]` and
    `kept[r]` mark the two ends of a line that did not change. `travelling` holds the texts that
    are both removed and added, braces and blanks aside.
    """

    def __init__(self, hunks: Sequence[Hunk], files: Sequence[int], *, literal: bool) -> None:
        self._hunks, self._files = hunks, files
        self.removed = keys_of([hunk.removed for hunk in hunks])
        self.added = keys_of([hunk.added for hunk in hunks])
        self.removed_in = _ranges([len(hunk.removed) for hunk in hunks])
        self.added_in = _ranges([len(hunk.added) for hunk in hunks])
        self.source = [NEW] * len(self.added)
        self.carried = bytearray(len(self.added))
        self.kept = bytearray(len(self.removed))
        self._recurring = set() if literal else set(self.removed).intersection(self.added)
        self.travelling = {key for key in self._recurring if len(key) > TRIVIAL_LENGTH}
        if self._recurring:
            self._carry_whole_hunks()
            self._carry_blocks()
            self._carry_single_lines()
        for number, hunk in enumerate(hunks):
            if hunk.removed and hunk.added:
                self._pair_edits(number)

    def _carry(self, added: int, removed: int, length: int = 1) -> None:
        self.source[added : added + length] = range(removed, removed + length)
        self.carried[added : added + length] = self.kept[removed : removed + length] = (
            b"\1" * length
        )

    def _carry_whole_hunks(self) -> None:
        for old, new in zip(self.removed_in, self.added_in, strict=True):
            if self.removed[old.start : old.stop] == self.added[new.start : new.stop]:
                self._carry(new.start, old.start, len(new))

    def _carry_blocks(self) -> None:
        """Carry the blocks that moved, within a file or between files.

        A run may cross hunks, since git splits a moved block at every brace that it can match.
        """
        places: dict[bytes, deque[int]] = defaultdict(deque)
        for index in _positions(self.removed, self.travelling):
            if not self.kept[index]:
                places[self.removed[index]].append(index)
        for index in _positions(self.added, places):
            if self.carried[index] or not (candidates := places[self.added[index]]):
                continue
            while candidates and self.kept[candidates[0]]:
                candidates.popleft()
            runs = [self._run(index, place) for place in islice(candidates, PLACES_TRIED)]
            if not runs:
                continue
            run = max(runs, key=attrgetter("length"))
            block = self.added[run.added : run.added + run.length]
            if sum(len(line) > TRIVIAL_LENGTH for line in block) >= LINES_IN_A_BLOCK:
                self._carry(run.added, run.removed, run.length)

    def _run(self, added: int, removed: int) -> _EqualRun:
        """Return the longest run of equal lines, not yet carried, through this pair."""
        new, old, carried, kept = self.added, self.removed, self.carried, self.kept
        ahead, room = 0, min(len(new) - added, len(old) - removed)
        while (
            ahead < room
            and new[added + ahead] == old[removed + ahead]
            and not (carried[added + ahead] or kept[removed + ahead])
        ):
            ahead += 1
        back, room = 0, min(added, removed) if ahead else 0
        while (
            back < room
            and new[added - back - 1] == old[removed - back - 1]
            and not (carried[added - back - 1] or kept[removed - back - 1])
        ):
            back += 1
        return _EqualRun(ahead + back, added - back, removed - back)

    def _carry_single_lines(self) -> None:
        """Carry a line within its hunk or, if it was re-indented, from a hunk close by."""
        free: dict[tuple[int, bytes], deque[int]] = defaultdict(deque)
        ends = [old.stop for old in self.removed_in]
        for index in _positions(self.removed, self._recurring):
            if not self.kept[index]:
                free[bisect_right(ends, index), self.removed[index]].append(index)
        ends = [new.stop for new in self.added_in]
        waiting = [
            (bisect_right(ends, index), index)
            for index in _positions(self.added, {key for _, key in free})
            if not self.carried[index]
        ]
        for offset in (0, *NEARBY_HUNKS):
            for number, index in waiting:
                places = free.get((number + offset, self.added[index]))
                if not places or self.carried[index]:
                    continue
                if not offset or self._is_reindented(number, index, number + offset, places[0]):
                    self._carry(index, places.popleft())

    def _is_reindented(self, hunk: int, added: int, other: int, removed: int) -> bool:
        new = self._hunks[hunk].added[added - self.added_in[hunk].start]
        old = self._hunks[other].removed[removed - self.removed_in[other].start]
        return self._files[hunk] == self._files[other] and new != old

    def _pair_edits(self, hunk: int) -> None:
        """Pair the lines of a hunk that are not carried, the most alike first."""
        old: Sequence[int] = self.removed_in[hunk]
        new: Sequence[int] = self.added_in[hunk]
        if self._recurring:
            old = [index for index in old if not self.kept[index]]
            new = [index for index in new if not self.carried[index]]
        if not old or not new:
            return
        if len(old) == len(new) == 1:
            self.source[new[0]] = old[0]
            return
        used, block_end = set(), None
        for score, _, added, removed in sorted(self._similar_pairs(old, new)):
            if self.source[added] != NEW or removed in used:
                continue
            if -score < SIMILAR_ELSEWHERE and len(new) > len(old):
                block_end = block_end or self.added_in[hunk].start + _block_end(self._hunks[hunk])
                if added > block_end:
                    continue
            self.source[added] = removed
            used.add(removed)
        # If as many lines are left on each side, they are a rewrite line for line, however unlike.
        old = [index for index in old if index not in used and self.removed[index]]
        new = [index for index in new if self.source[index] == NEW and self.added[index]]
        if len(old) == len(new):
            for added, removed in zip(new, old, strict=True):
                self.source[added] = removed
        elif len(old) * len(new) <= FULL_SEARCH_PAIRS:
            self._pair_commented(old, new)

    def _pair_commented(self, old: Sequence[int], new: Sequence[int]) -> None:
        """Pair the lines that gain or lose a comment, which may be longer than their code."""
        by_code = {_before_comment(self.removed[index]): index for index in old}
        for added in new if by_code else ():
            code = _before_comment(self.added[added])
            if len(code) > TRIVIAL_LENGTH and code in by_code:
                self.source[added] = by_code.pop(code)

    def _similar_pairs(
        self, old: Sequence[int], new: Sequence[int]
    ) -> list[tuple[float, int, int, int]]:
        """Return the similar pairs, in a form that sorts the most alike first, then the nearest.

        Each is its negated similarity, its distance, the added line and the removed line.
        """
        band = len(old) if len(old) * len(new) <= FULL_SEARCH_PAIRS else SEARCH_BAND
        texts = [self.removed[index][:COMPARED_BYTES] for index in old]
        pairs = []
        for position, added in enumerate(new):
            text, centre = self.added[added][:COMPARED_BYTES], position * len(old) // len(new)
            first = max(centre - band, 0)
            for _, score, offset in _alike(text, texts[first : centre + band + 1]):
                pairs.append((-score, abs(first + offset - position), added, old[first + offset]))
        return pairs
