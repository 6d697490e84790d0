"""The parts of a text that are not plain code."""

import re
from collections.abc import Callable, Iterable
from enum import Enum, auto


class Part(Enum):
    COMMENT = auto()
    DOCSTRING = auto()
    STRING = auto()
    PROSE = auto()  # the text between the tags of JSX or a template
    STRAY = auto()  # what seems to open a comment or string, but nothing closes


Span = tuple[int, int, Part]  # its start and stop, in characters


def span_of(match: re.Match[str]) -> Span:
    """For a match of `syntax.literal_pattern`."""
    is_comment = (match.lastgroup or "").startswith("comment")
    return match.start(), match.end(), Part.COMMENT if is_comment else Part.STRING


def replace(text: str, spans: Iterable[Span], rewrite: Callable[[str, Part], str]) -> str:
    pieces, position = list[str](), 0
    for start, stop, part in spans:
        pieces += text[position:start], rewrite(text[start:stop], part)
        position = stop
    return "".join(pieces) + text[position:]
