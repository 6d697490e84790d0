"""The lines in scope at one revision: their touches, their shapes and their functions."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.mining.measure_cache import measure_files
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.errors import warn
from sdpm_miner.history.clock import YEAR, steady_times
from sdpm_miner.history.lineage import NO_PATH, History
from sdpm_miner.history.miner import Miner
from sdpm_miner.source import measure, shape
from sdpm_miner.source.functions import ANONYMOUS, NUMBER_FIELDS, Function
from sdpm_miner.source.measure import Outcome
from sdpm_miner.source.scope import Marks, Scope, linguist_marks

Integers = NDArray[np.integer[Any]]
Floats = NDArray[np.float64]
NO_FUNCTION = -1
NAMED_IN_A_WARNING = 10


class Snapshot:
    """Lines are numbered from 0 through all files, in the order of their paths."""

    def __init__(self, workspace: Workspace, history: History, miner: Miner) -> None:
        self.history, self.miner = history, miner
        self.commit = history.commits[-1]
        self.is_shallow = bool(workspace.repository.shallow_commits)
        self.blobs = workspace.tree(self.commit)
        measures, left_out = _files_in_scope(workspace, history, miner)
        self.paths = list(measures)
        self.skipped = {path: kind for path, kind in left_out.items() if kind == Outcome.TOO_LARGE}
        self.unparsed = [path for path, each in measures.items() if each.kind == Outcome.UNPARSED]
        self.file_numbers = np.array([history.files[path] for path in self.paths], np.intp)
        lines = [history.lines[number] for number in self.file_numbers.tolist()]
        self.file_starts = np.cumsum([0, *map(len, lines)])
        self.line_file = np.repeat(np.arange(len(lines), dtype=np.int32), np.diff(self.file_starts))
        self.line_touch = np.frombuffer(b"".join(lines), np.intc)
        shapes = np.frombuffer(b"".join(each.shapes for each in measures.values()), np.uint16)
        self.shapes = dict(zip(shape.FIELDS, shapes.reshape(-1, len(shape.FIELDS)).T, strict=True))
        if len(self.shapes["tokens"]) != len(self.line_touch):
            raise AssertionError("the replayed line counts differ from the blobs'")
        self.names = np.frombuffer(b"".join(each.names for each in measures.values()), np.uint32)
        self.is_code = self.shapes["tokens"] > 0
        self._place_functions(list(measures.values()))

        self.touch_change_set = history.touches["change_set"]
        self.touch_previous = history.touches["previous"]
        self.is_fix = history.change_sets["is_fix"].astype(bool)
        self.times = steady_times(history.change_sets["time"])
        self.ages: Floats = (self.times[-1] - self.times) / YEAR
        self.file_counts = np.ones(history.file_count, bool)
        self.file_counts[_numbers_of(history, left_out)] = False
        self.edits = {name: history.edits[name] for name in history.edits.columns}
        self.edit_counts = (self.edits["followed"] == 1) & self.file_counts[self.edits["file"]]
        self.sizes = self.by_change_set(self.edits["added"]).astype(np.int64)
        self.changes_lines = self.by_change_set(self.edits["added"] + self.edits["removed"]) > 0

    def __len__(self) -> int:
        return len(self.line_touch)

    def _place_functions(self, measures: Sequence[measure.Measure]) -> None:
        """A line belongs to the innermost named function around it; a callback is part of that."""
        self.functions: list[Function] = []
        files = []
        self.line_function = np.full(len(self), NO_FUNCTION, np.int32)
        for file, (each, start) in enumerate(
            zip(measures, self.file_starts.tolist(), strict=False)
        ):
            named_until = 0
            for function in each.functions:
                if not function.name.endswith(ANONYMOUS):
                    named_until = max(named_until, function.end_line)
                elif function.end_line <= named_until:
                    continue
                span = slice(start + function.start_line - 1, start + function.end_line)
                self.line_function[span] = len(self.functions)
                self.functions.append(function)
                files.append(file)
        self.function_file = np.array(files, np.intp)

    def date_of(self, change_set: int) -> str:
        return str(self.times[change_set].astype("M8[s]").astype("M8[D]"))

    def by_change_set(self, edit_values: NDArray[Any]) -> Floats:
        """Sum a value of each edit over the files in scope."""
        counted = edit_values * self.edit_counts
        return np.bincount(self.edits["change_set"], counted, len(self.times)).astype(float)

    @cached_property
    def line_numbers(self) -> Integers:
        numbers: Integers = np.arange(1, len(self) + 1) - self.file_starts[self.line_file]
        return numbers

    @cached_property
    def line_place(self) -> Integers:
        """A line's function; the rest of each file is one more place, after all the functions."""
        outside = len(self.functions) + self.line_file
        return np.where(self.line_function == NO_FUNCTION, outside, self.line_function)

    @cached_property
    def folders(self) -> list[str]:
        return sorted({_folder_of(path) for path in self.paths})

    @cached_property
    def file_folder(self) -> Integers:
        numbers = {folder: number for number, folder in enumerate(self.folders)}
        return np.array([numbers[_folder_of(path)] for path in self.paths], np.intp)

    @cached_property
    def function_metrics(self) -> dict[str, Integers]:
        """Each ends in a 0, which NO_FUNCTION selects."""
        names = NUMBER_FIELDS
        table = np.array([*(function.numbers for function in self.functions), [0] * len(names)])
        return dict(zip(names, table.T, strict=True))

    @cached_property
    def matrix(self) -> tuple[Integers, Integers]:
        """The Software Change Matrix: a line and a touch for each entry, the latest first."""
        line, touch = np.arange(len(self), dtype=np.int32), self.line_touch
        lines, touches = [line], [touch]
        while len(touch := self.touch_previous[touch]):
            line, touch = line[touch > 0], touch[touch > 0]
            lines.append(line)
            touches.append(touch)
        return np.concatenate(lines), np.concatenate(touches)

    @cached_property
    def matrix_change_sets(self) -> Integers:
        return self.touch_change_set[self.matrix[1]]

    @cached_property
    def matrix_by_fix(self) -> NDArray[np.bool_]:
        return self.history.touches["by_fix"].astype(bool)[self.matrix[1]]

    def by_line(self, entry_values: NDArray[Any]) -> Floats:
        """Sum a value of each entry of the matrix."""
        return np.bincount(self.matrix[0], entry_values, len(self)).astype(float)

    def warn_of_gaps(self) -> None:
        if not self.paths:
            warn(
                "No source files are in scope, so the report is empty. --include GLOB brings in "
                "any text file."
            )
        scope = self.miner.rules.follows
        assert isinstance(scope, Scope)
        if idle := scope.idle_includes(self.blobs):
            warn(
                f"No file matches the include {_some(idle)}. Write a glob as in .gitignore, from "
                "the repository's root and with forward slashes."
            )
        if self.skipped:
            warn(f"Skipped, being over 16 MiB: {_some(list(self.skipped))}.")
        if self.unparsed:
            warn(
                "Too large, slow or deeply nested to split into functions, so only lines are "
                f"reported: {_some(self.unparsed)}. --exclude leaves a file out."
            )


def _files_in_scope(
    workspace: Workspace, history: History, miner: Miner
) -> tuple[dict[str, measure.Measure], dict[str, Outcome]]:
    """The measures of the files that count, and the followed paths that turn out not to."""
    tree, scope = workspace.tree(history.commits[-1]), miner.rules.follows
    assert isinstance(scope, Scope)
    followed = history.edits["new_path"][history.edits["followed"] == 1]
    ever_followed = [history.paths[path] for path in np.unique(followed) if path != NO_PATH]
    marks = linguist_marks(workspace.repository, tree, ever_followed)
    left_out = {
        path: Outcome.MACHINE_MADE
        for path, mark in marks.items()
        if any(mark) and not scope.includes(path)
    }
    blobs = {
        path: tree[path] for path in sorted(ever_followed) if path in tree and path not in left_out
    }
    wanted = {
        path
        for path in blobs
        if scope.includes(path) or marks.get(path, Marks()).generated is False
    }
    found = measure_files(blobs, miner, workspace.cache, history.commits[0], wanted)
    left_out |= {path: each.kind for path, each in found.items() if not each.kind.has_lines}
    measures = {path: each for path, each in found.items() if each.shapes}
    return measures, left_out


def _numbers_of(history: History, paths: dict[str, Outcome]) -> list[int]:
    """The files that have, or died with, one of these paths."""
    edits = history.edits
    died = np.isin(edits["old_path"], [history.path_numbers[path] for path in paths])
    died &= edits["new_path"] == NO_PATH
    return [*edits["file"][died], *(history.files[p] for p in paths if p in history.files)]


def _folder_of(path: str) -> str:
    return path.rpartition("/")[0] or "."


def _some(paths: list[str]) -> str:
    more = len(paths) - NAMED_IN_A_WARNING
    return ", ".join(paths[:NAMED_IN_A_WARNING]) + (f" and {more} more" if more > 0 else "")


def take_snapshot(workspace: Workspace, commit: str | None = None) -> Snapshot:
    return Snapshot(workspace, *workspace.mine(commit or workspace.commit))
