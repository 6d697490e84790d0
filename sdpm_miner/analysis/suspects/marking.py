"""This module marks the likeliest lines of a suspect, and lists the facts against it."""

from collections.abc import Iterator

import numpy as np

from sdpm_miner.analysis.pairs import Floats, Integers
from sdpm_miner.analysis.suspects import records as facts
from sdpm_miner.analysis.suspects.factors import (
    of_best,
)
from sdpm_miner.analysis.suspects.hearing import Case, Hearing
from sdpm_miner.analysis.suspects.records import Ground, Suspect
from sdpm_miner.inputs.ci.coverage import LineState

MOST_LINES, MOST_WORDS = 3, 3
TOP_LEVEL_REACH = 10  # lines
# How much likelier a line is than the rest of its function. These are judged, not fitted.
DEEPEST_LINE, TRACED_LINE, CHANGED_LINE, HEAD_LINE, WORDY_LINE = 100, 30, 30, 0.1, 3
UNRUN_LINE = 0.001
MARKED_LINE = 0.25  # of the likeliest one's chance


class Marker:
    """A marker describes the suspects of one hearing. `prior` has each line's risk."""

    def __init__(self, case: Case, hearing: Hearing, prior: Floats) -> None:
        self._case, self._snapshot, self._hearing, self._prior = case, case.snapshot, hearing, prior
        self._scores = hearing.spectrum.scores if hearing.spectrum else None
        self._words = {w: weight for each in hearing.said for w, weight in each.words.items()}
        self._deepest = [frame for each in hearing.said for frame in each.frames[:1]]
        self._traced = [frame for each in hearing.said for frame in each.frames]

    def suspect(self, place: int, chance: float) -> Suspect:
        lines, mask = self._case.code.lines[place], self._hearing.changed
        changed = lines[:0] if mask is None else lines[mask[lines]]
        weights = self._line_weights(place, lines, changed)
        order = np.argsort(-weights, kind="stable")
        order = order[weights[order] >= MARKED_LINE * weights[order[0]]]
        if not self._is_function(place):
            order = order[np.abs(lines[order] - lines[order[0]]) <= TOP_LEVEL_REACH]
        marked, shares = lines[order[:MOST_LINES]], weights[order[:MOST_LINES]]
        grounds = list(self._grounds(place, np.append(marked, lines), changed))
        return Suspect(place, chance, marked.tolist(), (shares / shares.sum()).tolist(), grounds)

    def _is_function(self, place: int) -> bool:
        return place < len(self._snapshot.functions)

    def _line_weights(self, place: int, lines: Integers, changed: Integers) -> Floats:
        snapshot, coverage = self._snapshot, self._case.coverage
        matches = of_best(self._case.code.line_matches(lines, self._words))
        weights: Floats = self._prior[lines] * (1 + WORDY_LINE * matches)
        weights *= (snapshot.shapes["tokens"][lines] > 0) + 1e-9
        if self._is_function(place):  # its name matches the test's, but does nothing
            is_head = snapshot.line_numbers[lines] <= snapshot.functions[place].start_line
            weights *= np.where(is_head, HEAD_LINE, 1)
        if self._scores is not None:
            weights *= of_best(self._scores[lines]) ** 2 + UNRUN_LINE
        elif coverage is not None:
            weights *= np.where(coverage[lines] == LineState.UNTESTED, UNRUN_LINE, 1)
        weights *= np.where(np.isin(lines, changed), CHANGED_LINE, 1)
        usual = weights.max() / (CHANGED_LINE if len(changed) else 1)
        weights += usual * TRACED_LINE * np.isin(lines, self._traced)
        weights += usual * DEEPEST_LINE * np.isin(lines, self._deepest)
        return weights

    def _grounds(self, place: int, lines: Integers, changed: Integers) -> Iterator[Ground]:
        """Yield the facts against a place. Its `lines` start with the likeliest."""
        deepest, hearing = self._deepest, self._hearing
        traced = [n for n in (*deepest, *self._traced) if self._snapshot.line_place[n] == place]
        if traced:
            line = min(traced, key=lambda each: each != lines[0] or each not in deepest)
            yield facts.InTrace(line, line in deepest)
        if hearing.baseline and len(changed):
            yield facts.ChangedSince(changed.tolist(), *hearing.baseline)
        if (spectrum := hearing.spectrum) and self._scores is not None:
            line = int(
                lines[0] if spectrum.failing[lines[0]] else lines[np.argmax(self._scores[lines])]
            )
            if failing := int(spectrum.failing[line]):
                yield facts.RunBy(line, failing, spectrum.of, int(spectrum.passing[line]))
            elif self._is_function(place) and not traced:  # a trace shows that one did
                yield facts.NeverRun()
        elif hearing.factors["never_run"][place]:
            yield facts.NeverRun()
        if shared := self._case.code.shared_words(place, self._words, MOST_WORDS):
            yield facts.SharesWords(shared)
