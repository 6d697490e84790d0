"""This module finds the units that hold a line, by the line's word in their digests."""

from collections.abc import Sequence

import numpy as np

from sdpm_miner.source.digests.digest import NO_CODE, Digest

COMMON_LINE = 20  # a line that so many functions hold tells nothing
UNIT_BITS = 2**32 - 1


class LineIndex:
    """This is an index of the lines in some units' digests. A unit's number is its position."""

    def __init__(self, digests: Sequence[Digest]) -> None:
        words = [bytes.fromhex(digest.lines.replace(NO_CODE, "")) for digest in digests]
        units = np.repeat(np.arange(len(words), dtype=np.uint64), [len(w) // 4 for w in words])
        # Each has a line's word in its upper half, and the line's unit in the lower.
        pairs = np.sort(np.frombuffer(b"".join(words), ">u4").astype(np.uint64) << 32 | units)
        self._pairs = pairs.compress(np.append(True, pairs[1:] != pairs[:-1])[: len(pairs)])

    def holders(self, word: str) -> list[int]:
        """Return the units that have a line, or none if it is too common to tell anything."""
        low = int(word, 16) << 32
        first, last = self._pairs.searchsorted(np.array([low, low | UNIT_BITS], np.uint64))
        found = self._pairs[first:last]
        return [each & UNIT_BITS for each in found.tolist()] if len(found) < COMMON_LINE else []
