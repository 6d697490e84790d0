"""This module checks what an inspector says against the code, and adds it to a folder."""

import os
import shlex
from pathlib import Path
from typing import NamedTuple

from sdpm_miner.analysis.inspection.ids import UnitNames
from sdpm_miner.analysis.mining.gaps import working_snapshot
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.mining.units import Unit
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.analysis.records.defect_states import Defect, DefectState
from sdpm_miner.analysis.records.verdicts import (
    Inspections,
    inspections_in,
    inspector_of,
    record_sources,
)
from sdpm_miner.errors import InputError, ignore_warnings
from sdpm_miner.inputs.records.verdict_files import Event, EventKind, write_event

LONGEST_TEXT, LONGEST_WORD = 10_000, 100  # characters
SHORTEST_PREFIX = 4


class Submission(NamedTuple):
    """A submission is what a user wants recorded `about` a function, or about a defect."""

    kind: EventKind
    about: str
    by: str = ""
    text: str = ""
    line: int | None = None
    proof: str = ""
    severity: str = ""
    reason: str = ""


class Receipt(NamedTuple):
    """A receipt says what was recorded. It has no `file` if the same was on record already."""

    event: Event
    file: Path | None
    function: str
    path: str
    defect: str = ""


def enter(
    workspace: Workspace, submission: Submission, folder: Path | None, *, with_edits: bool
) -> Receipt:
    """Record a submission in a folder, by default the one that the settings name."""
    submission, (folder, sources) = _checked(submission), _folders(workspace, folder)
    with ignore_warnings():  # gaps in the history do not bear on a verdict
        snapshot = working_snapshot(workspace, with_edits=with_edits)
    inspections = inspections_in(sources, workspace, snapshot)
    if submission.kind in (EventKind.CLOSE, EventKind.REOPEN):
        return _about_defect(submission, inspections, folder)
    return _verdict(submission, workspace, snapshot, inspections, folder)


def _checked(submission: Submission) -> Submission:
    """Return a submission without blanks around its texts, or refuse it."""
    texts = {
        name: getattr(submission, name).strip() for name in ("by", "text", "proof", "severity")
    }
    for name, text in texts.items():
        if len(text) > (most := LONGEST_TEXT if name in ("text", "proof") else LONGEST_WORD):
            label = "inspector's name" if name == "by" else name
            raise InputError(f"The {label} has {len(text):,} characters. Keep it within {most:,}.")
    kind = submission.kind
    if kind not in (EventKind.CLOSE, EventKind.REOPEN) and not texts["by"]:
        raise InputError("A verdict names its inspector. Add --by NAME.")
    if kind in (EventKind.DEFECT, EventKind.UNSURE) and not texts["text"]:
        what = "goes wrong" if kind is EventKind.DEFECT else "you could not settle"
        raise InputError(f"The text of --{kind} is empty. Say what {what}.")
    if kind is EventKind.DEFECT and submission.line is None:
        raise InputError("A defect needs its line. Add --line N, as the brief numbers it.")
    if kind is not EventKind.DEFECT and (texts["proof"] or texts["severity"]):
        raise InputError("Only a new defect has a proof and a severity. Leave them out.")
    if kind not in (EventKind.DEFECT, EventKind.REOPEN) and submission.line is not None:
        raise InputError("Only a new or reopened defect has a line. Leave it out.")
    return submission._replace(**texts)


def _folders(workspace: Workspace, folder: Path | None) -> tuple[Path, list[Path]]:
    """Return the folder to write to, and all the verdicts to read."""
    with ignore_warnings():
        sources, tables = record_sources(workspace)
    if folder is None:
        named = [p for p in workspace.settings.inspections if p not in tables and not p.is_file()]
        if len(named) != 1 or workspace.repository.work_tree is None:
            raise InputError(
                "Name the folder of verdicts with --to, such as --to inspections/. It is the "
                "default once sdpm.toml lists it as the only one under `inspections`."
            )
        folder = named[0]
    refuse_file(folder)
    return folder, [*sources, *([folder] if folder.is_dir() else [])]


def refuse_file(folder: Path) -> None:
    """Refuse a `--to` that is a file, or reads as one."""
    if not folder.is_dir() and (os.path.lexists(folder) or folder.suffix in (".csv", ".json")):
        raise InputError(
            f"--to '{folder}' names a file, but each verdict is a file of its own. Name a folder, "
            "such as inspections/."
        )


def _verdict(
    submission: Submission,
    workspace: Workspace,
    snapshot: Snapshot,
    inspections: Inspections,
    folder: Path,
) -> Receipt:
    number = UnitNames(workspace, snapshot).find(submission.about)
    unit, kind = inspections.units.all[number], submission.kind
    if kind is EventKind.CLEAN:
        _refuse_if_defective(number, inspections, folder)
    said = submission.by, submission.text, submission.severity, submission.proof
    event = _placed(Event(kind, *said), number, submission.line, inspections)
    own = [
        earlier
        for earlier, is_current in inspections.verdicts.get(number, ())
        if is_current and inspector_of(earlier.by) == inspector_of(event.by)
    ]
    for earlier in own:
        if (earlier.kind, earlier.token) == (kind, event.token) and (
            earlier.text == event.text or kind is EventKind.CLEAN
        ):
            return _repeat(earlier, unit, inspections, folder)
    # An inspector's later word on the same code withdraws a clean or unsure one.
    withdrawn = tuple(each.id for each in own if each.kind is not EventKind.DEFECT)
    event, file = write_event(event._replace(supersedes=withdrawn), folder)
    return Receipt(event, file, unit.name, unit.path, event.id * (kind is EventKind.DEFECT))


def _repeat(earlier: Event, unit: Unit, inspections: Inspections, folder: Path) -> Receipt:
    defect = next((each for each in inspections.defects if earlier.id in each.ids), None)
    if defect and not defect.is_open:
        raise InputError(
            f"That is the defect {defect.id}, which was closed as {defect.state}. If it is there "
            f"after all, run `sdpm record --reopen {defect.id} --to {shlex.quote(str(folder))}`."
        )
    return Receipt(earlier, None, unit.name, unit.path, defect.id if defect else "")


def _refuse_if_defective(number: int, inspections: Inspections, folder: Path) -> None:
    units = inspections.units
    for defect in inspections.open_defects:
        line = defect.snapshot_line
        if line is not None and number in (defect.unit, units.of_line[line]):
            to = f"--to {shlex.quote(str(folder))}"
            otherwise = "there is nothing to record"
            if inspections.is_changed[number] and defect.unit == number:
                otherwise = f"run `sdpm record --reopen {defect.id} --by NAME {to}`"
            raise InputError(
                f"{units.all[number].name} cannot be clean while its defect {defect.id} is not "
                f"closed. If that is mended, run `sdpm record --close {defect.id} --as fixed "
                f"{to}` first. Else {otherwise}."
            )


def _placed(event: Event, number: int, line: int | None, inspections: Inspections) -> Event:
    """Return the event with the mark of a unit, and with a line of it if one is given."""
    unit, whereabouts = inspections.units.all[number], inspections.whereabouts
    event = event._replace(code=whereabouts.mark(number))
    if line is None:
        return event
    if not unit.first <= line <= unit.last:
        raise InputError(
            f"Line {line} is outside {unit.name}, which is {unit.path}:{unit.first}-{unit.last}. "
            "Give one of its lines, or record the defect on the function that holds it."
        )
    return event._replace(line=line, token=whereabouts.digest(number).token_at(line - unit.first))


def _about_defect(submission: Submission, inspections: Inspections, folder: Path) -> Receipt:
    defect = _find_defect(submission.about, inspections)
    event = Event(
        submission.kind,
        submission.by,
        submission.text,
        defect=defect.id,
        reason=submission.reason,
        supersedes=tuple(sorted(each.id for each in defect.latest)),
    )
    is_repeat = defect.state == submission.reason
    if submission.kind is EventKind.REOPEN:
        if defect.unit is None:
            raise InputError(
                f"The function of the defect {defect.id} is gone, so it cannot be reopened there. "
                "Record it anew with --inspected where it is now, and close this one as duplicate."
            )
        line = defect.line if submission.line is None else submission.line
        event = _placed(event, defect.unit, line, inspections)
        is_repeat = (defect.state, defect.cause, line) == (DefectState.OPEN, None, defect.line)
        is_repeat &= not (submission.by and inspections.is_changed[defect.unit])
    file = None
    if not is_repeat:
        event, file = write_event(event, folder)
    return Receipt(event, file, defect.function, defect.path, defect.id)


def _find_defect(name: str, inspections: Inspections) -> Defect:
    prefix = name.strip().lower()
    found = [
        defect
        for defect in inspections.defects
        if len(prefix) >= SHORTEST_PREFIX and any(id_.startswith(prefix) for id_ in defect.ids)
    ]
    if len(found) != 1:
        raise InputError(
            f"'{name}' is the id of {len(found) or 'no'} defects in the verdicts. Copy a whole id "
            "from `sdpm defects`, and give the same folder."
        )
    return found[0]
