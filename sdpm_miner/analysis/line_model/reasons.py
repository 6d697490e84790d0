"""Why a group of lines has its figure, in plain words.

A family of factors is named only if it raised the figure, and its words quote facts that a reader
can check in `git log`.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from sdpm_miner.analysis.line_model.factors.of_history import (
    AUTHOR_YEARS,
    by_newcomer,
    recent_authors,
)
from sdpm_miner.analysis.line_model.rating import Rating
from sdpm_miner.analysis.mining.snapshot import Floats, Integers
from sdpm_miner.analysis.pairs import distinct_pairs
from sdpm_miner.source import shape

RAISED = 1.1
MOST_REASONS = 3
LARGE = 2.0  # times the mean size of its kind
NEXT_STEPS = {
    "fixes": "Check that past fixes have regression tests, and look for the same mistake nearby.",
    "changes": "Read the recent changes together, and test how they interact.",
    "origin": "Reread the rest of that change set: its other lines may share the mistake.",
    "records": "Inspect or test that change set again.",
    "complexity": "Test the branches that no test reaches, or split the function.",
    "shape": "Check the conditions and boundary values on its densest lines.",
}
USUAL_NEXT_STEP = "Check that tests cover its error paths and boundary values."


class Tally(NamedTuple):
    """For each group: how many change sets of some kind, and the latest, or -1."""

    counts: list[int]
    latest: list[int]


def count_of(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


class Reasons:
    """`group_of_line` is -1 outside every group. `usual_lines` is the mean size of such groups."""

    def __init__(
        self, rating: Rating, group_of_line: Integers, count: int, usual_lines: float = np.inf
    ) -> None:
        self._rating, self._snapshot = rating, rating.snapshot
        self._group_of_line, self._count, self._usual_lines = group_of_line, count, usual_lines
        self._lines = np.flatnonzero(group_of_line >= 0)
        self._group = group_of_line[self._lines]
        self._sizes = np.bincount(self._group, minlength=count)

    @cached_property
    def multipliers(self) -> dict[str, list[float]]:
        """By family: each group's figure over what it would be if that family were average."""
        hazard = self._rating.hazard[self._lines]
        total = self._sum(hazard) + 1e-300
        return {
            family: (total / (self._sum(hazard * np.exp(-score[self._lines])) + 1e-300)).tolist()
            for family, score in self._rating.families.items()
        }

    @cached_property
    def peak_lines(self) -> Integers:
        return self._best(self._group, self._rating.hazard[self._lines], self._lines)

    def of(self, group: int) -> tuple[list[str], str]:
        """The strongest reasons, and a next step."""
        if not self._rating.level:
            return self._by_paper(group)
        strengths = {family: values[group] for family, values in self.multipliers.items()}
        clauses: dict[str, str] = {}
        raised = [family for family, strength in strengths.items() if strength >= RAISED]
        # A place's own fixes are what a reader can check best, so they never fall off the list.
        first = "fixes" if "fixes" in raised and self.fixes.counts[group] else None
        for family in sorted(raised, key=lambda family: (family != first, -strengths[family])):
            if len(clauses) < MOST_REASONS and (clause := self.words(family, group)):
                clauses[family] = clause
        step = next((NEXT_STEPS[name] for name in clauses if name in NEXT_STEPS), USUAL_NEXT_STEP)
        lines = int(self._sizes[group])
        if lines >= LARGE * self._usual_lines or not clauses:
            if strengths.get("complexity", 1) >= RAISED and "complexity" not in clauses:
                clauses["complexity"] = self.words("complexity", group)
            size = count_of(lines, "line")
            clauses["size"] = f"{size} long" if clauses else f"{size} of no more than ordinary risk"
        return list(filter(None, clauses.values())), step

    def words(self, family: str, group: int) -> str:
        """The facts behind a family; nothing if there are none to tell."""
        tell: Callable[[int], str] = getattr(self, f"_tell_{family}")
        return tell(group)

    def _by_paper(self, group: int) -> tuple[list[str], str]:
        count, latest = self._changes.counts[group], self._changes.latest[group]
        lines = count_of(int(self._sizes[group]), "line")
        clauses = [
            f"{lines} touched by {count_of(count, 'change set')} ({self._latest(latest, count)})"
        ]
        if recorded := self._tell_records(group):
            return [*clauses, recorded], NEXT_STEPS["records"]
        return clauses, USUAL_NEXT_STEP

    def _tell_changes(self, group: int) -> str:
        for tally, when in ((self._recent_changes, " in the last year"), (self._changes, "")):
            if (count := tally.counts[group]) > 1 or (count and when):
                times = {1: "once", 2: "twice"}.get(count, f"{count:,} times")
                return f"changed {times}{when} ({self._latest(tally.latest[group], count)})"
        return "among lines that were changed lately"

    def _tell_fixes(self, group: int) -> str:
        if count := self.fixes.counts[group]:
            fixes = count_of(count, "bug fix", "bug fixes")
            return f"{fixes} changed it ({self._latest(self.fixes.latest[group], count)})"
        return "shares names with code that needed fixes"

    def _tell_origin(self, group: int) -> str:
        change_set = int(self._most_blamed[group])
        if change_set < 0:
            return ""
        fixes = count_of(int(self._rating.traces.blamed[change_set]), "later fix", "later fixes")
        return f"holds lines from {self._short(change_set)}, which needed {fixes}"

    def _tell_file(self, group: int) -> str:
        file = self._file_of(group)
        count = int(self._file_fixes[file])
        return f"{count_of(count, 'bug fix', 'bug fixes')} in {self._where(group)}" if count else ""

    def _tell_authors(self, group: int) -> str:
        if (count := int(self._authors[self._file_of(group)])) > 2:
            return f"{count:,} people changed {self._where(group)} in {AUTHOR_YEARS} years"
        count = self._by_newcomers.counts[group]
        return f"{count_of(count, 'change')} by occasional contributors" if count else ""

    def _tell_folder(self, _group: int) -> str:
        return "its folder is changed or fixed more than most"

    def _tell_complexity(self, group: int) -> str:
        most = int(self._complexity[group])
        if most < 2:
            return ""
        return f"complexity {most}" if self._one_place[group] else f"complexity up to {most}"

    def _tell_shape(self, group: int) -> str:
        if self._sizes[group] == 1:
            return "a denser line than most"
        if (count := int(self._intricate[group])) >= 3:
            return f"compound conditions or arithmetic on {count:,} lines"
        return "denser, less repetitive code than most"

    def _tell_records(self, group: int) -> str:
        change_set = int(self._worst_recorded[group])
        if change_set < 0:
            return ""
        estimates = self._rating.estimates
        found, made = estimates.found_defects[change_set], estimates.estimated_defects[change_set]
        return (
            f"inspection and test of {self._short(change_set)} found {found:.3g} of an estimated "
            f"{made:.3g} defects"
        )

    def _short(self, change_set: int) -> str:
        return self._snapshot.chronicle.hashes[change_set][:7]

    def _latest(self, change_set: int, count: int) -> str:
        when = f"{self._short(change_set)} on {self._snapshot.date_of(change_set)}"
        return f"latest {when}" if count > 1 else when

    def _file_of(self, group: int) -> int:
        return int(self._snapshot.line_file[self.peak_lines[group]])

    def _where(self, group: int) -> str:
        if self._one_file[group]:
            return "the file"
        return self._snapshot.paths[self._file_of(group)].rpartition("/")[2]

    def _sum(self, values: Any) -> Floats:
        return np.bincount(self._group, values, self._count).astype(float)

    def _most(self, values: Any) -> Floats:
        most = np.full(self._count, -np.inf)
        np.maximum.at(most, self._group, values[self._lines].astype(float))
        return most

    def _best(self, groups: Integers, scores: Floats, items: Integers) -> Integers:
        """Each group's item with the highest score, the first of equals, or -1."""
        most = np.full(self._count, -np.inf)
        np.maximum.at(most, groups, scores)
        rows = np.flatnonzero(scores == most[groups])[::-1]
        best = np.full(self._count, -1)
        best[groups[rows]] = items[rows]
        return best

    @cached_property
    def _entries(self) -> tuple[Integers, Integers, Integers]:
        """The matrix's entries that are in a group, their groups and their change sets."""
        groups = self._group_of_line[self._snapshot.matrix[0]]
        rows = np.flatnonzero(groups >= 0)
        return rows, groups[rows].astype(np.int64), self._snapshot.matrix_change_sets[rows]

    def tally(self, counts_entry: Any) -> Tally:
        """Of the change sets of the matrix's chosen entries."""
        rows, groups, change_sets = self._entries
        chosen = counts_entry[rows]
        groups, change_sets = distinct_pairs(groups[chosen], change_sets[chosen])
        latest = np.full(self._count, -1)
        np.maximum.at(latest, groups, change_sets)
        return Tally(np.bincount(groups, minlength=self._count).tolist(), latest.tolist())

    @cached_property
    def _changes(self) -> Tally:
        return self.tally(self._snapshot.matrix_change_sets >= 0)

    @cached_property
    def _recent_changes(self) -> Tally:
        return self.tally((self._snapshot.ages <= 1)[self._snapshot.matrix_change_sets])

    @cached_property
    def _by_newcomers(self) -> Tally:
        return self.tally(by_newcomer(self._snapshot)[self._snapshot.matrix_change_sets])

    @cached_property
    def fixes(self) -> Tally:
        return self.tally(self._snapshot.matrix_by_fix)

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
        files = Reasons(self._rating, snapshot.line_file, len(snapshot.paths))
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
    def _one_place(self) -> Any:
        return self._most(self._snapshot.line_place) == -self._most(-self._snapshot.line_place)

    @cached_property
    def _one_file(self) -> Any:
        return self._most(self._snapshot.line_file) == -self._most(-self._snapshot.line_file)
