"""This module splits C and C++ into sections, so that an edit makes lizard read only one again.

A file is split in the same way whatever is known of it, so reusing a section changes no result.
"""

import hashlib
import re
from itertools import pairwise
from typing import NamedTuple

_STANDS_ALONE = ("c", "h", "cc", "cpp", "cxx", "hh", "hpp")
# In the other three, a function at the margin is still in a class.
_C_FAMILY = (*_STANDS_ALONE, "m", "mm", "cs")
_DIRECTIVE = re.compile(r"\s*#\s*(if|el|endif)")
SHORTEST = 40  # lines; each section costs lizard a new start


class CodeSection(NamedTuple):
    """A section is a run of lines that lizard can read alone, with a digest of its text.

    `start` counts from 0, and `stop` is just past the end.
    """

    digest: int
    start: int
    stop: int


class _OpenIf(NamedTuple):
    """This is an #if whose #endif is still to come."""

    depth_at_if: int  # of braces
    depth_at_branch: int
    branch_line: int | None  # of its latest #elif or #else


def split(extension: str, lines: list[str], code: list[str]) -> list[tuple[CodeSection, str]]:
    """Return each section with its text as lizard should see it. Other languages have just one."""
    if extension in _C_FAMILY:
        lines, code = _without_rival_braces(lines, code)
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


def _without_rival_braces(lines: list[str], code: list[str]) -> tuple[list[str], list[str]]:
    """Blank an #else branch that opens or closes the same brace as its #if did.

    lizard's `cpre` extension drops every #else branch, and the whole functions in them too.
    """
    if "endif" not in "".join(code):
        return lines, code
    lines, code = list(lines), list(code)
    depth = 0
    open_ifs: list[_OpenIf] = []
    for number, text in enumerate(code):
        if not (directive := _DIRECTIVE.match(text)):
            depth += text.count("{") - text.count("}")
        elif directive[1] == "if":
            open_ifs.append(_OpenIf(depth, depth, None))
        elif open_ifs:
            at_if, at_branch, branch = open_ifs.pop()
            if branch is not None and at_branch != at_if:
                span = slice(branch + 1, number)
                lines[span] = code[span] = [""] * (number - branch - 1)
                depth = at_branch
            if directive[1] == "el":
                open_ifs.append(_OpenIf(at_if, depth, number))
    return lines, code
