"""This module finds where recorded defects lie today, and how they pull the remaining ones."""

import unicodedata
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.analysis.pairs import Floats
from sdpm_miner.analysis.records.whereabouts import whereabouts_of
from sdpm_miner.errors import warn
from sdpm_miner.history.git.blob_diffs import diff_blobs
from sdpm_miner.history.git.diffs import Hunk
from sdpm_miner.history.git.processes import Git
from sdpm_miner.history.store.versions import NO_VERSION
from sdpm_miner.inputs.ci.path_matching import PathIndex

# These are judged, not fitted: we know of no public findings with places and later fixes.
MOST_MOVED = 2 / 3  # of a change set's remaining defects, had it very many located findings
UNLOCATED_PRIOR = 2  # findings that are taken to lie anywhere
NEAR_WEIGHT = 20  # a finding's own line, against a distant one of its file
NEAR_LINES = 5  # over so many lines that weight falls by a factor of e


class Sighting(NamedTuple):
    """A sighting has a defect's path, and its line at one or more commits, the surest first.

    The line is None where only the file is known.
    """

    path: str
    versions: list[tuple[str, int | None]]


class Spot(NamedTuple):
    """A spot is a file of the snapshot, and one of the snapshot's lines if that is known."""

    file: int
    line: int | None


class Located(NamedTuple):
    """This is a defect that was found at a spot, in one of these change sets."""

    change_sets: list[int]
    spot: Spot


def spots_today(
    workspace: Workspace, snapshot: Snapshot, sightings: Sequence[Sighting]
) -> list[Spot | None]:
    """Return each sighting's spot after later renames and edits, or None if its file is gone.

    A line follows its function, even to another file. Else one that is gone is where its
    replacement is.
    """
    git = workspace.repository.git
    sightings = _respelled(snapshot, sightings)
    blobs = _blobs(git, {(commit, each.path) for each in sightings for commit, _ in each.versions})
    _warn_of_unknown_paths(snapshot, sightings, {path for _, path in blobs})
    history = snapshot.history
    by_number = {number: file for file, number in enumerate(snapshot.file_numbers.tolist())}
    by_path = {path: file for file, path in enumerate(snapshot.paths)}
    wanted: list[tuple[int | None, str, int | None]] = []
    for path, versions in sightings:
        held = [(blobs[commit, path], line) for commit, line in versions if (commit, path) in blobs]
        known = (history.version_of(path, blob) for blob, _ in held)
        version = next((each for each in known if each != NO_VERSION), NO_VERSION)
        renamed = by_number.get(history.versions.file_of(version)) if version >= 0 else None
        file = by_path.get(path) if renamed is None else renamed
        old, line = next((each for each in held if each[1]), ("", None))
        wanted.append((file, old, line))

    def blob_today(file: int) -> str:
        return snapshot.blobs[snapshot.paths[file]]

    pairs = sorted({(old, blob_today(file)) for file, old, _ in wanted if old and file is not None})
    changed = [pair for pair in pairs if pair[0] != pair[1]]
    shifts = dict(zip(changed, map(_Shifts, diff_blobs(git, changed)), strict=True))
    lost = {
        number: (sightings[number].path, old, line)
        for number, (file, old, line) in enumerate(wanted)
        if line is not None
        and (file is None or shifts.get((old, blob_today(file)), _Shifts([])).removes(line - 1))
    }
    followed = _with_their_functions(workspace, snapshot, lost)
    spots: list[Spot | None] = []
    for number, (file, old, line) in enumerate(wanted):
        if (today := followed.get(number)) is not None:
            spots.append(Spot(int(snapshot.line_file[today]), today))
            continue
        if file is None or line is None:
            spots.append(None if file is None else Spot(file, None))
            continue
        shift, lines = shifts.get((old, blob_today(file))), snapshot.lines_of(file)
        index = lines.start + (shift.moved(line - 1) if shift else line - 1)
        spots.append(Spot(file, index if index < lines.stop else None))
    return spots


def _is_known(snapshot: Snapshot, path: str) -> bool:
    return path in snapshot.blobs or path in snapshot.history.path_numbers


def _respelled(snapshot: Snapshot, sightings: Sequence[Sighting]) -> Sequence[Sighting]:
    """Return the sightings with git's paths, where just one has that ending or those letters."""

    def folded(path: str) -> str:
        return unicodedata.normalize("NFC", path).casefold()

    if not (
        names := {each.path for each in sightings if not _is_known(snapshot, each.path)} - {""}
    ):
        return sightings
    paths = {*snapshot.blobs, *snapshot.history.path_numbers}
    alike: dict[str, list[str]] = {}
    for path in paths:
        alike.setdefault(folded(path), []).append(path)
    matches = PathIndex(paths).match(sorted(names))
    matches |= {name: alike[folded(name)] for name in names if folded(name) in alike}
    meant = {name: found[0] for name, found in matches.items() if len(found) == 1}
    return [each._replace(path=meant.get(each.path, each.path)) for each in sightings]


def _warn_of_unknown_paths(
    snapshot: Snapshot, sightings: Sequence[Sighting], held: set[str]
) -> None:
    paths = (each.path for each in sightings if each.path and each.path not in held)
    if unknown := [path for path in paths if not _is_known(snapshot, path)]:
        warn(
            f"Ignored the place of {len(unknown):,} of the recorded defects, since the path names "
            f"no single file of this history. The first: '{unknown[0][:200]}'. Give paths from "
            "the repository's root."
        )


def _with_their_functions(
    workspace: Workspace, snapshot: Snapshot, lines: Mapping[int, tuple[str, str, int]]
) -> dict[int, int]:
    """Return today's index of those lines, each of a path and blob, whose function lives on."""
    if not lines:
        return {}
    whereabouts = whereabouts_of(workspace, snapshot)
    around = zip(lines, whereabouts.marks_around(list(lines.values())), strict=True)
    marks = {key: mark for key, mark in around if mark}
    successors = zip(marks.items(), whereabouts.successors(list(marks.values())), strict=True)
    return {
        key: whereabouts.line_today(mark, lines[key][2], None, now)
        for (key, mark), now in successors
        if now
    }


class _Shifts:
    """This tells where each line of an old version went, counting from 0."""

    def __init__(self, hunks: Sequence[Hunk]) -> None:
        self._starts = [hunk.start for hunk in hunks]
        self._sizes = [(len(hunk.removed), len(hunk.added)) for hunk in hunks]
        self._shifts = [0, *accumulate(added - removed for removed, added in self._sizes)]

    def removes(self, line: int) -> bool:
        count = bisect_right(self._starts, line)
        return bool(count) and line < self._starts[count - 1] + self._sizes[count - 1][0]

    def moved(self, line: int) -> int:
        count = bisect_right(self._starts, line)
        if count:
            start, (removed, added) = self._starts[count - 1], self._sizes[count - 1]
            if line < start + removed:
                return start + self._shifts[count - 1] + (line - start) * added // removed
        return line + self._shifts[count]


def _blobs(git: Git, places: set[tuple[str, str]]) -> dict[tuple[str, str], str]:
    """Return the blob at each commit and path, where the clone has it."""
    asked = [each for each in places if each[0].isalnum() and _is_plain(each[1])]
    if not asked:
        return {}
    requests = "".join(f"{commit}:{path}\n" for commit, path in asked)
    answers = git.run("cat-file", "--batch-check", stdin=requests.encode()).splitlines()
    return {
        place: fields[0].decode()
        for place, fields in zip(asked, map(bytes.split, answers), strict=True)
        if fields[1:2] == [b"blob"] and fields[-1].isdigit()
    }


def _is_plain(path: str) -> bool:
    """Tell whether git can be asked for a path. Without a work tree, it dies on a relative one."""
    return path.isprintable() and not path.startswith(("./", "../"))


def pull_of(snapshot: Snapshot, located: Sequence[Located], found: Floats) -> Floats:
    """Return, for each entry of the matrix, the share of its change set's defects that it draws.

    `found` has each change set's defects found, with or without a place. A finding draws nothing
    if its change set has no line left in that file.
    """
    lines, owners = snapshot.matrix.lines, snapshot.matrix_change_sets
    is_wanted = np.zeros(len(found), bool)
    is_wanted[[each for defect in located for each in defect.change_sets]] = True
    entries = np.flatnonzero(is_wanted[owners] & snapshot.is_code[lines])
    entries = entries[np.argsort(lines[entries], kind="stable")]
    bounds = np.searchsorted(lines[entries], snapshot.file_starts)
    pull = np.zeros(len(lines))
    for change_sets, (file, line) in located:
        near = entries[bounds[file] : bounds[file + 1]]
        near = near[np.isin(owners[near], change_sets)]
        weights = np.ones(len(near))
        if line is not None:
            weights += NEAR_WEIGHT * np.exp(-np.abs(lines[near] - line) / NEAR_LINES)
        pull[near] += weights / weights.sum()
    counted = np.maximum(np.bincount(owners, pull, len(found)), found)
    shares: Floats = pull * (MOST_MOVED / (counted + UNLOCATED_PRIOR))[owners]
    return shares
