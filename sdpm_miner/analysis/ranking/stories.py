"""This module gathers what a reader is told of some lines: their text, fixes and tests."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePosixPath
from typing import NamedTuple

import numpy as np

from sdpm_miner.analysis.line_model.rating import Rating
from sdpm_miner.analysis.mining.snapshot import NO_FUNCTION, LineChanges, Snapshot
from sdpm_miner.analysis.pairs import Integers
from sdpm_miner.analysis.ranking.inheritance import is_inherited
from sdpm_miner.history.messages.upkeep import is_about_checks
from sdpm_miner.history.steps.pairing import TRIVIAL_LENGTH
from sdpm_miner.history.store.clock import DAY
from sdpm_miner.history.store.touches import NO_TOUCH
from sdpm_miner.inputs.ci.coverage import LineState
from sdpm_miner.source.lexing.languages import extension_of, is_source

SMALL_CHANGE_SET = 5  # commits; a larger one's tests may be about anything
HOLDS_NO_TEST = r"/__init__\.py$|requirements[^/]*\.(?:txt|in)$"
_WITH_INLINE_TESTS = (".rs", ".zig")
SAME_DELIVERY = DAY  # a rebased pull request is several change sets, and any may hold its tests


class Citation(NamedTuple):
    """A citation is a commit as a report names it. `request` is the number of its pull request."""

    commit: str
    date: str
    subject: str
    request: int | None


class PastFix(NamedTuple):
    """A past fix has the test files that came with it. `lacks_test` is set if surely none did."""

    citation: Citation
    tests: list[str]
    lacks_test: bool


class SourceLine(NamedTuple):
    """This is one line of text as a report shows it, numbered from 1."""

    number: int
    text: str
    is_code: bool
    is_marked: bool  # a fix changed it; under review, the change wrote it
    is_untested: bool


class Failure(NamedTuple):
    """A failure is a line, numbered from 1, that is suspected of failing some tests.

    `chance` is that of its whole function, and `ends_here` tells whether a trace ends on it.
    """

    line: int
    tests: list[str]
    message: str
    chance: float
    ends_here: bool


def failures_of(rating: Rating) -> list[tuple[int, Failure]]:
    """Return each notable suspect's line in the snapshot with its failure, the likeliest first."""
    return [
        (
            each.line,
            Failure(
                int(rating.snapshot.line_numbers[each.line]),
                each.tests,
                each.defect.tests[0].message,
                each.suspect.chance,
                each.is_where_all_fail,
            ),
        )
        for each in rating.suspicions
    ]


@dataclass(frozen=True)
class Story:
    """A story holds the text, fixes and failing tests of a run of lines.

    Fixes are in the order of `Citations.fixes`. The `other_` fixes and failures are those elsewhere
    in the same function. The `inherited` commits are those of either list that are older than the
    function's header.
    """

    source: list[SourceLine]
    fixes: list[PastFix]
    other_fixes: list[PastFix]
    failures: list[Failure]
    last_change: Citation | None
    fixes_elsewhere: int  # that were traced to the last change
    recent_changes: int  # the change sets of the last year that changed the code here
    other_failures: Sequence[Failure] = ()
    possible_fixes: int = 0  # that changed these lines, and are too unsure to cite
    other_possible_fixes: int = 0
    inherited: frozenset[str] = frozenset()
    file_lines: Sequence[str] = field(default=(), repr=False, compare=False)

    @property
    def untested(self) -> list[int]:
        return [line.number for line in self.source if line.is_untested]

    def without_inherited(self, fixes: Iterable[PastFix]) -> list[PastFix]:
        return [fix for fix in fixes if fix.citation.commit not in self.inherited]


class Citations:
    """This describes the commits and fixes of a snapshot for a report."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot, self._history = snapshot, snapshot.history

    def commit(self, commit: int) -> Citation:
        history, chronicle = self._history, self._snapshot.chronicle
        request = self._requests.get(int(chronicle.heads[chronicle.of_commit[commit]]))
        date = chronicle.date_of_commit(commit)
        return Citation(history.commits[commit], date, history.title_of(commit), request)

    def fixes(self, fixes: Iterable[int], path: str) -> list[PastFix]:
        """Describe fixes, newest first. Those like "Fix the tests" say nothing, so come last."""
        found = [self.fix(fix, path) for fix in sorted(fixes, reverse=True)]
        return sorted(found, key=lambda fix: is_about_checks(fix.citation.subject))

    def fix(self, fix: int, path: str) -> PastFix:
        """Describe a fix of the file at `path`."""
        snapshot, chronicle = self._snapshot, self._snapshot.chronicle
        commit, change_set = int(snapshot.fixes.commits[fix]), snapshot.fixes.change_sets[fix]
        first, last = int(chronicle.firsts[change_set]), int(chronicle.heads[change_set])
        tests = self.tests_of(commit, commit)
        if not tests and (commit == last or last - first <= SMALL_CHANGE_SET):
            tests = self.tests_of(first, last)
        # Data comes last, and a test that is named after the file first.
        stem = PurePosixPath(path).stem.casefold()
        tests.sort(
            key=lambda test: (
                extension_of(test) != extension_of(path),
                stem not in PurePosixPath(test).stem.casefold(),
            )
        )
        return PastFix(self.commit(commit), tests, self.lacks_test(fix, path))

    def lacks_test(self, fix: int, path: str) -> bool:
        """Tell whether a fix's author changed no test within a day, though there were tests."""
        chronicle, change_set = self._snapshot.chronicle, self._snapshot.fixes.change_sets[fix]
        if change_set <= self._first_with_tests or path.endswith(_WITH_INLINE_TESTS):
            return False
        time = chronicle.times[change_set]
        near = slice(
            *np.searchsorted(chronicle.times, (time - SAME_DELIVERY + 1, time + SAME_DELIVERY))
        )
        is_own = chronicle.authors[near] == chronicle.authors[change_set]
        return not (chronicle.changed_tests[near] & is_own).any()

    def tests_of(self, first: int, last: int) -> list[str]:
        """Return the test files that these commits wrote to, the likeliest to be a test first."""
        commits, paths = self._test_edits
        chosen = paths[np.searchsorted(commits, first) : np.searchsorted(commits, last, "right")]
        names = sorted({self._history.paths[path] for path in chosen.tolist()})
        names = [name for name in names if not re.search(HOLDS_NO_TEST, name)]
        return sorted(
            names, key=lambda name: (name not in self._snapshot.blobs, not is_source(name))
        )

    @cached_property
    def _first_with_tests(self) -> float:
        changed_tests = self._snapshot.chronicle.changed_tests
        return float(np.argmax(changed_tests)) if changed_tests.any() else np.inf

    @cached_property
    def _test_edits(self) -> tuple[Integers, Integers]:
        edits, chosen = self._history.edits, self._snapshot.chronicle.edit_is_of_test
        commits, paths = edits["commit"][chosen], edits["new_path"][chosen]
        order = np.argsort(commits, kind="stable")
        return commits[order], paths[order]

    @cached_property
    def _requests(self) -> dict[int, int]:
        table = self._history.pull_requests
        certain = table["is_certain"] == 1
        return dict(
            zip(table["commit"][certain].tolist(), table["number"][certain].tolist(), strict=True)
        )


class Teller:
    """A teller tells the story of any run of lines of a rating."""

    def __init__(self, rating: Rating) -> None:
        self._rating, self._snapshot = rating, rating.snapshot
        self.citations, self.failures = Citations(rating.snapshot), failures_of(rating)

    def story(self, first: int, last: int, text: Sequence[str]) -> Story:
        """Return the story of the snapshot's lines `first` to `last`. `text` is their file's."""
        snapshot, lines = self._snapshot, range(first, last + 1)
        path, function = snapshot.paths[snapshot.line_file[first]], self._holder(first, last)
        around = self._lines_of(function)
        scarred, fixes = snapshot.scars.within(lines)
        own, marked = set(fixes.tolist()), set(scarred.tolist())
        others = set(snapshot.scars.within(around).fixes.tolist())
        possible = self._possible_fixes(lines)
        changes = snapshot.changes_at(np.arange(first, last + 1))
        commit = self._last_commit(changes)
        change_sets = np.unique(snapshot.chronicle.of_commit[changes.commits])
        return Story(
            source=self.source(first, last, text, marked),
            fixes=self.citations.fixes(own, path),
            other_fixes=self.citations.fixes(others - own, path),
            failures=[each for line, each in self.failures if first <= line <= last],
            last_change=None if commit is None else self.citations.commit(commit),
            fixes_elsewhere=len(self._blaming(commit) - own),
            recent_changes=int((snapshot.ages[change_sets] <= 1).sum()),
            possible_fixes=len(possible),
            other_possible_fixes=len(self._possible_fixes(around) - possible),
            inherited=self._inherited(function, own | others),
            file_lines=text,
            other_failures=[
                each
                for line, each in self.failures
                if snapshot.line_place[line] == snapshot.line_place[first]
                and not first <= line <= last
            ],
        )

    def source(
        self, first: int, last: int, text: Sequence[str], marked: set[int]
    ) -> list[SourceLine]:
        snapshot, coverage = self._snapshot, self._rating.coverage
        return [
            SourceLine(
                number := int(snapshot.line_numbers[line]),
                text[number - 1],
                is_code := bool(snapshot.is_code[line]),
                is_code and line in marked,
                is_code and coverage is not None and coverage[line] == LineState.UNTESTED,
            )
            for line in range(first, last + 1)
        ]

    def _inherited(self, function: int, fixes: set[int]) -> frozenset[str]:
        """Return the commits of those fixes that are older than a function's header."""
        snapshot, chosen = self._snapshot, np.array(sorted(fixes), np.intp)
        older = chosen[is_inherited(snapshot, np.full(len(chosen), function), chosen)]
        return frozenset(snapshot.history.commits[n] for n in snapshot.fixes.commits[older])

    def _possible_fixes(self, lines: range) -> set[int]:
        found = self._snapshot.all_scars.within(lines).fixes
        return set(found[~self._snapshot.all_fixes.is_sure[found]].tolist())

    def _holder(self, first: int, last: int) -> int:
        """Return the one function that holds all this code, or NO_FUNCTION."""
        snapshot, lines = self._snapshot, slice(first, last + 1)
        is_code, numbers = snapshot.is_code[lines], snapshot.line_function[lines]
        holders: set[int] = set((numbers[is_code] if is_code.any() else numbers).tolist())
        return holders.pop() if len(holders) == 1 else NO_FUNCTION

    def _lines_of(self, number: int) -> range:
        """Return the lines of a function, nested ones included."""
        if number == NO_FUNCTION:
            return range(0)
        function = self._snapshot.functions[number]
        start = int(self._snapshot.file_starts[self._snapshot.function_file[number]])
        return range(start + function.first_line - 1, start + function.end_line)

    def _last_commit(self, changes: LineChanges) -> int | None:
        """Return the latest commit to change some code, or None if it may only have moved it."""
        snapshot, times = self._snapshot, self._snapshot.chronicle.commit_times
        latest = snapshot.line_touch[changes.lines]
        is_new = (snapshot.touch_commit[latest] == changes.commits) & (
            snapshot.touch_previous[latest] == NO_TOUCH
        )
        # git gives the braces around a moved block to whichever commit it likes.
        counts = ~is_new | (snapshot.shapes["characters"][changes.lines] > TRIVIAL_LENGTH)
        commit = max(changes.commits[counts].tolist(), key=lambda n: (times[n], n), default=None)
        is_move = commit in self._movers and is_new[changes.commits == commit].all()
        return None if is_move else commit

    @cached_property
    def _movers(self) -> set[int]:
        return set(self._snapshot.history.movers["commit"].tolist())

    def _blaming(self, commit: int | None) -> set[int]:
        return self._fixes_by_cause.get(commit, set()) if commit is not None else set()

    @cached_property
    def _fixes_by_cause(self) -> dict[int, set[int]]:
        found: dict[int, set[int]] = {}
        sure = self._rating.traces.sure
        for fix, cause in zip(sure.fix.tolist(), sure.cause.tolist(), strict=True):
            found.setdefault(cause, set()).add(fix)
        return found
