"""This module makes a review's findings: each concern as a place, with all that is known of it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.line_model.rating import Rating
from sdpm_miner.analysis.pairs import Integers
from sdpm_miner.analysis.ranking.places import Place, describe_lines, fingerprint_of
from sdpm_miner.analysis.ranking.stories import Failure, PastFix, Story, Teller
from sdpm_miner.analysis.review.changes import FileChange, ReviewedChange, TrueEdits
from sdpm_miner.analysis.review.concerns import Concern, ConcernKind, Judge
from sdpm_miner.analysis.review.new_lines import REACH
from sdpm_miner.inputs.ci.coverage import LineState
from sdpm_miner.source.lexing import shape
from sdpm_miner.source.lexing.text import decode_lines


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
    conditions: int  # this and `calls` count within those lines
    calls: int
    untested: list[int]  # the changed lines of the function that no test runs
    failures: list[Failure]  # in the function
    fix: PastFix | None  # the one that it undoes
    fix_lines: list[str]  # the lines of that fix that go, or that come back
    earlier_changes: int  # of the passage's lines, in the year before
    file_fixes: list[PastFix]  # of the year before, anywhere in its file

    @property
    def kind(self) -> ConcernKind:
        return self.concern.kind

    @property
    def is_removal(self) -> bool:
        """Tell whether its anchor only stands where code was removed."""
        return not any(
            each.is_marked and each.number == self.place.line for each in self.story.source
        )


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
        self._changed_lines: dict[str, list[int]] = {}

    def findings(self, *, is_high_risk: bool) -> list[Finding]:
        concerns = self._judge.concerns(self._change, self._edits, is_high_risk=is_high_risk)
        if is_high_risk and not concerns:
            concerns = list(self._any_changed_line())[:1]
        concerns = [*concerns, *self._of_tests()]
        concerns = [concern for concern in concerns if concern.file.path in self._starts]
        concerns.sort(key=lambda concern: (list(ConcernKind).index(concern.kind), -concern.risk))
        # A function has one finding of each kind, and a risky passage only if it has no other.
        chosen: dict[tuple[int, ConcernKind], Concern] = {}
        for concern in concerns:
            place = int(self._snapshot.line_place[self._index(concern.file, concern.line)])
            is_named = any(
                (place, kind) in chosen for kind in (ConcernKind.REWRITES_FIX, ConcernKind.UNTESTED)
            )
            if not (concern.kind is ConcernKind.RISKY_PASSAGE and is_named):
                chosen.setdefault((place, concern.kind), concern)
        return [self._finding(concern, place) for (place, _), concern in chosen.items()]

    def _index(self, file: FileChange, line: int) -> int:
        start: int = self._starts[file.path]
        return start + line

    def _changed(self, file: FileChange) -> list[int]:
        """Return the lines whose code was written or moved, and those above a removal."""
        if file.path in self._changed_lines:
            return self._changed_lines[file.path]
        edits = self._edits.of(file)
        lines, removed = {*edits.written, *edits.moved}, set(edits.removed)
        for hunk, start in file.hunks():
            old, new = (
                range(hunk.start, hunk.start + len(hunk.removed)),
                range(start, start + len(hunk.added)),
            )
            if removed.intersection(old) and lines.isdisjoint(new):
                lines.add(max(start - 1, 0))
        return self._changed_lines.setdefault(file.path, sorted(lines))

    def _any_changed_line(self) -> Iterator[Concern]:
        """Yield the changed lines, riskiest first, for a change that only moves or removes code."""
        lines = [
            (float(self._rating.expected[self._index(file, line)]), number, line)
            for number, file in enumerate(self._files)
            if self._edits.is_substantial(file)
            for line in set(self._changed(file)).difference(self._edits.of(file).cosmetic)
        ]
        for _, number, line in sorted(lines, key=lambda each: -each[0]):
            yield Concern(ConcernKind.RISKY_PASSAGE, self._files[number], line)

    def _of_tests(self) -> Iterator[Concern]:
        snapshot = self._snapshot
        for failure in self._rating.failures:
            near = [
                (abs(self._index(file, line) - failure.line), line, file)
                for file in self._files
                for line in self._changed(file)
                if snapshot.line_place[self._index(file, line)] == snapshot.line_place[failure.line]
            ]
            if near:
                _, line, file = min(near, key=lambda each: each[:2])
                yield Concern(ConcernKind.FAILING_TEST, file, line, len(failure.source.tests))
        untested = {file.path: self._untested(file) for file in self._files}
        if any(untested.values()):
            for concern in self._judge.lines_by_risk(self._change):
                if concern.line in untested.get(concern.file.path, ()):
                    yield replace(concern, kind=ConcernKind.UNTESTED)

    def _untested(self, file: FileChange) -> set[int]:
        if (coverage := self._rating.coverage) is None:
            return set()
        lines = self._edits.substantial(file)
        return {n for n in lines if coverage[self._index(file, n)] == LineState.UNTESTED}

    def _finding(self, concern: Concern, place_number: int) -> Finding:
        snapshot, file = self._snapshot, concern.file
        start, anchor = self._index(file, 0), self._index(file, concern.line)
        changed = np.unique([anchor, *(start + line for line in self._changed(file))])
        changed = changed[snapshot.line_place[changed] == place_number]
        selected = np.full(len(snapshot), -1)
        selected[changed] = 0
        [place] = describe_lines(self._rating, "function", selected, np.array([place_number]))
        if concern.kind in (ConcernKind.FAILING_TEST, ConcernKind.UNTESTED):
            place = replace(
                place, fingerprint=fingerprint_of((place.fingerprint, concern.kind.value))
            )

        passage = changed[np.abs(changed - anchor) <= REACH]
        first, last = passage[[0, -1]].tolist()
        # Context is never a changed line, which would look like part of the passage.
        has_text = (snapshot.line_place == place_number) & (snapshot.shapes["characters"] > 0)
        context = set(np.flatnonzero(has_text).tolist()) - {*changed}
        first, last = first - (first - 1 in context), last + (last + 1 in context)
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
            calls=int(snapshot.shapes["calls"][passage[~self._opens_function(passage)]].sum()),
            untested=sorted(n + 1 for n in self._untested(file) if start + n in changed),
            failures=[
                Failure(
                    int(snapshot.line_numbers[each.line]), each.source.tests, each.source.message
                )
                for each in self._rating.failures
                if snapshot.line_place[each.line] == place_number
            ],
            fix=fix,
            fix_lines=[line.decode(errors="replace").strip() for line in undone.texts]
            if undone
            else [],
            earlier_changes=self._earlier_changes(first, last),
            file_fixes=self._teller.citations.fixes(self._recent_fixes(anchor), file.path),
        )

    def _opens_function(self, lines: Integers) -> NDArray[np.bool_]:
        """Tell which lines open a function, whose own name and bracket look like a call."""
        snapshot = self._snapshot
        starts = np.array([*(each.start_line for each in snapshot.functions), 0])
        return np.asarray(starts[snapshot.line_function[lines]] == snapshot.line_numbers[lines])

    def _earlier_changes(self, first: int, last: int) -> int:
        snapshot, lines = self._snapshot, self._snapshot.matrix.lines
        here = (lines >= first) & (lines <= last) & snapshot.is_code[lines]
        change_sets = np.setdiff1d(snapshot.matrix_change_sets[here], self._change.change_set)
        return int((snapshot.ages[change_sets] <= 1).sum())

    def _recent_fixes(self, line: int) -> set[int]:
        snapshot, (lines, fixes) = self._snapshot, self._snapshot.scars
        in_file = snapshot.line_file[lines] == snapshot.line_file[line]
        return set(fixes[in_file & (snapshot.fix_ages[fixes] <= 1)].tolist())
