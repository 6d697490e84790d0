"""The fixes, change sets and factors behind the figure of a file, a function or some lines."""

import difflib
import re
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sdpm_miner.analysis.columns import Columns, change_set_columns
from sdpm_miner.analysis.focus import spellings
from sdpm_miner.analysis.line_model.places import (
    TOP_LEVEL,
    Place,
    describe,
    describe_lines,
    grouping,
    short_list,
)
from sdpm_miner.analysis.line_model.rating import Rating, rate
from sdpm_miner.analysis.line_model.reasons import RAISED, Reasons
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.mining.snapshot import Integers, Snapshot, take_snapshot
from sdpm_miner.analysis.mining.workspace import Workspace, open_workspace
from sdpm_miner.analysis.story import Teller
from sdpm_miner.errors import InputError
from sdpm_miner.source.function import Function
from sdpm_miner.source.text import decode_lines

_LINES = re.compile(r"(.*):([0-9]{1,9})(?:-([0-9]{1,9}))?", re.S)


@dataclass(frozen=True)
class Influence:
    family: str
    multiplier: float
    evidence: str


@dataclass(frozen=True)
class Explanation:
    """`change_sets` adds the `lines` that each touched and its `share` of the hazard.

    `passage` is the place itself if that is a run of lines, and else its riskiest passage.
    """

    rating: Rating
    level: str
    place: Place
    passage: Place | None
    factors: list[Influence]
    change_sets: Columns
    functions: list[Place]


class _Target(NamedTuple):
    path: str
    start: int | None = None
    end: int | None = None
    function: str | None = None


def explain(request: Request, text: str) -> Explanation:
    with open_workspace(request) as workspace:
        target = _locate(workspace, text)
        snapshot = take_snapshot(workspace)
        file = _file_of(snapshot, target.path)
        level, group = _group_of(snapshot, file, target)
        source = decode_lines(workspace.repository.read(snapshot.blobs[target.path]))
        rating = rate(workspace, snapshot)

    if level in ("line", "passage"):
        numbers = snapshot.line_numbers
        chosen = (snapshot.line_file == file) & (numbers >= (target.start or 1))
        chosen &= numbers <= (target.end or 1)
        place = describe_lines(rating, level, chosen.astype(np.intp) - 1, np.array([group]))[0]
    else:
        chosen = grouping(rating, level)[0] == group
        place = describe(rating, level, np.array([group]))[0]
    lines, functions = np.flatnonzero(chosen), _inside(rating, "function", chosen)
    if level == "passage" and len(set(snapshot.line_place[chosen & snapshot.is_code])) > 1:
        place = replace(place, function=None, qualified_name=None, owner="")
    passage, first, last = place, int(lines[0]), int(lines[-1])
    if level in ("function", "file") and len(best := _inside(rating, "passage", chosen)[:1]):
        passage = describe(rating, "passage", best)[0]
        first, last = (int(bounds[best[0]]) for bounds in rating.passages[:2])
    has_passage = passage is not place or level in ("line", "passage")
    return Explanation(
        rating,
        level,
        place,
        replace(passage, story=Teller(rating).story(first, last, source)) if has_passage else None,
        _influences(Reasons(rating, chosen.astype(np.intp) - 1, 1))
        if place.expected_defects
        else [],
        _change_sets(rating, chosen),
        describe(rating, "function", functions) if level == "file" else [],
    )


def _inside(rating: Rating, level: str, lines: np.ndarray) -> Integers:
    """The passages or functions that hold some of these lines, the riskiest first."""
    groups = short_list(rating, level)
    return groups.compress(np.isin(groups, rating.snapshot.line_place[lines]))


def _group_of(snapshot: Snapshot, file: int, target: _Target) -> tuple[str, int]:
    """A level, and the target's group there. The lines of a whole function mean that function."""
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
    whole = [n for n, f in functions.items() if (f.start_line, f.end_line) == target[1:3]]
    return ("function", whole[-1]) if whole else ("passage", 0)


def _function_named(functions: dict[int, Function], name: str, path: str) -> int:
    found = [n for n, f in functions.items() if name in (f.qualified_name, f.name)]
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


def _locate(workspace: Workspace, text: str) -> _Target:
    """A path may itself hold colons, so each reading is tried against the revision's files."""
    readings = [_Target(text)]
    if "::" in text:
        path, _, function = text.partition("::")
        readings.append(_Target(path, function=function))
    elif lines := _LINES.fullmatch(text):
        readings.append(_Target(lines[1], int(lines[2]), int(lines[3] or lines[2])))
    tree = workspace.tree(workspace.commit)
    for reading in readings:
        for spelling in spellings(workspace, reading.path):
            if spelling in tree:
                return reading._replace(path=spelling)
    wanted = readings[-1].path
    alike = [path for path in tree if path.endswith(f"/{wanted}")][:1]
    alike = alike or difflib.get_close_matches(wanted, list(tree)[:20_000], 1)
    advice = (
        f"Did you mean '{alike[0]}'?" if alike else "Give a committed file's path from the root."
    )
    raise InputError(f"'{wanted}' is not a file of revision {workspace.commit[:7]}. {advice}")


def _file_of(snapshot: Snapshot, path: str) -> int:
    if path not in snapshot.paths:
        raise InputError(
            f"'{path}' is not in scope: it is empty, excluded, or not production source. "
            "--include GLOB brings in any text file."
        )
    return snapshot.paths.index(path)


def _influences(reasons: Reasons) -> list[Influence]:
    influences = [
        Influence(family, values[0], reasons.words(family, 0) if values[0] >= RAISED else "")
        for family, values in reasons.multipliers.items()
    ]
    return sorted(influences, key=lambda influence: -influence.multiplier)


def _change_sets(rating: Rating, lines: np.ndarray) -> Columns:
    snapshot = rating.snapshot
    entries = lines[snapshot.matrix[0]]
    chosen, owner = np.unique(snapshot.matrix_change_sets[entries], return_inverse=True)
    hazards = np.bincount(owner, np.minimum(rating.entry_hazard[entries], 1e9))  # r may be 0
    order = np.lexsort((-chosen, -hazards))
    return {
        **change_set_columns(rating, chosen[order]),
        "lines": np.bincount(owner)[order],
        "share": hazards[order] / max(hazards.sum(), 1e-300),
    }
