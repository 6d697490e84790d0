"""The calibrated model's factors: a number for each line of code, from history and shape.

The log of a line's hazard is the weighted sum of its factors. A factor's name starts with its
family, and a family is what a reason speaks of. `benchmarks/fit.py` fits the weights.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.snapshot import NO_FUNCTION, Floats, Integers, Snapshot
from sdpm_miner.analysis.traces import Traces
from sdpm_miner.models import hazard
from sdpm_miner.models.complexity_composite import LIZARD_COMPOSITE
from sdpm_miner.source import shape

Factor = tuple[str, NDArray[Any]]

FLOOR = 0.2  # of the repository's mean: code with no sign of trouble is not free of it
FRESH_YEARS = 0.5
AUTHOR_YEARS = 3
SWEEPING_FILES = 10  # a change set across this many files says little about any one


class Factors:
    """All arrays here run over the lines of code alone."""

    def __init__(self, snapshot: Snapshot, traces: Traces) -> None:
        self._snapshot = snapshot
        self.code = np.flatnonzero(snapshot.is_code)
        self._file = snapshot.line_file[self.code]
        self._function = snapshot.line_function[self.code]
        self._place = snapshot.line_place[self.code]
        bounds = np.searchsorted(self._file, np.arange(len(snapshot.paths) + 1))
        self._file_start, self._file_end = bounds[self._file], bounds[self._file + 1]
        self._name_line = np.repeat(
            np.arange(len(self.code), dtype=np.int32), snapshot.shapes["names"][self.code]
        )

        self.left = hazard.decay(snapshot.ages, traces.lag)
        self._sizes = np.maximum(snapshot.sizes, 1)
        shown = hazard.shown_share(snapshot.ages, traces.lag)
        self._risk = hazard.relative_risk(traces.suspected, snapshot.sizes, shown)
        # Defects grow about as the root of a change set's size, so its lines share less each.
        self._own_hazard = self.left / np.sqrt(self._sizes)
        self.change_set_hazard: Floats = self._own_hazard * self._risk

    @property
    def exposure(self) -> float:
        """All touches of code, each faded by its age: what a default level is in proportion to."""
        return float(self._over_touches(self.left).sum())

    def __iter__(self) -> Iterator[Factor]:
        if len(self.code):
            for group in (self._changes, self._fixes, self._shapes, self._structure):
                yield from group()

    def _changes(self) -> Iterator[Factor]:
        snapshot = self._snapshot
        own = self._over_touches(self._own_hazard)
        yield "changes.line", _relative(own)
        yield "origin.risk", np.log(self._over_touches(self.change_set_hazard) / own)
        fresh = self._over_touches(np.exp(-snapshot.ages / FRESH_YEARS) / np.sqrt(self._sizes))
        yield "changes.fresh_beside", _relative(self._nearby(fresh, 2))
        yield "changes.around", _relative(self._nearby(self._visits_by_place(), 20))
        yield "changes.new_file", -np.log(0.2 + _file_ages(snapshot))[self._file]
        last = snapshot.touch_change_set[snapshot.line_touch[self.code]]
        seams = (np.diff(last, prepend=last[0]) != 0) & (np.diff(self._file, prepend=-1) == 0)
        yield "changes.patchwork", self._nearby(seams, 5)
        visits = self._over_touches(self.left / (self._sizes + 3))
        yield "folder.changes", _relative(_pooled(visits, snapshot.file_folder[self._file], 100))
        yield "authors.count", np.log1p(recent_authors(snapshot))[self._file]

    def _fixes(self) -> Iterator[Factor]:
        snapshot = self._snapshot
        change_sets, by_fix = snapshot.matrix_change_sets, snapshot.matrix_by_fix
        lines_of_fix = np.bincount(change_sets, by_fix, len(self.left))
        fixed = snapshot.by_line(by_fix * (self.left / (lines_of_fix + 2))[change_sets])[self.code]
        yield "fixes.line", _relative(fixed)
        yield "file.fixes", _relative(_pooled(fixed, self._file, 20))
        names = self._through_names(fixed)
        yield "fixes.names", names
        yield "fixes.names_in_function", _pooled(names, self._place, 3)

    def _shapes(self) -> Iterator[Factor]:
        shapes = {name: values[self.code] for name, values in self._snapshot.shapes.items()}
        for name in ("tokens", "characters", "calls"):
            yield f"shape.{name}", np.log1p(shapes[name], dtype=float)
        yield "shape.twins", np.log(shapes["twins"], dtype=float)
        yield "shape.copies", self._nearby(np.log(self._copies(shapes)), 3)
        for name, mark in (
            ("import", shape.IMPORT),
            ("list_item", shape.LIST_ITEM),
            ("logic", shape.LOGIC),
            ("arithmetic", shape.ARITHMETIC),
            ("after_blank", shape.AFTER_BLANK),
        ):
            yield f"shape.{name}", shapes["marks"] & mark > 0

    def _structure(self) -> Iterator[Factor]:
        snapshot = self._snapshot
        metrics = snapshot.function_metrics
        yield "complexity.composite", np.log1p(LIZARD_COMPOSITE.of(metrics))[self._function]
        numbers = snapshot.line_numbers[self.code]
        yield "shape.signature", numbers == metrics["start_line"][self._function]
        yield "shape.function_end", numbers == metrics["end_line"][self._function]
        commented = snapshot.shapes["marks"] & shape.COMMENTED > 0
        before = np.cumsum(np.append(0, commented & (snapshot.line_function != NO_FUNCTION)))
        first = np.maximum(self.code - 7, snapshot.file_starts[self._file])
        last = np.minimum(self.code + 8, snapshot.file_starts[self._file + 1])
        yield "shape.needs_comments", np.log1p(before[last] - before[first])

    def _over_touches(self, change_set_values: Floats) -> Floats:
        snapshot = self._snapshot
        return snapshot.by_line(change_set_values[snapshot.matrix_change_sets])[self.code]

    def _visits_by_place(self) -> Floats:
        """Each change set shares its faded weight equally among the functions that it touched."""
        snapshot, change_sets = self._snapshot, self._snapshot.matrix_change_sets
        keys = snapshot.line_place[snapshot.matrix[0]].astype(np.int64) << 32 | change_sets
        visits, visit, lines = np.unique(keys, return_inverse=True, return_counts=True)
        places = np.bincount(visits & 0xFFFFFFFF)
        shares = self.left[change_sets] / places[change_sets] / lines[visit]
        return snapshot.by_line(shares)[self.code]

    def _copies(self, shapes: Mapping[str, Integers]) -> Integers:
        """How many lines of the repository have the same names and as many tokens."""
        named = np.bincount(self._name_line, self._snapshot.names, len(self.code)).astype(np.int64)
        _, line, copies = np.unique(
            named << 16 | shapes["tokens"], return_inverse=True, return_counts=True
        )
        return np.where(shapes["names"] > 0, copies[line], 1)

    def _nearby(self, values: NDArray[Any], reach: int) -> Floats:
        """A mean within the file that fades with distance: a moving average, twice."""
        position = np.arange(len(values))
        first = np.maximum(position - reach, self._file_start)
        last = np.minimum(position + reach + 1, self._file_end)
        for _ in range(2):
            before = np.cumsum(np.append(0.0, values))
            values = (before[last] - before[first]) / (last - first)
        return values

    def _through_names(self, fixed: Floats) -> Floats:
        """How often fixes changed the other lines that use this line's names."""
        counts = self._snapshot.shapes["names"][self.code]
        line, name = self._name_line, self._snapshot.names
        own = (fixed / fixed.mean() if fixed.any() else fixed + 1)[line]
        others = (np.bincount(name, own)[name] - own + 10) / (np.bincount(name)[name] - 1 + 10)
        total = np.bincount(line, np.log(0.1 + others) - np.log(1.1), len(counts))
        return total / np.maximum(counts, 1)


def recent_authors(snapshot: Snapshot) -> Integers:
    """For each file, how many people changed it lately, outside sweeping change sets."""
    edits = snapshot.edits
    changed = snapshot.edit_counts & (edits["added"] + edits["removed"] > 0)
    focused = (snapshot.by_change_set(changed) < SWEEPING_FILES) & (snapshot.ages < AUTHOR_YEARS)
    chosen = changed & focused[edits["change_set"]]
    authors = snapshot.history.change_sets["author"][edits["change_set"][chosen]]
    pairs = np.unique(edits["file"][chosen].astype(np.int64) << 32 | authors)
    return np.bincount(pairs >> 32, minlength=len(snapshot.file_counts))[snapshot.file_numbers]


def _file_ages(snapshot: Snapshot) -> Floats:
    ages = np.zeros(len(snapshot.file_counts))
    np.maximum.at(ages, snapshot.edits["file"], snapshot.ages[snapshot.edits["change_set"]])
    return ages[snapshot.file_numbers]


def _relative(values: Floats) -> Floats:
    return np.log(FLOOR + values / max(float(values.mean()), np.finfo(float).tiny))


def _pooled(values: Floats, groups: Integers, prior_lines: int) -> Floats:
    """Each line's group mean, pulled towards the repository's."""
    totals = np.bincount(groups, values) + prior_lines * values.mean()
    means: Floats = (totals / (np.bincount(groups) + prior_lines))[groups]
    return means
