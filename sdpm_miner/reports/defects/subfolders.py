"""This module adds to the report on directories their figures with their subfolders.

A folder that holds only subfolders is shown to people, but has no row for programs: they may
divide by a row's `lines`, or take its path for a place with code.
"""

from collections.abc import Sequence
from dataclasses import replace

from sdpm_miner.analysis.columns import Columns
from sdpm_miner.analysis.line_model.rating import Rating
from sdpm_miner.analysis.ranking.places import Place
from sdpm_miner.analysis.ranking.subfolders import ROOT, FolderTotal, folder_totals
from sdpm_miner.analysis.survey import Survey
from sdpm_miner.reports.document import Column, Row, Table
from sdpm_miner.reports.text import amount

_FIGURES = (
    Column("all_defects", "defects with subfolders", ""),
    Column("all_lines", "lines with subfolders", ","),
)


def subfolder_columns(rating: Rating, places: Sequence[Place]) -> Columns:
    """Return the columns that follow all others of these directories."""
    totals = folder_totals(rating)
    return {
        "expected_defects_with_subfolders": [totals[p.path].expected_defects for p in places],
        "lines_with_subfolders": [totals[p.path].lines for p in places],
    }


def with_subfolders(table: Table, survey: Survey, top: int) -> list[Table]:
    """Return a table of directories with those figures, and one of folders with no code of theirs.

    The second leaves out the root and a folder of one subfolder, whose figures stand elsewhere.
    """
    totals = folder_totals(survey.rating)
    at = [column.key for column in table.columns].index("where")
    columns = [*table.columns[:at], *_FIGURES, *table.columns[at:]]
    rows = [{**row, **_cells(totals[row["where"]])} for row in table.rows]
    parents = [
        {"where": path, **_cells(total)}
        for path, total in sorted(totals.items(), key=lambda item: -item[1].expected_defects)
        if not total.own_lines and len(total.subfolders) > 1
        if path != ROOT and survey.focus.holds(path)
    ]
    title = "Directories whose code is all in subfolders"
    return [
        replace(table, columns=columns, rows=rows),
        Table(title, [*_FIGURES, table.columns[at]], parents[:top]),
    ]


def _cells(total: FolderTotal) -> Row:
    return {"all_defects": amount(total.expected_defects), "all_lines": total.lines}
