"""This module says what each line looks like: a few counts, some marks, and the names it uses."""

import re
import zlib
from array import array
from collections import Counter
from collections.abc import Container, Iterable
from functools import lru_cache
from typing import NamedTuple

FIELDS = ("tokens", "characters", "calls", "marks", "twins", "names", "in_test")
IMPORT, LIST_ITEM, LOGIC, ARITHMETIC, COMPARISON, MEMBER, STRING = (1 << bit for bit in range(7))
CONDITION, RETURN, ASSIGNMENT, OPENS, CLOSES, TEXT_HANDLING = (1 << bit for bit in range(7, 13))
COMMENTED, TO_DO, AFTER_BLANK = (1 << bit for bit in range(13, 16))
NAME_BUCKETS = 2**18
MAX_LINE = 400  # longer lines are judged by their start
MOST_TWINS = 2**16 - 1
_IN_TEST = FIELDS.index("in_test")

_TOKEN = re.compile(r'\w+ | "" | && | \|\| | [=!<>]= | << | >> | -> | \S', re.VERBOSE)
_WORD = re.compile(r"\w+")
_CALL = re.compile(r"\((?<=[\w>!]\()")  # also f<T>( and macro!(
_TEXT_HANDLING = re.compile(r"regex|match|replace|split|strip|trim|startswith|indexof|substr|slice")
_TO_DO = re.compile(r"TODO|FIXME|XXX|HACK|[Ww]orkaround|#\d\d|issues/\d")
# Spaces tell `a * b` from `*pointer`, and `a < b` from `List<b>`.
_SPACED_OPERATOR = re.compile(r" (?:[-+*/%]=?|[<>])(?= )")
_TOKEN_MARKS = {
    **dict.fromkeys(("&&", "||", "and", "or"), LOGIC),
    **dict.fromkeys(("<<", ">>"), ARITHMETIC),
    **dict.fromkeys(("==", "!=", "<=", ">="), COMPARISON),
    **dict.fromkeys((".", "->"), MEMBER),
    **dict.fromkeys(("if", "elif", "elsif", "unless", "while"), CONDITION),
    **dict.fromkeys(("return", "yield"), RETURN),
    "=": ASSIGNMENT,
    '""': STRING,
}
_LAST_MARKS = {",": LIST_ITEM, "{": OPENS, ":": OPENS}


class LineShapes(NamedTuple):
    """This holds the shapes of all lines of a file, packed as bytes."""

    records: bytes  # the FIELDS of each line, at 16 bits each
    names: bytes  # the hashes of each line's names, at 32 bits each, line after line


def line_shapes(
    code: list[str], lines: list[str], imports: Container[int], tests: Iterable[range] = ()
) -> LineShapes:
    """Return a record of FIELDS for each line, and the hashes of the names on all lines.

    `code` is `lines` as bare code. Twins are the file's lines that differ only in their words.
    `tests` are the lines of inline tests.
    """
    stripped = [text.strip()[:MAX_LINE] for text in code]
    facts = [_facts(text) for text in stripped]
    twins = Counter(outline for _, _, _, outline, _ in facts)
    records, hashes = array("H"), array("I")
    after_blank = False
    for number, (tokens, calls, marks, outline, names) in enumerate(facts):
        text, bare = lines[number].strip(), stripped[number]
        if bare and number in imports:
            marks |= IMPORT
        if text and (not bare or "//" in text or " # " in text or "/*" in text):
            marks |= COMMENTED | (TO_DO if _TO_DO.search(text) else 0)
        if after_blank:
            marks |= AFTER_BLANK
        after_blank = not text
        alike = min(twins[outline], MOST_TWINS) if outline else 1
        records.extend((tokens, min(len(text), MAX_LINE), calls, marks, alike, len(names), 0))
        hashes.extend(names)
    for test in tests:
        for number in test:
            records[number * len(FIELDS) + _IN_TEST] = 1
    return LineShapes(records.tobytes(), hashes.tobytes())


@lru_cache(maxsize=2**12)
def _facts(text: str) -> tuple[int, int, int, str, tuple[int, ...]]:
    """Return a line's counts of tokens and calls, its marks, its outline and its names' hashes.

    The outline has an x for each word, so twins have the same one.
    """
    tokens = _TOKEN.findall(text)
    marks, names = _LAST_MARKS.get(text[-1:], 0), []
    for mark, name in map(_token_facts, set(tokens)):
        marks |= mark
        if name is not None:
            names.append(name)
    for operator in _SPACED_OPERATOR.findall(text):
        marks |= COMPARISON if operator[1] in "<>" else ARITHMETIC
    if text.startswith(("}", ")", "]")):
        marks |= CLOSES
    outline = _WORD.sub("x", text) if names or "," in text else ""
    return len(tokens), len(_CALL.findall(text)), marks, outline, tuple(sorted(names))


@lru_cache(maxsize=2**14)
def _token_facts(token: str) -> tuple[int, int | None]:
    """Return a token's marks, and its hash if it is a name."""
    marks = _TOKEN_MARKS.get(token, 0)
    if not token.isidentifier():
        return marks, None
    if _TEXT_HANDLING.search(token.lower()):
        marks |= TEXT_HANDLING
    return marks, zlib.crc32(token.encode()) % NAME_BUCKETS
