"""This module finds the facts that explain why a group of lines has its figure.

A family of factors is named only if it raised the figure.
"""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.line_model.factors.of_history import (
    AUTHOR_YEARS,
    by_newcomer,
    recent_authors,
)
from sdpm_miner.analysis.line_model.rating import Rating
from sdpm_miner.analysis.pairs import Floats, Integers, distinct_pairs
from sdpm_miner.analysis.ranking import reasons as facts
from sdpm_miner.analysis.ranking.inheritance import is_inherited
from sdpm_miner.analysis.ranking.reasons import NextStep, Reason
from sdpm_miner.analysis.ranking.stories import Citations
from sdpm_miner.analysis.suspects.records import Suspicion
from sdpm_miner.inputs.ci.coverage import LineState
from sdpm_miner.source.lexing import shape

RAISED = 1.1
MOST_REASONS = 3
LARGE = 2.0  # times the mean size of its kind
NOTABLE_COMPLEXITY = 5
LONG_LINES = 1.3  # times the mean length of a line of code
RECENT_FIX_YEARS = 3


class Tally(NamedTuple):
    """A tally has each group's number of fixes or change sets, and the latest of them or -1."""

    counts: list[int]
    latest: list[int]


class ReasonFinder:
    """A reason finder explains each of `count` groups of a rating's lines.

    `group_of_line` is -1 outside every group. `usual_lines` is the mean size of such groups.
    """

    def __init__(
        self, rating: Rating, group_of_line: Integers, count: int, usual_lines: float = np.inf
    ) -> None:
        self._rating, self._snapshot = rating, rating.snapshot
        self._group_of_line, self._count, self._usual_lines = group_of_line, count, usual_lines
        self._lines = np.flatnonzero(group_of_line >= 0)
        self._group = group_of_line[self._lines]
        self._sizes = np.bincount(self._group, rating.snapshot.is_product[self._lines], count)

    @cached_property
    def multipliers(self) -> dict[str, list[float]]:
        """Return, by family, each group's figure over what it would be were that family average."""
        hazard = self._rating.hazard[self._lines]
        total = self._sum(hazard) + 1e-300
        return {
            family: (total / (self._sum(hazard * np.exp(-score[self._lines])) + 1e-300)).tolist()
            for family, score in self._rating.families.items()
        }

    @cached_property
    def peak_lines(self) -> Integers:
        """Return each group's riskiest line."""
        return self._best(self._group, self._rating.hazard[self._lines], self._lines)

    def reasons(self, group: int) -> tuple[Reason, ...]:
        """Return a group's strongest reasons. Its own fixes are always among them."""
        own = self._own_fixes(group)
        by_model = (
            self._by_factors(group, own) if self._rating.level else self._by_touches(group, own)
        )
        found = (self._failing(group), *by_model, self._not_run(group))
        return tuple(reason for reason in found if reason is not None)

    def next_step(self, group: int) -> NextStep | None:
        """Return the fact to act on, or None rather than advice that would fit any code."""
        if step := self._failing(group) or self._not_run(group):
            return step
        snapshot, fix = self._snapshot, self.fixes.latest[group]
        if fix < 0 or snapshot.fix_ages[fix] > RECENT_FIX_YEARS:
            return None
        if not self._citations.lacks_test(fix, snapshot.paths[self._file_of(group)]):
            return None
        return facts.FixLacksTest(snapshot.history.commits[snapshot.fixes.commits[fix]])

    def of_family(self, family: str, group: int) -> Reason | None:
        """Return the fact behind a family of factors, if there is one to tell."""
        return self._FAMILIES[family](self, group)

    def _by_factors(self, group: int, own: facts.Fixed | None) -> list[Reason | None]:
        strengths = {family: values[group] for family, values in self.multipliers.items()}
        raised = [family for family, strength in strengths.items() if strength >= RAISED]
        found: dict[str, Reason | None] = {"fixes": own} if own else {}
        if own and self._recent_changes.counts[group] == 1:  # perhaps that very fix
            fixed = self._snapshot.fixes.change_sets[self.fixes.latest[group]]
            if self._recent_changes.latest[group] == fixed:
                raised = [family for family in raised if family != "changes"]
        for family in sorted(raised, key=lambda family: -strengths[family]):
            if len(found) < MOST_REASONS and (reason := self.of_family(family, group)):
                found[family] = reason
        lines = int(self._sizes[group])
        if lines >= LARGE * self._usual_lines or not found:
            if strengths.get("complexity", 1) >= RAISED and "complexity" not in found:
                found["complexity"] = self._of_complexity(group)
            found["size"] = facts.Size(lines, not found, bool(self._has_possible_fix[group]))
        return list(found.values())

    def _by_touches(self, group: int, own: facts.Fixed | None) -> list[Reason | None]:
        count, latest = self._touches.counts[group], self._touches.latest[group]
        touched = facts.Touched(int(self._sizes[group]), count, self._latest(latest))
        return [own, touched, self._of_records(group)]

    def _own_fixes(self, group: int) -> facts.Fixed | None:
        if not (count := self.fixes.counts[group]):
            return None
        snapshot = self._snapshot
        commit = int(snapshot.fixes.commits[self.fixes.latest[group]])
        date = snapshot.chronicle.date_of_commit(commit)
        has_inherited = bool(self._one_place[group]) and self._fixes_in_place.counts[group] < count
        return facts.Fixed(
            count, facts.Latest(snapshot.history.commits[commit], date), has_inherited
        )

    def _failing(self, group: int) -> facts.TestsFail | None:
        if not (found := self._failures.get(group)):
            return None
        line, suspect = int(self._snapshot.line_numbers[found.line]), found.suspect
        return facts.TestsFail(found.tests, line, suspect.chance, found.is_where_all_fail)

    def _not_run(self, group: int) -> facts.NotRun | None:
        return facts.NotRun(count) if (count := int(self._untested[group])) else None

    def _of_changes(self, group: int) -> Reason | None:
        for tally, in_last_year in ((self._recent_changes, True), (self._changes, False)):
            if (count := tally.counts[group]) > 1 or (count and in_last_year):
                return facts.Changed(count, in_last_year, self._latest(tally.latest[group]))
        count = int(self._file_changes[self._file_of(group)])
        return facts.FileChanged(count, self._path_among_several(group)) if count > 1 else None

    def _of_fixes(self, group: int) -> Reason:
        return self._own_fixes(group) or facts.Nearby.SHARES_NAMES_WITH_FIXED_CODE

    def _of_origin(self, group: int) -> Reason | None:
        if (change_set := int(self._most_blamed[group])) < 0:
            return None
        fixes = int(self._rating.traces.blamed[change_set])
        return facts.FromFaultyChange(self._snapshot.chronicle.hashes[change_set], fixes)

    def _of_file(self, group: int) -> Reason | None:
        count = int(self._file_fixes[self._file_of(group)])
        return facts.FileFixed(count, self._path_among_several(group)) if count else None

    def _of_authors(self, group: int) -> Reason | None:
        if (count := int(self._authors[self._file_of(group)])) > 2:
            return facts.ManyAuthors(count, AUTHOR_YEARS, self._path_among_several(group))
        return facts.ByNewcomers(count) if (count := self._by_newcomers.counts[group]) else None

    def _of_folder(self, _group: int) -> Reason:
        return facts.Nearby.BUSY_FOLDER

    def _of_complexity(self, group: int) -> Reason | None:
        if (most := int(self._complexity[group])) < NOTABLE_COMPLEXITY:
            return None
        return facts.Complex(most, bool(self._one_place[group]))

    def _of_shape(self, group: int) -> Reason | None:
        if (count := int(self._intricate[group])) >= 3:
            return facts.Intricate(count)
        if (length := float(self._line_length[group])) >= LONG_LINES:
            return facts.LongLines(length, bool(self._sizes[group] == 1))
        return facts.Busy(count) if (count := int(self._busy[group])) >= 2 else None

    def _of_records(self, group: int) -> Reason | None:
        if (change_set := int(self._worst_recorded[group])) < 0:
            return None
        estimates = self._rating.estimates
        return facts.Recorded(
            self._snapshot.chronicle.hashes[change_set],
            float(estimates.found_defects[change_set]),
            float(estimates.estimated_defects[change_set]),
        )

    _FAMILIES: ClassVar[Mapping[str, Callable[["ReasonFinder", int], Reason | None]]] = {
        "changes": _of_changes,
        "fixes": _of_fixes,
        "origin": _of_origin,
        "file": _of_file,
        "authors": _of_authors,
        "folder": _of_folder,
        "complexity": _of_complexity,
        "shape": _of_shape,
        "records": _of_records,
    }

    def _latest(self, change_set: int) -> facts.Latest:
        snapshot = self._snapshot
        return facts.Latest(snapshot.chronicle.hashes[change_set], snapshot.date_of(change_set))

    def _file_of(self, group: int) -> int:
        return int(self._snapshot.line_file[self.peak_lines[group]])

    def _path_among_several(self, group: int) -> str | None:
        return None if self._one_file[group] else self._snapshot.paths[self._file_of(group)]

    def _sum(self, values: Any) -> Floats:
        return np.bincount(self._group, values, self._count).astype(float)

    def _most(self, values: Any) -> Floats:
        most = np.full(self._count, -np.inf)
        np.maximum.at(most, self._group, values[self._lines].astype(float))
        return most

    def _best(self, groups: Integers, scores: Floats, items: Integers) -> Integers:
        """Return each group's item with the highest score, the first of equals, or -1."""
        most = np.full(self._count, -np.inf)
        np.maximum.at(most, groups, scores)
        rows = np.flatnonzero(scores == most[groups])[::-1]
        best = np.full(self._count, -1)
        best[groups[rows]] = items[rows]
        return best

    @cached_property
    def _entries(self) -> tuple[Integers, Integers, Integers]:
        """Return the matrix's entries that are in a group, their groups and their change sets."""
        groups = self._group_of_line[self._snapshot.matrix.lines]
        rows = np.flatnonzero(groups >= 0)
        return rows, groups[rows].astype(np.int64), self._snapshot.matrix_change_sets[rows]

    def tally(self, counts_entry: Any) -> Tally:
        """Count the change sets of the matrix's chosen entries."""
        rows, groups, change_sets = self._entries
        chosen = counts_entry[rows]
        return self._tally_pairs(groups[chosen], change_sets[chosen])

    def _tally_pairs(self, groups: Integers, items: Integers) -> Tally:
        groups, items = distinct_pairs(groups, items)
        latest = np.full(self._count, -1)
        np.maximum.at(latest, groups, items)
        return Tally(np.bincount(groups, minlength=self._count).tolist(), latest.tolist())

    @cached_property
    def _touches(self) -> Tally:
        return self.tally(self._snapshot.matrix_change_sets >= 0)

    @cached_property
    def _changing(self) -> tuple[Integers, Integers]:
        """Return the distinct pairs of a group and a change set that changed its code."""
        lines, commits = self._snapshot.changes_at(self._lines)
        change_sets = self._snapshot.chronicle.of_commit[commits]
        return distinct_pairs(self._group_of_line[lines], change_sets)

    @cached_property
    def _changes(self) -> Tally:
        return self._tally_pairs(*self._changing)

    @cached_property
    def _recent_changes(self) -> Tally:
        groups, change_sets = self._changing
        is_recent = self._snapshot.ages[change_sets] <= 1
        return self._tally_pairs(groups[is_recent], change_sets[is_recent])

    @cached_property
    def _file_changes(self) -> Integers:
        snapshot, edits = self._snapshot, self._snapshot.edits
        counts = (snapshot.ages[edits["change_set"]] <= 1) & (edits["added"] + edits["removed"] > 0)
        by_number = np.bincount(edits["file"][counts], minlength=len(snapshot.history.files))
        return by_number[snapshot.file_numbers]

    @cached_property
    def _by_newcomers(self) -> Tally:
        return self.tally(by_newcomer(self._snapshot)[self._snapshot.matrix_change_sets])

    @cached_property
    def fixes(self) -> Tally:
        """Count the fixes that happened at each group's lines."""
        lines, fixes = self._snapshot.scars
        groups = self._group_of_line[lines]
        return self._tally_pairs(groups[groups >= 0], fixes[groups >= 0])

    @cached_property
    def _fixes_in_place(self) -> Tally:
        """Count the fixes of each group that its function did not inherit."""
        lines, fixes = self._snapshot.scars
        groups, functions = self._group_of_line[lines], self._snapshot.line_function[lines]
        counts = (groups >= 0) & ~is_inherited(self._snapshot, functions, fixes)
        return self._tally_pairs(groups[counts], fixes[counts])

    @cached_property
    def _has_possible_fix(self) -> NDArray[np.bool_]:
        groups = self._group_of_line[self._snapshot.all_scars.lines]
        return np.bincount(groups[groups >= 0], minlength=self._count) > 0

    @cached_property
    def _citations(self) -> Citations:
        return Citations(self._snapshot)

    @cached_property
    def _failures(self) -> dict[int, Suspicion]:
        return {int(self._group_of_line[each.line]): each for each in self._rating.suspicions[::-1]}

    @cached_property
    def _untested(self) -> Floats:
        coverage = self._rating.coverage
        if coverage is None:
            return np.zeros(self._count)
        return self._sum(((coverage == LineState.UNTESTED) & self._snapshot.is_code)[self._lines])

    def _change_set_with_most(self, values: Floats) -> Integers:
        _, groups, change_sets = self._entries
        some = values[change_sets] > 0
        return self._best(groups[some], values[change_sets[some]], change_sets[some])

    @cached_property
    def _most_blamed(self) -> Integers:
        return self._change_set_with_most(self._rating.traces.blamed / (self._snapshot.sizes + 50))

    @cached_property
    def _worst_recorded(self) -> Integers:
        rating = self._rating
        return self._change_set_with_most((1 - rating.estimates.reliability) * rating.is_recorded)

    @cached_property
    def _file_fixes(self) -> list[int]:
        snapshot = self._snapshot
        files = ReasonFinder(self._rating, snapshot.line_file, len(snapshot.paths))
        return files.fixes.counts

    @cached_property
    def _authors(self) -> Integers:
        return recent_authors(self._snapshot)

    @cached_property
    def _complexity(self) -> Floats:
        snapshot = self._snapshot
        return self._most(snapshot.function_metrics["complexity"][snapshot.line_function])

    @cached_property
    def _intricate(self) -> Floats:
        marks = self._snapshot.shapes["marks"][self._lines]
        return self._sum(marks & (shape.LOGIC | shape.ARITHMETIC) > 0)

    @cached_property
    def _busy(self) -> Floats:
        shapes, lines = self._snapshot.shapes, self._lines
        tests = shapes["marks"][lines] & (shape.CONDITION | shape.COMPARISON) > 0
        starts = self._snapshot.function_metrics["start_line"][self._snapshot.line_function[lines]]
        calls = (shapes["calls"][lines] > 0) & (self._snapshot.line_numbers[lines] > starts)
        return self._sum((tests | calls) & self._snapshot.is_code[lines])

    @cached_property
    def _line_length(self) -> Floats:
        """Return each group's mean length of a line, against the repository's."""
        is_code, lengths = self._snapshot.is_code, self._snapshot.shapes["characters"]
        usual = np.maximum(self._sum(is_code[self._lines]), 1) * lengths[is_code].mean()
        return np.asarray(self._sum((lengths * is_code)[self._lines]) / usual)

    @cached_property
    def _one_place(self) -> Any:
        return self._most(self._snapshot.line_place) == -self._most(-self._snapshot.line_place)

    @cached_property
    def _one_file(self) -> Any:
        return self._most(self._snapshot.line_file) == -self._most(-self._snapshot.line_file)
