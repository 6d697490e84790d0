"""This module defines an entry of a short list: a place, its source, and what happened there.

A sentence is a sequence of parts, so that each format can treat a stranger's text and a link in
its own way.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sdpm_miner.analysis.ranking.stories import SourceLine

MOST_SOURCE_LINES = 24
LONGEST_REMARK = 2  # lines of comments in a row; a longer run is left out


class Quoted(str):
    """This marks text as coming from the repository, such as a subject or a path."""

    __slots__ = ()


class Link(NamedTuple):
    """A link is text that leads to `url`. Without one it is plain text."""

    text: str
    url: str | None


Part = str | Link
Sentence = Sequence[Part]


class Remark(NamedTuple):
    """A remark is a sentence, perhaps with a list below it.

    One that `is_stable` stays the same while the place's lines do, as a bot's message must. For
    any other, a bot gets the `stable_form`, if it has one. A `block` holds rows of a stranger's
    text or code, to be shown as they are.
    """

    sentence: Sentence
    items: Sequence[Sentence] = ()
    is_stable: bool = True
    stable_form: Sentence = ()
    block: Sequence[str] = ()


@dataclass(frozen=True)
class Entry:
    """An entry shows one place: a heading, its source lines, and remarks about it.

    One that `is_whole` shows all of its source, as that is there to be read. `path` and
    `file_lines` are of the source's file, for a format that highlights syntax.
    """

    location: Link
    name: str
    headline: str
    source: Sequence[SourceLine]
    remarks: Sequence[Remark]
    is_whole: bool = False
    path: str = ""
    file_lines: Sequence[str] = field(default=(), repr=False)

    def shown_source(self) -> list[SourceLine | None]:
        """Return the source to show, without its common indentation. None stands for a gap."""
        kept = list(self.source) if self.is_whole else self._abridged()
        texts = {line: line.text.expandtabs(4).rstrip() for line in kept if line}
        indent = min((len(t) - len(t.lstrip(" ")) for t in texts.values() if t), default=0)
        return [line and line._replace(text=texts[line][indent:]) for line in kept]

    def _abridged(self) -> Sequence[SourceLine | None]:
        """Return at most `MOST_SOURCE_LINES` lines, without long comments."""
        kept: list[SourceLine | None] = []
        remarks: list[SourceLine] = []
        for line in self.source:
            if not line.is_code and not line.is_marked:
                remarks.append(line)
                continue
            kept += [*remarks, line] if len(remarks) <= LONGEST_REMARK else [None, line]
            remarks = []
        kept = kept or list(remarks)
        if len(kept) > MOST_SOURCE_LINES:
            kept[MOST_SOURCE_LINES:] = [None]
        return kept

    def source_rows(self) -> list[str]:
        """Return the shown source as numbered rows, with ">" if marked and "!" if untested."""
        shown = self.shown_source()
        width = max((len(str(line.number)) for line in shown if line), default=0)
        return [
            f"{'>' if line.is_marked else ' '}{'!' if line.is_untested else ' '}"
            f"{line.number:>{width}} | {line.text}".rstrip()
            if line
            else f"  {'':>{width}} :"
            for line in shown
        ]


def plain(sentence: Sentence) -> str:
    """Return a sentence as plain text, without its links' addresses."""
    return "".join(part.text if isinstance(part, Link) else part for part in sentence)
