"""This module recovers the digests that a spreadsheet took for numbers.

About one digest in 140 reads as a number, such as 012345678901 or 123456789e12. Alone in a cell,
it comes back without its zeros, or rounded to 1.23457E+20.
"""

import math
import re
from collections.abc import Iterable

from sdpm_miner.patterns import lazy_pattern

DIGEST_DIGITS = 12
_NUMERIC = lazy_pattern(r"[0-9]+(?:e[0-9]+)?")
_WHOLE = lazy_pattern(r"([0-9]+|[0-9]{1,3}(?:[.,][0-9]{3}){2,})(?:[.,]0+)?")
_ROUNDED = lazy_pattern(r"[0-9](?:\.([0-9]{1,30}))?e\+([0-9]{1,3})")


def digests_in(cell: str) -> list[str]:
    """Return a cell's digests as they were written. A rounded one stays a number."""
    words = cell.lower().strip("='\"").split()
    if len(words) == 1 and (whole := _WHOLE.fullmatch(words[0])):
        return [re.sub("[.,]", "", whole[1]).zfill(DIGEST_DIGITS)]
    return [word.replace(",", ".") for word in words]


def originals(stored: Iterable[str], real: Iterable[str]) -> dict[str, str]:
    """Return the real digest for each stored one that is its value as a number, if just one is."""
    values = {each: float(each) for each in real if _NUMERIC.fullmatch(each)}
    by_value: dict[float, list[str]] = {}
    for digest, value in values.items():
        by_value.setdefault(value, []).append(digest)
    found = {}
    for text in set(stored).difference(values) if values else ():
        fitting = []
        if (rounded := _ROUNDED.fullmatch(text)) and math.isfinite(value := float(text)):
            slack = float(f"0.500001e{int(rounded[2]) - len(rounded[1] or '')}")
            fitting = [each for each in values if abs(values[each] - value) <= slack]
        elif text.isascii() and text.isdigit() and math.isfinite(value := float(text)):
            fitting = by_value.get(value, [])
        if len(fitting) == 1:
            found[text] = fitting[0]
    return found
