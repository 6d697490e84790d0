"""This module splits names and prose into words, and finds the texts that share some."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

import numpy as np

from sdpm_miner.analysis.pairs import Floats
from sdpm_miner.patterns import lazy_pattern

LONGEST_NAME = 100  # characters; a longer run of letters is data
_NAME = lazy_pattern(r"[^\W\d]\w*")
_PART = lazy_pattern(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\dA-Z_]+")
_ENDING = lazy_pattern(r"(?<=\w{3})(?:ations?|ing|ed|ers?|ies|es|e|(?<!s)s|y)$")
_EMPTY = """a an and are assert be been def does else equal error expect fail false from func
    function has have in is it not of on or return self should spec test that the this
    to true when with"""
_FILLER = """also because each into just must only than them then there these they were which while
    will would"""


def _stem(part: str) -> str:
    return _ENDING.sub("", part.lower())


_EMPTY_WORDS = frozenset(map(_stem, _EMPTY.split()))
FILLER_WORDS = frozenset(map(_stem, _FILLER.split()))  # a reader would not take these for evidence


@lru_cache(maxsize=2**17)
def _words_of_name(name: str) -> tuple[str, ...]:
    stems = map(_stem, _PART.findall(name) if len(name) <= LONGEST_NAME else ())
    return tuple(stem for stem in stems if len(stem) > 1 and stem not in _EMPTY_WORDS)


def words_of(text: str) -> set[str]:
    """Return the stems in a text, so that `parseHeaders` and "parsing a header" have the same."""
    return {word for name in set(_NAME.findall(text)) for word in _words_of_name(name)}


def spellings_in(text: str) -> dict[str, str]:
    """Return, for each stem in a text, the shortest word that has it."""
    parts = sorted({part.lower() for part in _PART.findall(text)}, key=lambda p: (-len(p), p))
    return {_stem(part): part for part in parts}


class WordIndex:
    """An index knows which of some texts hold each word. A rarer word weighs more."""

    def __init__(self, texts: Sequence[Iterable[str]]) -> None:
        holders = defaultdict(list)
        for number, words in enumerate(texts):
            for word in words:
                holders[word].append(number)
        self._holders, self._count = dict(holders), len(texts)
        self.totals = self.shared(dict.fromkeys(holders, 1.0))

    def holders(self, word: str) -> list[int]:
        return self._holders.get(word, [])

    def rarity(self, word: str) -> float:
        """Return the weight of a word, which is 0 if no text or every text has it."""
        count = len(self.holders(word))
        return float(np.log((self._count + 1) / (count + 1))) if count else 0.0

    def shared(self, words: Mapping[str, float]) -> Floats:
        """Return, for each text, the summed weight of these words that it holds."""
        found = np.zeros(self._count)
        for word in sorted(words.keys() & self._holders.keys()):
            found[self._holders[word]] += words[word] * self.rarity(word)
        return found
