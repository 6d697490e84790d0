"""This module says where statements end.

`line_end` is for comparing two texts, so in doubt a line end matters. `first_lines` is for one
text, and in doubt a line is a statement of its own.
"""

from enum import Enum, auto
from typing import NamedTuple

from sdpm_miner.patterns import lazy_pattern
from sdpm_miner.source.edits.dialects import Dialect
from sdpm_miner.source.edits.tokens import END

_OPERATORS = frozenset([
    ".", ",", "=", "+", "-", "*", "/", "%", "&&", "||", "?", ":", "|", "&",
    "==", "!=", "===", "!==", "=>", "->", "and", "or",
])  # fmt: skip
_LEADING_OPERATORS = _OPERATORS - {"*", "&", "-"} | {"{", ")", "]"}
_NEVER_LAST = _OPERATORS - {"?", "*"} | {END, "(", "[", "{", "+=", "-=", ":=", "<-"}
_NEVER_FIRST = frozenset([")", "]", "}", ",", ".", "?", "&&", "||"])
# JavaScript ends a statement at a line end after these, whatever follows.
_RESTRICTED = frozenset(
    ["return", "break", "continue", "throw", "yield", "async", "let", "++", "--", "type", "declare"]
)
_BRACKET = lazy_pattern(r"[\[\](){}]")
_ENDS_OPEN = lazy_pattern(r"(?:[\\=|&%]|\s[-+*/?]|[\w)]\.)$")
_STARTS_JOINED = lazy_pattern(r"\.[A-Za-z_]|\?\.|&&|\|\||\|>|[-+?:]\s|<<\s")
_BEFORE_LITERAL = lazy_pattern(r"(?:[=(\[,?\]]|\breturn)$")


class _OpenBracket(NamedTuple):
    """This is a bracket that has not been closed yet."""

    is_block: bool  # holds statements of its own
    first: int  # the index of the line on which its statement starts


class LineEnd(Enum):
    """This says what the end of a line does to its statement."""

    GOES_ON = auto()
    PARTS = auto()  # another statement seems to start, but the lines would mean the same if joined
    CLOSES = auto()  # joined, they may mean something else


def line_end(line: list[str], following: str, is_nested: bool, dialect: Dialect) -> LineEnd:
    """Return what the end of a line of tokens does. `following` is the next token, or ""."""
    if following and _closes(line, following, is_nested, dialect):
        return LineEnd.CLOSES
    if is_nested:
        return LineEnd.GOES_ON
    if line[-1] in (END, "{", "}", ",") or not following:
        return LineEnd.PARTS
    goes_on = line[-1] in _OPERATORS or following in _LEADING_OPERATORS
    return LineEnd.GOES_ON if goes_on else LineEnd.PARTS


def _closes(line: list[str], following: str, is_nested: bool, dialect: Dialect) -> bool:
    last = line[-1]
    if dialect.is_javascript:
        last = line[-2] if last == END and len(line) > 1 else last
        is_restricted = last in _RESTRICTED or (following in ("++", "--") and last != "{")
        return is_restricted and following not in _NEVER_FIRST and following != END
    if dialect.has_free_line_ends or (is_nested and dialect.has_free_line_ends_in_brackets):
        return False
    if dialect.style in ("matlab", "bang", "basic"):  # only a mark continues a line
        return last != END
    if last == "}" and following in ("else", "catch", "finally"):
        return dialect.extension == "r"
    return last not in _NEVER_LAST and following not in _NEVER_FIRST


def first_lines(code: list[str], style: str) -> list[int]:
    """Return for each line the index of its statement's first line, or its own if it is blank.

    `code` is as `bare_code` gives it.
    """
    firsts = list(range(len(code)))
    if style == "semicolon":  # in Lisp a whole function is one bracket
        return firsts
    indents = [len(line) - len(line.lstrip()) for line in code]
    brackets: list[_OpenBracket] = []
    first, previous = 0, ""
    for index, text in enumerate(map(str.strip, code)):
        if not text:
            continue
        # A bracket that seems never to close must not take the rest of the file with it.
        while brackets and not brackets[-1].is_block and text[0] not in ")]}":
            if indents[index] > indents[brackets[-1].first]:
                break
            brackets.pop()
        if brackets and not brackets[-1].is_block:
            first = brackets[-1].first
        elif not _is_joined(previous, text, style):
            first = index
        firsts[index], previous = first, text
        for mark in _BRACKET.finditer(text):
            if mark[0] in "([{":
                is_block = mark[0] == "{" and _opens_block(text[: mark.start()], brackets, style)
                brackets.append(_OpenBracket(is_block, first))
            elif brackets and not (closed := brackets.pop()).is_block:
                first = closed.first
    return firsts


def _is_joined(previous: str, text: str, style: str) -> bool:
    if style == "python":
        return previous.endswith("\\")
    if previous.endswith((";", "{", "|")) and not previous.endswith("||"):  # Ruby's `do |x|`
        return False
    return bool(_ENDS_OPEN.search(previous[-2:]) or _STARTS_JOINED.match(text))


def _opens_block(before: str, brackets: list[_OpenBracket], style: str) -> bool:
    """Tell whether a brace opens statements, and not the items of a literal."""
    before = before.rstrip()[-8:]
    is_in_literal = bool(brackets) and not brackets[-1].is_block
    if style == "python" or _BEFORE_LITERAL.search(before):
        return False
    return not (is_in_literal and (not before or before.endswith((":", "{"))))
