"""This module finds what makes a change's risk high, as facts that a reviewer can check."""

from typing import NamedTuple

import numpy as np

from sdpm_miner.analysis.line_model.change_risk import change_factors, compared_with
from sdpm_miner.analysis.line_model.weights import fitted
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.pairs import Floats, distinct_pairs

NOTABLE = 0.15  # what a factor must add to the log of the risk


class Large(NamedTuple):
    """It is larger than the median change, which wrote so many lines."""

    usual_lines: int


class OftenFixed(NamedTuple):
    """One of its files needed so many sure fixes in the year before."""

    path: str
    fixes: int


class IsFix(NamedTuple):
    """It reads as a bug fix, and those need another more often than other changes do."""


Driver = Large | OftenFixed | IsFix


def drivers_of(snapshot: Snapshot, risks: Floats) -> list[Driver]:
    """Return what raises the last change set's risk above the usual, the strongest first."""
    past, weights = compared_with(risks, len(risks) - 1), fitted()["change_sets"]
    if not len(past):
        return []
    raised = {
        name: weights[name] * (float(values[-1]) - float(values[past].mean()))
        for name, values in change_factors(snapshot)
    }
    usual = round(float(np.median(snapshot.sizes[past])))
    found: list[tuple[float, Driver | None]] = [
        (raised["added"], Large(usual) if snapshot.sizes[-1] > usual else None),
        (raised["file_fixes"] + raised["file_changes"], _most_fixed_file(snapshot)),
        (raised["is_fix"], IsFix()),
    ]
    found.sort(key=lambda each: -each[0])
    return [driver for strength, driver in found if driver is not None and strength >= NOTABLE]


def _most_fixed_file(snapshot: Snapshot) -> OftenFixed | None:
    edits, own = snapshot.history.edits, snapshot.edits["change_set"] == len(snapshot.times) - 1
    fixes = snapshot.fixes.of_commit[edits["fix"]]
    is_recent = np.append(snapshot.fix_ages <= 1, False)[fixes]
    changed = np.flatnonzero(np.isin(snapshot.file_numbers, snapshot.edits["file"][own]))
    files, fixes = distinct_pairs(edits["file"][is_recent], fixes[is_recent])
    counts = np.bincount(files, minlength=len(snapshot.history.files))[
        snapshot.file_numbers[changed]
    ]
    if not counts.any():
        return None
    return OftenFixed(snapshot.paths[changed[counts.argmax()]], int(counts.max()))
