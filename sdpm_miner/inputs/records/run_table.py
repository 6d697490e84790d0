"""This module reads and writes the table of test runs, for `sdpm record` and `--inspections`.

It has a row for each run and each defect found. The rows of kind `passed` say where each test last
passed. They name a test by a digest, and only once, so they do not grow with the runs.
"""

import csv
import hashlib
import io
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:  # an analysis without records does not load the table reader
    from sdpm_miner.inputs.tables.table import InputTable

HEADER = (
    *("change_set", "kind", "run", "tests", "since", "passed_again"),
    *("path", "line", "test", "digests"),
)
DIGESTS_IN_A_ROW = 2000  # a spreadsheet's cell holds 32,767 characters
_DIGEST_DIGITS = 12
_NAME_LIMIT = 300
_FORMULA_STARTS = ("=", "+", "-", "@")


class RecordedRun(NamedTuple):
    """A recorded run has the commit that was tested, and the number of tests that ran."""

    commit: str
    tests: int


@dataclass
class RecordedDefect:
    """A recorded defect is a group of tests that began to fail at one site.

    A commit is "" if there is none.
    """

    commit: str  # where they first failed
    since: str  # where they last passed before that
    passed_again: str
    run: str
    path: str  # "" without a site
    line: int | None
    test: str  # the first one's name
    tests: int
    failing: set[str]  # the digests of those that have not passed again
    where: str = ""  # the row, for messages


@dataclass
class RunTable:
    """A run table holds the recorded runs, their defects, and where each test last passed."""

    runs: dict[str, RecordedRun] = field(default_factory=dict)  # by id
    defects: list[RecordedDefect] = field(default_factory=list)
    last_passed: dict[str, str] = field(default_factory=dict)  # by a test's digest, the commit


def digest_of(text: str) -> str:
    """Return the short hash by which the table names a test or a run."""
    return hashlib.sha256(text.encode("utf-8", "surrogatepass")).hexdigest()[:_DIGEST_DIGITS]


def shown_name(test: str) -> str:
    """Return a test's name as the table holds it: short, on one line, and not a formula."""
    name = "".join(each if each.isprintable() else " " for each in test[:_NAME_LIMIT]).strip()
    return f"'{name}" if name.startswith(_FORMULA_STARTS) else name


def is_run_table(table: "InputTable") -> bool:
    return all(table.find(name) for name in ("change_set", "kind", "run", "digests"))


def read_run_table(table: "InputTable") -> RunTable:
    cells = {name: table.column(name).cells for name in HEADER}
    commits = table.column("change_set").identifiers()
    tests, lines = table.column("tests").counts(), table.column("line").counts()
    read = RunTable()
    for index, commit in enumerate(commits):
        row = {name: column[index] for name, column in cells.items()}
        if not commit:
            raise table.column("change_set").error(index, "it is empty. Restore or remove the row.")
        if row["kind"] == "run":
            read.runs[row["run"]] = RecordedRun(commit, tests[index] or 0)
        elif row["kind"] == "passed":
            read.last_passed |= dict.fromkeys(row["digests"].split(), commit)
        elif row["kind"] == "defect":
            read.defects.append(
                RecordedDefect(
                    commit=commit,
                    since=row["since"],
                    passed_again=row["passed_again"],
                    run=row["run"],
                    path=row["path"].removeprefix("./"),
                    line=lines[index],
                    test=row["test"],
                    tests=tests[index] or 1,
                    failing=set(row["digests"].split()),
                    where=table.where(index),
                )
            )
        elif row["kind"] == "failing" and read.defects:
            read.defects[-1].failing.update(row["digests"].split())
        else:
            raise table.column("kind").error(
                index, f"{row['kind'][:40]!r} does not belong here. Restore or remove the row."
            )
    return read


def run_table_bytes(table: RunTable) -> bytes:
    """Return the table as the CSV that `read_run_table` reads."""
    text = io.StringIO()
    writer = csv.DictWriter(text, HEADER, lineterminator="\n")
    writer.writeheader()

    def write(commit: str, kind: str, **cells: object) -> None:
        writer.writerow({"change_set": commit, "kind": kind, **cells})

    for run, (commit, tests) in table.runs.items():
        write(commit, "run", run=run, tests=tests)
    for defect in table.defects:
        first, *more = _in_rows(defect.failing) or [""]
        write(
            defect.commit,
            "defect",
            **{name: getattr(defect, name) for name in ("run", "tests", "since", "passed_again")},
            path="./" * defect.path.startswith(_FORMULA_STARTS) + defect.path,
            line=defect.line,
            test=defect.test,
            digests=first,
        )
        for digests in more:
            write(defect.commit, "failing", digests=digests)
    by_commit: dict[str, set[str]] = {}
    for digest, commit in table.last_passed.items():
        by_commit.setdefault(commit, set()).add(digest)
    for commit in sorted(by_commit):
        for digests in _in_rows(by_commit[commit]):
            write(commit, "passed", digests=digests)
    return text.getvalue().encode("utf-8", "backslashreplace")


def _in_rows(digests: set[str]) -> list[str]:
    ordered = sorted(digests)
    starts = range(0, len(ordered), DIGESTS_IN_A_ROW)
    return [" ".join(ordered[start : start + DIGESTS_IN_A_ROW]) for start in starts]
