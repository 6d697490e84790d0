"""This module answers "where is this code today?", by the code's content.

A line's touch names its past and not the line, and a squash loses commits. So a mark is matched by
its digests, and history only gives hints. When in doubt, the code has changed.
"""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Indel

from sdpm_miner.analysis.mining.digest_cache import BlobSpan
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.mining.units import Unit, units_of
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.analysis.records.line_index import LineIndex
from sdpm_miner.history.store.history import NO_FILE
from sdpm_miner.inputs.records.verdict_files import CodeMark
from sdpm_miner.source.digests.digest import NO_CODE, Digest, SourceSpan
from sdpm_miner.source.digests.tokens import FAMILIES, Family
from sdpm_miner.source.functions.function import ANONYMOUS, TOP_LEVEL, dotted, own_functions
from sdpm_miner.source.lexing.languages import extension_of
from sdpm_miner.source.lexing.text import decode_lines

# The share of their lines that old and new code must have in common to be taken for one function.
ALIKE_IF_NAMESAKE, ALIKE = 0.3, 0.5
FEWEST_SHARED_LINES = 3
MOST_OTHERS = 50
_WORD = re.compile("[0-9a-f]{8}")


class Successor(NamedTuple):
    """A successor is the unit that some marked code has become."""

    unit: int
    is_same: bool


class Whereabouts:
    """This marks the units of a snapshot, and finds marked code among them."""

    def __init__(self, workspace: Workspace, snapshot: Snapshot) -> None:
        self._workspace, self._snapshot = workspace, snapshot
        self.units = units_of(snapshot)
        self._digests: dict[int, Digest] = {}
        self._successors: dict[CodeMark, Successor | None] = {}
        # The successors that follow from the mark's own file, whatever the others hold.
        self._settled_at_home: dict[CodeMark, Successor] = {}

    def borrow(self, earlier: "Whereabouts") -> None:
        """Take over what was found in the files that another snapshot has just the same."""
        numbers: dict[int, int] = {}
        for path, theirs in earlier.units.in_file.items():
            ours = self.units.in_file.get(path, [])
            if ours and self._outline(path) == earlier._outline(path):
                numbers.update(zip(theirs, ours, strict=True))
        # Another thread may be adding to what it found, hence the copies.
        digests, settled = earlier._digests.copy(), earlier._settled_at_home.copy()
        self._digests |= {new: digests[old] for old, new in numbers.items() if old in digests}
        self._settled_at_home |= {
            mark: each if new == each.unit else Successor(new, each.is_same)
            for mark, each in settled.items()
            if (new := numbers.get(each.unit)) is not None
        }
        self._successors |= self._settled_at_home

    def _outline(self, path: str) -> tuple[str, list[tuple[str, str, int, int]]]:
        """Return a file's blob and its units. A parse that was cut short finds fewer."""
        units = self.units.all
        return self._snapshot.blobs[path], [units[each][:4] for each in self.units.in_file[path]]

    def digests(self, numbers: Iterable[int]) -> list[Digest]:
        """Return the digests of some units. Many at once are quicker than one by one."""
        numbers = list(numbers)
        if missing := [number for number in dict.fromkeys(numbers) if number not in self._digests]:
            units, blobs = (self.units.all[number] for number in missing), self._snapshot.blobs
            spans = [
                _span(each.path, blobs[each.path], each.name, each.first, each.last)
                for each in units
            ]
            self._digests.update(zip(missing, self._digest(spans), strict=True))
        return [self._digests[number] for number in numbers]

    def digest(self, number: int) -> Digest:
        return self._digests.get(number) or self.digests([number])[0]

    def _digest(self, spans: Sequence[BlobSpan]) -> list[Digest]:
        return self._workspace.clone.digests.get(spans, self._snapshot.history.commits[0])

    def mark(self, number: int) -> CodeMark:
        """Return the mark by which a unit can be found again."""
        unit, snapshot = self.units.all[number], self._snapshot
        tokens = self.units.sums(snapshot.shapes["tokens"])
        namesakes = self._namesakes(unit.path, unit.name)
        rivals = sorted({*np.flatnonzero(tokens == tokens[number]).tolist(), *namesakes} - {number})
        own, *theirs = self.digests([number, *rivals])
        others = {
            self._identity(rival, unit.path)
            for rival, digest in zip(rivals, theirs, strict=True)
            if (digest.whole == own.whole) != (rival in namesakes)
        }
        hints = self._workspace.commit, snapshot.blobs[unit.path]
        listed = " ".join(sorted(others)[:MOST_OTHERS]) * (unit.name != TOP_LEVEL)
        return CodeMark(*unit[:4], *hints, own.whole, own.lines, listed)

    def marks_around(self, lines: Sequence[tuple[str, str, int]]) -> list[CodeMark | None]:
        """Return the mark of the function around each line of a path and blob, if it is in one."""
        blobs = {f"{blob}/{path}": blob for path, blob, _ in lines}
        measures = self._workspace.clone.measure(self._snapshot, blobs) if blobs else {}
        spans = {}
        for path, blob, line in lines:
            for each in own_functions(measures[f"{blob}/{path}"].functions):
                if each.first_line <= line <= each.end_line:
                    bounds = each.qualified_name, each.first_line, each.end_line
                    spans[path, blob, line] = bounds
        digests = self._digest([_span(key[0], key[1], *bounds) for key, bounds in spans.items()])
        marks = {
            key: CodeMark(key[0], *bounds, "", key[1], digest.whole, digest.lines)
            for (key, bounds), digest in zip(spans.items(), digests, strict=True)
        }
        return list(map(marks.get, lines))

    def successors(self, marks: Sequence[CodeMark]) -> list[Successor | None]:
        """Return what each marked piece of code has become, or None if it is gone."""
        known = self._successors
        found = {mark: self._untouched(mark) for mark in marks if mark not in known}
        moved = [mark for mark, successor in found.items() if successor is None]
        self.digests(unit for mark in moved for unit in self._at_home(mark))
        found |= {mark: self._search_at_home(mark) for mark in moved}
        self._settled_at_home |= {
            mark: successor
            for mark, successor in found.items()
            if successor and self.units.all[successor.unit].path == mark.path
        }
        known |= {mark: each or self._search_further(mark) for mark, each in found.items()}
        return [known[mark] for mark in marks]

    def same_lines(self, mark: CodeMark, unit: int) -> dict[int, int]:
        """Return the new offset of each marked line of code that a changed unit still has."""
        return kept_lines(mark.lines, self.digest(unit).lines)

    def line_today(self, mark: CodeMark, line: int, token: int | None, successor: Successor) -> int:
        """Return the snapshot's index of a marked line, or of what stands in its place.

        `token` is where the line began, which outlasts a reformat.
        """
        unit, offset = self.units.all[successor.unit], line - mark.start_line
        if successor.is_same and self._untouched(mark):
            return unit.start + offset
        digest = self.digest(successor.unit)
        if successor.is_same and digest.lines == mark.lines:
            return unit.start + offset
        if successor.is_same and token is not None:
            return unit.start + digest.line_of(token)
        same = self.same_lines(mark, successor.unit)
        twin = None if offset in same else self._twin(mark, offset, successor.unit)
        if twin is not None and twin not in same.values():  # else it was a twin then too
            return unit.start + twin
        above = max((old for old in same if old <= offset), default=None)
        below = min((new for old, new in same.items() if old > offset), default=None)
        guess = offset if above is None else same[above] + offset - above
        if below is not None and offset not in same:
            guess = min(guess, max(below - 1, 0 if above is None else same[above] + 1))
        code = [number for number, word in enumerate(digest.lines.split()) if word != NO_CODE]
        return unit.start + min(code, key=lambda n: (n < guess, abs(n - guess)), default=0)

    def is_same_line(self, mark: CodeMark, line: int, unit: int, index: int) -> bool:
        """Tell whether the snapshot's line `index`, which is in `unit`, reads as a marked one."""
        today = self.digest(unit).lines.split()[index - self.units.all[unit].start]
        return today == mark.lines.split()[line - mark.start_line]

    def _twin(self, mark: CodeMark, offset: int, number: int) -> int | None:
        """Return the offset of the one line like a marked one, which moved or changed its depth."""
        word = mark.lines.split()[offset : offset + 1]
        twins = [n for n, each in enumerate(self.digest(number).lines.split()) if [each] == word]
        has_depth = FAMILIES.get(extension_of(mark.path), Family.PYTHON) is Family.PYTHON
        if not twins and has_depth and (then := self.marked_text(mark)[offset : offset + 1]):
            unit = self.units.all[number]
            today = self._text(self._snapshot.blobs[unit.path])[unit.first - 1 : unit.last]
            twins = [n for n, line in enumerate(today) if line.strip() == then[0].strip()]
        return twins[0] if len(twins) == 1 else None

    def marked_text(self, mark: CodeMark) -> list[str]:
        """Return the lines that were read, or none if their blob was never committed or is lost."""
        return self._text(mark.blob)[mark.start_line - 1 : mark.end_line]

    def _text(self, blob: str) -> list[str]:
        if not re.fullmatch("[0-9a-f]{40,64}", blob):
            return []
        return decode_lines(self._workspace.repository.read_present([blob]).get(blob, b""))

    def pieces_with(self, mark: CodeMark) -> list[int]:
        """Return the pieces of top-level code that hold a marked piece's lines, the most first.

        Code that is added above a piece moves its bounds.
        """
        if mark.function != TOP_LEVEL:
            return []
        words = {number: _code_words(self.digest(number).lines) for number in self._at_home(mark)}
        counts = Counter(word for each in words.values() for word in each)
        telling = {word for word in _code_words(mark.lines) if counts[word] == 1}
        shared = {number: len(telling.intersection(each)) for number, each in words.items()}
        held = (number for number, count in shared.items() if count >= FEWEST_SHARED_LINES)
        return sorted(held, key=lambda number: -shared[number])

    @cached_property
    def _by_bounds(self) -> dict[tuple[str, str, int, int], int]:
        return {unit[:4]: number for number, unit in enumerate(self.units.all)}

    @cached_property
    def _by_name(self) -> dict[tuple[str, str], list[int]]:
        found: dict[tuple[str, str], list[int]] = {}
        for number, unit in enumerate(self.units.all):
            found.setdefault((unit.path, dotted(unit.name)), []).append(number)
        return found

    def _namesakes(self, path: str, name: str) -> list[int]:
        return self._by_name.get((path, dotted(name)), [])

    def _untouched(self, mark: CodeMark) -> Successor | None:
        """Return the unit that stands where the mark says, in the very same blob."""
        number = self._by_bounds.get(mark[:4])
        is_same = number is not None and self._snapshot.blobs[mark.path] == mark.blob
        return Successor(number, True) if is_same and number is not None else None

    def _at_home(self, mark: CodeMark) -> list[int]:
        """Return the units of the mark's name in its file, which may have been renamed."""
        path = mark.path if mark.path in self.units.in_file else self._new_paths.get(mark.path, "")
        return self._namesakes(path, mark.function)

    @cached_property
    def _new_paths(self) -> dict[str, str]:
        """Return today's path of the file that last had each earlier one."""
        snapshot, edits = self._snapshot, self._snapshot.history.edits
        today = dict(zip(snapshot.file_numbers.tolist(), snapshot.paths, strict=True))
        old, new, files = (edits[name] for name in ("old_path", "new_path", "file"))
        renames = np.flatnonzero((old != new) & (old >= 0) & (new >= 0) & (files != NO_FILE))
        return {snapshot.history.paths[old[n]]: today.get(int(files[n]), "") for n in renames}

    def _identity(self, number: int, beside: str) -> str:
        """Return a word for a unit's name and code, and for its path unless that is `beside`."""
        unit = self.units.all[number]
        facts = "" if unit.path == beside else unit.path, unit.name, self.digest(number).whole
        return hashlib.sha256(ascii(facts).encode()).hexdigest()[:8]

    def _candidates(self, mark: CodeMark, numbers: Iterable[int]) -> list[int]:
        """Return these units, less those that stood beside the marked one when it was read."""
        others = mark.others.split()
        return [n for n in numbers if not others or self._identity(n, mark.path) not in others]

    def _nearest(self, mark: CodeMark, numbers: list[int]) -> int:
        return min(numbers, key=lambda number: _distance(mark, self.units.all[number]))

    def _search_at_home(self, mark: CodeMark) -> Successor | None:
        """Return the namesake in the mark's file that has the same code, or much of it.

        While the original stands, even edited, the same code elsewhere is only a copy.
        """
        home = self._candidates(mark, self._at_home(mark))
        if same := [number for number in home if self.digest(number).whole == mark.digest]:
            return Successor(self._nearest(mark, same), True)
        likeness, heir = self._most_alike(mark, home)
        return Successor(heir, False) if heir is not None and likeness >= ALIKE else None

    def _search_further(self, mark: CodeMark) -> Successor | None:
        if same := self._candidates(mark, self._by_digest.get(mark.digest, ())):
            return Successor(self._nearest(mark, same), True)
        likeness, heir = self._most_alike(mark, self._candidates(mark, self._at_home(mark)))
        has_name = mark.function != TOP_LEVEL and not mark.function.endswith(ANONYMOUS)
        if heir is not None and (has_name or likeness >= ALIKE_IF_NAMESAKE):
            return Successor(heir, False)
        if pieces := self.pieces_with(mark):
            return Successor(pieces[0], False)
        likeness, heir = self._most_alike(mark, self._candidates(mark, self._sharing_lines(mark)))
        if heir is None:
            return None
        is_namesake = _last_name(self.units.all[heir].name) == _last_name(mark.function)
        is_alike = likeness >= (ALIKE_IF_NAMESAKE if is_namesake else ALIKE)
        return Successor(heir, False) if is_alike else None

    def _most_alike(self, mark: CodeMark, numbers: list[int]) -> tuple[float, int | None]:
        old = _code_words(mark.lines)
        likeness = {
            number: Indel.normalized_similarity(old, _code_words(self.digest(number).lines))
            for number in sorted(numbers, key=lambda n: _distance(mark, self.units.all[n]))
        }
        best = max(likeness, key=likeness.__getitem__, default=None)
        return (0.0, None) if best is None else (likeness[best], best)

    @cached_property
    def _by_digest(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for number, digest in enumerate(self.digests(range(len(self.units)))):
            found.setdefault(digest.whole, []).append(number)
        return found

    @cached_property
    def _by_line(self) -> LineIndex:
        return LineIndex(self.digests(range(len(self.units))))

    def _sharing_lines(self, mark: CodeMark) -> list[int]:
        """Return the units that hold some of the marked lines, and may have been made of them."""
        words = set(_WORD.findall(mark.lines))
        shared = Counter(number for word in sorted(words) for number in self._by_line.holders(word))
        snapshot, found = self._snapshot, []
        then = snapshot.history.numbers.get(mark.commit, -1)
        for number, count in shared.items():
            unit = self.units.all[number]
            # A look-alike that nobody has touched since was there already.
            is_newer = snapshot.touch_commit[snapshot.line_touch[unit.lines]].max() > then
            is_namesake = _last_name(unit.name) == _last_name(mark.function)
            if is_newer and (is_namesake or count >= FEWEST_SHARED_LINES):
                found.append(number)
        return found


def whereabouts_of(workspace: Workspace, snapshot: Snapshot) -> Whereabouts:
    """Return a snapshot's whereabouts, which the clone keeps with all that they have found."""
    kept = workspace.clone.whereabouts

    def make() -> Whereabouts:
        made = Whereabouts(workspace, snapshot)
        if kept.latest:
            made.borrow(kept.latest)
        return made

    return kept.get((snapshot,), make)


def kept_lines(then: str, now: str) -> dict[int, int]:
    """Return the offset `now` of each line of code that stood `then`. Both are a digest's lines."""
    old, new = (
        [(offset, word) for offset, word in enumerate(lines.split()) if word != NO_CODE]
        for lines in (then, now)
    )
    words = ([word for _, word in side] for side in (old, new))
    return {
        old[block.a + step][0]: new[block.b + step][0]
        for block in Indel.opcodes(*words).as_matching_blocks()
        for step in range(block.size)
    }


def _span(path: str, blob: str, name: str, first: int, last: int) -> BlobSpan:
    span = SourceSpan(first, last, None if name == TOP_LEVEL else name)
    return BlobSpan(blob, extension_of(path), span)


def _code_words(lines: str) -> list[str]:
    return [word for word in lines.split() if word != NO_CODE]


def _last_name(name: str) -> str:
    return dotted(name).rpartition(".")[2]


def _distance(mark: CodeMark, unit: Unit) -> tuple[bool, bool, bool, int]:
    """Return a key that sorts first the unit which is likeliest to be the marked one."""
    return (
        _last_name(unit.name) != _last_name(mark.function),
        unit.path != mark.path,
        unit.name != mark.function,
        abs(unit.first - mark.start_line),
    )
