"""This module sums a rating by folder, with everything below each."""

from dataclasses import dataclass, field

from sdpm_miner.analysis.line_model.rating import Rating
from sdpm_miner.analysis.ranking.places import expected_by

ROOT = "."


@dataclass
class FolderTotal:
    """These are a folder's figures with its subfolders. `own_lines` are directly in it."""

    expected_defects: float = 0.0
    lines: int = 0
    own_lines: int = 0
    subfolders: set[str] = field(default_factory=set)


def folder_totals(rating: Rating) -> dict[str, FolderTotal]:
    """Return, by path, the total of each folder that has a file in scope at any depth."""
    snapshot = rating.snapshot
    totals = {folder: FolderTotal() for folder in snapshot.folders}
    for folder, size in zip(snapshot.file_folder, snapshot.file_sizes.tolist(), strict=True):
        totals[snapshot.folders[folder]].own_lines += size
    own_figures = expected_by(rating, "directory").tolist()
    for path, expected in zip(snapshot.folders, own_figures, strict=True):
        lines, below = totals[path].own_lines, None
        while lines and below != ROOT:
            total = totals.setdefault(path, FolderTotal())
            total.expected_defects += expected
            total.lines += lines
            total.subfolders.update([below] if below else [])
            below, path = path, path.rpartition("/")[0] or ROOT
    return totals
