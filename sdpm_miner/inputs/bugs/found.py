"""This module reads when defects were found, from a tracker's export or counts by period."""

import os
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from fnmatch import fnmatchcase

from sdpm_miner.errors import InputError, warn
from sdpm_miner.inputs.bugs.keys import ISSUE_COLUMNS, OWN_LINKS, is_bug, pull_requests
from sdpm_miner.inputs.bugs.periods import Periods, read_periods
from sdpm_miner.inputs.bugs.states import BugOutcome, BugOutcomes
from sdpm_miner.inputs.tables.table import DateOrder, InputColumn, InputTable, quoted, read_table
from sdpm_miner.inputs.tables.values import parse_date

__all__ = ["Bug", "BugList", "Periods", "read_bugs"]

# Bugzilla has no date of closing unless a site adds one, only that of the last change.
_LAST_CHANGE = ("changed", "changeddate", "delta_ts", "last_change_time")
# In order of preference; Jira's names in other languages come last.
COLUMNS = {
    "opened": [
        *("created", "created at", "created at (UTC)", "fields.created", "opened at", "opened on"),
        *("created on", "created date", "date opened", "date created", "open date", "reported"),
        *("creation_ts", "creation_time", "creation date", "fields.System.CreatedDate"),
        *("creada", "creado", "fecha de creación", "criado", "criada", "data de criação"),
        *("création", "créé", "créée", "date de création", "erstellt"),
    ],
    "closed": [
        *("resolved", "closed at", "closed at (UTC)", "resolution date", "fields.resolutiondate"),
        *("resolved at", "resolved date", "closed on", "closed date", "date closed", "close date"),
        *("fixed", "fixed at", "fixed on", "fix date", "fix committed"),
        *("completed", "completed at", "cf_last_resolved", "last resolved", "cf_last_closed"),
        *("fields.Microsoft.VSTS.Common.ResolvedDate", "fields.Microsoft.VSTS.Common.ClosedDate"),
        *("resuelta", "resuelto", "fecha de resolución", "resolvido", "resolvida"),
        *("data de resolução", "résolu", "résolue", "date de résolution", "erledigt", "gelöst"),
    ],
    "canceled": ["cancelled", "canceled at"],
    "updated": [
        *("updated at", "updated at (UTC)", "fields.updated", "fields.System.ChangedDate"),
        *_LAST_CHANGE,
        *("actualizada", "actualizado", "atualizado", "atualizado(a)", "mise à jour"),
        "aktualisiert",
    ],
    "state": [
        *("status category", "fields.status.statusCategory.name", "categoría de estado"),
        *("categoria do status", "catégorie d'état", "statuskategorie"),
        *("status", "fields.status.name", "bug_status", "state.name", "fields.System.State"),
        *("estado", "état", "statut"),
    ],
    "resolution": [
        *("state reason", "fields.resolution.name", "resolved reason"),
        *("fields.Microsoft.VSTS.Common.ResolvedReason", "fields.System.Reason"),
        *("resolución", "resolução", "lösung"),
    ],
    "type": ISSUE_COLUMNS["type"],
    "labels": ISSUE_COLUMNS["labels"],
    "severity": ["bug_severity", "sev"],
    "key": [*OWN_LINKS, *ISSUE_COLUMNS["key"]],
    "period": ["week", "day", "month", "sprint", "interval", "date"],
    "failures": ["defects", "faults", "bugs", "found", "count"],
}


@dataclass(frozen=True)
class Bug:
    """A bug is one row of a tracker's export.

    Without a closing date, its outcome is "open" or "undated" by its state, or "blank" if it has no
    state either.
    """

    opened: datetime
    closed: datetime | None
    outcome: BugOutcome


@dataclass(frozen=True)
class BugList:
    """A bug list holds the bugs of a tracker's export.

    `latest` is the file's last date of any kind. `left_out` counts the other rows, by their kind.
    """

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
    """Read a table with a row for each bug, or with a count for each period.

    `columns` maps our names to the file's. `bug_labels` are globs over types and labels.
    """
    names = dict(columns or {})
    for ours in names:
        if ours not in COLUMNS:
            raise InputError(f"--column {quoted(ours)} is unknown. Use {', '.join(COLUMNS)}.")
    table = read_table(path, {**COLUMNS, **dict.fromkeys(names.values(), ())})
    if not table.columns:
        return BugList(table.source, [], False, None, {})
    found = {ours: table.find_all(ours) for ours in COLUMNS}
    if table.find("work item type"):  # outside Azure Boards, a "Reason" may be any text
        found["resolution"] += table.find_all("reason")
    for ours, theirs in names.items():
        table.column(theirs)
        found[ours] = [column for column in table.columns if column.name == theirs]
        found[ours] = found[ours] or table.find_all(theirs)
    if found["failures"] and ("failures" in names or not found["opened"]):
        return read_periods(table, _first(found["period"]), found["failures"][0], date_order)
    if not found["opened"]:
        present = ", ".join(quoted(column.name) for column in table.columns[:12])
        raise InputError(
            f"{table.source}: no column 'opened' (or a tracker's name for it) and "
            f"no column 'failures'. It has {present}. Name the right one, as in "
            "--column opened=NAME or --column failures=NAME."
        )
    return _bug_list(table, found, bug_labels, date_order)


def _first(columns: Sequence[InputColumn]) -> InputColumn | None:
    return columns[0] if columns else None


def _bug_list(
    table: InputTable,
    found: Mapping[str, list[InputColumn]],
    bug_labels: Sequence[str],
    order: DateOrder | None,
) -> BugList:
    opening, closings = found["opened"][0], _closing_columns(table, found)
    cancellings = [column for column in found["canceled"] if _holds_dates(column)]
    updates = [column for column in found["updated"][:1] if _holds_dates(column)]
    dated = [opening, *closings, *cancellings, *updates]
    dates = {column: column.dates(order, like=dated, option="--date-order") for column in dated}
    if (key := _first(found["key"])) and all(key.cells):
        table.refuse_duplicates(key, opening)
    reasons = _reasons_to_leave_out(table, found, bug_labels)
    verdicts = BugOutcomes(found["state"], found["resolution"])
    bugs = []
    for at, start in enumerate(dates[opening]):
        if not reasons[at] and verdicts.is_duplicate(at):
            reasons[at] = "duplicate"
        if reasons[at]:
            continue
        if start is None:
            raise opening.error(at, "it is empty. Give the date, or remove the row.")
        closing = next((column for column in (*closings, *cancellings) if dates[column][at]), None)
        end = dates[closing][at] if closing else None
        outcome = verdicts.outcome(at, has_date=bool(end), is_canceled=closing in cancellings)
        if outcome == "open":  # any date is that of an earlier closing, or of the last change
            end = None
        if closing and end and end < start and end.date() != start.date():
            raise closing.error(at, "it is closed before it is opened. Correct one of the dates.")
        bugs.append(Bug(start, end and max(start, end), outcome))
    verdicts.warn_of_unknown_words(table.source)
    latest = max((date for column in dates.values() for date in column if date), default=None)
    return BugList(table.source, bugs, bool(closings), latest, Counter(filter(None, reasons)))


def _closing_columns(
    table: InputTable, found: Mapping[str, list[InputColumn]]
) -> list[InputColumn]:
    """Return the columns that may say when a bug was closed, the preferred first.

    A row takes the first that is filled: in Azure Boards, a bug may skip "Resolved".
    """
    # gh has a true-or-false "closed" beside its "closedAt".
    if named := [column for column in found["closed"] if not _is_flag(column)]:
        return [named[0], *filter(_holds_dates, named[1:])]
    changes = [column for name in _LAST_CHANGE for column in table.find_all(name)]
    if not (found["state"] and changes and _holds_dates(changes[0])):
        return []
    warn(
        f"{table.source}: no column says when a bug was closed, so {quoted(changes[0].name)} "
        "stands in. Later edits then make fixes look slower than they were."
    )
    return changes[:1]


def _is_flag(column: InputColumn) -> bool:
    values = {cell.lower() for cell in column.cells if cell}
    return bool(values) and values <= {"true", "false", "yes", "no", "0", "1"}


def _holds_dates(column: InputColumn) -> bool:
    return any(parse_date(cell, "dmy") or parse_date(cell, "mdy") for cell in column.cells if cell)


def _reasons_to_leave_out(
    table: InputTable, found: Mapping[str, list[InputColumn]], bug_labels: Sequence[str]
) -> list[str]:
    """Return "" for each row that is a bug, and for any other the kind of thing that it is."""
    rows = range(len(table))
    pulls = pull_requests(table)
    marked = [not pulls[at] and _is_marked(found, at, bug_labels) for at in rows]
    if len(table) and not any(marked):
        if bug_labels:
            raise InputError(
                f"{table.source}: no issue has the type or label {quoted(bug_labels[0])}. "
                "Check --bug-label, and that the export has a column of types or labels."
            )
        # Bugzilla has no types, and files a wish under this severity.
        marked = [
            all(c.cells[at].lower() != "enhancement" for c in found["severity"]) for at in rows
        ]
        if all(marked):
            warn(
                f"{table.source}: no type or label says bug, so every row counts as one. Export "
                "only bugs, or name your type or label for them with --bug-label."
            )
    return ["pull request" if pulls[at] else "" if marked[at] else "other issue" for at in rows]


def _is_marked(found: Mapping[str, list[InputColumn]], at: int, bug_labels: Sequence[str]) -> bool:
    types, labels = ([c.cells[at].lower() for c in found[name]] for name in ("type", "labels"))
    if not bug_labels:
        return is_bug(types, labels)
    marks = [mark.strip() for mark in re.split(r"[,\n]", ",".join([*types, *labels]))]
    return any(
        mark == label.lower() or fnmatchcase(mark, label.lower())
        for mark in marks
        for label in bug_labels
    )
