"""Whether lines say the same in another layout: other spacing, wrapping, quotes or comments."""

import re
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

_LAYOUT = b" \t,'\"()\\"
_STRING = rb""""(?:[^"\\\n]|\\.)*+"|'(?:[^'\\\n]|\\.)*+'|`[^`\n]*+`|["'`].*"""
# A formatter's comma ends a line above a closing bracket, and its parentheses stand round lines.
_LAST_COMMA = re.compile(rb"\0,\0\n(?=\0[)\]}])")
_WRAPPED = re.compile(
    rb"(\0(?:=|return|if|elif|while|import))\0\(\0\n([^()]*)\0\n\0\)(?=(?:\0:)?\0\n)"
)
_CONTINUED = b"\0\\\0\n"


class Dialect(NamedTuple):
    """What is mere layout in a language. `comments` holds the marks that open one."""

    comments: tuple[bytes, ...] = ()
    has_free_spacing: bool = True
    has_one_kind_of_string: bool = False
    has_free_indentation: bool = True


def is_same_line(old: bytes, new: bytes, dialect: Dialect) -> bool:
    """Whether two lines of code differ only in spacing, or in a trailing comment."""
    old_code, new_code = old, new
    for mark in dialect.comments:
        old_code, new_code = old_code.partition(mark)[0], new_code.partition(mark)[0]
    outline = old_code.translate(None, _LAYOUT)
    if not outline or outline != new_code.translate(None, _LAYOUT):
        return False
    return _tokens([old], dialect) == _tokens([new], dialect)


def is_same_code(old: Sequence[bytes], new: Sequence[bytes], dialect: Dialect) -> bool:
    """Whether two runs of lines differ only as a formatter would make them."""
    outline = b"".join(old).translate(None, _LAYOUT)
    if not outline or outline != b"".join(new).translate(None, _LAYOUT):
        return False
    return _tokens(old, dialect) == _tokens(new, dialect)


def _tokens(lines: Sequence[bytes], dialect: Dialect) -> bytes:
    """The tokens that carry meaning, each after a zero byte."""
    tokens = [token for token in _scanner(dialect).findall(b"\n".join([*lines, b""])) if token]
    if dialect.has_one_kind_of_string:
        tokens = [
            b'"%b"' % token[1:-1] if token[:1] == token[-1:] == b"'" else token for token in tokens
        ]
    text = b"\0" + b"\0".join(tokens)
    text = _WRAPPED.sub(rb"\1\2", _LAST_COMMA.sub(b"", text))
    return text.replace(_CONTINUED, b"").replace(b"\0\n", b"")


@cache
def _scanner(dialect: Dialect) -> re.Pattern[bytes]:
    """Its one group is a token, and is empty for a comment."""
    comments = [
        rb"/\*.*?(?:\*/|$)" if mark == b"/*" else rb"(?<![^\s;{},)])%b.*" % re.escape(mark)
        for mark in dialect.comments
    ]
    word = rb"[\w\x80-\xff]++|\S" if dialect.has_free_spacing else rb"""[^\s"'`]++"""
    return re.compile(b"|".join([*comments, rb"(%b|%b|\n)" % (_STRING, word)]), re.M)
