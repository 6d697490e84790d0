"""The factors that come from what was changed and fixed, when, and by how many."""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.line_model.factors.code_lines import CodeLines, Factor, pooled, relative
from sdpm_miner.analysis.mining.snapshot import Floats, Integers, Snapshot

FRESH_YEARS = 0.5
AUTHOR_YEARS = 3
NEWCOMER_CHANGE_SETS = 5
SWEEPING_FILES = 10  # a change set across this many files says little about any one
NAME_PRIOR_LINES = 10
_TEST_PATH = re.compile(r"[Tt]est|[Ss]pec\b")


def history_factors(code: CodeLines) -> Iterator[Factor]:
    yield from _changes(code)
    yield from _fixes(code)


def _changes(code: CodeLines) -> Iterator[Factor]:
    snapshot = code.snapshot
    last = snapshot.touch_change_set[snapshot.line_touch[code.lines]]
    usual = code.over_touches(code.usual_hazard)
    yield "changes.line", relative(usual)
    yield "origin.risk", np.log(code.over_touches(code.change_set_hazard) / usual)
    yield "changes.age", np.log(0.1 + snapshot.ages)[last]
    yield "changes.touches", np.log(code.over_touches(np.ones(len(code.left))))
    yield "changes.file_age", np.log(0.2 + _file_ages(snapshot))[code.file]

    fresh = np.exp(-snapshot.ages / FRESH_YEARS)
    beside = code.nearby(code.over_touches(fresh / np.sqrt(code.sizes)), 2)
    yield "changes.fresh_beside", relative(beside)
    yield "changes.fresh_function", relative(pooled(code.over_touches(fresh), code.place, 3))
    yield "changes.around", relative(code.nearby(_visits_by_place(code), 20))
    seams = (np.diff(last, prepend=last[0]) != 0) & (np.diff(code.file, prepend=-1) == 0)
    yield "changes.patchwork", code.nearby(seams, 5)
    # A change that came with tests changed behaviour; one without is more often a tidy-up.
    yield "changes.behaviour", code.nearby(_changed_tests(snapshot)[last], 10)

    visit = code.left / (code.sizes + 3)
    inserted = code.over_touches(visit, snapshot.touch_previous[snapshot.matrix[1]] == 0)
    yield "changes.insertions", relative(code.nearby(inserted, 7))
    folder = snapshot.file_folder[code.file]
    yield "folder.changes", relative(pooled(code.over_touches(visit), folder, 100))
    yield "authors.count", np.log1p(recent_authors(snapshot))[code.file]
    by_newcomers = code.over_touches(visit * by_newcomer(snapshot))
    yield "authors.newcomers", relative(code.nearby(by_newcomers, 25))


def _fixes(code: CodeLines) -> Iterator[Factor]:
    yield "fixes.line", relative(code.fixed)
    yield "file.fixes", relative(pooled(code.fixed, code.file, 20))
    yield "folder.fixes", relative(pooled(code.fixed, code.snapshot.file_folder[code.file], 200))
    names = _through_names(code)
    yield "fixes.names", names
    yield "fixes.names_in_function", pooled(names, code.place, 3)


def _visits_by_place(code: CodeLines) -> Floats:
    """Each change set shares its faded weight equally among the functions that it touched."""
    snapshot = code.snapshot
    keys = snapshot.line_place[snapshot.matrix[0]].astype(np.int64) << 32
    keys |= snapshot.matrix_change_sets
    visits, visit, lines = np.unique(keys, return_inverse=True, return_counts=True)
    places = np.bincount(visits & 0xFFFFFFFF, minlength=len(code.left))
    return code.over_touches(code.left / np.maximum(places, 1), 1 / lines[visit])


def _through_names(code: CodeLines) -> Floats:
    """How often fixes changed the other lines that use this line's names."""
    fixed, line, name = code.fixed, code.name_line, code.snapshot.names
    own = (fixed / fixed.mean() if fixed.any() else fixed + 1)[line]
    others = np.bincount(name, own)[name] - own + NAME_PRIOR_LINES
    others /= np.bincount(name)[name] - 1 + NAME_PRIOR_LINES
    total = np.bincount(line, np.log(0.1 + others) - np.log(1.1), len(fixed))
    return total / np.maximum(code.shapes["names"], 1)


def _file_ages(snapshot: Snapshot) -> Floats:
    ages = np.zeros(len(snapshot.file_counts))
    np.maximum.at(ages, snapshot.edits["file"], snapshot.ages[snapshot.edits["change_set"]])
    return ages[snapshot.file_numbers]


def _changed_tests(snapshot: Snapshot) -> NDArray[np.bool_]:
    is_test = np.array([bool(_TEST_PATH.search(path)) for path in (*snapshot.history.paths, "")])
    edits = snapshot.edits
    return np.bincount(edits["change_set"], is_test[edits["new_path"]], len(snapshot.ages)) > 0


def by_newcomer(snapshot: Snapshot) -> NDArray[np.bool_]:
    """For each change set, whether its author has made few."""
    authors = snapshot.history.change_sets["author"]
    _, author, counts = np.unique(authors, return_inverse=True, return_counts=True)
    return counts[author] < NEWCOMER_CHANGE_SETS


def recent_authors(snapshot: Snapshot) -> Integers:
    """For each file, how many people changed it lately, outside sweeping change sets."""
    edits = snapshot.edits
    changed = snapshot.edit_counts & (edits["added"] + edits["removed"] > 0)
    focused = (snapshot.by_change_set(changed) < SWEEPING_FILES) & (snapshot.ages < AUTHOR_YEARS)
    chosen = changed & focused[edits["change_set"]]
    authors = snapshot.history.change_sets["author"][edits["change_set"][chosen]]
    pairs = np.unique(edits["file"][chosen].astype(np.int64) << 32 | authors)
    return np.bincount(pairs >> 32, minlength=len(snapshot.file_counts))[snapshot.file_numbers]
