"""Lines, functions, files and directories, ranked by their expected defects."""

import hashlib
from collections import Counter
from dataclasses import dataclass

import numpy as np

from sdpm_miner.analysis.line_model.rating import Rating
from sdpm_miner.analysis.line_model.reasons import Reasons
from sdpm_miner.analysis.mining.snapshot import Floats, Integers, Snapshot

LEVELS = ("line", "function", "file", "directory")
TOP_LEVEL = "(top level)"


@dataclass(frozen=True)
class Place:
    """An artifact with its figure. `line` is its riskiest line, in the file `line_path`.

    `group` indexes the `grouping` of its level. A directory holds only the files directly in it.
    """

    group: int
    path: str
    function: str | None
    start_line: int | None
    end_line: int | None
    lines: int
    expected_defects: float
    low: float
    high: float
    reasons: list[str]
    next_step: str
    line_path: str
    line: int
    fingerprint: str

    @property
    def defects_per_kloc(self) -> float:
        return 1000 * self.expected_defects / self.lines


def grouping(snapshot: Snapshot, level: str) -> tuple[Integers, int]:
    """Each line's group at a level, and how many groups there are."""
    if level == "line":
        return np.arange(len(snapshot)), len(snapshot)
    if level == "function":
        return snapshot.line_place, len(snapshot.functions) + len(snapshot.paths)
    if level == "file":
        return snapshot.line_file, len(snapshot.paths)
    return snapshot.file_folder[snapshot.line_file], len(snapshot.folders)


def expected_by(rating: Rating, level: str) -> Floats:
    group_of_line, count = grouping(rating.snapshot, level)
    return np.bincount(group_of_line, rating.expected, count).astype(float)


def ranked_groups(rating: Rating, level: str) -> Integers:
    """Highest first. The calibrated model leaves out groups that hold no code."""
    group_of_line, count = grouping(rating.snapshot, level)
    counted = np.bincount(group_of_line, rating.snapshot.is_code if rating.level else None, count)
    order = np.argsort(-expected_by(rating, level), kind="stable")
    return order[counted[order] > 0]


def short_list(rating: Rating, level: str) -> Integers:
    """As `ranked_groups`, less what adds up to much but is no place to send a reader to: the lines
    between a file's functions, and files of mere declarations."""
    groups, snapshot = ranked_groups(rating, level), rating.snapshot
    if level != "function" or not snapshot.functions:
        return groups
    code = np.bincount(snapshot.line_file, snapshot.is_code)
    is_script = expected_by(rating, "file") * code.sum() >= rating.expected.sum() * code
    is_script[snapshot.function_file] = False
    is_listed = np.append(np.ones(len(snapshot.functions), bool), is_script)
    return groups.compress(is_listed[groups])


def ranked_places(rating: Rating, level: str) -> list[Place]:
    return describe(rating, level, ranked_groups(rating, level))


def select(group_of_line: Integers, count: int, groups: Integers) -> Integers:
    """Each line's position in `groups`, or -1."""
    positions = np.full(count, -1)
    positions[groups] = np.arange(len(groups))
    return positions[group_of_line]


def describe(rating: Rating, level: str, groups: Integers) -> list[Place]:
    if not len(groups):
        return []
    snapshot = rating.snapshot
    group_of_line, count = grouping(snapshot, level)
    sizes = np.bincount(group_of_line, minlength=count)
    selected = select(group_of_line, count, groups)
    reasons = Reasons(rating, selected, len(groups), float(sizes[sizes > 0].mean()))
    low, high = rating.intervals(selected, len(groups))
    expected, identities = expected_by(rating, level), place_identities(snapshot)
    places = []
    for position, group in enumerate(groups.tolist()):
        peak = int(reasons.peak_lines[position])
        line, file = int(snapshot.line_numbers[peak]), int(snapshot.line_file[peak])
        path = snapshot.folders[group] if level == "directory" else snapshot.paths[file]
        function, start, end = _bounds(snapshot, level, peak)
        identity: tuple[object, ...] = (level, path)
        if function:
            identity += identities[snapshot.line_place[peak]][1:]
        if level == "line":
            identity += _line_identity(snapshot, peak)
        places.append(
            Place(
                group,
                path,
                function,
                start,
                end,
                int(sizes[group]),
                float(expected[group]),
                float(low[position]),
                float(high[position]),
                *reasons.of(position),
                snapshot.paths[file],
                line,
                hashlib.sha256(ascii(identity).encode()).hexdigest()[:32],
            )
        )
    return places


def place_identities(snapshot: Snapshot) -> list[tuple[int, str, int]]:
    """For each place, what shifting lines leave alone: its file's number, its name, and how many
    of that name come before it."""
    files = [
        *snapshot.file_numbers[snapshot.function_file].tolist(),
        *snapshot.file_numbers.tolist(),
    ]
    names = [function.name for function in snapshot.functions] + [TOP_LEVEL] * len(snapshot.paths)
    seen: Counter[tuple[int, str]] = Counter()
    identities = []
    for key in zip(files, names, strict=True):
        identities.append((*key, seen[key]))
        seen[key] += 1
    return identities


def _bounds(snapshot: Snapshot, level: str, line: int) -> tuple[str | None, int | None, int | None]:
    if level == "directory":
        return None, None, None
    file, index = snapshot.line_file[line], snapshot.line_function[line]
    name, start, end = (
        TOP_LEVEL,
        1,
        int(snapshot.file_starts[file + 1] - snapshot.file_starts[file]),
    )
    if level == "file":
        return None, start, end
    if index >= 0:
        name, start, end = snapshot.functions[index][:3]
    if level == "line":
        start = end = int(snapshot.line_numbers[line])
    return name, start, end


def _line_identity(snapshot: Snapshot, line: int) -> tuple[str, int]:
    """The change set that last touched a line, and how many like it come before in its place."""
    span = slice(snapshot.file_starts[snapshot.line_file[line]], line + 1)
    last = snapshot.touch_change_set[snapshot.line_touch[span]]
    alike = (last == last[-1]) & (snapshot.line_place[span] == snapshot.line_place[line])
    return snapshot.chronicle.hashes[last[-1]], int(alike.sum())
