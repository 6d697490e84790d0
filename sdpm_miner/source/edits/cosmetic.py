"""This module recognises a consistent rename, and a typo mended in prose.

As a rule, such edits leave behaviour alone.
"""

import re
from collections import Counter
from functools import cached_property

from sdpm_miner.patterns import lazy_pattern
from sdpm_miner.source.edits.tokens import CLOSE, OPEN

FEWEST_WORDS = 3  # in a string that is prose
MOST_TYPOS = 2  # words in a string, and letters in a word
SHORTEST_WORD = 4  # for two wrong letters; min and max, on and off are different words

_STRING = lazy_pattern(f"{OPEN}[^{CLOSE}]*+{CLOSE}")
_NAME = lazy_pattern(r"[^\W\d]\w*+")
_PLAIN_WORD = lazy_pattern(r"[^\W\d_][a-z']*+[.,:;!?]?")
_NOT_PROSE = lazy_pattern(
    r"\b(?:SELECT|FROM|WHERE|SET|INTO|AND|OR)\b|\bselect .* from | --?\w|[=|]"
)
_DECLARES = r"""
    \b (?: def | fn | func | function | fun | class | struct | let | const | var | val | mut | for
         | as | int | char | long | bool | double | float | void | auto | \w+_t | [A-Z]\w*+ )
       [ *]++ {name} \b
    | ^ [ \t]*+ (?: self\. | this\. )? {name} [ ]*+ :?= (?! = ) (?! .* ,[ ]*$ )   # not an argument
    | \b (?: def | fn | func | function | fun ) \b [^\n{{]{{0,200}} [(,] [ ]?  {name} \b
"""


class Cosmetics:
    """This judges tokens that took each other's place. Its sides are files of `marked_lines`."""

    def __init__(self, old: list[str], new: list[str]) -> None:
        self._sides = old, new
        self._renames: dict[tuple[str, str], bool] = {}

    def covers(self, old: str, new: str) -> bool:
        """Tell whether putting the token `new` for `old` only renames, or mends a typo."""
        if old.startswith(OPEN) and new.startswith(OPEN):
            return _mends_typo(old[1:-1], new[1:-1])
        if (old, new) not in self._renames:
            self._renames[old, new] = self._is_rename(old, new)
        return self._renames[old, new]

    @cached_property
    def _code(self) -> list[str]:
        return [_STRING.sub('""', "\n".join(side)) for side in self._sides]

    @cached_property
    def _names(self) -> list[Counter[str]]:
        return [Counter(_NAME.findall(code)) for code in self._code]

    def _is_rename(self, old: str, new: str) -> bool:
        """Tell whether the file declares `old`, and every use of it became the fresh name `new`."""
        if not (old.isidentifier() and new.isidentifier()):
            return False
        before, after = self._names
        if after[old] or before[new] or not 1 < before[old] == after[new]:
            return False
        uses = "\n".join(line for line in self._code[0].split("\n") if old in line)
        return bool(re.search(_DECLARES.format(name=old), uses, re.VERBOSE | re.MULTILINE))


def _mends_typo(old: str, new: str) -> bool:
    from rapidfuzz.distance import OSA

    before, after = old.split(), new.split()
    if len(before) != len(after) or _NOT_PROSE.search(new[:400]):
        return False
    changed = [(a, b) for a, b in zip(before, after, strict=True) if a != b]
    return (
        sum(bool(_PLAIN_WORD.fullmatch(word)) for word in after) >= FEWEST_WORDS
        and 0 < len(changed) <= MOST_TYPOS
        and all(
            _PLAIN_WORD.fullmatch(a)
            and _PLAIN_WORD.fullmatch(b)
            and OSA.distance(a, b) <= (MOST_TYPOS if len(b) >= SHORTEST_WORD else 1)
            for a, b in changed
        )
    )
