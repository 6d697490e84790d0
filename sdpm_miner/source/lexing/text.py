"""This module decodes a blob into lines, and names the parts of a text that are not plain code."""

import re
from collections.abc import Callable, Iterable
from enum import Enum, auto

from sdpm_miner.history.git.objects import UTF16_MARKS

# Python, and so lizard, would end a line at each of these; git does not.
_FALSE_LINE_ENDS = re.compile("[\r\f\v\x1c-\x1e\x85\u2028\u2029]")


class Part(Enum):
    """A part is a kind of text that is not plain code."""

    COMMENT = auto()
    DOCSTRING = auto()
    STRING = auto()
    PROSE = auto()  # the text between the tags of JSX or a template
    STRAY = auto()  # what seems to open a comment or string, but nothing closes


# A span is the start and stop of a part, in characters. It is a plain tuple because there is one
# for every comment and string, and a NamedTuple is slower to make.
Span = tuple[int, int, Part]


def decode_lines(content: bytes) -> list[str]:
    """Return a blob's lines as text, numbered as git numbers them.

    It is read as UTF-16 if it has that byte order mark, else as UTF-8, else as Windows-1252.
    """
    count = content.count(b"\n") + (content[-1:] not in (b"", b"\n"))
    if content.startswith(UTF16_MARKS):
        # git sees a line end in every 0x0A byte, even inside another character.
        text = "\n".join(
            line + "\n" * line.encode("utf-16-le").count(b"\n")
            for line in content.decode("utf-16", "replace").split("\n")
        )
    else:
        try:
            text = content.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = content.decode("cp1252", "replace")
    lines = _FALSE_LINE_ENDS.sub(" ", text.replace("\r\n", "\n")).split("\n")[:count]
    return lines + [""] * (count - len(lines))


def is_lfs_pointer(content: bytes) -> bool:
    """Tell whether a blob only stands in for a file that Git LFS stores."""
    return content.startswith(b"version https://git-lfs.github.com/spec/")


def span_of(match: re.Match[str]) -> Span:
    """Return the span of a match of `syntax.literal_pattern`."""
    is_comment = (match.lastgroup or "").startswith("comment")
    return match.start(), match.end(), Part.COMMENT if is_comment else Part.STRING


def replace(text: str, spans: Iterable[Span], rewrite: Callable[[str, Part], str]) -> str:
    """Return the text with each span rewritten. The spans must be in order, and not overlap."""
    pieces, position = list[str](), 0
    for start, stop, part in spans:
        pieces += text[position:start], rewrite(text[start:stop], part)
        position = stop
    return "".join(pieces) + text[position:]
