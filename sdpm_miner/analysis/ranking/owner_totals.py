"""This module sums a rating by owner. A file of several owners counts in full for each."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from sdpm_miner.analysis.line_model.rating import Rating
from sdpm_miner.analysis.ranking.focus import Focus
from sdpm_miner.analysis.ranking.owners import Owners

NO_OWNER = ""


class OwnerTotal(NamedTuple):
    """This is one owner's part of the chosen lines. `files` index the snapshot's paths.

    `shared_files` counts those that have another owner too.
    """

    owner: str
    files: list[int]
    shared_files: int
    lines: int
    expected_defects: float
    low: float
    high: float


class Ownership(NamedTuple):
    """This has each owner's total, highest first, and the count of files with several owners."""

    totals: list[OwnerTotal]
    shared_files: int


def ownership(rating: Rating, focus: Focus, owners: Owners | None) -> Ownership:
    """Return the chosen lines by owner. The files that have none go under NO_OWNER."""
    snapshot, count = rating.snapshot, len(rating.snapshot.paths)
    chosen_files = snapshot.line_file[focus.chosen]
    lines = np.bincount(chosen_files, minlength=count)
    expected = np.bincount(chosen_files, rating.expected[focus.chosen], count)
    files_of: dict[str, list[int]] = {}
    is_shared = np.zeros(count, bool)
    for file in np.flatnonzero(lines).tolist():
        names = owners.of(snapshot.paths[file]) if owners else ()
        is_shared[file] = len(names) > 1
        for name in names or [NO_OWNER]:
            files_of.setdefault(name, []).append(file)
    totals = []
    for batch in _batches(files_of):
        position = np.full(count, -1)
        for number, name in enumerate(batch):
            position[files_of[name]] = number
        groups = np.where(focus.chosen, position[snapshot.line_file], -1)
        for name, low, high in zip(batch, *rating.intervals(groups, len(batch)), strict=True):
            files = files_of[name]
            sums = (
                int(is_shared[files].sum()),
                int(lines[files].sum()),
                float(expected[files].sum()),
            )
            totals.append(OwnerTotal(name, files, *sums, float(low), float(high)))
    totals.sort(key=lambda each: (-each.expected_defects, each.owner))
    return Ownership(totals, int(is_shared.sum()))


def _batches(files_of: Mapping[str, Sequence[int]]) -> list[list[str]]:
    """Part the owners into batches that share no file, since intervals take a pass of all lines."""
    batches: list[tuple[list[str], set[int]]] = []
    for name, files in files_of.items():
        batch = next((each for each in batches if each[1].isdisjoint(files)), None)
        if batch is None:
            batches.append(batch := ([], set()))
        batch[0].append(name)
        batch[1].update(files)
    return [names for names, _ in batches]
