"""This module reads the inspectors' verdicts, and finds which of today's lines they are about."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.mining.units import Units
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.analysis.pairs import Integers
from sdpm_miner.analysis.records.defect_states import Defect, defects_of, warn_of_orphans
from sdpm_miner.analysis.records.whereabouts import Whereabouts, kept_lines, whereabouts_of
from sdpm_miner.analysis.sharing import read_only
from sdpm_miner.errors import warn
from sdpm_miner.inputs.records.verdict_files import (
    CodeMark,
    Event,
    EventKind,
    holds_verdicts,
    read_events,
)
from sdpm_miner.source.digests.digest import NO_CODE

READINGS = (EventKind.CLEAN, EventKind.DEFECT)  # an unsure verdict lowers no risk


class Verdict(NamedTuple):
    """A verdict is an event about a unit, and whether the unit's code is still what was read."""

    event: Event
    is_current: bool


@dataclass(frozen=True, eq=False)
class Inspections:
    """This is all that the verdicts say of a snapshot."""

    whereabouts: Whereabouts
    verdicts: Mapping[int, Sequence[Verdict]]  # by unit
    readers: Integers  # for each line, how many inspectors read it as it stands
    is_inspected: NDArray[np.bool_]  # for each unit, whether one read all of it as it stands
    is_changed: NDArray[np.bool_]  # and whether it was read only before a change
    defects: Sequence[Defect]

    @property
    def units(self) -> Units:
        return self.whereabouts.units

    @property
    def inspected_lines(self) -> NDArray[np.bool_]:
        return np.append(self.is_inspected, False)[self.units.of_line]

    @property
    def changed_lines(self) -> NDArray[np.bool_]:
        """Tell which lines are of a unit that has changed since it was inspected."""
        return np.append(self.is_changed, False)[self.units.of_line]

    @property
    def open_defects(self) -> list[Defect]:
        return [defect for defect in self.defects if defect.is_open]


@lru_cache(maxsize=2**10)
def inspector_of(name: str) -> str:
    """Return an inspector's name in the form in which names are compared."""
    return " ".join(name.casefold().split())


def record_sources(workspace: Workspace) -> tuple[list[Path], list[Path]]:
    """Return the paths of `--inspections` that hold verdicts, and the tables among them.

    A missing path without an extension is taken for the folder to which the first verdict will go.
    """
    verdicts, tables = [], []
    for path in workspace.settings.inspections:
        if holds_verdicts(path):
            verdicts.append(path)
        elif path.suffix or path.exists():
            tables.append(path)
        else:
            warn(f"There is no folder '{path}' yet, so no verdict is read from it.")
    return verdicts, tables


def read_inspections(workspace: Workspace, snapshot: Snapshot) -> Inspections | None:
    """Return what the verdicts say of a snapshot, or None if no folder of them was given."""
    sources, tables = record_sources(workspace)
    if len(tables) == len(workspace.settings.inspections):
        return None
    return inspections_in(sources, workspace, snapshot)


def inspections_in(
    sources: Sequence[Path], workspace: Workspace, snapshot: Snapshot
) -> Inspections:
    """Return what the verdicts in these folders and files say of a snapshot."""
    events = read_events(sources)
    warn_of_orphans(events)
    ignored = set(map(inspector_of, workspace.settings.ignore_inspectors))
    if ignored and (unknown := ignored - {inspector_of(event.by) for event in events}):
        warn(f"No verdict is by '{min(unknown)}', who was to be ignored. Check the spelling.")
    events = [event for event in events if not ignored or inspector_of(event.by) not in ignored]
    key = snapshot, tuple(event.id for event in events)
    return workspace.clone.inspections.get(
        key, lambda: place_events(events, whereabouts_of(workspace, snapshot), snapshot)
    )


def place_events(
    events: Sequence[Event], whereabouts: Whereabouts, snapshot: Snapshot
) -> Inspections:
    """Return what some events say of the code in a snapshot."""
    marks, units = list({event.code: 0 for event in events if event.code}), whereabouts.units
    successors = dict(zip(marks, whereabouts.successors(marks), strict=True))
    verdicts: dict[int, list[Verdict]] = {}
    whole: dict[int, set[str]] = {}
    stale: dict[tuple[int, str], list[CodeMark]] = {}
    for event in _about_code(events):
        if event.code and (now := successors[event.code]):
            for unit in {now.unit, *(() if now.is_same else whereabouts.pieces_with(event.code))}:
                verdicts.setdefault(unit, []).append(Verdict(event, now.is_same))
                if event.kind in READINGS and now.is_same:
                    whole.setdefault(unit, set()).add(inspector_of(event.by))
                elif event.kind in READINGS:
                    stale.setdefault((unit, inspector_of(event.by)), []).append(event.code)
    counts = np.zeros(len(units) + 1, np.int32)  # the last is for lines in no unit
    counts[list(whole)] = [len(names) for names in whole.values()]
    readers, is_changed = counts[units.of_line], np.zeros(len(units), bool)
    for (unit, inspector), earlier in stale.items():
        is_changed[unit] = unit not in whole
        if inspector not in whole.get(unit, ()):
            today = whereabouts.digest(unit).lines
            offsets = {n for mark in earlier for n in _still_read(mark.lines, today)}
            lines = units.all[unit].start + np.array(sorted(offsets), np.intp)
            readers[lines[units.of_line[lines] == unit]] += 1
    defects = defects_of(events, successors, whereabouts, snapshot)
    masks = read_only((readers, counts[:-1] > 0, is_changed))
    return Inspections(whereabouts, verdicts, *masks, defects)


def _about_code(events: Sequence[Event]) -> list[Event]:
    """Return the verdicts that stand.

    A named inspector who reopens a defect in code that nobody had read has found it there anew.
    """
    withdrawn = {id_ for event in events if not event.defect for id_ in event.supersedes}
    standing = [event for event in events if not event.defect and event.id not in withdrawn]
    read = {event.code.digest for event in standing if event.code and event.kind in READINGS}
    return standing + [
        event._replace(kind=EventKind.DEFECT)
        for event in events
        if event.kind is EventKind.REOPEN
        and event.by
        and event.code
        and event.code.digest not in read
    ]


@lru_cache(maxsize=2**12)  # a server places the verdicts again after every edit
def _still_read(before: str, after: str) -> Sequence[int]:
    """Return the offsets of a changed unit's lines that are not new.

    Where code was only removed, the line below counts as new, so that the change has a risk.
    """
    same = kept_lines(before, after)
    old, new = (
        [offset for offset, word in enumerate(lines.split()) if word != NO_CODE]
        for lines in (before, after)
    )
    above_old, above_new = (dict(zip(side[1:], side, strict=False)) for side in (old, new))
    kept = set(same.values())
    read = [
        now
        for then, now in same.items()
        if then not in above_old or above_old[then] in same or above_new.get(now) not in kept
    ]
    return read[:-1] if len(read) == len(new) else read
