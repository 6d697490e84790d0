"""This module gathers the evidence on a group of failing tests, as factors of each place."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.mining.snapshot import NO_FUNCTION, Snapshot
from sdpm_miner.analysis.pairs import Floats
from sdpm_miner.analysis.suspects.changes import Baseline, Difference
from sdpm_miner.analysis.suspects.factors import Factors, SearchedCode, Testimony
from sdpm_miner.analysis.suspects.origins import bare_name
from sdpm_miner.analysis.suspects.spectra import Spectra, Spectrum
from sdpm_miner.inputs.ci.coverage import LineState, States
from sdpm_miner.inputs.ci.junit import Result
from sdpm_miner.source.lexing import shape

OF_WORDS = ("words_in_body", "words_in_name", "words_in_file", "file_is_namesake")
WORDS_IN_CHANGE = "words_in_change"
TESTS_HEARD = 8  # of one defect
# The rest are judged, not fitted. The fitted bugs failed a few tests that were written for them,
# and more than so many say less by their words:
FEW_TESTS = 3
# What a change counts for if nobody saw the tests pass before it, and a line that only declares:
PRESUMED_CHANGE, DECLARATION = 0.8, 0.05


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
    changed: NDArray[np.bool_] | None  # the lines that differ from the baseline
    factors: Factors

    @property
    def regime(self) -> str:
        """Return the name of the weights that suit this evidence."""
        return "by_test" if self.spectrum else "by_results"


class Hearer:
    """A hearer gathers the evidence of a case on any group of its failing tests."""

    def __init__(self, case: Case) -> None:
        self._case, snapshot = case, case.snapshot
        self._testimony_of, self._changed = cache(case.testimony_of), cache(case.changed_since)
        self.line_prior = np.maximum(case.hazard, 1e-9) * snapshot.is_product
        self.line_prior[_only_declares(snapshot)] *= DECLARATION
        #: For each place, whether it has any line that could be at fault.
        self.is_possible = self._sums(snapshot.is_product & (snapshot.shapes["tokens"] > 0)) > 0
        self._prior_factors = {
            "hazard": np.log(self._sums(self.line_prior * snapshot.is_code) + 1e-9),
            "is_top_level": 1.0 * (np.arange(case.code.count) >= len(snapshot.functions)),
        }
        self._never_run = self._find_never_run()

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
        changed = self._changed(baseline.commit).lines if baseline else None
        return Hearing(said, spectrum, baseline, changed, self._prior_factors | factors)

    def _change_factors(
        self, baseline: Baseline, said: Sequence[Testimony], spectrum: Spectrum | None
    ) -> Factors:
        lines, words, concentration = self._changed(baseline.commit)
        is_changed = self._sums(lines) > 0
        matches = [self._case.code.change_matches(words, is_changed, each) for each in said]
        factors = {
            "changed": is_changed,
            WORDS_IN_CHANGE: np.mean(matches, axis=0),
            "concentration": concentration,
        }
        if spectrum:
            factors["change_is_run"] = self._sums(lines & (spectrum.failing > 0)) > 0
        trust = 1.0 if baseline.passed_then else PRESUMED_CHANGE
        return {name: trust * values for name, values in factors.items()}

    def tells_something(self, hearing: Hearing) -> bool:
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


def _mean(each: Sequence[Factors], weight: float) -> Factors:
    return {name: weight * np.mean([one[name] for one in each], axis=0) for name in each[0]}


def _only_declares(snapshot: Snapshot) -> NDArray[np.bool_]:
    """Tell which lines outside functions compute nothing, as a type's fields do not."""
    marks = shape.ASSIGNMENT | shape.CONDITION | shape.LIST_ITEM | shape.STRING
    computes = (snapshot.shapes["marks"] & marks > 0) | (snapshot.shapes["calls"] > 0)
    computes &= ~np.array([path.endswith(".d.ts") for path in snapshot.paths])[snapshot.line_file]
    only_declares: NDArray[np.bool_] = ~computes & (snapshot.line_function == NO_FUNCTION)
    return only_declares
