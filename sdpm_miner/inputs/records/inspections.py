"""This module reads inspection and test records.

They are tables of counts, of findings or of test runs, or exports from GitHub.
"""

import os
import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from sdpm_miner.errors import InputError, warn
from sdpm_miner.inputs.records import review_comments
from sdpm_miner.inputs.records.run_table import RunTable, is_run_table, read_run_table
from sdpm_miner.inputs.tables.table import InputColumn, InputTable, quoted, read_table

__all__ = ["Count", "FindingRow", "RecordFiles", "RecordRow", "read_record_files"]

_COLUMNS = {
    "change_set": ["commit", "hash", "sha"],
    "inspection_defects": ["review_defects"],
    "test_defects": ["testing_defects"],
    "estimated_defects": [],
    "size": [],
    "defect": ["defect_id"],
    "reviewer": ["inspector"],
    "phase": [],
    "path": ["file"],
    **review_comments.COLUMNS,
}
_IS_TEST_PHASE = {"": False, "inspection": False, "review": False, "test": True, "testing": True}


@dataclass(frozen=True)
class RecordRow:
    """A row is about the change set that `reference` names, and knows its position for messages."""

    table: InputTable
    index: int
    reference: str

    def error(self, column: str, problem: str) -> InputError:
        return self.table.column(column).error(self.index, problem)

    def where(self) -> str:
        return self.table.where(self.index)


@dataclass(frozen=True)
class Count(RecordRow):
    """A count is a row that gives a change set's numbers of defects. None means not recorded."""

    inspection_defects: int | None
    test_defects: int | None
    estimated_defects: float | None
    size: int | None


@dataclass(frozen=True)
class FindingRow(RecordRow):
    """A finding is a row that names one defect, which a reviewer or a test found."""

    defect: str
    reviewer: str
    in_test: bool
    path: str
    line: int | None


@dataclass(frozen=True)
class RecordFiles:
    """This holds what all the files of records say, by kind."""

    counts: list[Count]
    findings: list[FindingRow]
    pull_requests: list[review_comments.PullRequest]
    run_tables: list[RunTable]


def read_record_files(files: Iterable[Path]) -> RecordFiles:
    """Read each file as the kind that its header shows. A file named twice is read once."""
    counts: list[Count] = []
    findings: list[FindingRow] = []
    comment_exports, pull_request_lists, run_tables = [], [], []
    for file in {os.path.realpath(file): file for file in files}.values():
        table = read_table(file, _COLUMNS)
        if not len(table):
            warn(f"{table.source} holds no records.")
        elif is_run_table(table):
            run_tables.append(read_run_table(table))
        elif review_comments.is_comment_export(table):
            comment_exports.append(table)
        elif review_comments.is_pull_request_list(table):
            pull_request_lists.append(table)
        elif any(table.find(f"{kind}_defects") for kind in ("inspection", "test", "estimated")):
            counts += _counts(table)
        elif table.find("defect") or table.find("reviewer"):
            findings += _findings(table)
        else:
            names = ", ".join(quoted(column.name) for column in table.columns[:8])
            raise InputError(
                f"{table.source}: not inspection records, since its columns are {names}. Counts "
                "need change_set, inspection_defects and test_defects; findings need change_set, "
                "defect and reviewer; GitHub's review comments need pull_request_url and path."
            )
    pull_requests = review_comments.read_pull_requests(comment_exports, pull_request_lists)
    return RecordFiles(counts, findings, pull_requests, run_tables)


def _counts(table: InputTable) -> Iterator[Count]:
    for name in ("inspection_defects", "test_defects"):
        if not table.find(name):
            warn(f"{table.source} has no column '{name}', so they are taken as not recorded.")
    blank = [None] * len(table)
    inspections, tests, sizes = (
        column.counts() if (column := _only(table, name)) else blank
        for name in ("inspection_defects", "test_defects", "size")
    )
    column = _only(table, "estimated_defects")
    estimates = column.numbers(minimum=0) if column else blank
    for index, reference in enumerate(_references(table)):
        inspection, test, estimated = inspections[index], tests[index], estimates[index]
        row = Count(table, index, reference, inspection, test, estimated, sizes[index])
        found = (inspection or 0) + (test or 0)
        if estimated is not None and estimated < found:
            raise row.error(
                "estimated_defects",
                f"{estimated:g} is fewer than the {found} found. The estimate is of all defects, "
                "found or not: raise it, or leave it empty.",
            )
        if (inspection, test, estimated) != (None, None, None):
            yield row


def _findings(table: InputTable) -> Iterator[FindingRow]:
    defects, reviewers = (table.column(name).cells for name in ("defect", "reviewer"))
    phases, paths, lines = (
        column.cells if (column := _only(table, name)) else [""] * len(table)
        for name in ("phase", "path", "line")
    )
    for index, reference in enumerate(_references(table)):
        in_test = _IS_TEST_PHASE.get(phases[index].casefold())
        if in_test is None:
            problem = f"{quoted(phases[index])} is not a phase. Write inspection or test."
            raise table.column("phase").error(index, problem)
        defect, reviewer = _label(defects[index]), _label(reviewers[index])
        path = paths[index].replace("\\", "/").removeprefix("./")
        row = FindingRow(
            table, index, reference, defect, reviewer, in_test, path, _line(lines[index])
        )
        if not defect:
            raise row.error(
                "defect",
                "it is empty. Name the defect, or record a review that found nothing as 0 in a "
                "table of counts.",
            )
        if not reviewer and not in_test:
            raise row.error("reviewer", "it is empty. Name who found the defect.")
        yield row


def _line(text: str) -> int | None:
    """Return the first number, as in "12-15" or "L12". Any other note gives no line."""
    number = re.match(r"\D{0,6}0*([1-9][0-9]{0,8})", text)
    return int(number[1]) if number else None


def _label(text: str) -> str:
    """Return one spelling for a name typed twice, since a mismatch would hide a recapture."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def _references(table: InputTable) -> list[str]:
    column = table.column("change_set")
    references = column.identifiers()
    if "" in references:
        raise column.error(
            references.index(""), "it is empty. Give a commit's hash, a tag, or #123."
        )
    return references


def _only(table: InputTable, name: str) -> InputColumn | None:
    """Return the column of this name, if any, refusing a table that repeats its header."""
    columns = table.find_all(name)
    if len(columns) > 1 and columns[0].name == columns[1].name:
        raise InputError(f"{table.source}: two columns are called {quoted(name)}. Remove one.")
    return columns[0] if columns else None
