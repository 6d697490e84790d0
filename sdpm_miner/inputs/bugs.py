"""When defects were found: a tracker's export with a row a bug, or a table of counts a period."""

import os
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from fnmatch import fnmatchcase
from typing import Literal

from sdpm_miner.errors import InputError, warn
from sdpm_miner.inputs.periods import Periods, read_periods
from sdpm_miner.inputs.tables import Column, DateOrder, Table, quoted, read_table
from sdpm_miner.inputs.trackers import ISSUE_COLUMNS, OWN_LINKS, is_bug, pull_requests

__all__ = ["Bug", "BugList", "Periods", "read_bugs"]

Outcome = Literal["fixed", "reclassified", "open", "blank", "undated"]

# In order of preference. Jira has Created and Resolved, GitHub created_at and closed_at, GitLab
# "Created At (UTC)" and "Closed At (UTC)".
COLUMNS = {
    "opened": [
        *("created", "created at", "created at (UTC)", "fields.created", "opened at", "opened on"),
        *("created on", "created date", "date opened", "date created", "open date", "reported"),
    ],
    "closed": [
        *("resolved", "closed at", "closed at (UTC)", "resolution date", "fields.resolutiondate"),
        *("resolved at", "resolved date", "closed on", "closed date", "date closed", "close date"),
        *("fixed", "fixed at", "fixed on", "fix date", "fix committed"),
    ],
    "updated": ["updated at", "updated at (UTC)", "fields.updated"],
    "state": ["status category", "fields.status.statusCategory.name", "status"],
    "resolution": ["state reason", "fields.resolution.name"],
    "type": [*ISSUE_COLUMNS["type"], "fields.issuetype.name"],
    "labels": [*ISSUE_COLUMNS["labels"], "fields.labels"],
    "key": [*OWN_LINKS, *ISSUE_COLUMNS["key"]],
    "period": ["week", "day", "month", "sprint", "interval", "date"],
    "failures": ["defects", "faults", "bugs", "found", "count"],
}
_CLOSED_STATE = re.compile(r"\b(?:closed|done|resolved|fixed|verified|completed?)\b")
_DUPLICATE = re.compile(r"\bduplicated?\b")
_NOT_FIXED = re.compile(
    r"won.?t|not.?(?:planned|a.(?:bug|problem|defect)|reproducible)|can.?(?:no|.)?t.reproduce"
    r"|invalid|rejected|declined|incomplete|abandoned|obsolete|cancell?ed|works.?for.?me"
    r"|(?:by|as).(?:design|intended)|\blater\b|workaround|enhancement"
)


@dataclass(frozen=True)
class Bug:
    """Without a closing date, a bug is "open" or "undated" by its state, and otherwise "blank"."""

    opened: datetime
    closed: datetime | None
    outcome: Outcome


@dataclass(frozen=True)
class BugList:
    """`latest` is the file's last date of any kind. `left_out` counts other rows, by their kind."""

    source: str
    bugs: Sequence[Bug]
    has_closings: bool
    latest: datetime | None
    left_out: Mapping[str, int]


def read_bugs(
    path: str | os.PathLike[str],
    *,
    columns: Mapping[str, str] | None = None,
    bug_labels: Sequence[str] = (),
    date_order: DateOrder | None = None,
) -> BugList | Periods:
    """`columns` maps our names to the file's. `bug_labels` are globs over types and labels."""
    names = dict(columns or {})
    for ours in names:
        if ours not in COLUMNS:
            raise InputError(f"--column {quoted(ours)} is unknown. Use {', '.join(COLUMNS)}.")
    table = read_table(path, {**COLUMNS, **dict.fromkeys(names.values(), ())})
    if not table.columns:
        return BugList(table.source, [], False, None, {})
    found = {ours: table.find_all(ours) for ours in COLUMNS}
    for ours, theirs in names.items():
        table.column(theirs)
        found[ours] = [column for column in table.columns if column.name == theirs]
        found[ours] = found[ours] or table.find_all(theirs)
    if found["failures"] and ("failures" in names or not found["opened"]):
        return read_periods(table, _first(found["period"]), found["failures"][0], date_order)
    if not found["opened"]:
        present = ", ".join(quoted(column.name) for column in table.columns[:12])
        raise InputError(
            f"{table.source}: no column 'opened' (or Jira's, GitHub's or GitLab's name for it) and "
            f"no column 'failures'. It has {present}. Name the right one, as in "
            "--column opened=NAME or --column failures=NAME."
        )
    return _bug_list(table, found, bug_labels, date_order)


def _first(columns: Sequence[Column]) -> Column | None:
    return columns[0] if columns else None


def _bug_list(
    table: Table,
    found: Mapping[str, list[Column]],
    bug_labels: Sequence[str],
    order: DateOrder | None,
) -> BugList:
    # gh has a true-or-false "closed" beside its "closedAt".
    closing = _first([column for column in found["closed"] if not _is_flag(column)])
    opening, updating = found["opened"][0], _first(found["updated"])
    dated = [column for column in (opening, closing, updating) if column]
    opened, closed, updated = (
        column.dates(order, like=dated, option="--date-order") if column else [None] * len(table)
        for column in (opening, closing, updating)
    )
    if (key := _first(found["key"])) and all(key.cells):
        table.refuse_duplicates(key, opening)
    reasons = _reasons_to_leave_out(table, found, bug_labels)
    bugs = []
    for at, (start, end) in enumerate(zip(opened, closed, strict=True)):
        if reasons[at]:
            continue
        if start is None:
            raise opening.error(at, "it is empty. Give the date, or remove the row.")
        if closing and end and end < start and end.date() != start.date():
            raise closing.error(at, "it is closed before it is opened. Correct one of the dates.")
        state, resolution = (_text(found[name][:1], at) for name in ("state", "resolution"))
        bugs.append(Bug(start, end and max(start, end), _outcome(end, state, resolution)))
    latest = max(filter(None, [*opened, *closed, *updated]), default=None)
    return BugList(table.source, bugs, closing is not None, latest, Counter(filter(None, reasons)))


def _is_flag(column: Column) -> bool:
    values = {cell.lower() for cell in column.cells if cell}
    return bool(values) and values <= {"true", "false", "yes", "no", "0", "1"}


def _text(columns: Sequence[Column], at: int) -> str:
    return " ".join(column.cells[at] for column in columns).lower().strip()


def _outcome(closed: datetime | None, state: str, resolution: str) -> Outcome:
    if closed is None:
        return "blank" if not state else "undated" if _CLOSED_STATE.search(state) else "open"
    if state in ("open", "opened", "reopened"):  # the date is that of an earlier closing
        return "open"
    return "reclassified" if _NOT_FIXED.search(f"{resolution} {state}") else "fixed"


def _reasons_to_leave_out(
    table: Table, found: Mapping[str, list[Column]], bug_labels: Sequence[str]
) -> list[str]:
    """For each row, the kind of thing that it is if it is no bug, or else ""."""
    rows = range(len(table))
    pulls = pull_requests(table)
    marked = [not pulls[at] and _is_marked(found, at, bug_labels) for at in rows]
    if len(table) and not any(marked):
        if bug_labels:
            raise InputError(
                f"{table.source}: no issue has the type or label {quoted(bug_labels[0])}. "
                "Check --bug-label, and that the export has a column of types or labels."
            )
        if any(_text([*found["type"], *found["labels"]], at) for at in rows):
            warn(
                f"{table.source}: no type or label says bug, so every issue counts as one. "
                "Name yours with --bug-label."
            )
        marked = [True] * len(table)

    def reason(at: int) -> str:
        if pulls[at]:
            return "pull request"
        if not marked[at]:
            return "other issue"
        verdict = _text([*found["resolution"][:1], *found["state"]], at)
        return "duplicate" if _DUPLICATE.search(verdict) else ""

    return [reason(at) for at in rows]


def _is_marked(found: Mapping[str, list[Column]], at: int, bug_labels: Sequence[str]) -> bool:
    types, labels = ([c.cells[at].lower() for c in found[name]] for name in ("type", "labels"))
    if not bug_labels:
        return is_bug(types, labels)
    marks = [mark.strip() for mark in re.split(r"[,\n]", ",".join([*types, *labels]))]
    return any(
        mark == label.lower() or fnmatchcase(mark, label.lower())
        for mark in marks
        for label in bug_labels
    )
