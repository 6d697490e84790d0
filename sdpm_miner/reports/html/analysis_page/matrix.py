"""This module shrinks the Software Change Matrix to a picture."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.line_model.rating import Rating
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.pairs import Integers
from sdpm_miner.plurals import count_of

MOST_COLUMNS, MOST_ROWS = 160, 72
SHADE_QUANTILES = (0.4, 0.7, 0.9, 0.98)
LABELLED_SHARE = 0.04  # of the height: a thinner band has no room for its name
LONGEST_LABEL = 20
DATES = 5


class Stripe(NamedTuple):
    """A stripe is the part of the picture's height that one file or folder takes, in percent."""

    top: float
    bottom: float
    name: str


@dataclass(frozen=True)
class Picture:
    """A picture shows the matrix as a grid of shaded cells, with labels.

    `shades` are SVG paths in units of cells, faintest first. Labels are placed in percent.
    """

    size: str
    columns: int
    rows: int
    shades: list[str]
    bands: list[Stripe]
    dates: list[tuple[float, str]]  # each is a distance from the left, and a month


def picture_of(rating: Rating, chosen: NDArray[np.bool_]) -> Picture:
    """Return the picture of the `chosen` lines, grouped by folder."""
    snapshot = rating.snapshot
    lines, change_sets = int(chosen.sum()), len(snapshot.times)
    rows, columns = min(lines, MOST_ROWS), min(change_sets, MOST_COLUMNS)
    order = np.argsort(snapshot.file_folder[snapshot.line_file], kind="stable")
    order = order[chosen[order]]
    row_of_line = np.zeros(len(snapshot), np.int64)
    row_of_line[order] = np.arange(lines) * rows // lines
    column_of = np.arange(change_sets) * columns // change_sets
    entry_cell = (
        row_of_line[snapshot.matrix.lines] * columns + column_of[snapshot.matrix_change_sets]
    )
    is_drawn = chosen[snapshot.matrix.lines]
    entry_cell = entry_cell[is_drawn]
    cells = np.flatnonzero(np.bincount(entry_cell))
    risks = np.bincount(entry_cell, -np.expm1(-rating.entry_hazard[is_drawn]))[cells]
    shades = np.searchsorted(np.quantile(risks, SHADE_QUANTILES), risks)
    dated = np.unique(np.linspace(0, change_sets - 1, DATES).astype(int)).tolist()
    return Picture(
        f"{count_of(lines, 'line')} by {count_of(change_sets, 'change set')}",
        columns,
        rows,
        [_path(cells[shades == shade], columns) for shade in range(len(SHADE_QUANTILES) + 1)],
        _bands(snapshot, snapshot.line_file[order]),
        [(100 * (each + 0.5) / change_sets, snapshot.date_of(each)[:7]) for each in dated],
    )


def _path(cells: Integers, columns: int) -> str:
    return "".join(f"M{cell % columns} {cell // columns}h1v1h-1z" for cell in cells.tolist())


def _bands(snapshot: Snapshot, file_of_line: Integers) -> list[Stripe]:
    """Return the labelled bands of rows in the picture of the matrix.

    There is one for each large file if those hold most lines, and else for each large folder.
    """
    files = _large_runs(file_of_line, [path.rpartition("/")[2] for path in snapshot.paths])
    if sum(each.bottom - each.top for each in files) >= 50:
        return files
    names = [f"{folder}/" for folder in snapshot.folders]
    return _large_runs(snapshot.file_folder[file_of_line], names)


def _large_runs(group_of_line: Integers, names: list[str]) -> list[Stripe]:
    groups, starts, sizes = np.unique(group_of_line, return_index=True, return_counts=True)
    large, scale = sizes >= LABELLED_SHARE * len(group_of_line), 100 / len(group_of_line)
    return [
        Stripe(float(scale * start), float(scale * (start + size)), _label(names[group]))
        for group, start, size in zip(groups[large], starts[large], sizes[large], strict=True)
    ]


def _label(name: str) -> str:
    """Return a path, or as many of its last names as fit."""
    if len(name) <= LONGEST_LABEL:
        return name
    end = name[1 - LONGEST_LABEL :]
    return "…" + end[max(end.find("/", 0, -1), 0) :]
