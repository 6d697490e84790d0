"""The findings of a review: each concern as a place, with all that is known of it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from sdpm_miner.analysis.line_model.places import Place, describe_lines, fingerprint_of
from sdpm_miner.analysis.line_model.rating import Rating
from sdpm_miner.analysis.review.changes import Change, FileChange, TrueEdits
from sdpm_miner.analysis.review.concerns import Concern, Judge, Kind
from sdpm_miner.analysis.review.new_lines import REACH
from sdpm_miner.analysis.story import Failure, PastFix, Story, Teller
from sdpm_miner.inputs.coverage import LineState
from sdpm_miner.source import shape
from sdpm_miner.source.text import decode_lines

CONTEXT_LINES = 1


@dataclass(frozen=True)
class Finding:
    """Its place is the function, with the lines and figures of the changed lines there.

    The `story` is of the passage around its anchor, where changed lines are marked.
    """

    concern: Concern
    place: Place
    story: Story
    passage: tuple[int, int]  # its first and last changed line, from 1
    conditions: int  # among those lines, and so for `calls`
    calls: int
    untested: list[int]  # the changed lines of the function that no test runs
    failures: list[Failure]  # in the function
    fix: PastFix | None  # the one that it undoes
    fix_lines: list[str]  # that go, or that come back
    edited_tests: list[str]  # of that fix's tests, those that this change edits too

    @property
    def kind(self) -> Kind:
        return self.concern.kind


class Finder:
    """For the last change set of a rating's snapshot."""

    def __init__(self, rating: Rating, change: Change, edits: TrueEdits, judge: Judge) -> None:
        self._rating, self._snapshot = rating, rating.snapshot
        self._change, self._edits, self._judge = change, edits, judge
        self._teller = Teller(rating)
        self._starts = dict(
            zip(self._snapshot.paths, self._snapshot.file_starts.tolist(), strict=False)
        )
        self._files = [file for file in change.files if file.path in self._starts and file.new]

    def findings(self, *, is_high_risk: bool) -> list[Finding]:
        concerns = self._judge.concerns(self._change, self._edits, is_high_risk=is_high_risk)
        concerns = [*concerns, *self._of_tests()]
        if is_high_risk and not concerns:
            concerns = list(self._any_changed_line())[:1]
        concerns = [concern for concern in concerns if concern.file.path in self._starts]
        concerns.sort(key=lambda concern: (list(Kind).index(concern.kind), -concern.risk))
        # A function has one finding of each kind, and a risky passage only if it has no other.
        chosen: dict[tuple[int, Kind], Concern] = {}
        for concern in concerns:
            place = int(self._snapshot.line_place[self._index(concern.file, concern.line)])
            is_named = any((place, kind) in chosen for kind in (Kind.REWRITES_FIX, Kind.UNTESTED))
            if not (concern.kind is Kind.RISKY_PASSAGE and is_named):
                chosen.setdefault((place, concern.kind), concern)
        return [self._finding(concern, place) for (place, _), concern in chosen.items()]

    def _index(self, file: FileChange, line: int) -> int:
        start: int = self._starts[file.path]
        return start + line

    def _changed(self, file: FileChange) -> list[int]:
        """The lines whose code was written or moved, and those above a removal."""
        edits = self._edits.of(file)
        lines, removed = {*edits.written, *edits.moved}, set(edits.removed)
        for hunk, start in file.hunks():
            old, new = (
                range(hunk.start, hunk.start + len(hunk.removed)),
                range(start, start + len(hunk.added)),
            )
            if removed.intersection(old) and lines.isdisjoint(new):
                lines.add(max(start - 1, 0))
        return sorted(lines)

    def _any_changed_line(self) -> Iterator[Concern]:
        """For a change that only moves or removes code: its lines, the riskiest first."""
        lines = [
            (float(self._rating.expected[self._index(file, line)]), number, line)
            for number, file in enumerate(self._files)
            for line in set(self._changed(file)).difference(self._edits.of(file).cosmetic)
        ]
        for risk, number, line in sorted(lines, reverse=True):
            if risk > 0:
                yield Concern(Kind.RISKY_PASSAGE, self._files[number], line)

    def _of_tests(self) -> Iterator[Concern]:
        snapshot, coverage = self._snapshot, self._rating.coverage
        for failure in self._rating.failures:
            near = [
                (abs(self._index(file, line) - failure.line), line, file)
                for file in self._files
                for line in self._changed(file)
                if snapshot.line_place[self._index(file, line)] == snapshot.line_place[failure.line]
            ]
            if near:
                _, line, file = min(near, key=lambda each: each[:2])
                yield Concern(Kind.FAILING_TEST, file, line, len(failure.tests))
        for concern in self._judge.lines_by_risk(self._change) if coverage is not None else ():
            if concern.file.path in self._starts and concern.line in self._untested(concern.file):
                yield replace(concern, kind=Kind.UNTESTED)

    def _untested(self, file: FileChange) -> set[int]:
        coverage = self._rating.coverage
        lines = self._edits.substantial(file) if coverage is not None else set()
        return {
            n
            for n in lines
            if coverage is not None and coverage[self._index(file, n)] == LineState.UNTESTED
        }

    def _finding(self, concern: Concern, place_number: int) -> Finding:
        snapshot, file = self._snapshot, concern.file
        start, anchor = self._index(file, 0), self._index(file, concern.line)
        changed = np.unique([anchor, *(start + line for line in self._changed(file))])
        changed = changed[snapshot.line_place[changed] == place_number]
        selected = np.full(len(snapshot), -1)
        selected[changed] = 0
        [place] = describe_lines(self._rating, "function", selected, np.array([place_number]))
        if concern.kind in (Kind.FAILING_TEST, Kind.UNTESTED):
            place = replace(
                place, fingerprint=fingerprint_of((place.fingerprint, concern.kind.value))
            )

        passage = changed[np.abs(changed - anchor) <= REACH]
        around = np.arange(
            max(passage[0] - CONTEXT_LINES, 0), min(passage[-1] + CONTEXT_LINES + 1, len(snapshot))
        )
        first, last = around[snapshot.line_place[around] == place_number][[0, -1]].tolist()
        text = decode_lines(self._edits.content(file.diff.new_blob))
        edits = self._edits.of(file)
        marked = {start + line for line in (*edits.written, *edits.moved)}
        story = self._teller.story(first, last, text)
        undone = concern.undone
        fix = undone and self._teller.citations.fix(undone.fix, file.path)
        return Finding(
            concern,
            replace(place, line=concern.line + 1),
            replace(story, source=self._teller.source(first, last, text, marked)),
            passage=(int(passage[0]) - start + 1, int(passage[-1]) - start + 1),
            conditions=int((snapshot.shapes["marks"][passage] & shape.CONDITION > 0).sum()),
            calls=int(snapshot.shapes["calls"][passage].sum()),
            untested=sorted(n + 1 for n in self._untested(file) if start + n in changed),
            failures=[
                Failure(int(snapshot.line_numbers[each.line]), each.tests, each.message)
                for each in self._rating.failures
                if snapshot.line_place[each.line] == place_number
            ],
            fix=fix,
            fix_lines=[line.decode(errors="replace").strip() for line in undone.texts]
            if undone
            else [],
            edited_tests=[test for test in fix.tests if test in self.edited_tests()] if fix else [],
        )

    def edited_tests(self) -> list[str]:
        last = len(self._snapshot.history.commits) - 1
        return self._teller.citations.tests_of(last, last)
