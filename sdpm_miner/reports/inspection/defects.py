"""This module builds the report of `sdpm defects`."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from sdpm_miner.analysis.inspection.defect_list import DefectList
from sdpm_miner.analysis.ranking.stories import SourceLine
from sdpm_miner.analysis.records.defect_states import Defect, DefectState
from sdpm_miner.plurals import count_of
from sdpm_miner.reports.defects import known, overview
from sdpm_miner.reports.document import Document
from sdpm_miner.reports.entry import Entry, Link, Quoted, Remark
from sdpm_miner.reports.inspection.excerpts import clipped
from sdpm_miner.reports.inspection.queue import HOW_TO_SETTLE

SHORT_LIST = 50
AROUND = 4  # lines of source on each side of a defect


def document(found: DefectList, top: int | None) -> Document:
    """Return the defects as a table and as rows, the most urgent first."""
    snapshot, defects = found.snapshot, found.defects
    edits = ", with uncommitted edits" * found.has_uncommitted_edits
    title = f"Defects found in {snapshot.remote.name} at {found.revision[:7]}{edits}"
    counts = Counter(defect.state for defect in defects)
    states = ", ".join(f"{counts[state]:,} {state}" for state in DefectState if counts[state])
    summary = f"{count_of(len(defects), 'defect')}: {states}." if defects else "None is on record."
    records = overview.records_of(known.defect_columns(snapshot, defects[:top]))
    opened = sum(defect.is_open for defect in defects)
    data = {
        "revision": found.revision,
        "uncommitted_edits": found.has_uncommitted_edits,
        **overview.repository_keys(snapshot.remote),
        "open_defects": opened,
        "defects": records,
    }
    shown = defects[: top or SHORT_LIST]
    notes = _more(len(defects) - len(shown)) + [HOW_TO_SETTLE] * bool(opened)
    table = known.defect_table("", shown)
    return Document("defects", title, [summary], data, records, [table], notes=notes)


def _more(count: int) -> list[str]:
    return [f"{count:,} more not shown; `--top N` lists more."] * bool(count)


def tickets(found: DefectList, top: int | None, *, with_closed: bool) -> Document:
    """Return each defect as a ticket that stands on its own."""
    defects = [each for each in found.defects if with_closed or each.is_open]
    entries = [_ticket(each, found) for each in defects[:top]]
    notes = _more(len(defects) - len(entries))
    if len(defects) < len(found.defects):
        notes.append("Closed defects get a ticket only with `--state`.")
    return replace(document(found, top), tables=(), entries=entries, notes=notes)


def _ticket(defect: Defect, found: DefectList) -> Entry:
    source, url = [], None
    if defect.unit is not None:
        text = found.sources[defect.path]
        numbers = range(max(defect.line - AROUND, 1), min(defect.line + AROUND, len(text)) + 1)
        rows = clipped(text[numbers[0] - 1 : numbers[-1]], len(numbers))
        source = [
            SourceLine(number, row, True, number == defect.line, False)
            for number, row in zip(numbers, rows, strict=True)
        ]
        if not found.has_uncommitted_edits:
            url = found.snapshot.remote.lines_url(
                found.revision, defect.path, defect.line, defect.line
            )
    location = Link(f"{defect.path}:{defect.line}", url)
    return Entry(location, defect.function, defect.state, source, list(_facts(defect)), True)


def _facts(defect: Defect) -> Iterator[Remark]:
    found = defect.found
    is_title_cut = len(defect.title) > known.LONGEST_TITLE
    details = found.text if is_title_cut else defect.details
    yield Remark(known.about_defect(defect), block=details.splitlines())
    if defect.cause and defect.state is DefectState.OPEN:
        yield Remark([f"It is open because {known.CAUSES[defect.cause]}."])
    yield Remark(["Proof:" if found.proof else "It has no proof."], block=found.proof.splitlines())
    if defect.latest_note:
        yield Remark(["The latest note:"], block=defect.latest_note.splitlines())
    if found.code:
        code = found.code
        where = Quoted(f"{code.path}:{found.line}")
        yield Remark(["It was found at ", where, ", on top of ", Quoted(code.commit[:7]), "."])
