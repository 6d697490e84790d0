"""From one commit's diffs to splices: where lines go, and which old lines they continue."""

import re
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum

from sdpm_miner.history.diff_stream import FileDiff
from sdpm_miner.history.formatting import Dialect, is_same_code, is_same_line
from sdpm_miner.history.pairing import NEW, Pairing

NEIGHBOUR = -1  # as a source: the line above the splice
CONTEXT_LINES = 3

_BLANK_OR_COMMENT = re.compile(rb"$|//|/\*|\*(?:\s|/|$)|#(?:\s|$)")
# What prose in a docstring or a block comment seldom has. Without it, the blobs are compared.
_SURELY_CODE = re.compile(rb"(?![>.]{3}|.*`).*(?:\w\(| = |[;{]$)")

# A position among the added lines, and the removed line that it continues. That source is counted
# through all the splices of the commit, since a block can move between files.
Heir = tuple[int, int]
# Its start in the old file, how many lines it removes and adds, then its edited and its carried
# heirs; any other added line is new. A plain tuple, since millions pass between processes.
Splice = tuple[int, int, int, list[Heir], list[Heir]]


class Clue(IntEnum):
    """How a fix points at an old line."""

    CHANGED = 0  # it edited or removed the line
    BESIDE = 1  # it inserted code right next to it
    MOVED = 2  # it moved or re-indented it
    NEAR = 3  # the line is close to code that it wrote


@dataclass(slots=True)
class Repair:
    """What a fix did to one file. `sites` and `moves` index its splices."""

    clues: list[tuple[int, int]] = field(default_factory=list)  # a Clue and an old line
    sites: list[int] = field(default_factory=list)  # those that write or remove code
    moves: list[int] = field(default_factory=list)  # those that only move it
    is_certain: bool = False  # that code changed, and not only prose or layout
    checksum: int = 0  # of the changed text, which a cherry-pick keeps


# Its old and new paths and blobs, as in FileDiff, then its splices, or None if it is not followed,
# how many lines it wrote and removed, and what it repaired if the commit is a fix.
FileStep = tuple[str | None, str | None, str, str, list[Splice] | None, int, int, Repair | None]


def file_steps(
    diffs: Sequence[FileDiff],
    dialect_of: Callable[[str], Dialect],
    *,
    literal: bool,
    is_fix: bool = False,
    is_ignored: bool = False,
) -> list[FileStep]:
    """An ignored commit only reformats, so it touches no line of a file that was there before."""
    hunks = [hunk for diff in diffs for hunk in diff.hunks]
    files = [number for number, diff in enumerate(diffs) for _ in diff.hunks]
    pairing = Pairing(hunks, files, literal=literal)
    steps: list[FileStep] = []
    number = 0
    for diff in diffs:
        splices: list[Splice] = []
        repair = Repair() if is_fix and diff.hunks else None
        written = removed = 0
        dialect = dialect_of(diff.new_path or "") if diff.hunks and not literal else None
        for hunk in diff.hunks:
            old, new = pairing.removed_in(number), pairing.added_in(number)
            number += 1
            if (is_ignored and diff.old_path) or (
                dialect and _reformats(pairing, old, new, dialect)
            ):
                splices.append((hunk.start, len(old), len(new), [], _carry_all(pairing, old, new)))
                continue
            edited, carried = _heirs(pairing, new, dialect)
            written += len(new) - len(carried)
            removed += pairing.kept.count(0, old.start, old.stop)
            if repair:
                _note_repair(repair, len(splices), hunk.start, pairing, old, new)
            splices.append((hunk.start, len(old), len(new), edited, carried))
        sides = diff.old_path, diff.new_path, diff.old_blob, diff.new_blob
        steps.append((*sides, splices if diff.followed else None, written, removed, repair))
    return steps


def _reformats(pairing: Pairing, old: range, new: range, dialect: Dialect) -> bool:
    """Whether a hunk wraps the same code in another way."""
    if not old or not new or pairing.carried.find(0, new.start, new.stop) < 0:
        return False
    return is_same_code(
        pairing.removed[old.start : old.stop], pairing.added[new.start : new.stop], dialect
    )


def _heirs(pairing: Pairing, new: range, dialect: Dialect | None) -> tuple[list[Heir], list[Heir]]:
    """The edited and the carried lines of a hunk. An edit of mere layout is marked as carried."""
    edited: list[Heir] = []
    carried: list[Heir] = []
    sources = pairing.source[new.start : new.stop]
    if sources.count(NEW) == len(sources):
        return edited, carried
    for position, source in enumerate(sources):
        if source == NEW:
            continue
        line = new.start + position
        if pairing.carried[line]:
            carried.append((position, source))
        elif dialect and is_same_line(pairing.removed[source], pairing.added[line], dialect):
            pairing.carried[line] = pairing.kept[source] = True
            carried.append((position, source))
        else:
            edited.append((position, source))
    return edited, carried


def _carry_all(pairing: Pairing, old: range, new: range) -> list[Heir]:
    """A formatter splits and joins lines: one with no partner continues the line before it."""
    heirs, source = [], old.start if old else NEIGHBOUR
    for position, line in enumerate(new):
        if pairing.source[line] != NEW:
            source = pairing.source[line]
        heirs.append((position, source))
    return heirs


def _note_repair(
    repair: Repair, splice: int, start: int, pairing: Pairing, old: range, new: range
) -> None:
    """The code that a hunk of a fix changed; where it only wrote code, the lines on both sides."""
    old_code = [line for line in old if not _BLANK_OR_COMMENT.match(pairing.removed[line])]
    new_code = [line for line in new if not _BLANK_OR_COMMENT.match(pairing.added[line])]
    gone = [pairing.removed[line] for line in old_code if not pairing.kept[line]]
    written = [pairing.added[line] for line in new_code if not pairing.carried[line]]
    repair.clues += [
        (int(Clue.MOVED if pairing.kept[line] else Clue.CHANGED), start + line - old.start)
        for line in old_code
    ]
    repair.checksum = zlib.crc32(b"\n".join([*gone, b"", *written]), repair.checksum)
    if not gone and not written:
        repair.moves += [splice] * bool(new_code)
        return
    repair.sites.append(splice)
    repair.is_certain = repair.is_certain or any(map(_SURELY_CODE.match, gone + written))
    for distance in range(CONTEXT_LINES):
        clue = int(Clue.NEAR if gone or distance else Clue.BESIDE)
        repair.clues += [(clue, start - 1 - distance), (clue, start + len(old) + distance)]
