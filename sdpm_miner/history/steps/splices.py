"""This module turns a commit's diffs into splices, which say what old line each new one continues.

`pairing.py` matches the lines. For a fix, this module also notes what it repaired.
"""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum

from sdpm_miner.history.git.diffs import FileDiff, Hunk
from sdpm_miner.history.steps.pairing import NEW, Pairing
from sdpm_miner.history.steps.pickling import pickled_as_arguments
from sdpm_miner.history.steps.rules import EditJudge

# A longer hunk more often replaces one piece of code by another than rewrites it.
LONGEST_REWRITE = 20
SHORT_MOVE = 10  # lines; a longer block may be a whole function, whose place does not matter


@pickled_as_arguments
@dataclass(slots=True)
class Splice:
    """A splice is one hunk without its text: the lines that go, and the past of those that come.

    Sources count the removed lines of all the commit's splices, since a block can move between
    files. Where every added line is new, `sources` may be None.
    """

    start: int  # in the old file, from 0
    removed: int  # how many lines
    sources: list[int] | None  # for each added line, the removed line that it continues, or NEW
    carried: bytes  # for each added line, 1 if it is carried over unchanged


class Clue(IntEnum):
    """A clue says how a fix points at an old line."""

    CHANGED = 0  # it edited or removed the line
    BESIDE = 1  # it inserted code right next to it
    MOVED = 2  # it moved or re-indented it
    NEAR = 3  # the line is close to code that it wrote


@pickled_as_arguments
@dataclass(slots=True)
class Repair:
    """A repair is what a fix did to one file. `insertions`, `sites` and `moves` index splices."""

    changed: list[int] = field(default_factory=list)  # the old lines of code that are gone
    moved: list[int] = field(default_factory=list)  # those that it moved or re-indented
    insertions: list[int] = field(default_factory=list)  # the sites that remove no code
    sites: list[int] = field(default_factory=list)  # the splices that write or remove code
    moves: list[int] = field(default_factory=list)  # the splices that only move code
    is_certain: bool = False  # that code changed, and not only prose or layout
    code_line: int | None = None  # the first old line where it changed what reads as code
    checksum: int = 0  # of the changed text, which a cherry-pick keeps


@pickled_as_arguments
@dataclass(slots=True)
class FileStep:
    """A file step is what one commit did to one file.

    Its paths and blobs are as in `FileDiff`, but a file that is not followed has only its paths.
    """

    old_path: str | None
    new_path: str | None
    old_blob: str = ""
    new_blob: str = ""
    splices: list[Splice] | None = None  # None if the file is not followed
    written: int = 0  # how many added lines are not carried over
    removed: int = 0  # how many removed lines are not carried over
    repair: Repair | None = None  # only in a fix
    moved: int = 0  # how many added lines, braces aside, have the text of a removed one
    beside_removals: Sequence[int] = ()  # old lines, each next to code that only went away


def file_steps(
    diffs: Sequence[FileDiff],
    judge_of: Callable[[str], EditJudge],
    *,
    literal: bool,
    is_fix: bool = False,
    is_ignored: bool = False,
) -> list[FileStep]:
    """Return a file step for each of one commit's diffs.

    An ignored commit only reformats, so it touches no line of a file that was there before.
    """
    hunks = [hunk for diff in diffs for hunk in diff.hunks]
    if not hunks and not any(diff.followed for diff in diffs):
        return [FileStep(diff.old_path, diff.new_path) for diff in diffs]
    files = [number for number, diff in enumerate(diffs) for _ in diff.hunks]
    pairing = Pairing(hunks, files, literal=literal)
    steps: list[FileStep] = []
    travelling = pairing.travelling
    number = 0
    for diff in diffs:
        if not diff.followed:
            steps.append(FileStep(diff.old_path, diff.new_path))
            continue
        splices: list[Splice] = []
        repair = Repair() if is_fix and diff.hunks else None
        written = removed = moved = 0
        beside_removals: list[int] = []
        judge = judge_of(diff.new_path or diff.old_path or "")
        for hunk in diff.hunks:
            old, new = pairing.removed_in[number], pairing.added_in[number]
            number += 1
            may_reformat = not literal and old and new and len(old) + len(new) > 2
            if (is_ignored and diff.old_path) or (
                may_reformat and _reformats(hunk, pairing, new, judge)
            ):
                sources = _carry_all(pairing, old, new)
                splices.append(Splice(hunk.start, len(old), sources, b"\1" * len(new)))
                continue
            sources = pairing.source[new.start : new.stop]
            has_sources = sources.count(NEW) < len(sources)
            if has_sources and not literal:
                _carry_respaced(pairing, new, judge)
            carried = bytes(pairing.carried[new.start : new.stop])
            written += carried.count(0)
            removed += pairing.kept.count(0, old.start, old.stop)
            if travelling:
                moved += sum(map(travelling.__contains__, pairing.added[new.start : new.stop]))
            if 0 not in carried and not literal and _removes_code(pairing, old, new, judge):
                beside_removals.append(_line_beside(hunk))
            if repair:
                _note_repair(repair, len(splices), hunk.start, pairing, old, new, judge, literal)
            splices.append(Splice(hunk.start, len(old), sources if has_sources else None, carried))
        sides = diff.old_path, diff.new_path, diff.old_blob, diff.new_blob
        beside = beside_removals if diff.new_path else ()
        steps.append(FileStep(*sides, splices, written, removed, repair, moved, beside or ()))
    if is_fix and not is_ignored:
        _doubt_layout([step for step in steps if step.repair], judge_of)
    return steps


def _removes_code(pairing: Pairing, old: range, new: range, judge: EditJudge) -> bool:
    """Tell whether a hunk that writes nothing does away with a few lines that are surely code.

    It may carry others over, as when a guard goes and its body is indented less.
    """
    if not 0 < len(old) - len(new) <= LONGEST_REWRITE:
        return False
    gone = (pairing.removed[line] for line in old if not pairing.kept[line])
    return judge.reads_as_code(list(filter(judge.may_be_code, gone)))


def _line_beside(hunk: Hunk) -> int:
    """Return the old line that stands for a removal: the one above, unless a blank line leads it.

    So the removal of a whole function falls on a blank line, and not on its neighbour's last.
    """
    return hunk.start - 1 if hunk.removed[0].strip() else hunk.start + len(hunk.removed)


def _doubt_layout(steps: list[FileStep], judge_of: Callable[[str], EditJudge]) -> None:
    """If a fix seems to change no code, note its hunks as moves, for whole blobs to settle.

    What looks like spacing or a comment in a hunk may lie in a long string.
    """
    if any(step.repair and (step.repair.sites or step.repair.moves) for step in steps):
        return
    for step in steps:
        if step.repair and step.splices and judge_of(step.new_path or "").has_long_strings:
            step.repair.moves = list(range(len(step.splices)))
            step.repair.moved = [s.start + n for s in step.splices for n in range(s.removed)]


def _reformats(hunk: Hunk, pairing: Pairing, new: range, judge: EditJudge) -> bool:
    """Tell whether a hunk wraps the same code in another way."""
    if pairing.carried.find(0, new.start, new.stop) < 0:
        return False
    return judge.is_same_code(hunk.removed, hunk.added)


def _carry_respaced(pairing: Pairing, new: range, judge: EditJudge) -> None:
    """Mark as carried the edited lines of a hunk that differ only in layout."""
    for line in new:
        source = pairing.source[line]
        if source == NEW or pairing.carried[line]:
            continue
        if judge.is_same_line(pairing.removed[source], pairing.added[line]):
            pairing.carried[line] = pairing.kept[source] = True


def _carry_all(pairing: Pairing, old: range, new: range) -> list[int]:
    """Return a source for each line that a reformatting hunk adds.

    A formatter splits and joins lines, so one with no partner continues the line before it.

    A carried line that is still NEW continues the line above its splice.
    """
    sources, source = [], old.start if old else NEW
    for line in new:
        if pairing.source[line] != NEW:
            source = pairing.source[line]
        sources.append(source)
    return sources


def _note_repair(
    repair: Repair,
    splice: int,
    start: int,
    pairing: Pairing,
    old: range,
    new: range,
    judge: EditJudge,
    literal: bool,
) -> None:
    """Add what one hunk of a fix does to code."""
    old_code = [line for line in old if judge.may_be_code(pairing.removed[line])]
    new_code = [line for line in new if judge.may_be_code(pairing.added[line])]
    gone = [line for line in old_code if not pairing.kept[line]]
    written = [pairing.added[line] for line in new_code if not pairing.carried[line]]
    if (
        judge.indents_freely
        and not literal
        and not (gone or written)
        and old_code == [pairing.source[n] for n in new_code]
    ):
        return
    repair.changed += [start + line - old.start for line in gone]
    repair.moved += [start + line - old.start for line in old_code if pairing.kept[line]]
    if gone or written:
        texts = [*(pairing.removed[line] for line in gone), b"", *written]
        repair.sites.append(splice)
        repair.insertions += [splice] * (not gone)
        repair.checksum = zlib.crc32(b"\n".join(texts), repair.checksum)
    else:
        is_short_move = not old and len(new) <= SHORT_MOVE
        texts = [pairing.added[line] for line in new_code] * is_short_move
        repair.moves += [splice] * bool(new_code)
    if not repair.is_certain and judge.reads_as_code(texts):
        repair.is_certain = not judge.needs_context(texts)
        repair.code_line = start if repair.code_line is None else repair.code_line
