"""This module applies one commit's splices and merged files to the versions of a history.

This is where a line keeps its past. In `Replay.apply`, a line that was moved or re-indented takes
the very touch of the removed line that `steps/pairing.py` matched it with. An edited line gets a
new touch that points to the old one, and a new line starts a chain of its own.
"""

from array import array
from collections import Counter
from collections.abc import Sequence
from itertools import compress, groupby

import numpy as np

from sdpm_miner.history.git.diffs import HunkSpan
from sdpm_miner.history.steps.merges import MergedFile
from sdpm_miner.history.steps.pairing import NEW
from sdpm_miner.history.steps.splices import LONGEST_REWRITE, Clue, FileStep, Repair, Splice
from sdpm_miner.history.store.history import NO_FILE, NO_PATH, History
from sdpm_miner.history.store.touches import NO_FIX, NO_TOUCH, Toucher
from sdpm_miner.history.store.versions import NO_VERSION, Replacement, aligned, key_of

CONTEXT_LINES = 3
MOSTLY_NEW = 3  # added lines for each removed one
_CLUES = [int(clue) for clue in (Clue.CHANGED, Clue.BESIDE, Clue.MOVED, Clue.NEAR)]


class Replay:
    """A replay applies one commit, of the change set whose number is `change_set`.

    `fix` is the commit that its repairs count for: itself, its pull request's merge, or NO_FIX.
    With `replaces`, each new version takes the place of any known one with the same text.
    """

    def __init__(
        self, history: History, commit: int, change_set: int, fix: int, *, replaces: bool = False
    ) -> None:
        self._history, self._versions, self._touches = history, history.versions, history.touches
        self._commit, self._change_set, self._fix = commit, change_set, fix
        self._first_commit = history.change_sets.cell(change_set, "first")
        self._toucher = Toucher(history.touches, commit, self._first_commit)
        self._replaces = replaces

    def apply(self, files: Sequence[FileStep]) -> None:
        """Record each file's edit, a fix's clues, and the new versions.

        The touches of all the removed lines are gathered first, since a line can move between
        files.
        """
        history, old_touches, followed = self._history, array("i"), []
        for step in files:
            if step.splices is None:
                paths = history.path_number(step.old_path), history.path_number(step.new_path)
                history.edits.add(self._commit, NO_FILE, *paths, 0, 0, 0, NO_FIX)
                continue
            base = history.version_of(step.old_path, step.old_blob)
            lines = self._versions.lines(base)
            for splice in step.splices:
                old_touches += lines[splice.start : splice.start + splice.removed]
            followed.append((step, base, lines))
        for step, base, lines in followed:
            self._apply_to_file(step, base, lines, old_touches)

    def _apply_to_file(
        self, step: FileStep, base: int, lines: "array[int]", old_touches: "array[int]"
    ) -> None:
        history, splices, repair = self._history, step.splices, step.repair
        assert splices is not None
        is_repair = repair and self._fix != NO_FIX and (repair.sites or repair.moves)
        repair, fix = (repair, self._fix) if is_repair else (None, NO_FIX)
        known = history.version_of(step.new_path, step.new_blob)
        is_known = known != NO_VERSION and not (
            self._replaces or self._versions.returns_to(known, base, self._change_set)
        )
        file = self._file_of(known if base == NO_VERSION and is_known else base)
        old_path, new_path = history.path_number(step.old_path), history.path_number(step.new_path)
        if repair:
            self._note_clues(repair, splices, file, lines)
        if step.new_path is not None and not is_known:
            changes = self._changes(splices, repair, lines, old_touches)
            if step.beside_removals and not repair:  # a fix has left its own scars
                changes = self._scars_of_removals(step.beside_removals, lines) + changes
            key = key_of(new_path, step.new_blob)
            self._versions.add(key, file, base, self._change_set, changes)
        rework = 0
        if self._commit > self._first_commit and step.removed:
            rework = min(self._own_lines_replaced(splices, lines, old_touches), step.removed)
        history.edits.add(
            self._commit, file, old_path, new_path, step.written, step.removed, rework, fix
        )

    def _file_of(self, version: int) -> int:
        if version == NO_VERSION:
            return self._history.files.add(self._commit)
        return self._versions.file_of(version)

    def _changes(
        self,
        splices: Sequence[Splice],
        repair: Repair | None,
        lines: "array[int]",
        old_touches: "array[int]",
    ) -> list[Replacement]:
        """Return a replacement for each splice, the last first so that none shifts another."""
        toucher, changes = self._toucher, []
        sites = set(repair.sites or repair.moves) if repair else ()
        only_moves = repair and not repair.sites
        for number, splice in enumerate(splices):
            start, removed = splice.start, splice.removed
            sources, carried = splice.sources, splice.carried
            fix, count = self._fix if number in sites else NO_FIX, len(carried)
            if sources is None:
                added = array("i", [toucher.after(NO_TOUCH, fix) if count else NO_TOUCH]) * count
            else:
                touches = []
                for source, is_carried in zip(sources, carried, strict=True):
                    touch = NO_TOUCH if source == NEW else old_touches[source]
                    if not is_carried:
                        touch = toucher.after(touch, fix)
                    touches.append(touch or self._near(lines, start))
                added = array("i", touches)
            if 0 in carried:
                if fix != NO_FIX and only_moves and 1 in carried:  # what it wrote is no code
                    first = carried.index(1)
                    added[first] = toucher.with_scar(added[first], fix)
                if removed and removed <= LONGEST_REWRITE and (removed > 1 or not sources):
                    heirs = {n: old_touches[s] for n, s in enumerate(sources or ()) if s != NEW}
                    self._pass_on_scars(lines[start : start + removed], added, heirs)
            elif fix != NO_FIX and count:  # no line of it has the fix's touch
                added[0] = toucher.with_scar(added[0], fix)
            elif fix != NO_FIX and start and removed <= LONGEST_REWRITE:
                start, removed = start - 1, removed + 1
                added.append(toucher.with_scar(lines[start], fix))
            changes.append(Replacement(start, removed, added))
        return changes[::-1]

    def _scars_of_removals(self, beside: Sequence[int], lines: "array[int]") -> list[Replacement]:
        """Return the replacements that give these old lines this commit's scar."""
        return [
            Replacement(line, 1, array("i", [self._toucher.with_scar(lines[line], self._commit)]))
            for line in beside
            if 0 <= line < len(lines)
        ]

    def _near(self, lines: "array[int]", start: int) -> int:
        """Return the touch of the line above, for a line that a reformat adds out of nothing."""
        return lines[max(start - 1, 0)] if lines else self._toucher.after(NO_TOUCH)

    def _pass_on_scars(
        self, removed: "array[int]", added: "array[int]", heirs: dict[int, int]
    ) -> None:
        """Give the scars of rewritten lines that have no heir to the lines now in their place.

        `heirs` has the old touch of each added line that continues one. Amid much new code, which
        may be a new function, only those lines tell where the old ones stood.
        """
        for touch in sorted(filter(self._touches.scars_of, set(removed) - set(heirs.values()))):
            position = removed.index(touch) * len(added) // len(removed)
            if heirs and len(added) > MOSTLY_NEW * len(removed):
                position = min((abs(each - position), each) for each in heirs)[1]
            added[position] = self._toucher.with_scars_of(added[position], touch)

    def _note_clues(
        self, repair: Repair, splices: Sequence[Splice], file: int, lines: "array[int]"
    ) -> None:
        """Record which old lines a fix points at, and how."""
        beside, near = [], []
        for site in repair.sites:
            start, end = splices[site].start, splices[site].start + splices[site].removed
            if site in repair.insertions:
                beside += [start - 1, end]
            near += [*range(start - CONTEXT_LINES, start), *range(end, end + CONTEXT_LINES)]
        pointed = repair.changed, beside, repair.moved, set(near).difference(beside)
        for clue, numbers in zip(_CLUES, pointed, strict=True):
            touches = sorted([lines[number] for number in numbers if 0 <= number < len(lines)])
            for touch, same in groupby(touches):
                self._history.clues.add(self._fix, file, touch, clue, len(list(same)))

    def _own_lines_replaced(
        self, splices: Sequence[Splice], lines: "array[int]", old_touches: "array[int]"
    ) -> int:
        """Count the edited or removed lines that the same change set had written."""
        gone: Counter[int] = Counter()
        for splice in splices:
            gone.update(lines[splice.start : splice.start + splice.removed])
            carried = compress(splice.sources or (), splice.carried)
            gone.subtract(old_touches[source] for source in carried if source != NEW)
        commit_of, first = self._touches.commit_of, self._first_commit
        return sum(max(count, 0) for touch, count in gone.items() if commit_of(touch) >= first)

    def merge(self, merged: MergedFile) -> None:
        """Record a merged file, in which each line takes the latest touch that any parent has."""
        history, path = self._history, self._history.path_number(merged.path)
        if not merged.followed:
            history.edits.add(self._commit, NO_FILE, path, path, 0, 0, 0, NO_FIX)
            return
        if history.version_of(merged.path, merged.blob) != NO_VERSION:
            return
        bases = [history.version_of(side.path, side.blob) for side in merged.sides]
        olds = [self._versions.lines(base) for base in bases]
        views = [aligned(old, side.spans) for old, side in zip(olds, merged.sides, strict=True)]
        result = np.maximum.reduce(views) if views else np.zeros(len(merged.own_lines), np.intc)
        for line, side, source, is_carried in merged.own_lines:
            touch = NO_TOUCH if side == NEW else olds[side][source]
            result[line] = touch if is_carried else self._toucher.after(touch)
        base = bases[0] if bases else NO_VERSION
        spans = merged.sides[0].spans if bases else [HunkSpan(0, 0, len(result))]
        changes = _changes_to(result, spans, views[0] if views else result)
        file = self._file_of(base)
        self._versions.add(key_of(path, merged.blob), file, base, self._change_set, changes)
        old_path = history.path_number(merged.sides[0].path) if bases else NO_PATH
        written = [own for own in merged.own_lines if not own.is_carried]
        replaced = [olds[own.side][own.source] for own in written if own.side != NEW]
        rework = sum(self._touches.commit_of(touch) >= self._first_commit for touch in replaced)
        counts = len(written), len(replaced), rework
        history.edits.add(self._commit, file, old_path, path, *counts, NO_FIX)

    def restore(self, path: str, blob: str, earlier: int, spans: Sequence[HunkSpan]) -> None:
        """Give the lines that this commit wrote their past in an `earlier` version of the file."""
        version = self._history.version_of(path, blob)
        now = np.array(self._versions.lines(version), np.intc)
        then = aligned(self._versions.lines(earlier), spans)
        own = [t for t in set(now.tolist()) if self._touches.commit_of(t) == self._commit]
        result = np.where(np.isin(now, own) & (then != NO_TOUCH), then, now)
        self._supersede(path, blob, version, self._file_of(earlier), result)

    def keep_fixes(self, path: str, blob: str, detailed: int) -> None:
        """Mark this commit's lines with the fixes that its change set made in `detailed`."""
        version = self._history.version_of(path, blob)
        result = np.array(self._versions.lines(version), np.intc)
        for line, other in enumerate(self._versions.lines(detailed)):
            fix, touch = self._touches.table.cell(other, "fix"), int(result[line])
            if fix >= self._first_commit and self._touches.commit_of(touch) == self._commit:
                result[line] = self._toucher.after(touch, fix)
        self._supersede(path, blob, version, self._file_of(version), result)

    def _supersede(self, path: str, blob: str, version: int, file: int, result: np.ndarray) -> None:
        changes = _changes_to(result, [], np.array(self._versions.lines(version), np.intc))
        key = key_of(self._history.path_number(path), blob)
        self._versions.add(key, file, version, self._change_set, changes)


def _changes_to(
    result: np.ndarray, spans: Sequence[HunkSpan], kept: np.ndarray
) -> list[Replacement]:
    """Return the replacements that turn a base into `result`.

    `kept` is the base, aligned with the result by `spans`.
    """
    lines, changes, shift = array("i", result.astype(np.intc).tobytes()), [], 0
    for start, removed, added in spans:
        at = start + shift
        changes.append(Replacement(at, removed, lines[at : at + added]))
        shift += added - removed
    differing = np.flatnonzero((kept != NO_TOUCH) & (kept != result)).tolist()
    return changes + [Replacement(line, 1, lines[line : line + 1]) for line in differing]
