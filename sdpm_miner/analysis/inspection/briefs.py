"""This module gathers what an inspector should know of a function before reading it."""

import difflib
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sdpm_miner.analysis.inspection.fix_details import (
    CONTEXT,
    FixDetail,
    FixQuery,
    fix_details,
)
from sdpm_miner.analysis.inspection.queue import Queue, UnitState
from sdpm_miner.analysis.line_model.adjustments import Verdicts
from sdpm_miner.analysis.line_model.rating import Rating
from sdpm_miner.analysis.mining.snapshot import NO_FUNCTION
from sdpm_miner.analysis.mining.units import Unit, Units
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.analysis.ranking.inheritance import is_inherited
from sdpm_miner.analysis.ranking.passages import NO_PASSAGE, PASSAGE_LINES, Passages, passages_in
from sdpm_miner.analysis.ranking.places import Place, describe_lines, select
from sdpm_miner.analysis.ranking.stories import Failure, SourceLine, Teller
from sdpm_miner.analysis.records.defect_states import Defect
from sdpm_miner.analysis.records.verdicts import READINGS, Verdict
from sdpm_miner.analysis.survey import read_sources
from sdpm_miner.history.messages.upkeep import is_about_checks

MOST_FIXES = 3
LONGEST_COMPARED = 2000  # lines; difflib is quadratic


class ChangesSince(NamedTuple):
    """These are the lines that nobody has read, and a diff if the old code is at hand."""

    unread: Sequence[int]
    diff: Sequence[str]


@dataclass(frozen=True)
class Brief:
    """A brief holds a unit's source, with its passage marked, and all that is known of it."""

    id: str
    unit: Unit
    state: UnitState
    place: Place  # its figures and reasons
    source: Sequence[SourceLine]
    passage: tuple[int, int]  # its first and last line, from 1
    fixes: Sequence[FixDetail]  # the surest
    total_fixes: int
    failures: Sequence[Failure]
    verdicts: Sequence[Verdict]
    defects: Sequence[Defect]
    changes: ChangesSince | None
    touched: Sequence[int]  # the lines that the change under review touches
    has_inner_functions: bool

    @property
    def untested(self) -> list[int]:
        return [line.number for line in self.source if line.is_untested]


def briefs_of(
    workspace: Workspace,
    rating: Rating,
    queue: Queue,
    ids: dict[int, str],
    touched: Collection[int] = (),
) -> list[Brief]:
    """Return the brief of each unit in `ids`. `touched` has lines of the snapshot."""
    if not ids:
        return []
    snapshot, units, numbers = rating.snapshot, queue.units, np.array(list(ids))
    texts = read_sources(workspace, snapshot, {units.all[number].path for number in ids})
    selected = select(units.of_line, len(units) + 1, numbers)  # the last is for NO_UNIT
    places = describe_lines(rating, "function", selected, numbers)
    fixes = {number: _fixes_of(rating, units, number) for number in ids}
    queries = [
        FixQuery(*fix, units.all[number], texts[units.all[number].path])
        for number in ids
        for fix in fixes[number][:MOST_FIXES]
    ]
    details = iter(fix_details(workspace.clone, snapshot, queries))
    functions = numbers[numbers < len(snapshot.functions)]
    passages = passages_in(rating.without(Verdicts), functions)
    teller, inspections, briefs = Teller(rating), rating.inspections, []
    for (number, id_), place in zip(ids.items(), places, strict=True):
        unit = units.all[number]
        lines, first, last = (
            range(unit.lines.start, unit.lines.stop),
            *_passage(rating, passages, number, unit),
        )
        marked, shift = set(range(first, last + 1)), unit.first - unit.start
        brief = Brief(
            id_,
            unit,
            queue.states[number],
            place,
            teller.source(lines[0], lines[-1], texts[unit.path], marked),
            (first + shift, last + shift),
            [next(details) for _ in fixes[number][:MOST_FIXES]],
            len(fixes[number]),
            failures=[each for line, each in teller.failures if units.of_line[line] == number],
            verdicts=inspections.verdicts.get(number, ()) if inspections else (),
            defects=[d for d in inspections.defects if d.unit == number] if inspections else (),
            changes=None,
            touched=[line + shift for line in lines if line in touched],
            has_inner_functions=bool((units.of_line[unit.lines] != number).any()),
        )
        briefs.append(replace(brief, changes=_changes_since(rating, number, brief)))
    return briefs


def _passage(rating: Rating, passages: Passages, number: int, unit: Unit) -> tuple[int, int]:
    """Return the first and last line of a unit's passage. A piece of top-level code has none."""
    if number < len(rating.snapshot.functions) and passages.first[number] != NO_PASSAGE:
        return int(passages.first[number]), int(passages.last[number])
    risks = rating.expected[unit.lines]
    size = min(PASSAGE_LINES, len(risks))
    first = unit.start + int(np.argmax(np.convolve(risks, np.ones(size), "valid")))
    return first, first + size - 1


def _fixes_of(rating: Rating, units: Units, number: int) -> list[tuple[int, bool]]:
    """Return a unit's sure fixes, each with whether it was only inherited.

    Its own come first, then the surest, and among the almost certain the latest.
    """
    snapshot, span = rating.snapshot, units.all[number].lines
    lines, fixes = snapshot.scars.within(range(span.start, span.stop))
    found = np.unique(fixes[units.of_line[lines] == number])
    function = np.full(len(found), number if number < len(snapshot.functions) else NO_FUNCTION)

    def key(each: tuple[int, bool]) -> tuple[bool, bool, bool, int]:
        fix, is_older = each
        title = snapshot.history.title_of(int(snapshot.fixes.commits[fix]))
        return is_older, is_about_checks(title), not snapshot.fixes.is_beyond_doubt[fix], -fix

    are_older = is_inherited(snapshot, function, found).tolist()
    return sorted(zip(found.tolist(), are_older, strict=True), key=key)


def _changes_since(rating: Rating, number: int, brief: Brief) -> ChangesSince | None:
    """Return what changed since the reading whose code is most like today's."""
    inspections = rating.inspections
    marks = [e.code for e, _ in brief.verdicts if e.code and e.kind in READINGS]
    if not inspections or not inspections.is_changed[number] or not marks:
        return None
    is_unread = (inspections.readers == 0) & (inspections.units.of_line == number)
    unread = [
        line.number
        for line, is_new in zip(brief.source, is_unread[brief.unit.lines], strict=True)
        if is_new and line.is_code
    ]
    mark = max(marks, key=lambda each: len(inspections.whereabouts.same_lines(each, number)))
    old, new = inspections.whereabouts.marked_text(mark), [line.text for line in brief.source]
    if not old or max(len(old), len(new)) > LONGEST_COMPARED:
        return ChangesSince(unread, ())
    rows = list(difflib.unified_diff(old, new, n=CONTEXT, lineterm=""))[3:]
    return ChangesSince(unread, ["@@" if row.startswith("@@") else row for row in rows])
