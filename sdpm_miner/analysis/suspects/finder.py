"""This module gives each place its chance of making some tests fail, and names the likeliest.

The log of a chance is a weighted sum of factors. `benchmarks/fit_suspects.py` fits the weights.
"""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from sdpm_miner.analysis.mining.snapshot import NO_FUNCTION
from sdpm_miner.analysis.pairs import Floats
from sdpm_miner.analysis.suspects import records as facts
from sdpm_miner.analysis.suspects.grouping import MOST_WEIGHED, Lead, alike_failures, joined
from sdpm_miner.analysis.suspects.hearing import OF_WORDS, WORDS_IN_CHANGE, Case, Hearer, Hearing
from sdpm_miner.analysis.suspects.marking import Marker
from sdpm_miner.analysis.suspects.records import KnownDefect, Suspect
from sdpm_miner.inputs.ci.junit import Result

Weights = Mapping[str, Mapping[str, float]]

PRIOR = ("hazard", "is_top_level", "changed", "concentration")  # these owe nothing to a failure
FEWEST_SUSPECTS, MOST_SUSPECTS, LEAST_CHANCE = 10, 30, 0.001
# These are judged, not fitted: the least chance of a change before which the tests passed, and how
# often the words tell nothing where no coverage by test checks them.
LEAST_FOR_A_CHANGE, WORDS_MISLEAD = 0.9, 0.15


class SuspectFinder:
    """A finder turns the failures of a case into known defects."""

    def __init__(self, case: Case, weights: Weights) -> None:
        self._case, self._weights, self._hearer = case, weights, Hearer(case)

    def defects(self, failed: Sequence[Result]) -> tuple[list[KnownDefect], list[Result]]:
        """Return the defects, those with the most tests first, and the tests that tell nothing."""
        groups = alike_failures(failed, self._case.traces)
        leads: list[Lead] = []
        mute: list[list[Result]] = []
        for tests in groups[:MOST_WEIGHED]:
            if self._hearer.tells_something(hearing := self._hearer.hear(tests)):
                leads.append(self._lead(tests, hearing))
            else:
                mute.append(tests)
        found = [self._defect(tests) for tests in joined(leads)]
        for tests in groups[MOST_WEIGHED:]:
            if tests[0].id in self._case.traces:
                found.append(self._by_trace_alone(tests))
            else:
                mute.append(tests)
        found.sort(key=lambda defect: (-len(defect.tests), defect.suspects[0].lines[0]))
        return found, sorted((test for tests in mute for test in tests), key=lambda test: test.id)

    def _lead(self, tests: Sequence[Result], hearing: Hearing) -> Lead:
        functions, frames = self._case.snapshot.line_function, hearing.said[0].frames
        site = frames[0] if frames and functions[frames[0]] == NO_FUNCTION else None
        known = {name: hearing.factors[name] for name in PRIOR if name in hearing.factors}
        prior = self._chances(hearing._replace(factors=known, spectrum=None))
        return Lead(tests, self._chances(hearing), prior, site)

    def _chances(self, hearing: Hearing) -> Floats:
        odds = self._weigh(hearing, hearing.factors)
        if not hearing.spectrum:
            of_words = (*OF_WORDS, WORDS_IN_CHANGE)
            wordless = [name for name in hearing.factors if name not in of_words]
            odds += WORDS_MISLEAD * (self._weigh(hearing, wordless) - odds)
        if hearing.baseline and hearing.baseline.passed_then:
            odds = _with_the_change_first(odds, hearing)
        return odds / (float(odds.sum()) or 1)

    def _weigh(self, hearing: Hearing, names: Iterable[str]) -> Floats:
        """Return the chances that some of a hearing's factors give."""
        weights = self._weights[hearing.regime]
        scores = np.sum([weights[name] * hearing.factors[name] for name in names], axis=0)
        odds: Floats = np.exp(np.where(self._hearer.is_possible, scores, -np.inf))
        return odds / (float(odds.sum()) or 1)

    def _defect(self, tests: Sequence[Result]) -> KnownDefect:
        hearing = self._hearer.hear(tests)
        chances = self._chances(hearing)
        order = np.argsort(-chances, kind="stable")[:MOST_SUSPECTS]
        is_named = (chances[order] >= LEAST_CHANCE) | (np.arange(len(order)) < FEWEST_SUSPECTS)
        places = order[is_named & self._hearer.is_possible[order]].tolist()
        marker = Marker(self._case, hearing, self._hearer.line_prior)
        suspects = [marker.suspect(place, float(chances[place])) for place in places]
        return KnownDefect(tests, suspects, bool(hearing.spectrum), self._last_line(tests))

    def _by_trace_alone(self, tests: Sequence[Result]) -> KnownDefect:
        """Return a defect whose only suspects are its frames, which is quick."""
        frames, places = self._case.traces[tests[0].id], self._case.snapshot.line_place
        lines = list({int(places[line]): line for line in frames[::-1]}.values())
        deepest = float(np.exp(self._weights["by_results"]["is_deepest"]))
        total = deepest + len(lines)  # one more share lies outside the trace
        suspects = [
            Suspect(
                int(places[line]), (deepest if is_first else 1) / total, [line], [1.0], [ground]
            )
            for line in sorted(lines, key=frames.index)
            for is_first in [line == frames[0]]
            for ground in [facts.InTrace(line, is_first)]
        ]
        return KnownDefect(tests, suspects, last_line=self._last_line(tests))

    def _last_line(self, tests: Sequence[Result]) -> int | None:
        ends = {next(iter(self._case.traces.get(test.id, ())), None) for test in tests}
        return ends.pop() if len(ends) == 1 else None


def _with_the_change_first(odds: Floats, hearing: Hearing) -> Floats:
    """Return the odds, raised where code has changed, unless the tests are known not to run it."""
    factors = hearing.factors
    is_changed = (factors["changed"] > 0) & (factors.get("never_run", 0) == 0)
    if hearing.spectrum:
        is_changed &= (factors["ochiai"] > factors["ochiai"].min()) | (factors["is_top_level"] > 0)
    own, others = float(odds[is_changed].sum()), float(odds[~is_changed].sum())
    least = others * LEAST_FOR_A_CHANGE / (1 - LEAST_FOR_A_CHANGE)
    return np.where(is_changed, odds * least / own, odds) if 0 < own < least else odds
