"""This module finds the fixes, change sets and factors behind the figure of any place."""

import difflib
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sdpm_miner.analysis.columns import Columns, change_set_columns
from sdpm_miner.analysis.line_model.rating import Rating, rate
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.analysis.pairs import Integers
from sdpm_miner.analysis.ranking.focus import spellings
from sdpm_miner.analysis.ranking.passages import passages_of
from sdpm_miner.analysis.ranking.places import (
    Place,
    describe,
    describe_lines,
    grouping,
    ranked_groups,
    short_list,
)
from sdpm_miner.analysis.ranking.reason_finder import RAISED, ReasonFinder
from sdpm_miner.analysis.ranking.reasons import Reason
from sdpm_miner.analysis.ranking.stories import Teller
from sdpm_miner.errors import InputError
from sdpm_miner.source.functions.function import TOP_LEVEL, SourceFunction
from sdpm_miner.source.lexing.text import decode_lines

_LINES = re.compile(r"(.*):([0-9]{1,9})(?:-([0-9]{1,9}))?", re.S)


@dataclass(frozen=True)
class Influence:
    """An influence is what a family of factors multiplies a figure by, and the fact behind it."""

    family: str
    multiplier: float
    reason: Reason | None


@dataclass(frozen=True)
class Explanation:
    """An explanation holds what lies behind the figure of one place.

    `change_sets` has two further columns: the `lines` that each touched, and its `share` of the
    hazard.

    `passage` is the place itself if that is a run of lines, and else its riskiest passage.
    """

    rating: Rating
    level: str
    place: Place
    passage: Place | None
    factors: list[Influence]
    change_sets: Columns
    functions: list[Place]


class Target(NamedTuple):
    """A target is one reading of what the user asked to have explained."""

    path: str
    start: int | None = None
    end: int | None = None
    function: str | None = None
    is_folder: bool = False


def explain(workspace: Workspace, text: str) -> Explanation:
    """Answer `explain` for a folder, a file, some lines or a function, as a user writes it."""
    target = find_target(workspace, text, workspace.tree)
    snapshot = workspace.snapshot()
    if target.is_folder:
        level, group = "directory", _folder_of(snapshot, target.path)
    else:
        level, group = _group_of(snapshot, file_of(snapshot, target.path), target)
    return _explain(workspace, rate(workspace, snapshot), target, level, group)


def _explain(
    workspace: Workspace, rating: Rating, target: Target, level: str, group: int
) -> Explanation:
    snapshot, is_run = rating.snapshot, level in ("line", "passage")
    if is_run:
        numbers, file = snapshot.line_numbers, snapshot.paths.index(target.path)
        chosen = (snapshot.line_file == file) & (numbers >= (target.start or 1))
        chosen &= numbers <= (target.end or 1)
        place = describe_lines(rating, level, chosen.astype(np.intp) - 1, np.array([group]))[0]
    else:
        chosen = grouping(rating, level)[0] == group
        place = describe(rating, level, np.array([group]))[0]
    lines, functions = np.flatnonzero(chosen), _inside(rating, "function", chosen)
    if level == "passage" and len(set(snapshot.line_place[chosen & snapshot.is_code])) > 1:
        place = replace(place, function=None, qualified_name=None, owner="")
    passage, first, last = place if is_run else None, int(lines[0]), int(lines[-1])
    if not is_run and len(best := _inside(rating, "passage", chosen)[:1]):
        passage = describe(rating, "passage", best)[0]
        passages = passages_of(rating)
        first, last = int(passages.first[best[0]]), int(passages.last[best[0]])
    if passage:
        source = decode_lines(workspace.repository.read(snapshot.blobs[passage.path]))
        passage = replace(passage, story=Teller(rating).story(first, last, source))
    return Explanation(
        rating,
        level,
        place,
        passage,
        _influences(ReasonFinder(rating, chosen.astype(np.intp) - 1, 1))
        if place.expected_defects
        else [],
        _change_sets(rating, chosen),
        describe(rating, "function", functions) if level in ("file", "directory") else [],
    )


def _inside(rating: Rating, level: str, lines: np.ndarray) -> Integers:
    """Return the passages or functions that hold some of these lines, the riskiest first."""
    places = rating.snapshot.line_place[lines]
    groups = short_list(rating, level)
    if level == "passage" and not np.isin(groups, places).any():  # mere declarations
        groups = ranked_groups(rating, level)
    return groups.compress(np.isin(groups, places))


def _group_of(snapshot: Snapshot, file: int, target: Target) -> tuple[str, int]:
    """Return the target's level and group. The lines of a whole function mean that function."""
    numbers = np.flatnonzero(snapshot.function_file == file).tolist()
    functions = {number: snapshot.functions[number] for number in numbers}
    lines = snapshot.lines_of(file)
    if target.function == TOP_LEVEL:
        if (place := len(snapshot.functions) + file) not in snapshot.line_place[lines]:
            raise InputError(
                f"'{target.path}' has no line outside its functions. Name one of them."
            )
        return "function", place
    if target.function is not None:
        return "function", _function_named(functions, target.function, target.path)
    if target.start is None or target.end is None:
        return "file", file
    count = lines.stop - lines.start
    for number in (target.start, target.end):
        if not 1 <= number <= count:
            raise InputError(f"'{target.path}' has no line {number}. Give one from 1 to {count}.")
    if target.start > target.end:
        raise InputError(f"Lines {target.start}-{target.end} run backwards. Give the first first.")
    if target.start == target.end:
        return "line", lines.start + target.start - 1
    span = target.start, target.end
    whole = [n for n, f in functions.items() if (f.start_line, f.end_line) == span]
    return ("function", whole[-1]) if whole else ("passage", 0)


def _function_named(functions: dict[int, SourceFunction], name: str, path: str) -> int:
    found = [n for n, f in functions.items() if f.is_called(name)]
    found = found or [n for n, f in functions.items() if re.split(r"::|\.", f.name)[-1] == name]
    if len(found) == 1:
        return found[0]
    if found:
        choices = (functions[number] for number in found)
        places = ", ".join(
            f"{path}:{f.start_line}-{f.end_line} ({f.qualified_name})" for f in choices
        )
        raise InputError(
            f"'{path}' has {len(found)} functions named '{name}'. Give one of: {places}."
        )
    alike = difflib.get_close_matches(name, [f.qualified_name for f in functions.values()], 1)
    advice = (
        f"Did you mean '{alike[0]}'?" if alike else f"`sdpm explain {path}` lists the riskiest."
    )
    raise InputError(f"'{path}' has no function '{name}'. {advice}")


def find_target(workspace: Workspace, text: str, tree: Mapping[str, str]) -> Target:
    """Return the first reading of `text` that a tree has, since a path may hold colons."""
    readings = [Target(text)]
    if "::" in text:
        path, _, function = text.partition("::")
        readings.append(Target(path, function=function))
    elif lines := _LINES.fullmatch(text):
        readings.append(Target(lines[1], int(lines[2]), int(lines[3] or lines[2])))
    for reading in readings:
        for spelling in spellings(workspace, reading.path):
            if spelling in tree:
                return reading._replace(path=spelling)
    for spelling in spellings(workspace, text):
        if spelling == "." or any(path.startswith(f"{spelling}/") for path in tree):
            return Target(spelling, is_folder=True)
    wanted = readings[-1].path
    alike = [path for path in tree if path.endswith(f"/{wanted}")][:1]
    alike = alike or difflib.get_close_matches(wanted, list(tree)[:20_000], 1)
    advice = (
        f"Did you mean '{alike[0]}'?" if alike else "Give a committed file's path from the root."
    )
    raise InputError(f"'{wanted}' is not a file of revision {workspace.commit[:7]}. {advice}")


def _folder_of(snapshot: Snapshot, path: str) -> int:
    if path not in snapshot.folders:
        raise InputError(
            f"No source file in scope lies directly in '{path}'. "
            f"`sdpm analyze --path {path}` reports on all below it."
        )
    return snapshot.folders.index(path)


def file_of(snapshot: Snapshot, path: str) -> int:
    if path not in snapshot.paths:
        raise InputError(
            f"'{path}' is not in scope: it is empty, excluded, or not production source. "
            "--include GLOB brings in any text file."
        )
    return snapshot.paths.index(path)


def _influences(reasons: ReasonFinder) -> list[Influence]:
    influences = [
        Influence(family, values[0], reasons.of_family(family, 0) if values[0] >= RAISED else None)
        for family, values in reasons.multipliers.items()
    ]
    return sorted(influences, key=lambda influence: -influence.multiplier)


def _change_sets(rating: Rating, lines: np.ndarray) -> Columns:
    snapshot = rating.snapshot
    entries = lines[snapshot.matrix.lines]
    chosen, owner = np.unique(snapshot.matrix_change_sets[entries], return_inverse=True)
    hazards = np.bincount(owner, np.minimum(rating.entry_hazard[entries], 1e9))  # r may be 0
    order = np.lexsort((-chosen, -hazards))
    columns = dict(change_set_columns(rating, chosen[order]))
    later_defects = columns.pop("later_defects")  # a new column follows the released ones
    return {
        **columns,
        "lines": np.bincount(owner)[order],
        "share": hazards[order] / max(hazards.sum(), 1e-300),
        "later_defects": later_defects,
    }
