"""Numbers as people and spreadsheets write them."""

import math
import re

__all__ = ["StoredNumber", "decimal_marks", "parse_number"]

MARKS = (".", ",")
_LONGEST = 400
_TYPOGRAPHY = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u2019": "'", "\xa0": " ", "\u202f": " ", "\u2009": " "}
) | {ord(narrow) + 0xFEE0: narrow for narrow in "0123456789+-.,"}  # full-width forms


class StoredNumber(str):
    """The text of a cell that a workbook or JSON held as a number, so its point is certain."""

    __slots__ = ()


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<gap>[{other} '])\d{{3}}(?:(?P=gap)\d{{3}})*"
    lakhs = rf"[1-9]\d?(?:[{other}]\d\d)+[{other}]\d{{3}}" if other == "," else "(?!)"
    digits = rf"(?:\d+|{grouped}|{lakhs})(?:[{mark}]\d*)?|[{mark}]\d+"
    return re.compile(rf"[+-]?(?:{digits})(?:[eE][+-]?\d+)?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PYTHON = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}


def parse_number(text: str, mark: str) -> float | None:
    """The finite number that `text` spells with this decimal mark, or None."""
    if len(text) > _LONGEST:
        return None
    if isinstance(text, StoredNumber):
        mark = "."
    if not (text.isascii() and text.isdigit()):
        text = text.translate(_TYPOGRAPHY)
        if not _PATTERNS[mark].fullmatch(text):
            return None
        text = text.translate(_TO_PYTHON[mark])
    value = float(text)
    return value + 0.0 if math.isfinite(value) else None  # the sum turns -0 into 0


def decimal_marks(text: str) -> list[str]:
    """The marks with which `text` is a number: both for 12 and 1.234, only the comma for 0,5."""
    return [mark for mark in MARKS if parse_number(text, mark) is not None]
