"""This module splits lines of source into tokens, keeping strings and dropping comments."""

import re
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from sdpm_miner.source.lexing.languages import COMMENT_STYLES, JAVASCRIPT_STYLES
from sdpm_miner.source.lexing.line_roles import HAS_INLINE_TESTS, inline_tests
from sdpm_miner.source.lexing.scanner import bare_lines, scan
from sdpm_miner.source.lexing.text import Part, replace

OPEN, CLOSE = "\x01", "\x02"  # around each line of a string, in place of its quotes
END = ";"  # also stands for a line end that ends a statement

_LITERAL = f"{OPEN}[^{CLOSE}]*+{CLOSE}"
_OPERATOR = r"[=!]==? | [-+*/%&|^<>:]= | => | -> | && | \|\| | \+\+ | -- | \*\* | ::"
_TOKEN = re.compile(rf"{_LITERAL} | \w++ | {_OPERATOR} | \S", re.VERBOSE)
# In a shell or an unknown language, `a = b` is not `a=b`.
_WORD = re.compile(rf"&& | \|\| | [;|&(){{}}] | (?: {_LITERAL} | [^\s;|&(){{}}] )++", re.VERBOSE)
_QUOTED = re.compile(r"""("{3}|'{3}|["'])(.*)\1""", re.DOTALL)
_DIRECTIVE = re.compile(r"#!/|//go:|// \+build ")  # comments that a tool obeys
_MACRO_WITH_PARAMETERS = re.compile(r"^\s*+#\s*+define\s++\w++(?=\()")  # A(b) is not A (b)
_INDENTED = ("py", "pyx", "gd", "nim", "coffee", "hs", "elm", "fs", "fsx")
_SHELLS = ("sh", "bash", "zsh", "tcl")


class Token(NamedTuple):
    """A token is a word, an operator or one line of a string. Its line counts from 0."""

    text: str
    line: int


@dataclass(frozen=True)
class Language:
    """A language is known by a file's extension, and says which layout carries meaning."""

    extension: str

    @property
    def style(self) -> str:
        return COMMENT_STYLES.get(self.extension, "none")

    @property
    def is_javascript(self) -> bool:
        return self.style in JAVASCRIPT_STYLES

    @property
    def is_words(self) -> bool:
        """Tell whether spaces and line ends may carry meaning: in a shell or unknown language."""
        return self.extension in _SHELLS or self.style == "none"

    @property
    def is_indented(self) -> bool:
        """Tell whether indentation makes the blocks, as it may in an unknown language."""
        return self.extension in _INDENTED or self.style == "none"


def marked_lines(lines: list[str], language: Language) -> list[str]:
    """Return the lines without comments or inline tests, and with strings in OPEN and CLOSE."""
    text = "\n".join(lines).replace(OPEN, "\ue001").replace(CLOSE, "\ue002")
    spans = scan(text, language.style)
    marked = replace(text, spans, partial(_mark, language.style)).split("\n")
    if language.extension in HAS_INLINE_TESTS:
        for span in inline_tests(bare_lines(text, spans)):
            marked[span.start : span.stop] = [""] * len(span)
    return marked[: len(lines)]


def _mark(style: str, text: str, part: Part) -> str:
    if part is Part.DOCSTRING or (part is Part.COMMENT and not _DIRECTIVE.match(text)):
        return "\n" * text.count("\n") or " "
    if part is Part.PROSE:
        return re.sub(r"\S+", f"{OPEN}\\g<0> {CLOSE}", text)
    if quoted := _QUOTED.fullmatch(text):
        if style in ("python", "lua", *JAVASCRIPT_STYLES):
            text = quoted[2].replace("\\'", "'").replace('\\"', '"')
        elif quoted[1] == '"' or (
            style in ("hash", "php", "dart") and not re.search(r"[$#@`\\]", text)
        ):
            text = quoted[2]  # with one of those signs, the kind of quote changes the value
    return OPEN + text.replace("\n", f"\r{CLOSE}\n{OPEN}") + CLOSE


def indent_of(line: str) -> int:
    """Return the width of a line's indentation, with a tab stop every eight columns."""
    return len(line[: len(line) - len(line.lstrip())].expandtabs())


def split_tokens(marked_line: str, language: Language) -> list[str]:
    """Return the texts of the tokens in one of the `marked_lines`."""
    if "define" in marked_line:
        marked_line = _MACRO_WITH_PARAMETERS.sub(r"\g<0>#", marked_line)
    return (_WORD if language.is_words else _TOKEN).findall(marked_line)
