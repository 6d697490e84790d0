"""This module finds the lines that a change touches, and the earlier fixes on them."""

from typing import NamedTuple

import numpy as np

from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.analysis.ranking.stories import Citations, PastFix
from sdpm_miner.analysis.review.changes import TrueEdits, read_changes


class EarlierFix(NamedTuple):
    """This is a sure fix, with the lines of one file where a change touches its code."""

    fix: PastFix
    path: str
    lines: list[int]


def touched_lines(workspace: Workspace, snapshot: Snapshot) -> set[int]:
    """Return the lines that the last change set touched."""
    git = workspace.clone.miner(snapshot.rules).git
    (change,) = read_changes(git, snapshot, [len(snapshot.times) - 1])
    edits = TrueEdits(git, change.files)
    starts = dict(zip(snapshot.paths, snapshot.file_starts.tolist(), strict=False))
    files = (file for file in change.files if file.path in starts and file.new)
    return {starts[file.path] + line for file in files for line in edits.touched(file)}


def earlier_fixes(workspace: Workspace, snapshot: Snapshot) -> list[EarlierFix]:
    """Return the fixes on the lines that the last change set touched, the latest first."""
    lines, fixes = snapshot.scars
    chosen = np.isin(lines, list(touched_lines(workspace, snapshot)))
    chosen &= snapshot.fixes.change_sets[fixes] < len(snapshot.times) - 1
    found: dict[tuple[int, str], list[int]] = {}
    for line, fix in zip(lines[chosen].tolist(), fixes[chosen].tolist(), strict=True):
        path = snapshot.paths[snapshot.line_file[line]]
        found.setdefault((fix, path), []).append(int(snapshot.line_numbers[line]))
    citations = Citations(snapshot)
    return [
        EarlierFix(citations.fix(fix, path), path, numbers)
        for (fix, path), numbers in sorted(found.items(), reverse=True)
    ]
