"""This module reads and writes the table of test runs, for `sdpm record` and `--inspections`.

It has a row for each run and each defect found. The rows of kind `passed` say where each test last
passed. They name a test by a digest, and only once, so they do not grow with the runs. A row of
kind `failing` goes on with a defect's digests or, without any, says where the defect last failed.
"""

import csv
import hashlib
import io
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from sdpm_miner.inputs.records.digest_cells import DIGEST_DIGITS, digests_in, originals

if TYPE_CHECKING:  # an analysis without records does not load the table reader
    from sdpm_miner.inputs.tables.table import InputTable

HEADER = (
    *("change_set", "kind", "run", "tests", "since", "passed_again"),
    *("path", "line", "test", "digests"),
)
DIGESTS_IN_A_ROW = 2000  # a spreadsheet's cell holds 32,767 characters
NAME_LIMIT = 300
_CONFLICT_MARKERS = ("<<<<<<<", "|||||||", "=======", ">>>>>>>")
_FORMULA_STARTS = ("=", "+", "-", "@")


class RecordedRun(NamedTuple):
    """A recorded run has the commit that was tested, an id, and the number of tests that ran."""

    commit: str
    id: str
    tests: int


class LaterFailure(NamedTuple):
    """A later failure is a commit at which a defect still showed, and its site there."""

    commit: str
    path: str
    line: int | None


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
    test: str  # the first one's name, or another's digest if that one proved flaky
    tests: int
    failing: set[str]  # the digests of those that have not passed again
    where: str = ""  # the row, for messages
    later_failures: list[LaterFailure] = field(default_factory=list)  # only the last is needed

    @property
    def identity(self) -> tuple[object, ...]:
        """Return what every copy of its row has in common."""
        return self.commit, self.run, self.test, self.path, self.line


@dataclass
class RunTable:
    """A run table holds the recorded runs, their defects, and where each test last passed."""

    runs: list[RecordedRun] = field(default_factory=list)
    defects: list[RecordedDefect] = field(default_factory=list)
    last_passed: dict[str, str] = field(default_factory=dict)  # by a test's digest, the commit
    # Joined tables name a test more than once. These are its digest and its other commits.
    other_passes: list[tuple[str, str]] = field(default_factory=list)

    def restore_digests(self, real: Iterable[str]) -> None:
        """Put these digests of tests back wherever a spreadsheet left a number for one."""
        failing = (digest for defect in self.defects for digest in defect.failing)
        if not (found := originals([*self.last_passed, *failing], real)):
            return
        for defect in self.defects:
            defect.failing = {found.get(each, each) for each in defect.failing}
        passes = [*self.other_passes, *self.last_passed.items()]
        self.last_passed, self.other_passes = {}, []
        for digest, commit in passes:
            self.note_pass(found.get(digest, digest), commit)

    def note_pass(self, digest: str, commit: str) -> None:
        if self.last_passed.setdefault(digest, commit) != commit:
            self.other_passes.append((digest, commit))


def digest_of(text: str) -> str:
    """Return the short hash by which the table names a test or a run."""
    return hashlib.sha256(text.encode("utf-8", "surrogatepass")).hexdigest()[:DIGEST_DIGITS]


def shown_name(test: str) -> str:
    """Return a test's name as the table holds it: short, on one line, and not a formula."""
    name = test[:NAME_LIMIT]
    if not name.isprintable():
        name = "".join(each if each.isprintable() else " " for each in name)
    return _as_text(name.strip())


def _as_text(name: str) -> str:
    return f"'{name}" if name.startswith(_FORMULA_STARTS) else name


def is_run_table(table: "InputTable") -> bool:
    return all(table.find(name) for name in ("change_set", "kind", "run", "digests"))


def read_run_table(table: "InputTable") -> RunTable:
    """Return what the rows say. Rows of joined tables may repeat each other, in any order."""
    _refuse_conflicts(table)
    cells = {name: table.column(name).cells for name in HEADER}
    for name in ("change_set", "since", "passed_again"):
        cells[name] = [cell.lower() for cell in table.column(name).identifiers()]
    tests, lines = table.column("tests").counts(), table.column("line").counts()
    read = RunTable()
    overflows: list[tuple[int, str, list[str]]] = []
    named: dict[tuple[str, str], RecordedDefect] = {}
    strays: list[tuple[tuple[str, str], LaterFailure]] = []
    for index, commit in enumerate(cells["change_set"]):
        row = {name: column[index] for name, column in cells.items()}
        if not commit:
            raise table.column("change_set").error(index, "it is empty. Restore or remove the row.")
        kind, run = row["kind"].lower(), "".join(digests_in(row["run"]))
        digests, path = digests_in(row["digests"]), row["path"].removeprefix("./")
        key = (run, _as_text(row["test"]))
        if kind == "run":
            read.runs.append(RecordedRun(commit, run, tests[index] or 0))
        elif kind == "passed":
            for digest in digests:
                read.note_pass(digest, commit)
        elif kind == "defect":
            read.defects.append(
                RecordedDefect(
                    commit=commit,
                    since=row["since"],
                    passed_again=row["passed_again"],
                    run=run,
                    path=path,
                    line=lines[index],
                    test=key[1],
                    tests=tests[index] or 1,
                    failing=set(digests),
                    where=table.where(index),
                )
            )
            named[key] = read.defects[-1]
        elif kind == "failing" and not digests:
            failure = LaterFailure(commit, path, lines[index])
            if key in named:
                named[key].later_failures.append(failure)
            else:  # the rows are sorted, or its defect is deleted
                strays.append((key, failure))
        elif kind == "failing":
            overflows.append((len(read.defects), commit, digests))
        else:
            raise table.column("kind").error(
                index, f"{row['kind'][:40]!r} does not belong here. Restore or remove the row."
            )
    read.runs = list(dict.fromkeys(read.runs))
    for key, failure in strays:
        if key in named:
            named[key].later_failures.append(failure)
    _attach(read.defects, overflows)
    return read


def _refuse_conflicts(table: "InputTable") -> None:
    for index, cell in enumerate(table.columns[0].cells):
        if cell.startswith(_CONFLICT_MARKERS):
            raise table.error(
                index,
                "it is a marker of a merge conflict. Delete the markers' lines, and keep the rows "
                "of both sides.",
            )


def _attach(defects: list[RecordedDefect], overflows: Iterable[tuple[int, str, list[str]]]) -> None:
    """Give each defect the digests that did not fit in its row.

    An overflow has the number of defects above it, and follows its own unless the rows are sorted.
    """
    full = [(at, each) for at, each in enumerate(defects) if len(each.failing) >= DIGESTS_IN_A_ROW]
    for above, commit, digests in overflows:
        owners = [(at, each) for at, each in full if each.commit == commit]
        if nearest := [each for at, each in owners if at < above] or [each for _, each in owners]:
            nearest[-1].failing.update(digests)
        elif above and defects[above - 1].commit == commit:
            defects[above - 1].failing.update(digests)


def run_table_bytes(table: RunTable) -> bytes:
    """Return the table as the CSV that `read_run_table` reads."""
    text = io.StringIO()
    writer = csv.DictWriter(text, HEADER, lineterminator="\n")
    writer.writeheader()

    def write(commit: str, kind: str, **cells: object) -> None:
        writer.writerow({"change_set": commit, "kind": kind, **cells})

    for commit, run, tests in table.runs:
        write(commit, "run", run=run, tests=tests)
    for defect in table.defects:
        first, *more = _in_rows(defect.failing) or [""]
        write(
            defect.commit,
            "defect",
            **{name: getattr(defect, name) for name in ("run", "tests", "since", "passed_again")},
            path=_path_cell(defect.path),
            line=defect.line,
            test=defect.test,
            digests=first,
        )
        for digests in more:
            write(defect.commit, "failing", digests=digests)
        for commit, path, line in defect.later_failures:
            site = {"path": _path_cell(path), "line": line}
            write(commit, "failing", run=defect.run, test=defect.test, **site)
    by_commit: dict[str, set[str]] = {}
    for digest, commit in (*table.last_passed.items(), *table.other_passes):
        by_commit.setdefault(commit, set()).add(digest)
    for commit in sorted(by_commit):
        for digests in _in_rows(by_commit[commit]):
            write(commit, "passed", digests=digests)
    return text.getvalue().encode("utf-8", "backslashreplace")


def _path_cell(path: str) -> str:
    return "./" * path.startswith(_FORMULA_STARTS) + path


def _in_rows(digests: set[str]) -> list[str]:
    ordered = sorted(digests)
    starts = range(0, len(ordered), DIGESTS_IN_A_ROW)
    return [" ".join(ordered[start : start + DIGESTS_IN_A_ROW]) for start in starts]
