"""This module splits a function into tokens, for the languages whose layout is known to be idle.

It gives up wherever it might take part of a string for code, or for a comment.
"""

import re
from enum import Enum, auto
from functools import cache
from typing import NamedTuple

from sdpm_miner.patterns import lazy_pattern


class Family(Enum):
    """A family of languages agrees on what a line's end means."""

    PYTHON = auto()
    SCRIPT = auto()  # it may stand for a semicolon
    LINES = auto()  # it ends a statement
    BRACES = auto()  # it means nothing


FAMILIES = {
    **dict.fromkeys(("py", "pyi", "pyw"), Family.PYTHON),
    **dict.fromkeys(("js", "mjs", "cjs", "jsx", "ts", "mts", "cts", "tsx"), Family.SCRIPT),
    **dict.fromkeys(("go", "kt", "kts", "swift"), Family.LINES),
    **dict.fromkeys(("c", "h", "cc", "cpp", "cxx", "hh", "hpp"), Family.BRACES),
    **dict.fromkeys(("java", "cs", "rs", "php"), Family.BRACES),
}

_QUOTED = r""" "(?:[^"\\\n]|\\[\s\S])*+" | '(?:[^'\\\n]|\\[\s\S])*+' """
_TRIPLE = r""" "{3}(?:[^"\\]|\\[\s\S]|"(?!""))*+"{3} """
_RAW_TRIPLE = r""" "{3}[\s\S]*?"{3,} """
_PYTHON_TRIPLE = _TRIPLE + "|" + _TRIPLE.replace('"', "'")
_STRINGS = {
    "py": rf"[A-Za-z]{{0,2}} (?: {_PYTHON_TRIPLE} | {_QUOTED} )",
    "js": rf"`(?:[^`\\]|\\[\s\S])*+` | {_QUOTED}",
    "go": rf"`[^`]*+` | {_QUOTED}",
    "kt": rf"{_RAW_TRIPLE} | `[^`\n]*+` | {_QUOTED}",
    "cs": rf"""\$*+ {_RAW_TRIPLE} | (?:\$?@|@\$) "(?:[^"]|"")*+" | \$? (?: {_QUOTED} )""",
    "rs": r"""[bc]?r(?P<fence>\#*+)"[\s\S]*?"(?P=fence) | "(?:[^"\\]|\\[\s\S])*+"
        | '(?:\\.[^'\n]*+|[^'\\\n])' | '\w++""",
    "php": r""" "(?:[^"\\]|\\[\s\S])*+" | '(?:[^'\\]|\\[\s\S])*+' """,
    "c": rf"{_TRIPLE} | {_QUOTED}",
}
_OPERATORS = r""">>>= | \.\.\. | \.\.= | \.\.< | === | !== | <=> | <<= | >>= | >>> | \*\*= | //=
    | &&= | \|\|= | \?\?= | &\^= | && | \|\| | \+\+ | -- | << | >> | \*\* | // | -> | => | <- | ::
    | \.\. | \?\. | \?\? | \?: | !! | &\^ | [-+*/%&|^<>=!:.@]="""
_REGEX = lazy_pattern(r"/(?:[^/\\\[\n]|\\.|\[(?:[^\]\\\n]|\\.)*+\])++/")
_BEFORE_DIVISION = lazy_pattern(
    r"""(?!(?:return|typeof|case|in|of|void|yield|await|else)$).*[\w$)\]"'`]$""", re.S
)
# Raw strings, markup and here-documents that the patterns above do not know.
_UNKNOWN_TEXT = {
    "js": r"</[\w>]|/>",
    "c": r"""\b(?:u8|[uUL])?R"|\#"|//.*\\$""",
    "cs": '"{4}',
    "php": r"<<<|\?>|`|\#(?!\[)",
}


class Lexeme(NamedTuple):
    """A lexeme is one token of code, with its line from 0 and the blanks that lead that line."""

    text: str
    line: int
    indent: str | None  # None unless it is the first on its line


def lexemes_of(extension: str, text: str) -> list[Lexeme] | None:
    """Return the tokens of a text without its comments, or None if that cannot be done safely."""
    if (family := FAMILIES.get(extension)) is None:
        return None
    kind = {Family.PYTHON: "py", Family.SCRIPT: "js"}.get(family, extension.replace("kts", "kt"))
    kind = kind if kind in _STRINGS else "c"
    if kind in _UNKNOWN_TEXT and re.search(_UNKNOWN_TEXT[kind], text, re.M):
        return None
    found: list[Lexeme] = []
    match, position, line, starts_line = _pattern(kind).match, 0, 0, True
    while token := match(text, position):
        group, position = token.lastgroup, token.end()
        word = token[group or 0]
        if group == "stray" or (group == "string" and _has_open_hole(word, kind)):
            return None
        if group == "end":
            starts_line = True
        elif group not in ("comment", "joint"):
            is_slash = kind == "js" and word[0] == "/"
            if is_slash and not (found and _BEFORE_DIVISION.match(found[-1].text)):
                if not (regex := _REGEX.match(text, token.end("blanks"))):
                    return None
                word, position = regex[0], regex.end()
            found.append(Lexeme(word, line, token["blanks"] if starts_line else None))
            starts_line = False
        elif group == "comment" and "\n" in word:
            starts_line = True
        line += word.count("\n")
    return found


@cache
def _pattern(kind: str) -> re.Pattern[str]:
    comment = r"\#.*" if kind == "py" else r"//.* | /\*[\s\S]*?\*/"
    directive = r"\#(?:.*\\\n)*.*" if kind in ("c", "cs") else "(?!)"
    return re.compile(
        rf"""(?P<blanks>[ \t]*+) (?: (?P<end>\n) | (?P<joint>\\\n) | (?P<comment>{comment})
        | (?P<directive>{directive}) | (?P<string>{_STRINGS[kind]})
        | (?P<word>\.?\d[\w.]*+ | [\w$]++) | (?P<stray>["'`] | /\*)
        | (?P<mark>{_OPERATORS} | .) )""",
        re.VERBOSE,
    )


def _has_open_hole(string: str, kind: str) -> bool:
    """Tell whether a string ends inside code that it interpolates, as at a nested quote."""
    prefix = string[: len(string) - len(string.lstrip("$@fFtTrR"))].lower()
    if kind in ("py", "cs"):
        return bool({*prefix} & {*"$ft"}) and string.count("{") != string.count("}")
    if "${" in string or "{$" in string:
        return string.count("{") > string.count("}")
    return "\\(" in string and string.count("(") > string.count(")")
