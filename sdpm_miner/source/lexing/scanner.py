"""This module finds the comments, docstrings and strings of a text, and takes them out.

What is left is bare code: the same lines without comments and docstrings, and with "" for each line
of a string.
"""

import re
from collections.abc import Iterator
from itertools import accumulate

from sdpm_miner.patterns import lazy_pattern
from sdpm_miner.source.lexing.interpolation import DIALECTS, scan_interpolated
from sdpm_miner.source.lexing.javascript import scan_javascript
from sdpm_miner.source.lexing.syntax import SYNTAXES, pattern_of
from sdpm_miner.source.lexing.text import Part, Span, replace, span_of

MOST_STRAYS = 20  # each costs a pass over the rest of the text

_HAS_HEREDOCS = ("hash", "php", "terraform")
_HEREDOC = lazy_pattern(
    r"""<< (?: [<~-]?[ ]? ['"\\]                           # a quoted word
             | ~                                           # Ruby's indented form
             | [<-]?[ ]? (?= [A-Z_]{2}[A-Z_0-9]*+ \b ) )   # a word in capitals
        (?P<word> \w++ )""",
    re.VERBOSE,
)
_SCRIPT = lazy_pattern(
    r"""(?: ^[ \t]*+ <script (?: "[^"\n]*+" | [^<>"] )*+ > | \A (?P<astro> --- ) )
        (?P<code> [\s\S]*? )
        (?: (?(astro) ^--- | </script> ) | \Z )""",
    re.VERBOSE | re.MULTILINE,
)
_OPENER = lazy_pattern(r"""\"{3} | '{3} | [\w@$\#]*+ ["'`] | ..""", re.VERBOSE | re.DOTALL)
_REST_OF_LINE_IS_EMPTY = lazy_pattern(r"[ \t]*+(?:\#|\n|\Z)")
_BEFORE_DOCSTRING = {
    "python": re.compile(r"(?<!\\\n)^[ \t]*+[rRuU]?\Z", re.MULTILINE),
    "elixir": re.compile(r"^[ \t]*+@\w*doc (?:~[sS])?\Z", re.MULTILINE),
    "julia": re.compile(r"^(?:@doc )?(?:raw)?\Z", re.MULTILINE),
}
_PREAMBLE = lazy_pattern(r"\s*+(?:$|#|<\?php|package\b)")


def scan(text: str, style: str, extension: str = "") -> list[Span]:
    """Return the spans of a text that are not plain code, in order. No two overlap.

    The `extension` tells apart the languages of one style whose strings may hold code.
    """
    if extension in DIALECTS and (nested := scan_interpolated(text, extension)) is not None:
        return nested
    if style in ("javascript", "jsx"):
        return scan_javascript(text, has_jsx=style == "jsx")
    if style == "component":
        return list(_in_component(text))
    if style not in SYNTAXES:
        return []
    if style in _HAS_HEREDOCS and (bodies := list(_heredocs(text))):
        masked = replace(text, bodies, lambda body, _: "\n" * len(body))
        return list(_outermost(sorted([*bodies, *_literals(masked, style)], key=lambda s: s[0])))
    spans = _literals(text, style)
    return list(_with_docstrings(text, spans, style)) if style in _BEFORE_DOCSTRING else spans


def bare_code(lines: list[str], style: str) -> list[str]:
    """Return as many lines, without comments or docstrings, and with "" for a string's lines."""
    text = "\n".join(lines)
    return bare_lines(text, scan(text, style)) if lines else []


def bare_lines(text: str, spans: list[Span]) -> list[str]:
    """Return the `bare_code` of a text that has been scanned already."""
    return replace(text, spans, _bare).split("\n")


def top_comments(lines: list[str], style: str) -> Iterator[tuple[str, bool]]:
    """Yield each line of the comments outside any block, and whether it is above all code."""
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


def _bare(text: str, part: Part) -> str:
    if part is Part.COMMENT or part is Part.DOCSTRING:
        return "\n" * text.count("\n")
    if "\n" not in text:
        return '""'
    return "\n".join('""' if line.strip() else "" for line in text.split("\n"))


def _literals(text: str, style: str) -> list[Span]:
    """Return the spans of comments and strings. An opener that nothing closes is a stray."""
    pattern, spans = pattern_of(style), list[Span]()
    padded, position = text + "\n\n", 0  # only what never closes reaches the end of this
    if style == "php":
        position = max(text.find("<?"), 0)  # a page may come before the code
    for _ in range(MOST_STRAYS):
        spans += map(span_of, pattern.finditer(padded, position))
        if not spans or spans[-1][1] < len(padded):
            break
        start, _, _ = spans.pop()
        opener = _OPENER.match(text, start)
        position = opener.end() if opener else len(text)
        spans.append((start, position, Part.STRAY))
    if spans and spans[-1][1] > len(text):
        start, _, part = spans[-1]
        spans[-1] = start, len(text), part
    return spans


def _in_component(text: str) -> Iterator[Span]:
    """Yield the spans of a Vue, Svelte or Astro file, which is markup around its scripts."""
    position = 0
    for start, stop in [*(s.span("code") for s in _SCRIPT.finditer(text)), (len(text), len(text))]:
        yield from _shifted(_literals(text[position:start], "component"), position)
        yield from _shifted(scan_javascript(text[start:stop], has_jsx=True), start)
        position = stop


def _shifted(spans: list[Span], offset: int) -> Iterator[Span]:
    return ((start + offset, stop + offset, part) for start, stop, part in spans)


def _heredocs(text: str) -> Iterator[Span]:
    """Yield the span of each here-document's body.

    `<<WORD` opens one only if a later line closes it: it may as well be a shift.
    """
    if "<<" not in text:
        return
    lines = text.split("\n")
    starts = [0, *accumulate(len(line) + 1 for line in lines)]
    words = [line.strip().rstrip(";,)") for line in lines]
    last = {word: number for number, word in enumerate(words)}
    closing, first = None, 0
    for number, word in enumerate(words):
        if word == closing:
            yield starts[first], starts[number] + lines[number].find(word) + len(word), Part.STRING
            closing = None
        elif not closing and "<<" in word and not word.startswith(("#", "//", "*")):
            opener = _HEREDOC.search(word)
            if opener and last.get(opener["word"], 0) > number:
                closing, first = opener["word"], number + 1


def _outermost(spans: list[Span]) -> Iterator[Span]:
    position = 0
    for span in spans:
        start, stop, _ = span
        if start >= position:
            position = stop
            yield span


def _with_docstrings(text: str, spans: list[Span], style: str) -> Iterator[Span]:
    """Yield the spans, with the strings that are docstrings marked as such.

    A docstring is a statement of its own; a string alone on a line in brackets is a value.
    """
    position = depth = 0
    for start, stop, part in spans:
        code = text[position:start]
        depth = max(0, depth + sum(map(code.count, "([{")) - sum(map(code.count, ")]}")))
        is_docstring = (
            part is Part.STRING
            and not depth
            and _REST_OF_LINE_IS_EMPTY.match(text, stop)
            and (before := _BEFORE_DOCSTRING[style].search(text, position, start))
        )
        yield (
            (before.start(), stop, Part.DOCSTRING)
            if is_docstring and before
            else (start, stop, part)
        )
        position = stop
