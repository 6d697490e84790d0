"""This module makes a review's findings: each concern as a place, with all that is known of it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sdpm_miner.analysis.line_model.rating import Rating
from sdpm_miner.analysis.mining.units import SHORT_PIECE
from sdpm_miner.analysis.pairs import Integers
from sdpm_miner.analysis.ranking.places import Place, describe_lines, fingerprint_of
from sdpm_miner.analysis.ranking.stories import Failure, PastFix, Story, Teller
from sdpm_miner.analysis.records.defect_states import Defect
from sdpm_miner.analysis.review.changes import FileChange, ReviewedChange, TrueEdits
from sdpm_miner.analysis.review.concerns import Concern, ConcernKind, Judge
from sdpm_miner.analysis.review.new_lines import REACH
from sdpm_miner.inputs.ci.coverage import LineState
from sdpm_miner.source.functions.function import SourceFunction
from sdpm_miner.source.lexing.text import decode_lines

MOST_FILE_FIXES = 20
_SAY_MORE = (ConcernKind.OPEN_DEFECT, ConcernKind.REWRITES_FIX, ConcernKind.UNTESTED)


@dataclass(frozen=True)
class Finding:
    """A finding is a concern with the facts that a report gives about it.

    Its `place` is the function, with the lines and figures of the changed lines there.

    The `story` is of the passage around its anchor, where changed lines are marked.
    """

    concern: Concern
    place: Place
    story: Story
    passage: tuple[int, int]  # its first and last changed line, from 1
    untested: list[int]  # the changed lines of the function that no test runs
    failures: list[Failure]  # in the function
    fix: PastFix | None  # the one that it undoes, or that its function needed
    fix_lines: list[str]  # the lines of that fix that go, or that come back
    earlier_changes: int  # of the passage's lines, in the year before
    file_fixes: list[PastFix]  # the latest of the year before, anywhere in its file
    defects: list[Defect]  # those in the function that nobody has closed

    @property
    def kind(self) -> ConcernKind:
        return self.concern.kind

    @property
    def is_removal(self) -> bool:
        """Tell whether its anchor only stands where code was removed."""
        return not any(
            each.is_marked and each.number == self.place.line for each in self.story.source
        )


class _ChangedFile(NamedTuple):
    """This holds what all the findings in one file need. Lines are the snapshot's."""

    by_place: dict[int, list[int]]  # the marked lines, and those above a removal
    marked: set[int]  # the lines whose code was written or moved
    untested: set[int]  # these count from 0 in the file
    text: list[str]
    recent_fixes: list[PastFix]


class Finder:
    """A finder makes the findings for the last change set of a rating's snapshot."""

    def __init__(
        self, rating: Rating, change: ReviewedChange, edits: TrueEdits, judge: Judge
    ) -> None:
        self._rating, self._snapshot = rating, rating.snapshot
        self._change, self._edits, self._judge = change, edits, judge
        self._teller = Teller(rating)
        self._starts = dict(
            zip(self._snapshot.paths, self._snapshot.file_starts.tolist(), strict=False)
        )
        self._files = [file for file in change.files if file.path in self._starts and file.new]
        self._changed_files: dict[str, _ChangedFile] = {}

    def findings(self) -> list[Finding]:
        concerns = self._judge.concerns(self._change, self._edits, self._functions_of)
        concerns = [*concerns, *self._of_tests(), *self._of_defects()]
        concerns = [concern for concern in concerns if concern.file.path in self._starts]
        concerns.sort(key=lambda concern: (list(ConcernKind).index(concern.kind), -concern.risk))
        # A function has one finding of each kind, and a risky passage only if it has no other.
        chosen: dict[tuple[int, ConcernKind], Concern] = {}
        for concern in concerns:
            place = int(self._snapshot.line_place[self._index(concern.file, concern.line)])
            is_named = any((place, kind) in chosen for kind in _SAY_MORE) or self._is_read(place)
            if not (concern.kind is ConcernKind.RISKY_PASSAGE and is_named):
                chosen.setdefault((place, concern.kind), concern)
        findings: list[Finding] = []
        for kind in ConcernKind:
            own = {place: concern for (place, each), concern in chosen.items() if each is kind}
            findings += map(self._finding, own.values(), self._places(own))
        return findings

    def _functions_of(self, file: FileChange) -> Sequence[SourceFunction]:
        measure = self._snapshot.files.measures.get(file.path)
        return measure.functions if measure else ()

    def _index(self, file: FileChange, line: int) -> int:
        start: int = self._starts[file.path]
        return start + line

    def _changed(self, file: FileChange) -> _ChangedFile:
        if file.path in self._changed_files:
            return self._changed_files[file.path]
        edits, start = self._edits.of(file), self._index(file, 0)
        marked = {start + line for line in (*edits.written, *edits.moved)}
        by_place: dict[int, list[int]] = {}
        for line in self._edits.touched(file):
            by_place.setdefault(int(self._snapshot.line_place[start + line]), []).append(
                start + line
            )
        changed = _ChangedFile(
            by_place,
            marked,
            self._untested(file),
            decode_lines(self._edits.content(file.diff.new_blob)),
            self._teller.citations.fixes(self._recent_fixes(file), file.path),
        )
        return self._changed_files.setdefault(file.path, changed)

    def _changed_in_function(self, concern: Concern) -> Integers:
        """Return the snapshot's changed lines in a concern's function, its own line included."""
        anchor = self._index(concern.file, concern.line)
        by_place = self._changed(concern.file).by_place
        return np.unique([anchor, *by_place.get(int(self._snapshot.line_place[anchor]), ())])

    def _places(self, concerns: Mapping[int, Concern]) -> list[Place]:
        """Return a place for the changed lines of each function, given its concern."""
        if not concerns:
            return []
        selected = np.full(len(self._snapshot), -1)
        for position, concern in enumerate(concerns.values()):
            selected[self._changed_in_function(concern)] = position
        return describe_lines(self._rating, "function", selected, np.array(list(concerns)))

    def _of_tests(self) -> Iterator[Concern]:
        snapshot, files = self._snapshot, {file.path: file for file in self._files}
        for failure in self._rating.suspicions:
            if file := files.get(snapshot.paths[snapshot.line_file[failure.line]]):
                place = int(snapshot.line_place[failure.line])
                if near := self._changed(file).by_place.get(place):
                    line = near[int(np.argmin(np.abs(np.array(near) - failure.line)))]
                    line -= self._index(file, 0)
                    yield Concern(ConcernKind.FAILING_TEST, file, line, failure.suspect.chance)
        untested = {file.path: self._untested(file) for file in self._files}
        if any(untested.values()):
            for concern in self._judge.lines_by_risk(self._change):
                if concern.line in untested.get(concern.file.path, ()):
                    yield replace(concern, kind=ConcernKind.UNTESTED)

    def _of_defects(self) -> Iterator[Concern]:
        files = {file.path: file for file in self._files}
        for place, (defect, *_) in self._defects.items():
            file = files.get(defect.path)
            if file and (near := self._changed(file).by_place.get(place)):
                lines = np.array(near) - self._index(file, 0)
                if place >= len(self._snapshot.functions):  # which is all the file's top level
                    lines = lines[np.abs(lines + 1 - defect.line) <= SHORT_PIECE]
                if len(lines):
                    nearest = int(lines[np.argmin(np.abs(lines + 1 - defect.line))])
                    yield Concern(ConcernKind.OPEN_DEFECT, file, nearest)

    @cached_property
    def _defects(self) -> dict[int, list[Defect]]:
        """Return the defects that nobody has closed, by their place."""
        found: dict[int, list[Defect]] = {}
        for defect in self._rating.inspections.open_defects if self._rating.inspections else ():
            if defect.snapshot_line is not None:
                # Its line may lie in a function inside the one that was inspected.
                places = {int(self._snapshot.line_place[defect.snapshot_line])}
                if defect.unit is not None and defect.unit < len(self._snapshot.functions):
                    places.add(defect.unit)
                for place in places:
                    found.setdefault(place, []).append(defect)
        return found

    def _is_read(self, place: int) -> bool:
        """Tell whether a place is a function that somebody has inspected as it stands."""
        inspections = self._rating.inspections
        is_function = place < len(self._snapshot.functions)
        return bool(inspections and is_function and inspections.is_inspected[place])

    def _untested(self, file: FileChange) -> set[int]:
        if (coverage := self._rating.coverage) is None:
            return set()
        lines = self._edits.substantial(file)
        return {n for n in lines if coverage[self._index(file, n)] == LineState.UNTESTED}

    def _finding(self, concern: Concern, place: Place) -> Finding:
        snapshot, file, facts = self._snapshot, concern.file, self._changed(concern.file)
        start, anchor = self._index(file, 0), self._index(file, concern.line)
        changed, undone = self._changed_in_function(concern), concern.undone
        if concern.kind not in (ConcernKind.REWRITES_FIX, ConcernKind.RISKY_PASSAGE):
            fingerprint = fingerprint_of((place.fingerprint, concern.kind.value))
            place = replace(place, fingerprint=fingerprint)
        passage = changed[np.abs(changed - anchor) <= REACH]
        if undone:  # only what took the place of the fix's lines
            passage = np.intersect1d(passage - start, undone.new_lines) + start
        first, last = passage[[0, -1]].tolist()
        first -= self._is_context(first - 1, place.group, facts)
        last += self._is_context(last + 1, place.group, facts)
        story = self._teller.story(first, last, facts.text)
        texts = undone.texts if undone else ()
        return Finding(
            concern,
            replace(place, line=concern.line + 1),
            replace(story, source=self._teller.source(first, last, facts.text, facts.marked)),
            passage=(int(passage[0]) - start + 1, int(passage[-1]) - start + 1),
            untested=[n + 1 for n in (changed - start).tolist() if n in facts.untested],
            failures=[
                each
                for line, each in self._teller.failures
                if snapshot.line_place[line] == place.group
            ],
            fix=None if concern.fix is None else self._teller.citations.fix(concern.fix, file.path),
            fix_lines=[line.decode(errors="replace").strip() for line in texts],
            earlier_changes=self._earlier_changes(first, last),
            file_fixes=facts.recent_fixes,
            defects=self._defects.get(place.group, []),
        )

    def _is_context(self, line: int, place: int, facts: _ChangedFile) -> bool:
        """Tell whether to show a line beside a passage. A changed one would look part of it."""
        snapshot = self._snapshot
        return bool(
            0 <= line < len(snapshot)
            and snapshot.line_place[line] == place
            and snapshot.shapes["characters"][line]
            and line not in facts.by_place.get(place, ())
        )

    def _earlier_changes(self, first: int, last: int) -> int:
        snapshot = self._snapshot
        commits = snapshot.changes_at(np.arange(first, last + 1)).commits
        change_sets = np.setdiff1d(snapshot.chronicle.of_commit[commits], self._change.change_set)
        return int((snapshot.ages[change_sets] <= 1).sum())

    def _recent_fixes(self, file: FileChange) -> list[int]:
        start = self._index(file, 0)
        fixes = np.unique(self._snapshot.scars.within(range(start, start + len(file.new))).fixes)
        recent: list[int] = fixes[self._snapshot.fix_ages[fixes] <= 1].tolist()
        return recent[-MOST_FILE_FIXES:]
