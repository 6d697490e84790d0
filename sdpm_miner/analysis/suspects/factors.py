"""This module weighs what a failing test says, in its trace and its words, against each place."""

import posixpath
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.pairs import Floats, Integers
from sdpm_miner.analysis.suspects.origins import SuiteSources, bare_name
from sdpm_miner.analysis.suspects.words import FILLER_WORDS, WordIndex, spellings_in, words_of
from sdpm_miner.inputs.ci.junit import Result
from sdpm_miner.patterns import lazy_pattern

Factors = dict[str, Floats]
Mask = NDArray[np.bool_]

# What a word counts for in the test's name, its class and its message, against 1 in its source.
IN_NAME, IN_GROUP, IN_MESSAGE = 2.0, 0.5, 0.3
LONGEST_MESSAGE, SHORTEST_SHOWN = 1000, 4  # characters
# These keep a short name or body from matching best by one stray word.
NAME_PADDING, BODY_PADDING = 2, 20
_ERROR_LINE = lazy_pattern(r"(?m)^E .*")
_HOST = lazy_pattern(r"^[\w.-]+\.[a-z]{2,4}/")  # with which the name of a Go package begins
_NAMED_BY_FOLDER = lazy_pattern(r"/(?:__init__|index|mod)\.\w+$")


class Testimony(NamedTuple):
    """This is what one failing test says: the weight of each word, and its frames in scope."""

    words: Mapping[str, float]
    file_words: set[str]  # of the name of its file and class
    frames: Sequence[int]  # lines of the snapshot, the deepest first


def testimony_of(test: Result, frames: Sequence[int], sources: SuiteSources) -> Testimony:
    """Return what a test says. A word that its neighbours use too tells less of this failure."""
    origin, group = sources.origin_of(test), _HOST.sub("", test.group).rpartition(".")[2]
    counts = sources.word_counts(origin.path) if origin.path else Counter()
    words: dict[str, float] = {}
    for text, weight in ((f"{origin.source} {test.name}", 1.0), (bare_name(test), IN_NAME)):
        for word in words_of(text):
            words[word] = words.get(word, 0) + weight / float(np.log2(2 + counts[word] / 3))
    said = " ".join([test.message, *_ERROR_LINE.findall(test.trace)])[:LONGEST_MESSAGE]
    for text, weight in ((group, IN_GROUP), (said, IN_MESSAGE)):
        for word in words_of(text):
            words[word] = words.get(word, 0) + weight
    return Testimony(words, words_of(f"{_stem_of(origin.path)} {group}"), frames)


def _stem_of(path: str) -> str:
    return posixpath.splitext(posixpath.basename(_NAMED_BY_FOLDER.sub("", path)))[0]


class SearchedCode:
    """This indexes the words of a snapshot's places. `text` has all of its lines."""

    def __init__(self, snapshot: Snapshot, text: Sequence[str]) -> None:
        functions, files = snapshot.functions, len(snapshot.paths)
        self.text, self._line_place = text, snapshot.line_place
        self.count = len(functions) + files
        self._file = snapshot.place_file
        lines = np.flatnonzero(snapshot.is_product)
        lines = lines[np.argsort(snapshot.line_place[lines], kind="stable")]
        bounds = np.searchsorted(snapshot.line_place[lines], np.arange(1, self.count))
        #: For each place, its own lines.
        self.lines: list[Integers] = np.split(lines, bounds)
        self._bodies = WordIndex([words_of(self._text_of(n)) for n in range(self.count)])
        self._names = WordIndex([*(words_of(f.qualified_name) for f in functions), *[()] * files])
        self._stems = WordIndex([words_of(_stem_of(path)) for path in snapshot.paths])

    def _text_of(self, place: int) -> str:
        return "\n".join([self.text[line] for line in self.lines[place].tolist()])

    def trace_factors(self, said: Testimony) -> Factors:
        places = self._line_place[list(said.frames)]
        in_trace, is_deepest = np.zeros(self.count), np.zeros(self.count)
        in_trace[places], is_deepest[places[:1]] = 1, 1
        return {"in_trace": in_trace, "is_deepest": is_deepest}

    def word_factors(self, said: Testimony) -> Factors:
        """Return how well the test's words match each place's, as shares of the best match."""
        in_body, in_name = self._bodies.shared(said.words), self._names.shared(said.words)
        size = self._bodies.totals + BODY_PADDING
        in_file = np.bincount(self._file, in_body**2) / np.sqrt(np.bincount(self._file, size))
        in_stem = self._stems.shared(dict.fromkeys(said.file_words, 1.0))
        return {
            "words_in_body": of_best(in_body / np.sqrt(size)),
            "words_in_name": of_best(in_name / np.sqrt(self._names.totals + NAME_PADDING)),
            "words_in_file": of_best(in_file)[self._file],
            "file_is_namesake": of_best(in_stem / (self._stems.totals + 0.1))[self._file],
        }

    def change_matches(self, change: WordIndex, is_changed: Mask, said: Testimony) -> Floats:
        """Return how well the test's words match each place's `change`, as shares of the best.

        The best may be some place's whole text, so that a stray word in a small change is not it.
        """
        in_change, in_body = (
            index.shared(said.words) / np.sqrt(index.totals + BODY_PADDING)
            for index in (change, self._bodies)
        )
        matches: Floats = is_changed * in_change
        return matches / (max(matches.max(initial=0), in_body.max(initial=0)) or 1)

    def line_matches(self, lines: Integers, words: Mapping[str, float]) -> Floats:
        """Return the weight of the words that each of these lines shares with a test."""
        shared = (words.keys() & words_of(self.text[line]) for line in lines.tolist())
        return np.array([sum(self._weight(w, words) for w in sorted(each)) for each in shared])

    def shared_words(self, place: int, words: Mapping[str, float], most: int) -> list[str]:
        """Return the weightiest words that a place shares with a test, as its text spells them."""
        spellings = spellings_in(self._text_of(place))
        shared = (words.keys() & spellings) - FILLER_WORDS
        ranked = sorted(shared, key=lambda word: (-self._weight(word, words), word))
        telling = (spellings[word] for word in ranked if self._weight(word, words) >= 1)
        return [word for word in telling if len(word) >= SHORTEST_SHOWN][:most]

    def _weight(self, word: str, words: Mapping[str, float]) -> float:
        return words[word] * self._bodies.rarity(word)


def of_best(values: Floats) -> Floats:
    """Return values as shares of the largest."""
    return values / (float(values.max(initial=0)) or 1)
