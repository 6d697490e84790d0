"""Lines of source without their comments and the insides of their strings."""

import re
from collections.abc import Iterator

from sdpm_miner.source.scanner import scan
from sdpm_miner.source.spans import Part, Span, replace

_PREAMBLE = re.compile(r"\s*+(?:$|#|<\?php|package\b)")


def bare_code(lines: list[str], style: str) -> list[str]:
    """As many lines as came in. Each line of a string becomes "", and a docstring nothing."""
    text = "\n".join(lines)
    return bare_lines(text, scan(text, style)) if lines else []


def bare_lines(text: str, spans: list[Span]) -> list[str]:
    return replace(text, spans, _bare).split("\n")


def _bare(text: str, part: Part) -> str:
    if part is Part.COMMENT or part is Part.DOCSTRING:
        return "\n" * text.count("\n")
    if "\n" not in text:
        return '""'
    return "\n".join('""' if line.strip() else "" for line in text.split("\n"))


def top_comments(lines: list[str], style: str) -> Iterator[tuple[str, bool]]:
    """Each line of the comments outside any block, and whether it stands above all code."""
    text = "\n".join([*lines, "*/"])  # the lines may end inside a comment
    position, is_above_code = 0, True
    for start, stop, part in scan(text, style):
        between, position = text[position:start], stop
        is_above_code &= all(map(_PREAMBLE.match, between.split("\n")))
        if part is Part.STRAY:  # it closes below these lines
            stop, is_remark = len(text), is_above_code
        else:
            at_margin = part is Part.COMMENT and text[start - 1] == "\n"
            is_remark = at_margin or (is_above_code and part in (Part.COMMENT, Part.DOCSTRING))
        if is_remark:
            yield from ((line, is_above_code) for line in text[start:stop].split("\n"))
        if part is Part.STRAY:
            return
