"""This module splits C and C++ into sections, so that an edit makes lizard read only one again.

A file is split in the same way whatever is known of it, so reusing a section changes no result.
"""

import hashlib
from itertools import pairwise
from typing import NamedTuple

_STANDS_ALONE = ("c", "h", "cc", "cpp", "cxx", "hh", "hpp")
SHORTEST = 40  # lines; each section costs lizard a new start


class CodeSection(NamedTuple):
    """A section is a run of lines that lizard can read alone, with a digest of its text.

    `start` counts from 0, and `stop` is just past the end.
    """

    digest: int
    start: int
    stop: int


def split(extension: str, lines: list[str], code: list[str]) -> list[tuple[CodeSection, str]]:
    """Return each section with its text as lizard should see it. Other languages have just one."""
    stops = _stops(lines, code) if extension in _STANDS_ALONE else []
    sections = []
    for start, stop in pairwise([0, *stops, len(lines)]):
        text = "\n".join(lines[start:stop]) + "\n"
        if extension in _STANDS_ALONE:
            text = _condensed(text) if "{" in text else ""
        digest = hashlib.blake2b(f"{extension} {text}".encode(), digest_size=8).digest()
        sections.append((CodeSection(int.from_bytes(digest, signed=True), start, stop), text))
    return sections


def _condensed(text: str) -> str:
    """Drop the commonest spaces that part no tokens, for lizard spends time on each."""
    text = "\n".join(map(str.lstrip, text.split("\n")))
    return text.replace(", ", ",").replace(") ", ")")


def _stops(lines: list[str], code: list[str]) -> list[int]:
    """Return where sections end: at the margin's braces that close all, above an empty line."""
    stops, start, counted, depth = [], 0, 0, 0
    for stop in [number + 1 for number, text in enumerate(code[:-1]) if text == "}"]:
        text, counted = "".join(code[counted:stop]), stop
        depth += text.count("{") - text.count("}")
        if not depth and lines[stop - 1 : stop + 1] == ["}", ""] and stop - start >= SHORTEST:
            stops.append(start := stop)
    return stops
