"""This module builds the reports of `sdpm changes` and `sdpm matrix`."""

from collections.abc import Sequence
from typing import IO

import numpy as np

from sdpm_miner.analysis.change_list import ChangeList
from sdpm_miner.analysis.columns import (
    Columns,
    change_set_columns,
    matrix_columns,
    sparse_matrix,
)
from sdpm_miner.analysis.line_model.rating import Rating
from sdpm_miner.analysis.ranking.focus import Focus
from sdpm_miner.plurals import count_of
from sdpm_miner.reports.defects import overview
from sdpm_miner.reports.document import Column, Document, Table
from sdpm_miner.reports.period import fork_sentences, period_keys, since_words
from sdpm_miner.reports.text import shortened

SHORT_LIST = 20
SUBJECT_WIDTH = 60
LEGEND = (
    "Size: the lines in scope that it wrote. Defects: those that it probably made, found since or "
    "not. `analyze` counts only those still to be fixed. "
    "Reliability: the chance that it left a line free of defects. Evidence: what those rest "
    'on; "prior" is nothing of its own.'
)


def change_set_table(title: str, columns: Columns, figures: Sequence[Column]) -> Table:
    """Return a table of change sets, with the columns of `figures` between date and subject."""
    rows = [
        {
            **row,
            "change_set": row["change_set"][:7],
            "date": row["date"][:10],
            "subject": ("[fix] " if row["is_fix"] else "")
            + shortened(row["subject"], SUBJECT_WIDTH),
        }
        for row in overview.rows_of(columns)
    ]
    start = [Column("change_set", "commit"), Column("date", "date")]
    return Table(title, [*start, *figures, Column("subject", "subject")], rows)


def changes_document(listed: ChangeList, top: int | None) -> Document:
    """Return the report of the change sets, oldest first. `top` keeps the latest."""
    rating, period, everything = listed.rating, listed.period, listed.change_sets
    snapshot = rating.snapshot
    columns = change_set_columns(rating, everything[-top:] if top else everything)
    shown = {name: values[-(top or SHORT_LIST) :] for name, values in columns.items()}
    figures = [
        Column("size", "size", ","),
        Column("estimated_defects", "defects", ",.2f"),
        Column("reliability", "reliability", ".5f"),
        Column("evidence", "evidence"),
    ]
    title = overview.latest(len(shown["size"]), len(everything))
    fixing = len(set(snapshot.fixes.change_sets[listed.fixes].tolist()))
    recorded = int(rating.evidence.is_recorded[everything].sum()) if rating.evidence else 0
    in_all = f" ({len(listed.fixes):,} fixes in all)" * (len(listed.fixes) > fixing)
    summary = [
        f"{count_of(len(everything), 'change set')}{since_words(period)}: {fixing:,} with a bug "
        f"fix{in_all}, and {recorded:,} with inspection or test records.",
        *fork_sentences(period),
        *overview.caveats(rating),
    ]
    records = overview.records_of(columns)
    return Document(
        "changes",
        f"Change sets of {snapshot.remote.name} up to {snapshot.commit[:7]}",
        summary,
        {**overview.rating_keys(rating), **period_keys(period), "change_sets": records},
        records,
        [change_set_table(title, shown, figures)],
        notes=[LEGEND] if len(everything) else [],
    )


def matrix_document(rating: Rating, focus: Focus, top: int | None) -> Document:
    """Return the report of the chosen lines' touches, a row each. `top` keeps the first."""
    snapshot, everything = rating.snapshot, matrix_columns(rating, focus.chosen)
    columns = {name: values[:top] for name, values in everything.items()}
    shown = overview.rows_of(
        {name: values[: top or SHORT_LIST] for name, values in columns.items()}
    )
    headings = [
        Column("path", "path"),
        Column("line", "line", "d"),
        Column("change_set", "change set"),
        Column("reliability", "reliability", ".6f"),
    ]
    rows = [{**row, "change_set": row["change_set"][:7]} for row in shown]
    summary = [
        f"{count_of(int(focus.chosen.sum()), 'line')} by "
        f"{count_of(len(snapshot.times), 'change set')}, with "
        f"{count_of(len(everything['line']), 'touch', 'touches')}.",
        *overview.caveats(rating),
    ]
    records = overview.records_of(columns)
    return Document(
        "matrix",
        f"Software Change Matrix of {snapshot.remote.name} at {snapshot.commit[:7]}",
        summary,
        {**overview.rating_keys(rating), "paths": focus.paths, "touches": records},
        records,
        [Table(f"The first {len(rows):,}", headings, rows)],
        notes=["--format csv or --output matrix.npz gives them all."],
    )


def write_npz(rating: Rating, focus: Focus, stream: IO[bytes]) -> None:
    """Write the arrays of `scipy.sparse.save_npz`, and the labels of the rows and columns."""
    matrix, snapshot = sparse_matrix(rating)[focus.chosen], rating.snapshot
    np.savez_compressed(
        stream,
        format=np.array(b"csr"),
        shape=np.array(matrix.shape),
        data=matrix.data,
        indices=matrix.indices,
        indptr=matrix.indptr,
        paths=np.array(snapshot.paths, str),
        row_path=snapshot.line_file[focus.chosen],
        row_line=snapshot.line_numbers[focus.chosen],
        change_sets=np.array(snapshot.chronicle.hashes, str),
    )
