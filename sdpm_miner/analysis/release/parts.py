"""This module divides a period's balance among owners, or among top folders."""

import posixpath
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from sdpm_miner.analysis.line_model.ledger import Ledger, Mask
from sdpm_miner.analysis.mining.periods import Period
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.models.balance import Balance

MOST_OF_THE_CODE = 0.9


class Share(NamedTuple):
    """A share is one owner's or folder's part of a period. `lines` are those written in it."""

    name: str
    lines: int
    balance: Balance


def shares_of(
    snapshot: Snapshot,
    ledger: Ledger,
    period: Period,
    names_of: Callable[[str], Sequence[str]],
    chosen: Mask,
) -> list[Share]:
    """Return the shares of the `chosen` files that the period changed, the worst first."""
    edits, files = snapshot.edits, dict[str, list[int]]()
    for file in np.unique(edits["file"][period.is_new[edits["change_set"]]]).tolist():
        for name in names_of(ledger.paths[file]) if chosen[file] else ():
            files.setdefault(name, []).append(file)
    shares = []
    for name, own in sorted(files.items()):
        mask = np.zeros(len(chosen), bool)
        mask[own] = True
        shares.append(
            Share(name, ledger.lines(period.is_new, mask), ledger.of_period(period, mask))
        )
    shares = [each for each in shares if each.lines or each.balance.fixed]
    return sorted(shares, key=lambda each: each.balance.fixed - each.balance.written.estimate)


def top_folders(snapshot: Snapshot, chosen_lines: Mask) -> Callable[[str], Sequence[str]]:
    """Return what gives a path its top folder. One that holds nearly all the code is opened."""
    sizes = np.bincount(snapshot.line_file[chosen_lines], minlength=len(snapshot.paths)).tolist()
    root = ""
    while True:
        totals: dict[str, int] = {}
        for path, size in zip(snapshot.paths, sizes, strict=True):
            if path.startswith(root) and "/" in path[len(root) :]:
                folder = path[: path.index("/", len(root)) + 1]
                totals[folder] = totals.get(folder, 0) + size
        largest = max(totals, key=totals.__getitem__, default=root)
        if totals.get(largest, 0) <= MOST_OF_THE_CODE * sum(sizes):
            break
        root = largest

    def folder_of(path: str) -> Sequence[str]:
        *folders, _ = path.split("/")
        depth = len(posixpath.commonprefix([folders, root.split("/")[:-1]])) + 1
        return ["/".join(folders[:depth]) or "."]

    return folder_of
