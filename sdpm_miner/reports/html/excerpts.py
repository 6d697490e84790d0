"""This module lays out code for a narrow page: in colour, and wrapping between names."""

import re
from itertools import groupby, pairwise
from typing import NamedTuple

from markupsafe import Markup

from sdpm_miner.analysis.ranking.stories import SourceLine
from sdpm_miner.reports.entry import Entry
from sdpm_miner.reports.html.highlighting import PLAIN, Highlighter
from sdpm_miner.reports.text import visible

__all__: list[str] = []

LONGEST_LINE = 300
PHONE_COLUMNS = 40  # of code, in a window of 400 pixels
DEEPEST_HANG = 20  # code.css has a class for each even number up to this
_LONG_WORD = re.compile(r"\S{20,}")
_SEAM_OF_NAME = re.compile(r"(?<=\w/)|(?<=::)|(?<=\w)(?=\.\w{5})")  # not before an extension
_SEAM_OF_CODE = re.compile(r"(?<=[(\[{,=/:])(?=[^)\]}=/:])|(?<=[\w)\]])(?=\??\.[^\W\d]|->)")


class CodeRow(NamedTuple):
    """A code row is a line of an excerpt. What wraps of it is indented by `hang` columns."""

    line: SourceLine
    code: Markup
    hang: int


def rows_of(entry: Entry, highlighter: Highlighter) -> list[CodeRow | None]:
    """Return the rows of an entry's source. None stands for a gap."""
    # The whole file is read, since an excerpt may start inside a string or a comment.
    masks, rows = highlighter.masks(entry.path, entry.file_lines), list[CodeRow | None]()
    for line in entry.shown_source():
        mask = ""
        if line and masks:
            whole = entry.file_lines[line.number - 1].expandtabs(4).rstrip()
            mask = masks[line.number - 1][len(whole) - len(line.text) :]
        rows.append(_row(line, mask) if line else None)
    return rows


def breakable(text: str) -> Markup:
    """Return text as markup in which a long path or dotted name may wrap between its parts."""
    return Markup("<wbr>").join(_parts(visible(text), _SEAM_OF_NAME))


def _row(line: SourceLine, mask: str) -> CodeRow:
    text = visible(line.text[:LONGEST_LINE])
    letters = iter(mask[: len(text)])
    parts = _parts(text + "…" * (len(line.text) > LONGEST_LINE), _SEAM_OF_CODE)
    marked = []
    for part in parts:
        runs = groupby(part, lambda _: next(letters, PLAIN))
        marked.append(Markup().join(_span(letter, "".join(run)) for letter, run in runs))
    longest = max((len(word) for part in parts for word in part.split()), default=0)
    hang = min(len(text) - len(text.lstrip(" ")) + 2, PHONE_COLUMNS - longest, DEEPEST_HANG)
    return CodeRow(line, Markup("<wbr>").join(marked), max(hang, 0) // 2 * 2)


def _span(letter: str, text: str) -> str:
    return text if letter == PLAIN else Markup('<span class="t-{}">{}</span>').format(letter, text)


def _parts(text: str, seams: re.Pattern[str]) -> list[str]:
    words = _LONG_WORD.finditer(text)
    cuts = [word.start() + seam.start() for word in words for seam in seams.finditer(word[0])]
    return [text[start:stop] for start, stop in pairwise([0, *cuts, len(text)])]
