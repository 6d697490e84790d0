"""Which of the lines that past changes wrote were changed by a fix within a year."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray
from rapidfuzz.distance import Indel

from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.review.changes import FileChange, read_commits_files
from sdpm_miner.analysis.review.new_lines import NewLines
from sdpm_miner.history.clock import YEAR

MOST_LINES_IN_A_FIX = 200  # a larger one is mostly something else
MOST_LINES_ALIGNED = 20_000


def fixed_within_a_year(snapshot: Snapshot, new: NewLines) -> NDArray[np.bool_]:
    """For each of the new lines, whether such a fix changed it or inserted code beside it."""
    slots = {(change_set, file.file): slot for slot, (change_set, file) in enumerate(new.files)}
    fixed: set[tuple[int, int]] = set()
    start = snapshot.times[new.change_set].min(initial=snapshot.now)
    end = snapshot.times[new.change_set].max(initial=0) + YEAR
    fixes = np.flatnonzero((snapshot.fixes.times >= start) & (snapshot.fixes.times <= end)).tolist()
    diffs = read_commits_files(snapshot, snapshot.fixes.commits[fixes].tolist())
    for fix, files in zip(fixes, diffs, strict=True):
        hunks = [hunk for file in files for hunk in file.diff.hunks]
        if sum(len(hunk.added) + len(hunk.removed) for hunk in hunks) > MOST_LINES_IN_A_FIX:
            continue
        for file in files:
            for change_set, lines in _lines_by_writer(snapshot, file).items():
                is_later = snapshot.fixes.change_sets[fix] != change_set
                is_soon = snapshot.fixes.times[fix] - snapshot.times[change_set] < YEAR
                if (
                    is_later
                    and is_soon
                    and (slot := slots.get((change_set, file.file))) is not None
                ):
                    then = _as_written(snapshot, lines, file.old, new.files[slot][1].new)
                    fixed.update((slot, line) for line in then)
    pairs = zip(new.slot.tolist(), new.line.tolist(), strict=True)
    return np.array([pair in fixed for pair in pairs], bool)


def _lines_by_writer(snapshot: Snapshot, file: FileChange) -> dict[int, list[int]]:
    """The old lines that a fix points at, by the change set that last touched them."""
    lines = defaultdict(list)
    for hunk in file.diff.hunks:
        changed = range(hunk.start, hunk.start + len(hunk.removed))
        for line in changed or (hunk.start - 1, hunk.start):
            if 0 <= line < len(file.old):
                lines[int(snapshot.touch_change_set[file.old[line]])].append(line)
    return lines


def _as_written(
    snapshot: Snapshot, lines: Sequence[int], now: Sequence[int], then: Sequence[int]
) -> Iterator[int]:
    """Where these lines stood in an earlier version, by matching each line's last commit."""
    if max(len(now), len(then)) > MOST_LINES_ALIGNED:
        return
    sides = (snapshot.touch_commit[np.array(side, np.intp)].tolist() for side in (now, then))
    for block in Indel.opcodes(*sides).as_matching_blocks():
        yield from (line - block.a + block.b for line in lines if 0 <= line - block.a < block.size)
