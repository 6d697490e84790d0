"""This module sets the lines that failing tests ran against those that passing tests ran."""

import re
from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.pairs import Floats, Integers
from sdpm_miner.analysis.suspects.factors import Factors, of_best
from sdpm_miner.analysis.suspects.origins import bare_name
from sdpm_miner.inputs.ci.coverage.by_test import CoverageByTest
from sdpm_miner.inputs.ci.junit import CaseOutcome, Result

NEAREST_PASSES = 5
LEAST_SCORE = 0.01  # for code that the tests reach in some way that coverage cannot see
MOST_PREFIXES = 12
ROWS_AT_A_TIME = 1000
_BETWEEN_WORDS = re.compile(r"\.py\b|[\W_]")


class Spectrum(NamedTuple):
    """A spectrum says, for each line, how many `of` some failing tests ran it, and passing ones."""

    failing: Integers
    of: int
    passing: Integers  # counted only in the files that a failing test ran

    @property
    def scores(self) -> Floats:
        """Return each line's score by Ochiai's rule."""
        scores: Floats = self.failing / np.sqrt(self.of * (self.failing + self.passing).clip(1))
        return scores


class Spectra:
    """This knows which of a snapshot's lines the tests of a run ran."""

    def __init__(self, snapshot: Snapshot, by_test: CoverageByTest, run: Sequence[Result]) -> None:
        self._snapshot, self._count = snapshot, len(by_test.names)
        self._files = {
            file: by_test.files[path]
            for file, path in enumerate(snapshot.paths)
            if path in by_test.files
        }
        self._rows = dict(_rows_of(run, by_test.names))
        self._passed = np.zeros(self._count, bool)
        for outcome in (CaseOutcome.PASSED, CaseOutcome.FLAKY, CaseOutcome.FAILED):
            chosen = [t.id for t in run if t.outcome is outcome and t.id in self._rows]
            self._passed[[self._rows[each] for each in chosen]] = outcome is CaseOutcome.PASSED
        self._passes_in, self._novelty = cache(self._count_passes), cache(self._find_novelty)

    def rows_of(self, tests: Sequence[Result]) -> list[int]:
        """Return the rows of those tests that are known to have run some line."""
        rows = (self._rows[test.id] for test in tests if test.id in self._rows)
        return [row for row in dict.fromkeys(rows) if self._sizes[row]]

    def spectrum(self, rows: Sequence[int]) -> Spectrum:
        failing, passing = (np.zeros(len(self._snapshot), np.int64) for _ in range(2))
        is_chosen = np.zeros(self._count, bool)
        is_chosen[list(rows)] = True
        for file, runs in self._files.items():
            if (chosen := is_chosen[runs.tests]).any():
                lines = self._snapshot.lines_of(file)
                failing[lines] = self._counts(file, runs.bits[chosen])
                passing[lines] = self._passes_in(file)
        return Spectrum(failing * self._snapshot.is_code, len(rows), passing)

    def factors(self, spectrum: Spectrum, sample: Sequence[int]) -> Factors:
        """Return each place's best score, and how far it sets the `sample` of rows apart."""
        best = self._best_by_place(spectrum.scores)
        return {
            "ochiai": np.log(of_best(best) + LEAST_SCORE),
            "unlike_passes": np.mean([self._novelty(row) for row in sample], axis=0),
        }

    def _best_by_place(self, values: Floats) -> Floats:
        snapshot, lines = self._snapshot, np.flatnonzero(values)
        best = np.zeros(len(snapshot.functions) + len(snapshot.paths))
        np.maximum.at(best, snapshot.line_place[lines], values[lines])
        return best

    def _counts(self, file: int, bits: NDArray[np.uint8]) -> Integers:
        lines = self._snapshot.lines_of(file)
        counts = np.zeros(lines.stop - lines.start + 1, np.int64)
        for start in range(0, len(bits), ROWS_AT_A_TIME):
            part = bits[start : start + ROWS_AT_A_TIME]
            counts += np.unpackbits(part, 1, len(counts), "little").sum(0, np.uint16)
        return counts[1:]

    def _count_passes(self, file: int) -> Integers:
        runs = self._files[file]
        return self._counts(file, runs.bits[self._passed[runs.tests]])

    @cached_property
    def _sizes(self) -> Integers:
        sizes = np.zeros(self._count, np.int64)
        for runs in self._files.values():
            sizes[runs.tests] += np.bitwise_count(runs.bits).sum(1, np.int64)
        return sizes

    def _find_novelty(self, row: int) -> Floats:
        """Return, for each place, the share of a test's nearest passes that missed a line of it."""
        shared = np.zeros(self._count, np.int64)
        for runs in self._files.values():
            if len(own := runs.bits[runs.tests == row]):
                shared[runs.tests] += np.bitwise_count(runs.bits & own).sum(1, np.int64)
        likeness = shared / (self._sizes + self._sizes[row] - shared)
        nearest = np.argsort(-likeness, kind="stable")
        nearest = nearest[self._passed[nearest]][:NEAREST_PASSES].tolist()
        own_lines = self.spectrum([row]).failing
        missed = [own_lines > self.spectrum([each]).failing for each in nearest] or [own_lines > 0]
        novelty: Floats = np.mean(
            [self._best_by_place(each.astype(float)) for each in missed], axis=0
        )
        return novelty


def _rows_of(run: Sequence[Result], names: Sequence[str]) -> Iterator[tuple[str, int]]:
    """Yield the id of each test that the coverage names, with its row.

    Tools differ in their separators, in where a name starts, and in whether it has parameters.
    """
    exact = {_spelling(name): row for row, name in enumerate(names)}
    whole = {_words(name): row for row, name in enumerate(names)}
    endings: dict[tuple[str, ...], int | None] = {}
    for words, row in whole.items():
        for start in range(1, min(len(words), MOST_PREFIXES)):
            endings[words[start:]] = None if words[start:] in endings else row

    def find(group: tuple[str, ...], name: tuple[str, ...]) -> int | None:
        shorter = (whole.get(group[start:] + name) for start in range(len(group) + 1))
        return next((row for row in shorter if row is not None), endings.get(group + name))

    for test in run:
        found = exact.get(_spelling(f"{test.group}::{test.name}"))
        for name in (test.name, bare_name(test)):
            found = find(_words(test.group), _words(name)) if found is None else found
        if found is not None:
            yield test.id, found


def _spelling(name: str) -> str:
    return re.sub(r"\.py::|::|/", ".", name)


def _words(name: str) -> tuple[str, ...]:
    return tuple(filter(None, _BETWEEN_WORDS.split(name)))
