"""This module holds the factors that come from what was changed and fixed, when, and by whom."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.line_model.factors.code_lines import (
    FILE_PRIOR_LINES,
    FUNCTION_PRIOR_LINES,
    CodeLines,
    Factor,
    pooled,
    relative,
)
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.pairs import Floats, Integers, distinct_pairs, group_by_pair

FRESH_YEARS = 0.5  # in which a change's freshness falls to 1/e
AUTHOR_YEARS = 3  # for which someone counts as an author of a file
NEWCOMER_CHANGE_SETS = 5  # a newcomer has made fewer
SWEEPING_FILES = 10  # a change set across this many files says little about any one

# Added before a log is taken, so that 0 is not infinitely far from all else.
LINE_AGE_FLOOR_YEARS = 0.1
FILE_AGE_FLOOR_YEARS = 0.2
NAME_FLOOR = 0.1

# How far `nearby` looks, in lines of code on either side.
FRESH_REACH = 2
PATCHWORK_REACH = 5
INSERTION_REACH = 7
BEHAVIOUR_REACH = 10
VISIT_REACH = 20
NEWCOMER_REACH = 25

# Lines added to a group, so that a small one does not stand out by chance.
CHANGE_SET_PRIOR_LINES = 3
NAME_PRIOR_LINES = 10
FOLDER_CHANGES_PRIOR_LINES = 100
FOLDER_FIXES_PRIOR_LINES = 200


def factors_of_changes(code: CodeLines) -> Iterator[Factor]:
    yield from _own_changes(code)
    yield from _changes_around(code)
    yield from _shared_changes(code)


def _own_changes(code: CodeLines) -> Iterator[Factor]:
    """Yield how often, how lately and by how risky a change set the line itself was changed."""
    snapshot = code.snapshot
    usual = code.over_touches(code.usual_hazard)
    yield "changes.line", relative(usual)
    yield "origin.risk", np.log(code.over_touches(code.change_set_hazard) / usual)
    yield "changes.age", np.log(LINE_AGE_FLOOR_YEARS + snapshot.ages)[_last_change_set(code)]
    yield "changes.touches", np.log(code.over_touches(np.ones(len(code.left))))
    yield "changes.file_age", np.log(FILE_AGE_FLOOR_YEARS + _file_ages(snapshot))[code.file]


def _changes_around(code: CodeLines) -> Iterator[Factor]:
    """Yield the factors of what happened to the line's neighbours and to its function."""
    snapshot, last = code.snapshot, _last_change_set(code)
    fresh = np.exp(-snapshot.ages / FRESH_YEARS)
    beside = code.nearby(code.over_touches(fresh / np.sqrt(code.sizes)), FRESH_REACH)
    yield "changes.fresh_beside", relative(beside)
    in_function = pooled(code.over_touches(fresh), code.place, FUNCTION_PRIOR_LINES)
    yield "changes.fresh_function", relative(in_function)
    yield "changes.around", relative(code.nearby(_visits_by_place(code), VISIT_REACH))
    # A seam is a line that was last changed by another change set than the line above.
    seams = np.append(False, (np.diff(last) != 0) & (np.diff(code.file) == 0))
    yield "changes.patchwork", code.nearby(seams, PATCHWORK_REACH)
    # A change that came with tests changed behaviour; one without is more often a tidy-up.
    yield "changes.behaviour", code.nearby(snapshot.chronicle.changed_tests[last], BEHAVIOUR_REACH)


def _shared_changes(code: CodeLines) -> Iterator[Factor]:
    """Yield where, and by whom, the work is done. A change set's lines share its faded weight."""
    snapshot = code.snapshot
    visit = code.left / (code.sizes + CHANGE_SET_PRIOR_LINES)
    inserted = code.over_touches(visit, snapshot.touch_previous[snapshot.matrix.touches] == 0)
    yield "changes.insertions", relative(code.nearby(inserted, INSERTION_REACH))
    folder = snapshot.file_folder[code.file]
    in_folder = pooled(code.over_touches(visit), folder, FOLDER_CHANGES_PRIOR_LINES)
    yield "folder.changes", relative(in_folder)
    yield "authors.count", np.log1p(recent_authors(snapshot))[code.file]
    by_newcomers = code.over_touches(visit * by_newcomer(snapshot))
    yield "authors.newcomers", relative(code.nearby(by_newcomers, NEWCOMER_REACH))


def factors_of_fixes(code: CodeLines) -> Iterator[Factor]:
    """Yield how much fixes changed the line, its file, its folder and the lines with its names."""
    yield "fixes.line", relative(code.fixed)
    yield "file.fixes", relative(pooled(code.fixed, code.file, FILE_PRIOR_LINES))
    folder = code.snapshot.file_folder[code.file]
    yield "folder.fixes", relative(pooled(code.fixed, folder, FOLDER_FIXES_PRIOR_LINES))
    names = _through_names(code)
    yield "fixes.names", names
    yield "fixes.names_in_function", pooled(names, code.place, FUNCTION_PRIOR_LINES)


def _last_change_set(code: CodeLines) -> Integers:
    return code.snapshot.touch_change_set[code.snapshot.line_touch[code.lines]]


def _visits_by_place(code: CodeLines) -> Floats:
    """Return each line's part in the change sets' visits to its function.

    A change set's faded weight is shared equally among the places that it touched, and each
    place's part among the lines that it touched there.
    """
    snapshot = code.snapshot
    visits = group_by_pair(snapshot.line_place[snapshot.matrix.lines], snapshot.matrix_change_sets)
    places = np.bincount(visits.second, minlength=len(code.left))
    return code.over_touches(code.left / np.maximum(places, 1), 1 / visits.counts[visits.of_row])


def _through_names(code: CodeLines) -> Floats:
    """Return, for each line, how much fixes changed the other lines that use its names.

    It is a mean of logs over the names, and 0 where those lines are average.
    """
    fixed, line, name = code.fixed, code.name_line, code.names
    own = (fixed / fixed.mean() if fixed.any() else fixed + 1)[line]
    others = np.bincount(name, own)[name] - own + NAME_PRIOR_LINES
    others /= np.bincount(name)[name] - 1 + NAME_PRIOR_LINES
    total = np.bincount(line, np.log(NAME_FLOOR + others) - np.log(NAME_FLOOR + 1), len(fixed))
    return total / np.maximum(code.shapes["names"], 1)


def _file_ages(snapshot: Snapshot) -> Floats:
    """Return, for each file, the years since its first edit."""
    ages = np.zeros(len(snapshot.history.files))
    np.maximum.at(ages, snapshot.edits["file"], snapshot.ages[snapshot.edits["change_set"]])
    return ages[snapshot.file_numbers]


def by_newcomer(snapshot: Snapshot) -> NDArray[np.bool_]:
    """Tell, for each change set, whether its author has made only a few."""
    authors = snapshot.chronicle.authors
    _, author, counts = np.unique(authors, return_inverse=True, return_counts=True)
    return counts[author] < NEWCOMER_CHANGE_SETS


def recent_authors(snapshot: Snapshot) -> Integers:
    """Return, for each file, how many people changed it lately, outside sweeping change sets."""
    edits = snapshot.edits
    changed = edits["added"] + edits["removed"] > 0
    focused = (snapshot.by_change_set(changed) < SWEEPING_FILES) & (snapshot.ages < AUTHOR_YEARS)
    chosen = changed & focused[edits["change_set"]]
    authors = snapshot.chronicle.authors[edits["change_set"][chosen]]
    files, _ = distinct_pairs(edits["file"][chosen], authors)
    return np.bincount(files, minlength=len(snapshot.history.files))[snapshot.file_numbers]
