"""This module works out what became of each defect that an inspection found."""

from collections.abc import Iterator, Mapping, Sequence
from enum import Enum, StrEnum, auto
from typing import NamedTuple

from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.records.whereabouts import Successor, Whereabouts
from sdpm_miner.errors import warn
from sdpm_miner.history.store.versions import NO_VERSION
from sdpm_miner.inputs.records.verdict_files import CodeMark, Event, EventKind

_URGENCY = {"blocker": 2, "critical": 2, "high": 1, "major": 1, "low": -1, "minor": -1}


class DefectState(StrEnum):
    """These are the states of a defect, in the order in which defects are listed."""

    CHECK_AGAIN = "check-again"
    OPEN = "open"
    FIXED = "fixed"
    WONT_FIX = "wont-fix"
    NO_DEFECT = "no-defect"
    DUPLICATE = "duplicate"


class StateCause(Enum):
    """These are the causes of a state that nobody chose."""

    CODE_CHANGED = auto()
    LINE_CHANGED = auto()
    FUNCTION_GONE = auto()
    BRANCHES_DISAGREE = auto()


class Defect(NamedTuple):
    """A defect is what an inspector `found`, in its state today.

    Its place is today's or, if the function is gone, the last known. Then `unit` and
    `snapshot_line` are None.
    """

    found: Event
    state: DefectState
    cause: StateCause | None
    path: str
    function: str
    line: int
    unit: int | None
    snapshot_line: int | None
    latest: Sequence[Event]  # the events about it that no other supersedes
    ids: Sequence[str]  # its own, and those of the same finding on other branches
    change_set: int | None  # the one that last wrote its line before it was found

    @property
    def id(self) -> str:
        return self.found.id

    @property
    def title(self) -> str:
        """Return the first line of what the inspector said."""
        return self.found.text.strip().partition("\n")[0].strip()

    @property
    def details(self) -> str:
        return self.found.text.strip().partition("\n")[2].strip("\r\n")

    @property
    def latest_note(self) -> str:
        """Return what was said as it was last closed or reopened."""
        return "; ".join(event.text for event in self.latest if event.defect and event.text)

    @property
    def is_open(self) -> bool:
        """Tell whether nobody has closed it, though it may need checking again."""
        return self.state in (DefectState.OPEN, DefectState.CHECK_AGAIN)

    @property
    def counts(self) -> bool:
        """Tell whether it is taken for a real defect of its own."""
        return self.state not in (DefectState.NO_DEFECT, DefectState.DUPLICATE)


def defects_of(
    events: Sequence[Event],
    successors: Mapping[CodeMark, Successor | None],
    whereabouts: Whereabouts,
    snapshot: Snapshot,
) -> list[Defect]:
    """Return the defects of some events, by state, severity and place."""
    defects = [_defect(*each, successors, whereabouts, snapshot) for each in _stories(events)]
    order = list(DefectState)

    def key(defect: Defect) -> tuple[int, int, str, int]:
        urgency = _URGENCY.get(defect.found.severity.casefold(), 0)
        return order.index(defect.state), -urgency, defect.path, defect.line

    return sorted(defects, key=key)


def warn_of_orphans(events: Sequence[Event]) -> None:
    """Warn of the closings and reopenings whose defect is not among the events."""
    known = {event.id for event in events}
    if lost := sorted({event.defect for event in events if event.defect} - known):
        warn(
            f"A verdict closes or reopens the defect {lost[0]}, whose own file is missing, so it "
            "is left out. Restore that file, or give its folder with --inspections."
        )


def _stories(events: Sequence[Event]) -> Iterator[tuple[list[Event], list[Event]]]:
    """Yield each defect's findings, which repeat each other, and the later events about it."""
    findings: dict[tuple[object, ...], list[Event]] = {}
    later: dict[str, list[Event]] = {}
    for event in events:
        if event.kind is EventKind.DEFECT and (code := event.code):
            key = code.path, code.function, code.digest, event.token, event.text, event.by
            findings.setdefault(key, []).append(event)
        elif event.defect:
            later.setdefault(event.defect, []).append(event)
    for repeats in findings.values():
        yield repeats, [event for each in repeats for event in later.get(each.id, ())]


def _defect(
    findings: list[Event],
    later: list[Event],
    successors: Mapping[CodeMark, Successor | None],
    whereabouts: Whereabouts,
    snapshot: Snapshot,
) -> Defect:
    superseded = {id_ for event in later for id_ in event.supersedes}
    latest = [event for event in later if event.id not in superseded] or findings[:1]
    reasons = {event.reason for event in latest}
    placing = [event for event in latest if event.code] or [
        event for event in (*later, *findings) if event.code
    ]
    places = [(event, successors[event.code]) for event in placing if event.code]
    event, now = max(places, key=lambda each: (each[1] is not None, each[1] and each[1].is_same))
    assert event.code

    state, cause = DefectState.OPEN, StateCause.BRANCHES_DISAGREE if len(reasons) > 1 else None
    if len(reasons) == 1 and (reason := latest[0].reason):
        state = DefectState(reason)
    elif now is None:
        state, cause = DefectState.CHECK_AGAIN, StateCause.FUNCTION_GONE
    elif not now.is_same and "" in reasons:
        state, cause = DefectState.CHECK_AGAIN, StateCause.CODE_CHANGED

    path, function, line, index = event.code.path, event.code.function, event.line, None
    if now:
        index = whereabouts.line_today(event.code, event.line, event.token, now)
        path, function = whereabouts.units.all[now.unit][:2]
        line = int(snapshot.line_numbers[index])
        is_changed = cause is StateCause.CODE_CHANGED
        if is_changed and not whereabouts.is_same_line(event.code, event.line, now.unit, index):
            cause = StateCause.LINE_CHANGED
    return Defect(
        findings[0],
        state,
        cause,
        path,
        function,
        line,
        now.unit if now else None,
        index,
        latest,
        [each.id for each in findings],
        _writer(findings[0], index, snapshot),
    )


def _writer(found: Event, index: int | None, snapshot: Snapshot) -> int | None:
    """Return the change set that last wrote a defect's line, by today's if its blob is unknown."""
    assert found.code
    history, blob = snapshot.history, found.code.blob
    is_hash = len(blob) >= 40 and not blob.strip("0123456789abcdef")
    version = history.version_of(found.code.path, blob) if is_hash else NO_VERSION
    if found.line <= len(lines := history.versions.lines(version)):
        return int(snapshot.touch_change_set[lines[found.line - 1]])
    return None if index is None else int(snapshot.touch_change_set[snapshot.line_touch[index]])
