"""This module reads what a commit adds to a changelog, and under which heading.

A changelog is one file with headings such as "Fixed", or a folder of fragments such as
`123.bugfix.rst`.
"""

import re
from collections.abc import Iterator, Sequence
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

from sdpm_miner.patterns import lazy_pattern

MOST_LINES_ADDED = 80  # more are the notes of a whole release, or a changelog that was reworked
MOST_ITEMS_OF_ONE_CHANGE = 3
BYTES_SEARCHED_FOR_A_HEADING = 2**15
_BLOCK = 2**12
_LONGEST_HEADING = 80

_NAME = r"(?:change_?logs?|changes|news|(?:version[-_]?)?history|release[-_]?notes?|whats-?new)"
_CHANGELOG = lazy_pattern(
    rf"""(?:^|/)(?:
        {_NAME}(?:[-_.]v?[0-9][0-9.x]*+)?(?:\.(?:md|markdown|rst|txt|rdoc|adoc|xml|org))?
        |(?:{_NAME}(?:\.d)?|\.changes(?:et)?|newsfragments|upcoming_changes)/(?:[^/]++/){{0,2}}
            (?:[^/]+\.(?:md|rst|txt|adoc|ya?ml|bugfix|feature|misc|doc|removal)|version-[^/]++)
    )$""",
    re.I | re.X,
)
_FIXED = lazy_pattern(r"\b(?:bug ?fix(?:es)?|bugs?|fix(?:e[sd])?|security|regressions?)\b")
_OTHER = lazy_pattern(
    r"\b(?:add|feat|new\b|improv|enhanc|chang|deprecat|remov|perf|doc|internal|misc|break|depend"
    r"|refactor|maint|chore|contrib|packaging|trivial|incompat|other)"
)
_VERSION = lazy_pattern(r"\b[0-9]++\.[0-9]++(?:\.([0-9]++))?|\bv[0-9]|unreleased")
_MARKED_HEADING = lazy_pattern(r"(?:#{1,6}|={1,6}) *+\S|\*\*[^*]++\*\*:?$|[A-Za-z][\w ./-]{0,30}:$")
_UNDERLINE = lazy_pattern(r"([-=~^+*\"'`#.])\1{2,}$")
_ITEM = lazy_pattern(r" ?[-*+o] |\s*+<action\b")


class Heading(StrEnum):
    """A heading says what kind of change a changelog lists below it."""

    FIXED = "fixed"  # or "Security"
    OTHER = "other"  # such as "Added" or "Changed"
    PATCH_RELEASE = "patch_release"  # only a version such as 2.1.3, which is mostly for fixes
    UNKNOWN = "unknown"


class ChangelogNews(NamedTuple):
    """This is what one commit adds to changelogs: its text, its items and their headings."""

    text: str = ""
    items: int = 0
    headings: frozenset[Heading] = frozenset()

    @property
    def is_one_fix(self) -> bool:
        """Tell whether it stands under "Fixed" alone, and is too short for a release's notes."""
        return self.headings == {Heading.FIXED} and self.items <= MOST_ITEMS_OF_ONE_CHANGE

    def joined(self, other: "ChangelogNews") -> "ChangelogNews":
        text = f"{self.text}\n{other.text}".strip()
        return ChangelogNews(text, self.items + other.items, self.headings | other.headings)


@lru_cache(maxsize=2**14)
def is_changelog(path: str) -> bool:
    """Tell whether a path is that of a changelog, or of a fragment of one."""
    return bool(_CHANGELOG.search(path[-300:]))


def read_news(path: str, old: bytes, new: bytes) -> ChangelogNews:
    """Return what the new version of a changelog adds to the old."""
    start, end = _differing_lines(old, new)
    before = set(_lines(old[start : len(old) - end]))
    lines = _lines(new[start : len(new) - end])
    added = [
        number
        for number, line in enumerate(lines)
        if line not in before and any(map(str.isalpha, line)) and not _is_heading(lines, number)
    ]
    gone = sum(any(map(str.isalpha, line)) for line in before.difference(lines))
    if len(added) <= gone or len(added) > MOST_LINES_ADDED:  # a reworded item is no news
        return ChangelogNews()
    above = _lines(new[max(start - BYTES_SEARCHED_FOR_A_HEADING, 0) : start])
    whole, by_name = [*above, *lines], _heading_in_name(path)
    firsts = [number for number in added if number - 1 not in added]
    headings = {by_name or _heading_above(whole, len(above) + number) for number in firsts}
    items = sum(bool(_ITEM.match(lines[number])) for number in added)
    text = "\n".join(lines[number] for number in added)
    return ChangelogNews(text, max(items, len(firsts)), frozenset(headings))


def _lines(content: bytes) -> list[str]:
    return list(map(str.rstrip, content.decode(errors="replace").splitlines()))


def _differing_lines(old: bytes, new: bytes) -> tuple[int, int]:
    """Return how many bytes of whole lines the two surely share at their start and their end."""
    shorter, start, end = min(len(old), len(new)), 0, 0
    while start + _BLOCK <= shorter and old[start : start + _BLOCK] == new[start : start + _BLOCK]:
        start += _BLOCK
    start = new.rfind(b"\n", 0, start) + 1
    while (more := end + _BLOCK) <= shorter - start and old.endswith(
        new[len(new) - more : len(new) - end], 0, len(old) - end
    ):
        end = more
    return start, len(new) - (new.find(b"\n", len(new) - end) + 1 or len(new))


def _is_heading(lines: Sequence[str], number: int) -> bool:
    line, below = lines[number], lines[number + 1] if number + 1 < len(lines) else ""
    if not line or len(line) > _LONGEST_HEADING or _UNDERLINE.match(line):
        return False
    return bool(
        _MARKED_HEADING.match(line.strip() if line.endswith(":") and len(line) < 20 else line)
        or _UNDERLINE.match(below)
        or "<release " in line
        or (line[0].isdigit() and _VERSION.match(line))
    )


def _headings_above(lines: Sequence[str], number: int) -> Iterator[str]:
    return (lines[each].lower() for each in range(number - 1, -1, -1) if _is_heading(lines, each))


def _heading_above(lines: Sequence[str], number: int) -> Heading:
    """Return the kind of the nearest heading, past any that only name a part of the program."""
    level = None
    for heading in _headings_above(lines, number):
        own_level = len(heading) - len(heading.lstrip("#"))
        if level is not None and own_level >= level:  # a sibling says nothing of this one
            continue
        if version := _VERSION.search(heading):
            is_patch = (version[1] or "0").strip("0")
            return Heading.PATCH_RELEASE if is_patch else Heading.UNKNOWN
        if kind := _kind_of(heading):
            return kind
        if not own_level:
            break
        level = own_level
    return Heading.UNKNOWN


def _heading_in_name(path: str) -> Heading | None:
    """Return the kind that a fragment's name or folder gives, as in `123.bugfix.rst`."""
    folder, _, name = path.lower().rpartition("/")
    parts = name.split(".")[1:]
    if re.fullmatch(r"[a-z ]+", last := folder.rpartition("/")[2]) and not re.search(_NAME, last):
        parts.append(last)
    return next(filter(None, map(_kind_of, parts)), None)


def _kind_of(words: str) -> Heading | None:
    """Return the kind of change that a heading names. "Features and fixes" could be either."""
    words = words.replace("_", " ")
    is_fixed, is_other = _FIXED.search(words), _OTHER.search(words)
    if is_fixed and is_other:
        return Heading.UNKNOWN
    return Heading.FIXED if is_fixed else Heading.OTHER if is_other else None
