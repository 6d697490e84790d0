"""The change sets and factors behind one file's or line's figure."""

import difflib
import os
import posixpath
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sdpm_miner.analysis.columns import Columns, change_set_columns
from sdpm_miner.analysis.line_model.places import Place, describe, short_list
from sdpm_miner.analysis.line_model.rating import Rating, rate
from sdpm_miner.analysis.line_model.reasons import RAISED, Reasons
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.mining.snapshot import Snapshot, take_snapshot
from sdpm_miner.analysis.mining.workspace import Workspace, open_workspace
from sdpm_miner.errors import InputError
from sdpm_miner.source.text import decode_lines


@dataclass(frozen=True)
class Influence:
    family: str
    multiplier: float
    evidence: str


@dataclass(frozen=True)
class Explanation:
    """`change_sets` adds the `lines` that each touched and its `share` of the hazard."""

    rating: Rating
    place: Place
    source: str | None  # of a line
    times_average: float
    factors: list[Influence]
    change_sets: Columns
    functions: list[Place]


def explain(request: Request, target: str) -> Explanation:
    with open_workspace(request) as workspace:
        path, number = _locate(workspace, target)
        snapshot = take_snapshot(workspace)
        file = _file_of(snapshot, path)
        start, end = snapshot.file_starts[file : file + 2].tolist()
        source = None
        if number is not None:
            if not 1 <= number <= end - start:
                raise InputError(
                    f"'{path}' has no line {number}. Give one from 1 to {end - start}."
                )
            start, end = start + number - 1, start + number
            source = decode_lines(workspace.repository.read(snapshot.blobs[path]))[number - 1]
        rating = rate(workspace, snapshot)

    level, group = ("file", file) if number is None else ("line", start)
    place = describe(rating, level, np.array([group]))[0]
    inside = np.full(len(snapshot), -1)
    inside[start:end] = 0
    counted = snapshot.is_code if rating.level else np.ones(len(snapshot), bool)
    usual = rating.expected.sum() * counted[start:end].sum() / max(counted.sum(), 1)
    groups = short_list(rating, "function")
    groups = groups[np.isin(groups, snapshot.line_place[start:end])]
    return Explanation(
        rating,
        place,
        source,
        place.expected_defects / usual if usual else 0.0,
        _influences(Reasons(rating, inside, 1)) if place.expected_defects else [],
        _change_sets(rating, start, end),
        describe(rating, "function", groups) if number is None else [],
    )


def _locate(workspace: Workspace, target: str) -> tuple[str, int | None]:
    """A path counts from the folder given as the repository, or else from its root."""
    tree, root = workspace.tree(workspace.commit), workspace.repository.work_tree
    name, colon, digits = target.rpartition(":")
    readings: list[tuple[str, int | None]] = [(target, None)]
    if colon and digits.isascii() and digits.isdigit() and len(digits) < 10:
        readings.append((name, int(digits)))
    for path, number in readings:
        spellings = [posixpath.normpath(path.replace(os.sep, "/"))]
        if root:
            nearby = workspace.request.repo.resolve() / path
            spellings.insert(0, Path(os.path.relpath(nearby, root.resolve())).as_posix())
        for spelling in spellings:
            if spelling in tree:
                return spelling, number
    wanted = readings[-1][0]
    alike = [path for path in tree if path.endswith(f"/{wanted}")][:1]
    alike = alike or difflib.get_close_matches(wanted, list(tree)[:20_000], 1)
    raise InputError(
        f"'{wanted}' is not a file of revision {workspace.commit[:7]}. "
        + (
            f"Did you mean '{alike[0]}'?"
            if alike
            else "Give a committed file's path from the root."
        )
    )


def _file_of(snapshot: Snapshot, path: str) -> int:
    if path not in snapshot.paths:
        raise InputError(
            f"'{path}' is not in scope: it is empty, excluded, or not production source. "
            "--include GLOB brings in any text file."
        )
    return snapshot.paths.index(path)


def _influences(reasons: Reasons) -> list[Influence]:
    influences = [
        Influence(family, values[0], reasons.words(family, 0) if values[0] >= RAISED else "")
        for family, values in reasons.multipliers.items()
    ]
    return sorted(influences, key=lambda influence: -influence.multiplier)


def _change_sets(rating: Rating, start: int, end: int) -> Columns:
    snapshot = rating.snapshot
    entries = (snapshot.matrix[0] >= start) & (snapshot.matrix[0] < end)
    chosen, owner = np.unique(snapshot.matrix_change_sets[entries], return_inverse=True)
    hazards = np.bincount(owner, np.minimum(rating.entry_hazard[entries], 1e9))  # r may be 0
    order = np.lexsort((-chosen, -hazards))
    return {
        **change_set_columns(rating, chosen[order]),
        "lines": np.bincount(owner)[order],
        "share": hazards[order] / max(hazards.sum(), 1e-300),
    }
