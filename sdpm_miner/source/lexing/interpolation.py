"""This module scans Kotlin, Swift and C#, whose strings hold code that may hold more strings.

A string with all that is in it is one span.
"""

import re
from typing import NamedTuple

from sdpm_miner.patterns import lazy_pattern
from sdpm_miner.source.lexing.text import Part, Span

DEEPEST = 20  # strings in strings

_CHARACTER = r"' (?: [^'\\\n] | \\. [0-9a-fA-F]{0,4} ) '"
_KOTLIN = rf'//.* | /\* | `[^`\n]*+` | {_CHARACTER} | """ | "'
_SWIFT = r'//.* | /\* | \#{1,8}+ (?: """ | " ) | """ | "'
_CSHARP = rf'//.* | /\* | {_CHARACTER} | "{{3,}}+ | \$@" | @\$?" | \$" (?!"") | "'
_COMMENT_MARK = lazy_pattern(r"/\*|\*/")


class _Dialect(NamedTuple):
    """A dialect has patterns for what starts a literal, in plain code and in a string's code."""

    in_code: re.Pattern[str]
    in_hole: re.Pattern[str]
    nests_comments: bool


def _dialect(openers: str, brackets: str, *, nests_comments: bool) -> _Dialect:
    patterns = (lazy_pattern(each, re.VERBOSE) for each in (openers, f"{openers} | {brackets}"))
    return _Dialect(next(patterns), next(patterns), nests_comments)


DIALECTS = {
    **dict.fromkeys(("kt", "kts"), _dialect(_KOTLIN, "[{}]", nests_comments=True)),
    "swift": _dialect(_SWIFT, "[()]", nests_comments=True),
    "cs": _dialect(_CSHARP, "[{}]", nests_comments=False),
}
# For each opening quote: what ends the string, opens code in it, is skipped, or must not occur.
_IN_STRING = {
    ("kt", '"'): r'(?P<end> " ) | (?P<hole> \$\{ ) | \\. | (?P<wrong> \n )',
    ("kt", '"""'): r'(?P<end> "{3,}+ ) | (?P<hole> \$\{ )',
    ("swift", '"'): r'(?P<end> " ) | (?P<hole> \\\( ) | \\. | (?P<wrong> \n )',
    ("swift", '"""'): r'(?P<end> """ ) | (?P<hole> \\\( ) | \\.',
    ("cs", '"'): r'(?P<end> " ) | \\. | (?P<wrong> \n )',
    ("cs", '$"'): r'(?P<end> " ) | \{\{ | (?P<hole> \{ ) | \\. | (?P<wrong> \n )',
    ("cs", '@"'): r'"" | (?P<end> " )',
    **dict.fromkeys((("cs", '$@"'), ("cs", '@$"')), r'"" | (?P<end> " ) | \{\{ | (?P<hole> \{ )'),
}
_STRING_PATTERNS = {key: lazy_pattern(each, re.VERBOSE) for key, each in _IN_STRING.items()}


class _NeverCloses(Exception):
    """This is raised when a comment, a string or the code in one has no end."""


def scan_interpolated(text: str, extension: str) -> list[Span] | None:
    """Return the spans of comments and strings, in order, or None if one of them never closes."""
    language, spans, position = extension.replace("kts", "kt"), list[Span](), 0
    try:
        while opener := DIALECTS[language].in_code.search(text, position):
            position = _end_of_literal(text, opener, language, 0)
            if (first := opener[0][0]) != "`":  # which quotes a name
                part = Part.COMMENT if first == "/" else Part.STRING
                spans.append((opener.start(), position, part))
    except _NeverCloses:
        return None
    return spans


def _end_of_literal(text: str, opener: re.Match[str], language: str, depth: int) -> int:
    quote, position = opener[0], opener.end()
    if quote == "/*":
        return _end_of_comment(text, position, nests=DIALECTS[language].nests_comments)
    if quote[0] in "/'`":
        return position
    if not (pattern := _STRING_PATTERNS.get((language, quote))):  # a raw string
        if (closer := text.find(quote[::-1], position)) < 0:
            raise _NeverCloses
        return closer + len(quote)
    while (mark := pattern.search(text, position)) and mark.lastgroup != "wrong":
        position = mark.end()
        if mark.lastgroup == "end":
            return position
        if mark.lastgroup == "hole":
            position = _end_of_hole(text, position, language, depth + 1)
    raise _NeverCloses


def _end_of_hole(text: str, position: int, language: str, depth: int) -> int:
    brackets = 1
    while depth <= DEEPEST and (mark := DIALECTS[language].in_hole.search(text, position)):
        if mark[0] in "({})":
            position = mark.end()
            brackets += 1 if mark[0] in "({" else -1
            if not brackets:
                return position
        else:
            position = _end_of_literal(text, mark, language, depth)
    raise _NeverCloses


def _end_of_comment(text: str, position: int, *, nests: bool) -> int:
    if not nests and (closer := text.find("*/", position)) >= 0:
        return closer + 2
    depth = 1
    for mark in _COMMENT_MARK.finditer(text, position):
        depth += 1 if mark[0] == "/*" else -1
        if not depth:
            return mark.end()
    raise _NeverCloses
