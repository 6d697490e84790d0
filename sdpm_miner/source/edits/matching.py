"""This module finds what two sequences have in common, in near-linear time."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise

MOST_CELLS = 2**26  # of the table behind an exact answer, at a bit each

Pair = tuple[int, int]


def common_ends(old: Sequence[Hashable], new: Sequence[Hashable]) -> Pair:
    """Return how many items are equal at the start, and how many more at the end."""
    most = min(len(old), len(new))
    head = next((n for n, (a, b) in enumerate(zip(old, new, strict=False)) if a != b), most)
    backwards = enumerate(zip(reversed(old), reversed(new), strict=False))
    return head, min(next((n for n, (a, b) in backwards if a != b), most), most - head)


def matches(old: Sequence[Hashable], new: Sequence[Hashable]) -> list[Pair]:
    """Return pairs of the positions of equal items, in order on both sides."""
    head, tail = common_ends(old, new)
    middle = _match_middle(old[head : len(old) - tail], new[head : len(new) - tail])
    return [
        *((n, n) for n in range(head)),
        *((head + i, head + j) for i, j in middle),
        *((len(old) - n, len(new) - n) for n in range(tail, 0, -1)),
    ]


def gaps(pairs: list[Pair], old_length: int, new_length: int) -> Iterator[tuple[slice, slice]]:
    """Yield what lies between the matches, as a slice of each side."""
    for (i, j), (next_i, next_j) in pairwise([(-1, -1), *pairs, (old_length, new_length)]):
        if next_i - i > 1 or next_j - j > 1:
            yield slice(i + 1, next_i), slice(j + 1, next_j)


def _match_middle(old: Sequence[Hashable], new: Sequence[Hashable]) -> list[Pair]:
    if not old or not new:
        return []
    if len(old) * len(new) <= MOST_CELLS:
        from rapidfuzz.distance import LCSseq

        ids: dict[Hashable, int] = {}
        sides = [[ids.setdefault(item, len(ids)) for item in side] for side in (old, new)]
        blocks = LCSseq.editops(*sides).as_matching_blocks()
        return [(block.a + n, block.b + n) for block in blocks for n in range(block.size)]
    i, j = _split_point(old, new)
    return matches(old[:i], new[:j]) + [(i + a, j + b) for a, b in matches(old[i:], new[j:])]


def _split_point(old: Sequence[Hashable], new: Sequence[Hashable]) -> Pair:
    """Return each side's position of an item near the middle that both have once, or the middle."""
    in_old, in_new = Counter(old), Counter(new)
    quarter = len(old) // 4
    unique = [i for i in range(quarter + 1, 3 * quarter) if in_old[old[i]] == 1 == in_new[old[i]]]
    if not unique:
        return len(old) // 2, len(new) // 2
    i = unique[min(bisect_left(unique, len(old) // 2), len(unique) - 1)]
    return i, new.index(old[i])
