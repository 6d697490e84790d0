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
from sdpm_miner.analysis.ranking.stories import Citations
from sdpm_miner.analysis.records.testing import KnownDefect
from sdpm_miner.inputs.ci.coverage import LineState
from sdpm_miner.plurals import count_of
from sdpm_miner.source.lexing import shape

RAISED = 1.1
MOST_REASONS = 3
LARGE = 2.0  # times the mean size of its kind
NOTABLE_COMPLEXITY = 5
LONG_LINES = 1.3  # times the mean length of a line of code
RECENT_FIX_YEARS = 3


class Tally(NamedTuple):
    """For each group: how many fixes, or change sets of some kind, and the latest, or -1."""

    counts: list[int]
    latest: list[int]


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
        """The strongest reasons, and a next step. A place's own fixes are always among them."""
        clauses = [self._tell_failures(group), self._own_fixes(group)]
        clauses += self._by_factors(group) if self._rating.level else self._by_paper(group)
        clauses.append(self._tell_coverage(group))
        return list(dict.fromkeys(filter(None, clauses))), self._next_step(group)

    def _by_factors(self, group: int) -> list[str]:
        strengths = {family: values[group] for family, values in self.multipliers.items()}
        raised = [family for family, strength in strengths.items() if strength >= RAISED]
        clauses = {"fixes": own} if (own := self._own_fixes(group)) else {}
        if own and self._recent_changes.counts[group] == 1:  # perhaps that very fix
            fixed = self._snapshot.fixes.change_sets[self.fixes.latest[group]]
            if self._recent_changes.latest[group] == fixed:
                raised = [family for family in raised if family != "changes"]
        for family in sorted(raised, key=lambda family: -strengths[family]):
            if len(clauses) < MOST_REASONS and (clause := self.words(family, group)):
                clauses[family] = clause
        lines = int(self._sizes[group])
        if lines >= LARGE * self._usual_lines or not clauses:
            if strengths.get("complexity", 1) >= RAISED and "complexity" not in clauses:
                clauses["complexity"] = self.words("complexity", group)
            size = count_of(lines, "line")
            clauses["size"] = f"{size} long" if clauses else f"{size} with no known fix"
        return list(clauses.values())

    def _next_step(self, group: int) -> str:
        """Nothing, rather than advice that would fit any code."""
        snapshot, fix = self._snapshot, self.fixes.latest[group]
        if failure := self._failures.get(group):
            return f"Make {failure.tests[0]} pass."
        if untested := int(self._untested[group]):
            return f"Add a test that runs the {count_of(untested, 'untested line')}."
        if fix < 0 or snapshot.fix_ages[fix] > RECENT_FIX_YEARS:
            return ""
        if not self._citations.lacks_test(fix, snapshot.paths[self._file_of(group)]):
            return ""
        short = snapshot.history.commits[snapshot.fixes.commits[fix]][:7]
        return f"The fix {short} changed no test: check that one covers its case."

    def words(self, family: str, group: int) -> str:
        """The facts behind a family; nothing if there are none to tell."""
        tell: Callable[[int], str] = getattr(self, f"_tell_{family}")
        return tell(group)

    def _by_paper(self, group: int) -> list[str]:
        count, latest = self._changes.counts[group], self._changes.latest[group]
        lines = count_of(int(self._sizes[group]), "line")
        touched = f"{lines} touched by {count_of(count, 'change set')}"
        return [f"{touched} ({self._latest(latest, count)})", self._tell_records(group)]

    def _own_fixes(self, group: int) -> str:
        if not (count := self.fixes.counts[group]):
            return ""
        snapshot = self._snapshot
        commit = int(snapshot.fixes.commits[self.fixes.latest[group]])
        when = (
            f"{snapshot.history.commits[commit][:7]} on {snapshot.chronicle.date_of_commit(commit)}"
        )
        fixes = count_of(count, "bug fix")
        return f"{fixes} changed it ({'latest ' * (count > 1)}{when})"

    def _tell_failures(self, group: int) -> str:
        if not (failure := self._failures.get(group)):
            return ""
        more = f" and {len(failure.tests) - 1:,} more fail" if len(failure.tests) > 1 else " fails"
        return f"{failure.tests[0]}{more} at line {self._snapshot.line_numbers[failure.line]}"

    def _tell_coverage(self, group: int) -> str:
        count = int(self._untested[group])
        return f"no test runs {count_of(count, 'line')} of it" if count else ""

    def _tell_changes(self, group: int) -> str:
        for tally, when in ((self._recent_changes, " in the last year"), (self._changes, "")):
            if (count := tally.counts[group]) > 1 or (count and when):
                times = {1: "once", 2: "twice"}.get(count, f"{count:,} times")
                return f"changed {times}{when} ({self._latest(tally.latest[group], count)})"
        return ""

    def _tell_fixes(self, group: int) -> str:
        return self._own_fixes(group) or "shares identifiers with code that was fixed"

    def _tell_origin(self, group: int) -> str:
        change_set = int(self._most_blamed[group])
        if change_set < 0:
            return ""
        fixes = count_of(int(self._rating.traces.blamed[change_set]), "later fix", "later fixes")
        return f"holds lines from {self._short(change_set)}, which needed {fixes}"

    def _tell_file(self, group: int) -> str:
        file = self._file_of(group)
        count = int(self._file_fixes[file])
        return f"{count_of(count, 'bug fix')} in {self._where(group)}" if count else ""

    def _tell_authors(self, group: int) -> str:
        if (count := int(self._authors[self._file_of(group)])) > 2:
            return f"{count:,} people changed {self._where(group)} in {AUTHOR_YEARS} years"
        count = self._by_newcomers.counts[group]
        return f"{count_of(count, 'change')} by occasional contributors" if count else ""

    def _tell_folder(self, _group: int) -> str:
        return "its folder is changed or fixed more than most"

    def _tell_complexity(self, group: int) -> str:
        most = int(self._complexity[group])
        if most < NOTABLE_COMPLEXITY:
            return ""
        return f"complexity {most}" if self._one_place[group] else f"complexity up to {most}"

    def _tell_shape(self, group: int) -> str:
        if (count := int(self._intricate[group])) >= 3:
            return f"compound conditions or arithmetic on {count:,} lines"
        if (length := self._line_length[group]) < LONG_LINES:
            return ""
        return f"{'a line' if self._sizes[group] == 1 else 'lines'} {length:.1f}x the usual length"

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
        return self._tally_pairs(groups[chosen], change_sets[chosen])

    def _tally_pairs(self, groups: Integers, items: Integers) -> Tally:
        groups, items = distinct_pairs(groups, items)
        latest = np.full(self._count, -1)
        np.maximum.at(latest, groups, items)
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
        """Of the fixes that happened at each group's lines."""
        lines, fixes = self._snapshot.scars
        groups = self._group_of_line[lines]
        return self._tally_pairs(groups[groups >= 0], fixes[groups >= 0])

    @cached_property
    def _citations(self) -> Citations:
        return Citations(self._snapshot)

    @cached_property
    def _failures(self) -> dict[int, KnownDefect]:
        return {int(self._group_of_line[each.line]): each for each in self._rating.failures[::-1]}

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
    def _line_length(self) -> Floats:
        """Each group's mean, against the repository's."""
        is_code, lengths = self._snapshot.is_code, self._snapshot.shapes["characters"]
        usual = np.maximum(self._sum(is_code[self._lines]), 1) * lengths[is_code].mean()
        return np.asarray(self._sum((lengths * is_code)[self._lines]) / usual)

    @cached_property
    def _one_place(self) -> Any:
        return self._most(self._snapshot.line_place) == -self._most(-self._snapshot.line_place)

    @cached_property
    def _one_file(self) -> Any:
        return self._most(self._snapshot.line_file) == -self._most(-self._snapshot.line_file)
