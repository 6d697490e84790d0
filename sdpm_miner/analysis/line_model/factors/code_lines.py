"""This module holds a snapshot's lines of code, and the ways to spread a signal among them."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.line_model.culprits import Traces
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.pairs import Floats, Integers
from sdpm_miner.models import hazard

Factor = tuple[str, NDArray[Any]]

FLOOR = 0.2  # of the repository's mean: code with no sign of trouble is not free of it
FIX_PRIOR_LINES = 2  # added to a fix's lines, so that a fix of one line does not tower over all
FUNCTION_PRIOR_LINES = 3  # see `pooled`
FILE_PRIOR_LINES = 20


class CodeLines:
    """These are a snapshot's lines of code, with what several factors need to know of them."""

    def __init__(self, snapshot: Snapshot, traces: Traces) -> None:
        self.snapshot, self._traces = snapshot, traces
        # For each line of code:
        self.lines = np.flatnonzero(snapshot.is_code)  # its index in the snapshot
        self.file = snapshot.line_file[self.lines]
        self.place = snapshot.line_place[self.lines]
        self.shapes = {name: values[self.lines] for name, values in snapshot.shapes.items()}
        bounds = np.searchsorted(self.file, np.arange(len(snapshot.paths) + 1))
        self._file_start, self._file_end = bounds[self.file], bounds[self.file + 1]

        # For each change set:
        self.left = hazard.decay(snapshot.ages, traces.lag)  # the share of its hazard, by its age
        self.sizes = np.maximum(snapshot.sizes, 1)  # the lines that it wrote
        # Defects grow about as the root of a change set's size, so its lines share less each.
        self.usual_hazard: Floats = self.left / np.sqrt(self.sizes)
        shown = hazard.shown_share(snapshot.ages, traces.lag)
        risk = hazard.relative_risk(traces.suspected, snapshot.sizes, shown)
        self.change_set_hazard: Floats = self.usual_hazard * risk

    @property
    def exposure(self) -> float:
        """Return the sum of all touches of code, faded by age. The default level scales by it."""
        ages, lag = self._traces.clock.ages(self.snapshot.ages), self._traces.working_lag
        return float(self.over_touches(hazard.decay(ages, lag)).sum())

    @cached_property
    def names(self) -> Integers:
        """Return the hashes of the identifiers of all lines of code, end to end."""
        snapshot = self.snapshot
        return snapshot.names.compress(np.repeat(snapshot.is_code, snapshot.shapes["names"]))

    @cached_property
    def name_line(self) -> Integers:
        """Return the line of code of each of the `names`."""
        return np.repeat(np.arange(len(self.lines), dtype=np.int32), self.shapes["names"])

    @cached_property
    def fixed(self) -> Floats:
        """Return how much each line was fixed. A fix's living lines share its faded weight."""
        change_sets, by_fix = self.snapshot.matrix_change_sets, self.snapshot.matrix_fix_weights
        lines_of_fix = np.bincount(change_sets, by_fix > 0, len(self.left))
        return self.over_touches(self.left / (lines_of_fix + FIX_PRIOR_LINES), by_fix)

    def over_touches(self, change_set_values: Floats, entry_weights: Any = None) -> Floats:
        """Return, for each line, the sum of a value of the change sets that touched it."""
        values = change_set_values.take(self.snapshot.matrix_change_sets)
        if entry_weights is not None:
            values *= entry_weights
        return self.snapshot.by_line(values)[self.lines]

    def nearby(self, values: NDArray[Any], reach: int) -> Floats:
        """Return, for each line, a mean within its file that fades with distance.

        It is the moving average over `reach` lines of code on either side, taken twice.
        """
        position = np.arange(len(values))
        first = np.maximum(position - reach, self._file_start)
        last = np.minimum(position + reach + 1, self._file_end)
        before, counts = np.zeros(len(values) + 1), last - first
        for _ in range(2):
            np.cumsum(values, dtype=float, out=before[1:])
            values = (before.take(last) - before.take(first)) / counts
        return values


def relative(values: Floats) -> Floats:
    """Return the log of each line's value over the mean of all, with a floor."""
    return np.log(FLOOR + values / max(float(values.mean()), np.finfo(float).tiny))


def pooled(values: NDArray[Any], groups: Integers, prior_lines: int) -> Floats:
    """Return each line's group mean, as if the group also held `prior_lines` average lines."""
    totals = np.bincount(groups, values) + prior_lines * values.mean()
    means: Floats = (totals / (np.bincount(groups) + prior_lines))[groups]
    return means
