"""This module ranks lines, passages, functions, files and directories by expected defects."""

import hashlib
from collections import Counter
from dataclasses import dataclass

import numpy as np

from sdpm_miner.analysis.line_model.rating import Rating
from sdpm_miner.analysis.mining.snapshot import NO_FUNCTION, Snapshot
from sdpm_miner.analysis.pairs import Floats, Integers
from sdpm_miner.analysis.ranking.passages import NO_PASSAGE, passages_in, passages_of
from sdpm_miner.analysis.ranking.reason_finder import ReasonFinder
from sdpm_miner.analysis.ranking.reasons import NextStep, Reason
from sdpm_miner.analysis.ranking.stories import Story
from sdpm_miner.source.functions.function import TOP_LEVEL
from sdpm_miner.source.lexing import shape
from sdpm_miner.source.lexing.languages import COMMENT_STYLES, extension_of

LEVELS = ("line", "passage", "function", "file", "directory")
LINES_WITH_CALLS_IN_A_SCRIPT = 5


@dataclass(frozen=True)
class Place:
    """A place is whatever a report ranks, with its figure and its reasons.

    A report is anchored on `line`, in the file `line_path`.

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
    reasons: tuple[Reason, ...]
    next_step: NextStep | None  # None where there is nothing to say that would not fit any code
    line_path: str
    line: int
    fingerprint: str
    owner: str = ""  # the class of a method
    qualified_name: str | None = None
    times_average: float = 0.0  # its lines of code, against the repository's average one
    story: Story | None = None

    @property
    def name(self) -> str | None:
        return self.qualified_name or self.function

    @property
    def defects_per_kloc(self) -> float:
        return 1000 * self.expected_defects / max(self.lines, 1)


def grouping(rating: Rating, level: str) -> tuple[Integers, int]:
    """Return each line's group at a level, and how many groups there are.

    A passage has the number of its place, and one more group holds the lines in no passage.
    """
    snapshot = rating.snapshot
    places = len(snapshot.functions) + len(snapshot.paths)
    if level == "line":
        return np.arange(len(snapshot)), len(snapshot)
    if level == "passage":
        holders = passages_of(rating).of_line(len(snapshot))
        return np.where(holders == NO_PASSAGE, places, holders), places + 1
    if level == "function":
        return snapshot.line_place, places
    if level == "file":
        return snapshot.line_file, len(snapshot.paths)
    return snapshot.file_folder[snapshot.line_file], len(snapshot.folders)


def expected_by(rating: Rating, level: str) -> Floats:
    """Return the expected defects of each group at a level."""
    group_of_line, count = grouping(rating, level)
    return np.bincount(group_of_line, rating.expected, count).astype(float)


def ranked_groups(rating: Rating, level: str) -> Integers:
    """Return a level's groups, riskiest first. The calibrated model omits those with no code."""
    group_of_line, count = grouping(rating, level)
    expected = np.bincount(group_of_line, rating.expected, count)
    is_listed = (
        np.bincount(group_of_line, rating.model.counted_lines | (rating.expected > 0), count) > 0
    )
    if level == "passage":
        is_listed[-1] = False
    order = np.argsort(-expected, kind="stable")
    return order[is_listed[order]]


def short_list(rating: Rating, level: str) -> Integers:
    """Return the ranked groups that are worth reading, with the suspects of failing tests first.

    It leaves out what adds up to much but is no place to send a reader to: the lines between
    functions, and files of mere declarations.
    """
    groups, snapshot = ranked_groups(rating, level), rating.snapshot
    suspected = grouping(rating, level)[0][[each.line for each in rating.suspicions]]
    failing = np.array([*dict.fromkeys(suspected[np.isin(suspected, groups)].tolist())], np.intp)
    is_listed = ~np.isin(groups, failing)
    if level == "function" and snapshot.functions:
        code = np.bincount(snapshot.line_file, snapshot.is_code)
        is_script = expected_by(rating, "file") * code.sum() >= rating.expected.sum() * code
        is_script[snapshot.function_file] = False
        is_listed &= np.append(np.ones(len(snapshot.functions), bool), is_script)[groups]
    if level == "passage" and (is_listed & _has_logic(rating)[groups]).any():
        is_listed &= _has_logic(rating)[groups]
    return np.concatenate([failing, groups[is_listed]])


def _has_logic(rating: Rating) -> np.ndarray:
    """Tell, for each passage, whether it is in a function, is prose, or does more than declare."""
    snapshot, (passage, count) = rating.snapshot, grouping(rating, "passage")
    shapes = snapshot.shapes
    branches = np.bincount(passage, shapes["marks"] & shape.CONDITION > 0, count)
    calls = np.bincount(passage, shapes["calls"] > 0, count)
    has_logic: np.ndarray = (branches > 0) | (calls >= LINES_WITH_CALLS_IN_A_SCRIPT)
    has_logic[: len(snapshot.functions)] = True
    is_prose = [extension_of(path) not in COMMENT_STYLES for path in snapshot.paths]
    has_logic[len(snapshot.functions) : -1] |= np.array(is_prose, bool)
    return has_logic


def select(group_of_line: Integers, count: int, groups: Integers) -> Integers:
    """Return the position of each line's group in `groups`, or -1."""
    positions = np.full(count, -1)
    positions[groups] = np.arange(len(groups))
    return positions[group_of_line]


def describe(rating: Rating, level: str, groups: Integers) -> list[Place]:
    """Return these groups of a level as places, with their figures and reasons."""
    if not len(groups):
        return []
    group_of_line, count = grouping(rating, level)
    sizes = np.bincount(group_of_line[rating.snapshot.is_product], minlength=count)
    usual_lines = np.inf if level == "passage" else sizes.sum() / max((sizes > 0).sum(), 1)
    return describe_lines(rating, level, select(group_of_line, count, groups), groups, usual_lines)


def describe_lines(
    rating: Rating, level: str, selected: Integers, groups: Integers, usual_lines: float = np.inf
) -> list[Place]:
    """Return a place for each of the `groups`, made of the lines that `selected` gives it.

    `selected` has each line's position in `groups`, or -1. Any run of lines can be a passage.
    """
    snapshot, count = rating.snapshot, len(groups)
    lines = np.flatnonzero(selected >= 0)
    sizes = np.bincount(selected[lines], snapshot.is_product[lines], count)
    expected = np.bincount(selected[lines], rating.expected[lines], count)
    counted = rating.model.counted_lines
    usual = np.bincount(selected[lines], counted[lines], count) * _average_line(rating, counted)
    firsts, lasts = np.zeros((2, count), np.intp)
    firsts[selected[lines[::-1]]], lasts[selected[lines]] = lines[::-1], lines
    finder = ReasonFinder(rating, selected, count, usual_lines)
    low, high = rating.intervals(selected, count)
    anchors = _anchors(rating, level, selected, finder.peak_lines)
    identities, places = place_identities(snapshot, snapshot.line_file[anchors]), []
    for position, (group, anchor) in enumerate(zip(groups.tolist(), anchors.tolist(), strict=True)):
        file, function = int(snapshot.line_file[anchor]), int(snapshot.line_function[anchor])
        path = snapshot.folders[group] if level == "directory" else snapshot.paths[file]
        name, start, end = _bounds(snapshot, level, anchor)
        if level == "passage":
            start, end = snapshot.line_numbers[[firsts[position], lasts[position]]].tolist()
        identity: tuple[object, ...] = ("function" if level == "passage" else level, path)
        if name:
            identity += identities[snapshot.line_place[anchor]][1:]
        if level == "line":
            identity += _line_identity(snapshot, anchor)
        is_function = name and function != NO_FUNCTION
        places.append(
            Place(
                group,
                path,
                name,
                start,
                end,
                int(sizes[position]),
                float(expected[position]),
                float(low[position]),
                float(high[position]),
                finder.reasons(position),
                finder.next_step(position),
                line_path=snapshot.paths[file],
                line=int(snapshot.line_numbers[anchor]),
                fingerprint=fingerprint_of(identity),
                owner=snapshot.functions[function].owner if is_function else "",
                qualified_name=snapshot.functions[function].qualified_name if is_function else None,
                times_average=float(expected[position] / usual[position])
                if usual[position]
                else 0.0,
            )
        )
    return places


def fingerprint_of(identity: tuple[object, ...]) -> str:
    return hashlib.sha256(ascii(identity).encode()).hexdigest()[:32]


def _average_line(rating: Rating, counted: np.ndarray) -> float:
    return float(rating.expected.sum()) / max(int(counted.sum()), 1)


def _anchors(rating: Rating, level: str, selected: Integers, peaks: Integers) -> Integers:
    """Return the line on which to report each group.

    That is its passage's anchor where the group holds it, since its riskiest line, or peak, moves
    as the history ages.
    """
    if level == "line":
        return peaks
    places = rating.snapshot.line_place[peaks]
    anchors = passages_in(rating, places).anchor[places]
    is_held = (anchors != NO_PASSAGE) & (selected[anchors] == selected[peaks])
    return np.where(is_held, anchors, peaks)


def place_identities(
    snapshot: Snapshot, files: Integers | None = None
) -> dict[int, tuple[int, str, int]]:
    """Return, for each place of these or all `files`, an identity that outlasts shifting lines.

    It is its file's number, its name, and how many of that name come before it in the file.
    """
    functions, numbers = snapshot.functions, snapshot.file_numbers[snapshot.place_file]
    wanted = snapshot.file_numbers if files is None else snapshot.file_numbers[files]
    places = np.flatnonzero(np.isin(numbers, wanted))
    seen: Counter[tuple[int, str]] = Counter()
    identities = {}
    for place, file in zip(places.tolist(), numbers[places].tolist(), strict=True):
        key = file, functions[place].name if place < len(functions) else TOP_LEVEL
        identities[place] = *key, seen[key]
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
        function = snapshot.functions[index]
        name, start, end = function.name, function.start_line, function.end_line
    if level == "line":
        start = end = int(snapshot.line_numbers[line])
    return name, start, end


def _line_identity(snapshot: Snapshot, line: int) -> tuple[str, int]:
    """Return the last change set of a line, and its count among such lines of its place."""
    span = slice(snapshot.file_starts[snapshot.line_file[line]], line + 1)
    last = snapshot.touch_change_set[snapshot.line_touch[span]]
    alike = (last == last[-1]) & (snapshot.line_place[span] == snapshot.line_place[line])
    return snapshot.chronicle.hashes[last[-1]], int(alike.sum())
