"""This module builds the report of `sdpm analyze --level owner`."""

from collections.abc import Sequence

import numpy as np

from sdpm_miner.analysis.columns import Columns
from sdpm_miner.analysis.ranking.owner_totals import OwnerTotal, ownership
from sdpm_miner.analysis.ranking.owners import Owners
from sdpm_miner.analysis.survey import Survey
from sdpm_miner.plurals import count_of
from sdpm_miner.reports.defects import analysis, overview
from sdpm_miner.reports.document import Column, Document, Table
from sdpm_miner.reports.text import amount

OWNER = "owner"
NO_OWNER_LABEL = "(no owner)"


def owner_columns(survey: Survey, totals: Sequence[OwnerTotal]) -> Columns:
    """Return owners as the columns that CSV, JSON and the DataFrame share."""
    paths = survey.rating.snapshot.paths
    columns: Columns = {
        "owner": [each.owner for each in totals],
        "lines": [each.lines for each in totals],
        "expected_defects": [each.expected_defects for each in totals],
        "defects_per_kloc": [1000 * each.expected_defects / each.lines for each in totals],
        "expected_defects_low": [each.low for each in totals],
        "expected_defects_high": [each.high for each in totals],
        "files": [len(each.files) for each in totals],
        "shared_files": [each.shared_files for each in totals],
    }
    if not survey.what_if:
        return columns
    chosen, line_file = survey.focus.chosen, survey.rating.snapshot.line_file
    left = np.bincount(line_file[chosen], survey.what_if.expected[chosen], len(paths))
    return {**columns, "what_if_defects": [float(left[each.files].sum()) for each in totals]}


def owners_for_programs(survey: Survey, owners: Owners | None, top: int | None) -> Document:
    """Return the report with every row, unless `top` is given."""
    totals, shared_files = ownership(survey.rating, survey.focus, owners)
    records = overview.records_of(owner_columns(survey, totals[:top]))
    data = analysis.keys_of(survey, OWNER, top) | {
        "owners_file": owners.path if owners else None,
        "shared_files": shared_files,
        "owners": records,
    }
    return Document("analyze", analysis.title_of(survey), (), data, records)


def owners_for_people(survey: Survey, owners: Owners | None, top: int | None) -> Document:
    """Return the report with a short list of owners."""
    totals, shared_files = ownership(survey.rating, survey.focus, owners)
    shown = totals[: top or analysis.SHORT_LIST]
    notes = [source_note(owners), *sharing_notes(shared_files)]
    if rest := totals[len(shown) :]:
        unowned = ", one for the files without an owner" * any(not each.owner for each in rest)
        more = count_of(len(rest), "more row")
        notes.append(f"`--top {len(totals)}` shows {more}{unowned}.")
    return analysis.document_of(survey, top, [_table(survey, shown)], notes)


def source_note(owners: Owners | None) -> str:
    """Return the sentence that says where the owners come from."""
    if owners is None:
        return "No CODEOWNERS file was read, so no file has an owner."
    return f"Owners are those of {owners.path}, read by {owners.host}'s rules."


def sharing_notes(shared_files: int) -> list[str]:
    """Return, if any file has several owners, the sentence that says how it counts."""
    files = count_of(shared_files, "file has", "files have")
    note = (
        f"{files} several owners. Such a file counts in full for each, so all the rows add up to "
        "more than the total."
    )
    return [note] * bool(shared_files)


def _table(survey: Survey, totals: Sequence[OwnerTotal]) -> Table:
    rows = [
        {
            **row,
            "owner": row["owner"] or NO_OWNER_LABEL,
            "defects": amount(row["expected_defects"]),
            "what_if": amount(row["what_if_defects"]) if survey.what_if else None,
            "interval": overview.span(row["expected_defects_low"], row["expected_defects_high"]),
            "density": amount(row["defects_per_kloc"]),
        }
        for row in overview.rows_of(owner_columns(survey, totals))
    ]
    columns = [
        Column("defects", "defects", ""),
        *[Column("what_if", "what if", "")] * bool(survey.what_if),
        Column("interval", "90% interval", ""),
        Column("lines", "lines", ","),
        Column("density", "per 1,000 lines", ""),
        Column("files", "files", ","),
        Column("owner", "owner"),
    ]
    return Table("Expected defects by owner of the code", columns, rows)
