"""This module finds the earlier sure fix to cite for a changed line: one in the same function."""

from collections.abc import Callable, Sequence

import numpy as np

from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.pairs import Integers
from sdpm_miner.analysis.review.changes import FileChange
from sdpm_miner.analysis.review.new_lines import REACH
from sdpm_miner.history.messages.upkeep import is_about_checks
from sdpm_miner.source.functions.function import SourceFunction, own_functions

FunctionsOf = Callable[[FileChange], Sequence[SourceFunction]]
"""It returns the functions of a changed file's new side, outer ones first."""


class FunctionFixes:
    """These are the fixes from before a change set, in the functions of the files that it left."""

    def __init__(self, snapshot: Snapshot, change_set: int, functions_of: FunctionsOf) -> None:
        self._snapshot, self._change_set, self._functions_of = snapshot, change_set, functions_of
        self._files: dict[str, tuple[Integers, dict[int, list[tuple[int, int]]]]] = {}

    def nearest(self, file: FileChange, line: int) -> int | None:
        """Return the latest fix within reach of a line, or else the latest in its function."""
        if file.path not in self._files:
            self._files[file.path] = self._scars_by_function(file)
        function_of, scars = self._files[file.path]
        here = scars.get(int(function_of[line]), ())
        return max(((abs(at - line) <= REACH, fix) for at, fix in here), default=(0, None))[1]

    def _scars_by_function(
        self, file: FileChange
    ) -> tuple[Integers, dict[int, list[tuple[int, int]]]]:
        """Return each line's function or -1, and each function's scars as a line and a fix."""
        snapshot, function_of = self._snapshot, np.full(len(file.new), -1)
        for number, function in enumerate(own_functions(self._functions_of(file))):
            function_of[function.first_line - 1 : function.end_line] = number
        lines, fixes = snapshot.scars_of(np.array(file.new, np.intp), snapshot.fixes)
        telling = {
            fix
            for fix in set(fixes.tolist())
            if snapshot.fixes.change_sets[fix] < self._change_set
            and not is_about_checks(snapshot.history.title_of(int(snapshot.fixes.commits[fix])))
        }
        scars: dict[int, list[tuple[int, int]]] = {}
        for line, fix in zip(lines.tolist(), fixes.tolist(), strict=True):
            if fix in telling and function_of[line] >= 0:
                scars.setdefault(int(function_of[line]), []).append((line, fix))
        return function_of, scars
