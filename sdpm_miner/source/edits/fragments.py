"""This module applies the full answer's rules to lines that are cut out of a file.

It drops each rule that needs the lines around them.
"""

import re
from collections.abc import Sequence

from sdpm_miner.patterns import lazy_pattern
from sdpm_miner.source.edits.dialects import Dialect
from sdpm_miner.source.edits.literals import spans_in
from sdpm_miner.source.edits.statements import Statement, is_same_run, split_statements
from sdpm_miner.source.edits.tokens import mark, split_tokens, without_marks
from sdpm_miner.source.lexing.text import Part

_UNKNOWN = "*"  # stands for the next line, which may go on with the last statement
# Where code should be, these show that a long string or comment began above: its end, prose or SQL.
_NOT_CODE = lazy_pattern(
    r"""\*/ | "{3} | '{3} | ` | \b (?: the | to | an | that | you | be | are ) [ ] [a-z]++ [ ] [a-z]
    | \b (?: SELECT | FROM | WHERE ) [ ] [a-z*]""",
    re.VERBOSE,
)
# A mark with no space after it, as in `color: #fff`, may lie in a string that began above.
_PLAIN_COMMENT = lazy_pattern(r"/\*|(?<![^\s;{},)])(?:#|//|--|%)(?!\S)|(?<=[;{}] )")
_LAST_COMMA = lazy_pattern(r",\s*$")
_PYTHON_STATEMENT = lazy_pattern(r"^\s*+(?:return|yield|print|del|assert)\b|\S [-+]?= ")


def has_same_tokens(old: bytes, new: bytes, dialect: Dialect) -> bool:
    """Tell whether two lines hold the same tokens."""
    if (before := _marked([old], dialect)) is None or (after := _marked([new], dialect)) is None:
        return False
    return split_tokens(before[0], dialect) == split_tokens(after[0], dialect)


def has_same_statements(old: Sequence[bytes], new: Sequence[bytes], dialect: Dialect) -> bool:
    """Tell whether two runs of lines hold the same statements, in the same blocks."""
    if (before := _marked(old, dialect)) is None or (after := _marked(new, dialect)) is None:
        return False
    if before[-1].rstrip().endswith("\\") != after[-1].rstrip().endswith("\\"):
        return False
    # Parentheses matter in a macro, and round an argument that goes on below.
    is_argument = dialect.style == "python" and any("=(" in line for line in (*before, *after))
    if is_argument or not (dialect.style == "python" or dialect.is_javascript):
        dialect = dialect._replace(has_optional_parentheses=False)
    dialect = dialect._replace(joins_strings=False)
    olds, news = _statements(before, dialect), _statements(after, dialect)
    if dialect.is_indented:
        return [(s.texts, s.indent) for s in olds] == [(s.texts, s.indent) for s in news]
    return is_same_run(olds, news, dialect)


def _marked(lines: Sequence[bytes], dialect: Dialect) -> list[str] | None:
    """Return the `marked_lines`, or None if a comment or string may reach beyond them."""
    text = b"\n".join([line.rstrip() for line in lines]).decode(errors="surrogateescape")
    text = without_marks(text)
    if not text.replace("\n", "").replace("\t", "").isprintable():
        return None
    spans, position = [], 0
    for start, stop, part in spans_in(text + "\n", dialect):
        if part is Part.STRAY or _NOT_CODE.search(text, position, start):
            return None
        if part is not Part.COMMENT and (stop > len(text) or text.find("\n", start, stop) >= 0):
            return None
        if part is Part.DOCSTRING:  # it may as well be an item of a list
            start, part = stop - len(text[start:stop].lstrip(" \trRuU")), Part.STRING
        elif part is Part.COMMENT and not _PLAIN_COMMENT.match(text, start):
            part = Part.STRING
        spans.append((start, stop, part))
        position = stop
    return None if _NOT_CODE.search(text, position) else mark(text, spans, dialect)


def _statements(marked: list[str], dialect: Dialect) -> list[Statement]:
    if dialect.style == "python":  # a line that ends in a comma is in brackets that open above
        marked = [
            f"{line} \\"
            if _LAST_COMMA.search(line) and not _PYTHON_STATEMENT.search(line)
            else line
            for line in marked
        ]
    elif dialect.has_macros and any(line.endswith("\\") for line in marked):
        marked = ["# \\", *marked]
    marked = [*marked, _UNKNOWN]
    return split_statements(marked, range(len(marked)), dialect)
