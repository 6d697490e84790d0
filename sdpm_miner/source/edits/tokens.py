"""This module splits lines of source into tokens, keeping strings and dropping comments."""

import re
from typing import NamedTuple

from sdpm_miner.patterns import lazy_pattern
from sdpm_miner.source.edits.dialects import Dialect
from sdpm_miner.source.edits.literals import spans_in
from sdpm_miner.source.lexing.line_roles import HAS_INLINE_TESTS, inline_tests
from sdpm_miner.source.lexing.scanner import bare_lines
from sdpm_miner.source.lexing.text import Part, Span

OPEN, CLOSE = "\x01", "\x02"  # around each line of a string, in place of its quotes
AS_WRITTEN = "\x03"  # ends a literal that keeps its quotes, so that /a/ is not "/a/"
SPACE = "\x04"  # a space that carries meaning
END = ";"  # also stands for a line end that ends a statement

_LITERAL = f"{OPEN}[^{CLOSE}]*+{CLOSE}"
_OPERATOR = r"[=!]==? | [-+*/%&|^<>:]= | => | -> | && | \|\| | \+\+ | -- | \*\* | :: | \.\.\.?"
_TOKEN = rf"{_LITERAL} | \d++\.\d\w*+ | [\w$]++ | {_OPERATOR} | \S"
_TOKENS = lazy_pattern(_TOKEN, re.VERBOSE)
_TOKENS_WITH_ARROW = lazy_pattern(rf"<<?- | {_TOKEN}", re.VERBOSE)  # x<-1 is not x < -1
_WORDS = lazy_pattern(rf"&& | \|\| | [;|] | (?: {_LITERAL} | [^\s;|] )++", re.VERBOSE)
_SYMBOLS = lazy_pattern(rf"[][(){{}}] | (?: {_LITERAL} | [^][\s(){{}}] )++", re.VERBOSE)
_QUOTED = lazy_pattern(r"""("{3}|'{3}|["'])(.*)\1""", re.DOTALL)
_ESCAPE = lazy_pattern(r"""\\(['"])|(\\.)""")
_MACRO_WITH_PARAMETERS = lazy_pattern(r"^\s*+#\s*+define\s++\w++(?=\()")  # A(b) is not A (b)
_INCLUDE = lazy_pattern(r"^(\s*+#\s*+include\s*+)(<[^>]*+>)")
# In Ruby, `a -b` and `a [b]` are calls. In a style sheet, `a .b` is not `a.b`.
_SPACE_BEFORE_AN_ARGUMENT = lazy_pattern(
    rf"""{_LITERAL} | (?<= [\w)\]?!'{CLOSE}] ) (?<! \bif ) (?<! \bwhile )
        ( [ \t]++ ) (?= [(\['.?] | (?: [-+*&:/%<!\#@] | \*\* | :: | << ) [^\s=*&:<>] )""",
    re.VERBOSE,
)
_SPACE_BETWEEN_TAGS = lazy_pattern(
    r"(?: (?<= [^=]> ) | (?<= \} ) ) [ ]++ (?= <[\w/] ) | (?<= \} ) [ ]++ (?= \{ )", re.VERBOSE
)
_CLOSING_TAG_AND_SPACE = lazy_pattern(r"((?:</[\w.]*+|/)>)[ ]++(?=\{)")
# These are the comments that a compiler or an interpreter obeys.
_DIRECTIVE = lazy_pattern(
    r"""\#!/ | //go: | //[ ]\+build[ ] | //export[ ] | ///[ ]<reference | (?: // | /\*\*? ) [ ]?@jsx
    | \#[ ](?: frozen_string_literal | cython | distutils ): | \#[Rr]equires[ ]-
    | \{-\# | \(\*\$ | !\$ | /\*\+[ ] | /\*!\d | //.*\\\Z""",
    re.VERBOSE,
)
_CGO = '\nimport "C"'  # the comment above it is C code


class Token(NamedTuple):
    """A token is a word, an operator or one line of a string. Its line counts from 0."""

    text: str
    line: int


def marked_lines(lines: list[str], dialect: Dialect) -> list[str]:
    """Return the lines without comments or inline tests, and with strings in OPEN and CLOSE."""
    text = without_marks("\n".join(lines))
    spans = spans_in(text, dialect)
    marked = mark(text, spans, dialect)
    if dialect.extension in HAS_INLINE_TESTS:
        for span in inline_tests(bare_lines(text, spans)):
            marked[span.start : span.stop] = [""] * len(span)
    return marked[: len(lines)]


def without_marks(text: str) -> str:
    """Return a text with private characters in place of those that serve as marks here."""
    for each in (OPEN, CLOSE, AS_WRITTEN, SPACE):
        text = text.replace(each, chr(0xE000 + ord(each)))
    return text


def mark(text: str, spans: list[Span], dialect: Dialect) -> list[str]:
    """Return the `marked_lines` of a text that has been scanned already."""
    pieces, position = list[str](), 0
    cgo = range(text.find("package "), text.find(_CGO)) if dialect.style == "go" else range(0)
    for start, stop, part in spans:
        found = text[start:stop]
        if part is Part.COMMENT:
            is_obeyed = _DIRECTIVE.match(found) or start in cgo
            found = _literal(found + AS_WRITTEN) if is_obeyed else "\n" * found.count("\n") or " "
        elif part is Part.DOCSTRING:
            found = "\n" * found.count("\n") or " "
        elif part is Part.PROSE:
            found = _prose(text, start, stop)
        else:
            is_raw = dialect.style == "python" and "r" in text[max(start - 2, 0) : start].lower()
            found = _literal(_value(found, dialect.style, is_raw))
        pieces += text[position:start], found
        position = stop
    return ("".join(pieces) + text[position:]).split("\n")


def _literal(text: str) -> str:
    return OPEN + text.replace("\n", f"\r{CLOSE}\n{OPEN}") + CLOSE


def _prose(text: str, start: int, stop: int) -> str:
    """Return the text between tags as words. A space at its edge shows, unless a line ends."""
    before, after = text[max(start - 40, 0) : start], text[stop : stop + 40]
    opens = before.endswith(" ") and before.rstrip(" ").endswith((">", "}"))
    closes = after.startswith(" ") and after.lstrip(" ").startswith(("<", "{"))
    words = re.sub(r"[^ \t\n]+", f"{OPEN}\\g<0> {CLOSE}", text[start:stop])
    return SPACE * opens + words + SPACE * closes


def _value(literal: str, style: str, is_raw: bool) -> str:
    """Return a string without its quotes, if their kind does not matter."""
    if quoted := _QUOTED.fullmatch(literal):
        value = quoted[2]
        if style in ("python", "lua", "javascript", "jsx", "component"):
            return _ESCAPE.sub(r"\1\2", value) if "\\" in value and not is_raw else value
        if quoted[1] == '"' or (
            style in ("hash", "php", "dart") and not re.search(r"[$#@`\\]", value)
        ):
            return value  # with one of those signs, the kind of quote changes the value
    return literal + AS_WRITTEN


def indent_of(line: str) -> int:
    """Return the width of a line's indentation, with a tab stop every eight columns."""
    return len(line[: len(line) - len(line.lstrip())].expandtabs())


def split_tokens(line: str, dialect: Dialect) -> list[str]:
    """Return the texts of the tokens in one of the `marked_lines`."""
    if dialect.is_words:
        return _WORDS.findall(line)
    if dialect.style == "semicolon":
        return _SYMBOLS.findall(line)
    if dialect.has_macros and "#" in line:
        line = _MACRO_WITH_PARAMETERS.sub(r"\g<0>#", line)
        line = _INCLUDE.sub(rf"\1{OPEN}\2{AS_WRITTEN}{CLOSE}", line) if OPEN not in line else line
    if dialect.style in ("jsx", "component") and ("<" in line or "} " in line):
        line = _CLOSING_TAG_AND_SPACE.sub(rf"\1{SPACE}", _SPACE_BETWEEN_TAGS.sub(SPACE, line))
    if not dialect.has_free_spacing:
        line = _SPACE_BEFORE_AN_ARGUMENT.sub(lambda found: SPACE if found[1] else found[0], line)
    return (_TOKENS_WITH_ARROW if dialect.extension in ("r", "go") else _TOKENS).findall(line)
