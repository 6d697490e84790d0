"""This module gives each place its chance of making some tests fail, and names the likeliest.

The log of a chance is a weighted sum of factors. `benchmarks/fit_suspects.py` fits the weights.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.mining.snapshot import NO_FUNCTION, Snapshot
from sdpm_miner.analysis.pairs import Floats, Integers
from sdpm_miner.analysis.suspects import records as facts
from sdpm_miner.analysis.suspects.changes import Baseline, Difference
from sdpm_miner.analysis.suspects.factors import (
    BODY_PADDING,
    Factors,
    SearchedCode,
    Testimony,
    of_best,
)
from sdpm_miner.analysis.suspects.grouping import MOST_WEIGHED, Lead, alike_failures, joined
from sdpm_miner.analysis.suspects.origins import bare_name
from sdpm_miner.analysis.suspects.records import Ground, KnownDefect, Suspect
from sdpm_miner.analysis.suspects.spectra import Spectra, Spectrum
from sdpm_miner.inputs.ci.coverage import LineState, States
from sdpm_miner.inputs.ci.junit import Result
from sdpm_miner.source.lexing import shape

Weights = Mapping[str, Mapping[str, float]]

PRIOR = ("hazard", "is_top_level", "changed")  # the factors that owe nothing to a failure
OF_WORDS = ("words_in_body", "words_in_name", "words_in_file", "file_is_namesake")
TESTS_HEARD = 8  # of one defect
FEWEST_SUSPECTS, MOST_SUSPECTS, LEAST_CHANCE = 10, 30, 0.001
MOST_LINES, MOST_WORDS = 3, 3
TOP_LEVEL_REACH = 10  # lines
# The rest are judged, not fitted. A change has at least this chance if the tests passed before it:
LEAST_FOR_A_CHANGE = 0.9
# The fitted bugs failed a few tests that were written for them. More than so many say less by name:
FEW_TESTS = 3
# How often the words tell nothing, where no coverage by test checks them:
WORDS_MISLEAD = 0.15
# What a change counts for if nobody saw the tests pass before it:
PRESUMED_CHANGE = 0.8
# How much likelier a line is than the rest of its function:
DEEPEST_LINE, TRACED_LINE, CHANGED_LINE, HEAD_LINE = 100, 30, 30, 0.1
DECLARATION = 0.05
MARKED_LINE = 0.25  # of the likeliest one's chance


class Case(NamedTuple):
    """A case holds all that is known of a run's failures."""

    snapshot: Snapshot
    code: SearchedCode
    hazard: Floats  # of each line, without the reports
    traces: Mapping[str, Sequence[int]]  # by a test's id, its lines in scope, the deepest first
    testimony_of: Callable[[Result], Testimony]
    coverage: States | None
    spectra: Spectra | None
    baseline_of: Callable[[Sequence[Result]], Baseline | None]
    changed_since: Callable[[str], Difference]


class Hearing(NamedTuple):
    """A hearing is the evidence on one group of tests, and the factors that it gives."""

    said: Sequence[Testimony]
    spectrum: Spectrum | None
    baseline: Baseline | None
    factors: Factors

    @property
    def regime(self) -> str:
        """Return the name of the weights that suit this evidence."""
        return "by_test" if self.spectrum else "by_results"


class SuspectFinder:
    """A finder turns the failures of a case into known defects."""

    def __init__(self, case: Case, weights: Weights) -> None:
        self._case, self._weights, snapshot = case, weights, case.snapshot
        self._testimony_of, self._changed = cache(case.testimony_of), cache(case.changed_since)
        self._line_prior = np.maximum(case.hazard, 1e-9) * snapshot.is_product
        self._line_prior[_only_declares(snapshot)] *= DECLARATION
        #: For each place, whether it has any line that could be at fault.
        self.is_possible = self._sums(snapshot.is_product & (snapshot.shapes["tokens"] > 0)) > 0
        self._prior_factors = {
            "hazard": np.log(self._sums(self._line_prior * snapshot.is_code) + 1e-9),
            "is_top_level": 1.0 * (np.arange(case.code.count) >= len(snapshot.functions)),
        }
        self._never_run = self._find_never_run()

    def defects(self, failed: Sequence[Result]) -> tuple[list[KnownDefect], list[Result]]:
        """Return the defects, those with the most tests first, and the tests that tell nothing."""
        groups = alike_failures(failed, self._case.traces)
        leads: list[Lead] = []
        mute: list[list[Result]] = []
        for tests in groups[:MOST_WEIGHED]:
            if self._tells_something(hearing := self.hear(tests)):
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

    def hear(self, tests: Sequence[Result]) -> Hearing:
        case, step = self._case, -(-len(tests) // TESTS_HEARD)
        said = [self._testimony_of(test) for test in tests[::step]]
        trust = min((FEW_TESTS / len({(t.group, bare_name(t)) for t in tests})) ** 0.5, 1)
        factors = _mean([case.code.trace_factors(one) for one in said], 1)
        factors |= _mean([case.code.word_factors(one) for one in said], trust)
        spectrum, baseline = None, case.baseline_of(tests)
        if case.spectra and (rows := case.spectra.rows_of(tests)):
            spectrum = case.spectra.spectrum(rows)
            factors |= case.spectra.factors(spectrum, rows[::step])
        else:
            factors["never_run"] = self._never_run * (factors["in_trace"] == 0)
        if baseline:
            factors |= self._change_factors(baseline, said, spectrum)
        return Hearing(said, spectrum, baseline, self._prior_factors | factors)

    def _change_factors(
        self, baseline: Baseline, said: Sequence[Testimony], spectrum: Spectrum | None
    ) -> Factors:
        lines, words = self._changed(baseline.commit)
        is_changed, size = self._sums(lines) > 0, np.sqrt(words.totals + BODY_PADDING)
        matches = [of_best(is_changed * words.shared(each.words) / size) for each in said]
        factors = {"changed": is_changed, "words_in_change": np.mean(matches, axis=0)}
        if spectrum:
            factors["change_is_run"] = self._sums(lines & (spectrum.failing > 0)) > 0
        trust = 1.0 if baseline.passed_then else PRESUMED_CHANGE
        return {name: trust * values for name, values in factors.items()}

    def _lead(self, tests: Sequence[Result], hearing: Hearing) -> Lead:
        functions, frames = self._case.snapshot.line_function, hearing.said[0].frames
        site = frames[0] if frames and functions[frames[0]] == NO_FUNCTION else None
        known = {name: hearing.factors[name] for name in PRIOR if name in hearing.factors}
        prior = self._chances(hearing._replace(factors=known, spectrum=None))
        return Lead(tests, self._chances(hearing), prior, site)

    def _chances(self, hearing: Hearing) -> Floats:
        odds = self._weigh(hearing, hearing.factors)
        if not hearing.spectrum:
            wordless = [name for name in hearing.factors if name not in OF_WORDS]
            odds += WORDS_MISLEAD * (self._weigh(hearing, wordless) - odds)
        if hearing.baseline and hearing.baseline.passed_then:
            odds = _with_the_change_first(odds, hearing)
        return odds / (float(odds.sum()) or 1)

    def _weigh(self, hearing: Hearing, names: Iterable[str]) -> Floats:
        """Return the chances that some of a hearing's factors give."""
        weights = self._weights[hearing.regime]
        scores = np.sum([weights[name] * hearing.factors[name] for name in names], axis=0)
        odds: Floats = np.exp(np.where(self.is_possible, scores, -np.inf))
        return odds / (float(odds.sum()) or 1)

    def _tells_something(self, hearing: Hearing) -> bool:
        """Tell whether anything ties the failure to the code. A merely presumed cause does not."""
        factors, baseline = hearing.factors, hearing.baseline
        names = ["in_trace", *OF_WORDS]
        names += ["changed"] * bool(baseline and baseline.passed_then)
        return bool(hearing.spectrum) or any(factors[n][self.is_possible].any() for n in names)

    def _sums(self, line_values: NDArray[np.bool_] | Floats) -> Floats:
        places, count = self._case.snapshot.line_place, self._case.code.count
        return np.bincount(places, line_values, count).astype(float)

    def _find_never_run(self) -> Floats:
        """Return 1 for each function that no test entered. Its head runs as it is defined."""
        snapshot, coverage = self._case.snapshot, self._case.coverage
        if coverage is None:
            return np.zeros(self._case.code.count)
        is_covered = coverage == LineState.COVERED
        opens = snapshot.shapes["marks"] & shape.OPENS > 0
        never_run = self._sums(coverage == LineState.UNTESTED) > 0
        never_run[len(snapshot.functions) :] = False
        for place in np.flatnonzero(never_run).tolist():
            lines = self._case.code.lines[place]
            never_run[place] = not is_covered[lines[np.argmax(opens[lines]) + 1 :]].any()
        return never_run.astype(float)

    def _defect(self, tests: Sequence[Result]) -> KnownDefect:
        hearing = self.hear(tests)
        chances = self._chances(hearing)
        order = np.argsort(-chances, kind="stable")[:MOST_SUSPECTS]
        is_named = (chances[order] >= LEAST_CHANCE) | (np.arange(len(order)) < FEWEST_SUSPECTS)
        places = order[is_named & self.is_possible[order]].tolist()
        scores = hearing.spectrum.scores if hearing.spectrum else None
        suspects = [self._suspect(n, float(chances[n]), hearing, scores) for n in places]
        return KnownDefect(tests, suspects, bool(hearing.spectrum))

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
        return KnownDefect(tests, suspects)

    def _suspect(
        self, place: int, chance: float, hearing: Hearing, scores: Floats | None
    ) -> Suspect:
        case, lines = self._case, self._case.code.lines[place]
        words = {w: weight for each in hearing.said for w, weight in each.words.items()}
        weights = self._line_prior[lines] * (1 + 3 * of_best(case.code.line_matches(lines, words)))
        weights *= (case.snapshot.shapes["tokens"][lines] > 0) + 1e-9
        if place < len(case.snapshot.functions):  # its name matches the test's, but does nothing
            is_head = case.snapshot.line_numbers[lines] <= case.snapshot.functions[place].start_line
            weights *= np.where(is_head, HEAD_LINE, 1)
        if scores is not None:
            weights *= of_best(scores[lines]) ** 2 + 0.001
        elif case.coverage is not None:
            weights *= np.where(case.coverage[lines] == LineState.UNTESTED, 0.001, 1)
        changed = (
            lines[self._changed(hearing.baseline.commit).lines[lines]]
            if hearing.baseline
            else lines[:0]
        )
        weights *= np.where(np.isin(lines, changed), CHANGED_LINE, 1)
        deepest = [frame for each in hearing.said for frame in each.frames[:1]]
        traced = [frame for each in hearing.said for frame in each.frames]
        usual = weights.max() / (CHANGED_LINE if len(changed) else 1)
        weights += usual * TRACED_LINE * np.isin(lines, traced)
        weights += usual * DEEPEST_LINE * np.isin(lines, deepest)

        order = np.argsort(-weights, kind="stable")
        order = order[weights[order] >= MARKED_LINE * weights[order[0]]]
        if place >= len(case.snapshot.functions):
            order = order[np.abs(lines[order] - lines[order[0]]) <= TOP_LEVEL_REACH]
        marked, shares = lines[order[:MOST_LINES]], weights[order[:MOST_LINES]]
        grounds: list[Ground] = []
        if own := [line for line in (*deepest, *traced) if case.snapshot.line_place[line] == place]:
            own.sort(key=lambda line: line != marked[0] or line not in deepest)
            grounds.append(facts.InTrace(own[0], own[0] in deepest))
        if hearing.baseline and len(changed):
            grounds.append(facts.ChangedSince(changed.tolist(), *hearing.baseline))
        grounds += self._of_coverage(place, np.append(marked, lines), hearing, scores)
        if shared := case.code.shared_words(place, words, MOST_WORDS):
            grounds.append(facts.SharesWords(shared))
        return Suspect(place, chance, marked.tolist(), (shares / shares.sum()).tolist(), grounds)

    def _of_coverage(
        self, place: int, lines: Integers, hearing: Hearing, scores: Floats | None
    ) -> Iterator[Ground]:
        if (spectrum := hearing.spectrum) and scores is not None:
            line = int(lines[np.argmax(scores[lines])])
            if failing := int(spectrum.failing[line]):
                yield facts.RunBy(line, failing, spectrum.of, int(spectrum.passing[line]))
            elif place < len(self._case.snapshot.functions):
                yield facts.NeverRun()
        elif hearing.factors["never_run"][place]:
            yield facts.NeverRun()


def _with_the_change_first(odds: Floats, hearing: Hearing) -> Floats:
    """Return the odds, raised where code has changed, unless the tests are known not to run it."""
    factors = hearing.factors
    is_changed = (factors["changed"] > 0) & (factors.get("never_run", 0) == 0)
    if hearing.spectrum:
        is_changed &= (factors["ochiai"] > factors["ochiai"].min()) | (factors["is_top_level"] > 0)
    own, others = float(odds[is_changed].sum()), float(odds[~is_changed].sum())
    least = others * LEAST_FOR_A_CHANGE / (1 - LEAST_FOR_A_CHANGE)
    return np.where(is_changed, odds * least / own, odds) if 0 < own < least else odds


def _mean(each: Sequence[Factors], weight: float) -> Factors:
    return {name: weight * np.mean([one[name] for one in each], axis=0) for name in each[0]}


def _only_declares(snapshot: Snapshot) -> NDArray[np.bool_]:
    """Tell which lines outside functions compute nothing, as a type's fields do not."""
    marks = shape.ASSIGNMENT | shape.CONDITION | shape.LIST_ITEM | shape.STRING
    computes = (snapshot.shapes["marks"] & marks > 0) | (snapshot.shapes["calls"] > 0)
    computes &= ~np.array([path.endswith(".d.ts") for path in snapshot.paths])[snapshot.line_file]
    only_declares: NDArray[np.bool_] = ~computes & (snapshot.line_function == NO_FUNCTION)
    return only_declares
