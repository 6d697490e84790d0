"""This module tells whether lines differ only in spacing, wrapping, quotes or comments.

Only a hunk is seen, and not the file around it. In doubt, a difference is a change.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

_LAYOUT = b" \t\r,'\"()\\"
_STRING = rb"""(?:
    "{3}(?s:.*?)(?:"{3}|\Z) | '{3}(?s:.*?)(?:'{3}|\Z) | `[^`]*+`?
    | "(?:[^"\\\n]|\\.)*+" | '(?:[^'\\\n]|\\.)*+' | ["'].*
)"""
_FREELY_SPACED_TOKEN = rb"""%b
    | \#[ ]*define[ ]+\w+\(?  # only a parenthesis right after its name opens a macro's parameters
    | [\w\x80-\xff]++
    | \+\+ | -- | && | \|\| | \*\* | // | << | \.\.
    # A slash where no operand ends opens a regular expression.
    | (?: (?<![\w)\]\\ ]) | (?<=[^\w)\]][ ]) | (?<=return[ ]) ) /(?:[^/\\\n]|\\.)++/
    | \S
""".replace(b"%b", _STRING)
_SHELL_WORD = rb"""(?: %b | \\. | [^\s"'`] )++""" % _STRING

_OPENERS, _CLOSERS = (b"(", b"[", b"{"), (b")", b"]", b"}")
_KEYWORDS = frozenset(b"return yield in if elif else while and or not is assert".split())
_OPERAND_END = re.compile(rb"""[\w\x80-\xff"'`)\]}]\Z|\+\+|--""")
_GOES_ON = (*_CLOSERS, b".", b"?", b":", b",", b"&&", b"||")
# A formatter's parentheses stand round whole lines. With a comma they hold a tuple, or imports.
_WRAPPED = re.compile(
    rb"(\0(?:(?:=|return|if|elif|while)(?=\0\([^(),]*+\))|import))"
    rb"\0\(\0\n([^()]*)\0\n\0\)(?=(?:\0:)?\0\n)"
)


class Dialect(NamedTuple):
    """A dialect says what is mere layout in a language. `comments` has the marks that open one."""

    comments: tuple[bytes, ...] = ()
    has_free_spacing: bool = True
    has_one_kind_of_string: bool = False
    has_free_indentation: bool = True
    has_free_line_ends: bool = False  # no line end closes a statement


@dataclass(slots=True)
class _Bracket:
    """This is an open bracket, with the token before it and the commas directly inside it."""

    before: bytes
    opener: bytes
    commas: int = 0

    def needs_its_comma(self) -> bool:
        """Tell whether a last comma matters: in `(x,)` and `a[x,]`, not in `f(x,)` or `[x,]`."""
        follows_operand = _OPERAND_END.search(self.before) and self.before not in _KEYWORDS
        return self.commas == 1 and self.opener == (b"[" if follows_operand else b"(")


def is_same_line(old: bytes, new: bytes, dialect: Dialect) -> bool:
    """Tell whether two lines of code differ only in spacing, or in a trailing comment."""
    old_code, new_code = old, new
    for mark in dialect.comments:
        old_code, new_code = old_code.partition(mark)[0], new_code.partition(mark)[0]
    outline = old_code.translate(None, _LAYOUT)
    if not outline or outline != new_code.translate(None, _LAYOUT):
        return False
    return _tokens([old], dialect) == _tokens([new], dialect)


def is_same_code(old: Sequence[bytes], new: Sequence[bytes], dialect: Dialect) -> bool:
    """Tell whether two runs of lines, indentation included, differ only as by a formatter."""
    outline = b"".join(old).translate(None, _LAYOUT)
    if not outline or outline != b"".join(new).translate(None, _LAYOUT):
        return False
    return _statements(old, dialect) == _statements(new, dialect)


def _tokens(lines: Sequence[bytes], dialect: Dialect) -> list[bytes]:
    """Return the tokens. A line end is one, with the next line's indentation if that matters."""
    text = b"\n".join([b"", *(line.rstrip() for line in lines), b""])
    tokens = [token for token in _scanner(dialect).findall(text) if token]
    if dialect.has_one_kind_of_string:
        return [
            token.replace(b"'", b'"') if token[:1] == b"'" and b'"' not in token else token
            for token in tokens
        ]
    return tokens


def _statements(lines: Sequence[bytes], dialect: Dialect) -> bytes:
    """Return the tokens and line ends that carry meaning, joined by zero bytes."""
    tokens = _tokens(lines, dialect)
    has_directive = any(line.lstrip()[:1] == b"#" or b"\\" in line[-2:] for line in lines)
    keeps_all = not dialect.has_free_spacing or (has_directive and b"#" not in dialect.comments)
    kept, brackets = tokens[:1], [_Bracket(b"", b"")]
    for token, following in zip(tokens[1:], [*tokens[2:], b""], strict=False):
        if token[:1] != b"\n":
            if token in _OPENERS:
                brackets.append(_Bracket(kept[-1], token))
            elif token in _CLOSERS and len(brackets) > 1:
                brackets.pop()
            elif token == b",":
                brackets[-1].commas += 1
            kept.append(token)
        elif not following:
            kept.append(b"\n")
        elif kept[-1] == b"\\":
            kept.pop()
        elif keeps_all:
            kept.append(b"\1" + token)
        elif kept[-1] == b"," and following in _CLOSERS:
            kept[-1:] = [b",", b"\n"] if brackets[-1].needs_its_comma() else [b"\n"]
        elif _ends_statement(kept[-1], following, brackets[-1].opener, dialect):
            kept += [b"\n", b"\1" + token.replace(b"\n", b"")]
        else:
            kept.append(b"\n")
    text = _WRAPPED.sub(rb"\1\2", b"\0".join(kept))
    return text[:-2].replace(b"\0\n", b"") + text[-2:]


def _ends_statement(before: bytes, after: bytes, bracket: bytes, dialect: Dialect) -> bool:
    """Tell whether a line end between two tokens ends a statement, in this innermost bracket."""
    if after[:1] == b"\n" or after in _GOES_ON:
        return False
    if not dialect.has_free_indentation:
        return not bracket and before != b","
    if dialect.has_free_line_ends:
        return before == b"return"
    return bracket not in (b"(", b"[") and bool(_OPERAND_END.search(before))


@cache
def _scanner(dialect: Dialect) -> re.Pattern[bytes]:
    """Return a pattern whose one group is a token, and is empty for a comment.

    A mark with no space after it, as in `color: #fff`, may lie in a string that began above.
    """
    comments = [
        rb"/\*.*?(?:\*/|$)"
        if mark == b"/*"
        else rb"(?: (?<![^\s;{},)]) %b (?!\S) | (?<=[;{}][ ]) %b ).*" % ((re.escape(mark),) * 2)
        for mark in dialect.comments
    ]
    token = _FREELY_SPACED_TOKEN if dialect.has_free_spacing else _SHELL_WORD
    line_end = rb"\n" if dialect.has_free_indentation else rb"\n[ \t]*"
    return re.compile(b"|".join([*comments, rb"(%b|%b)" % (line_end, token)]), re.M | re.X)
