"""This module matches the rows of record files to the change sets that they name."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.records.located import Sighting
from sdpm_miner.analysis.records.row_totals import (
    comment_record,
    only_row,
    refuse_repeated_findings,
    size_of,
    table_record,
)
from sdpm_miner.errors import InputError, warn
from sdpm_miner.inputs.records.inspections import FindingRow, RecordRow, read_record_files
from sdpm_miner.inputs.records.review_comments import PullRequest
from sdpm_miner.inputs.records.run_table import RunTable
from sdpm_miner.inputs.tables.table import quoted
from sdpm_miner.models.sdpm import Priors, Record

__all__ = ["FileRecords", "read_records"]

_HASH = re.compile(r"[0-9a-f]{4,64}")
_RowT = TypeVar("_RowT", bound=RecordRow)


class FileRecords(NamedTuple):
    """This holds what the record files say, with tables and comments apart, by change set."""

    size: NDArray[np.int64]  # with the sizes that tables give
    tabled: dict[int, Record]
    commented: dict[int, Record]
    sightings: list[tuple[int, Sighting]]  # one for each defect with a path, by its change set
    run_tables: list[RunTable]


def read_records(
    mined_size: NDArray[np.int64],
    files: Sequence[Path],
    find: Callable[[str], Sequence[int]],
    name: Callable[[int], str],
    priors: Priors,
    in_scope: Callable[[str], bool],
) -> FileRecords:
    """Read the files, and match their rows to change sets. `gather_counts` has the arguments."""
    read = read_record_files(files)
    matcher = _Matcher(find, name)
    counts, findings = matcher.parts(read.counts), matcher.parts(read.findings)
    pull_requests = matcher.pull_requests(read.pull_requests)
    _warn_left_out(matcher.unmatched, "no change set in this history matches")

    size, tabled = mined_size.copy(), {}
    out_of_scope: list[RecordRow] = []
    sightings: list[tuple[int, Sighting]] = []
    for index in sorted(counts.keys() | findings.keys()):
        rows = [only_row(part) for part in counts.get(index, [])]
        size[index] = size_of(rows, int(size[index]))
        reviews = []
        for part in findings.get(index, []):
            refuse_repeated_findings(part)
            kept: list[FindingRow] = []
            for row in part:
                counted = size[index] and (not row.path or in_scope(row.path))
                (kept if counted else out_of_scope).append(row)
            reviews += [kept] if kept else []
            sightings += [(index, each) for each in _sightings(kept, name(index))]
        if not size[index]:
            out_of_scope += rows
        elif rows or reviews:
            tabled[index] = table_record(rows, reviews, int(size[index]), priors)
    _warn_left_out([row.where() for row in out_of_scope], "no line in scope belongs to")

    commented = {
        index: record
        for index, merged in pull_requests.items()
        if (record := comment_record(merged, int(size[index]), priors, in_scope))
    }
    for index in commented:
        for objection in (each for merged in pull_requests[index] for each in merged.objections):
            # The clone may lack the commits under review, and then the merged one stands in.
            line = next((each.line for each in objection.versions if each.line), None)
            if in_scope(objection.path):
                versions = [*objection.versions, (name(index), line)]
                sightings.append((index, Sighting(objection.path, versions)))
    return FileRecords(size, tabled, commented, sightings, read.run_tables)


def _sightings(findings: Sequence[FindingRow], head: str) -> list[Sighting]:
    """Return a sighting for each defect that has a path.

    Its line is as of the commit that its row names, or else of the `head`.
    """
    by_defect: dict[str, Sighting] = {}
    for row in sorted(findings, key=lambda row: row.line is None):
        if row.path:
            named = row.reference.lower()
            commits = [named, head] if _HASH.fullmatch(named) else [head]
            versions = [(commit, row.line) for commit in commits]
            by_defect.setdefault(row.defect, Sighting(row.path, versions))
    return list(by_defect.values())


class _Matcher:
    """A matcher finds the change sets that records name, and lists the `unmatched` records."""

    def __init__(self, find: Callable[[str], Sequence[int]], name: Callable[[int], str]) -> None:
        self._find, self._name = find, name
        self._found: dict[str, list[int]] = {}
        self.unmatched: list[str] = []

    def parts(self, rows: Iterable[_RowT]) -> dict[int, list[list[_RowT]]]:
        """Return each change set's rows, grouped by the commit or pull request they are about."""
        grouped: defaultdict[int, dict[str, list[_RowT]]] = defaultdict(dict)
        for row in rows:
            indices = self._indices(row.reference)
            if len(indices) > 1:
                problem = self._ambiguity(row.reference, indices)
                raise row.error("change_set", f"{problem} Give a longer hash of the one meant.")
            if not indices:
                self.unmatched.append(f"{quoted(row.reference)} in {row.where()}")
                continue
            parts, key = grouped[indices[0]], self._part(row.reference, indices[0])
            known = (other for other in parts if _same_part(key, other))
            parts.setdefault(next(known, key), []).append(row)
        return {index: list(parts.values()) for index, parts in grouped.items()}

    def pull_requests(self, pull_requests: Iterable[PullRequest]) -> dict[int, list[PullRequest]]:
        """Return each change set's pull requests.

        They match by number, or by a commit where no message has the number, as after a rebase.
        """
        grouped = defaultdict(list)
        for pull_request in pull_requests:
            number = f"#{pull_request.number}"
            matches = map(self._indices, [number, *pull_request.commits])
            if match := next((indices for indices in matches if len(indices) == 1), None):
                grouped[match[0]].append(pull_request)
            elif indices := self._indices(number):
                raise InputError(
                    f"{pull_request.where}: {self._ambiguity(number, indices)} Give the list of "
                    "pull requests too, which names the merged commit, or remove its comments."
                )
            else:
                self.unmatched.append(f"{quoted(number)} in {pull_request.where}")
        return grouped

    def _indices(self, reference: str) -> list[int]:
        if reference not in self._found:
            self._found[reference] = sorted(set(self._find(reference)))
        return self._found[reference]

    def _part(self, reference: str, index: int) -> str:
        """Return a request's "#number", an inner commit's hash, or "" for the change set itself."""
        text = reference.lower()
        if text[0] in "#!":
            return f"#{text[1:].strip().lstrip('0')}"
        return text if _HASH.fullmatch(text) and not self._name(index).startswith(text) else ""

    def _ambiguity(self, reference: str, indices: Sequence[int]) -> str:
        names = " and ".join(self._name(index)[:12] for index in indices[:2])
        return f"{quoted(reference)} is ambiguous: it names both {names}."


def _same_part(first: str, second: str) -> bool:
    short, long = sorted((first, second), key=len)
    if _HASH.fullmatch(long):
        return bool(short) and long.startswith(short)
    return short in ("", long)  # a pull request is the change set that merged it


def _warn_left_out(places: Sequence[str], cause: str) -> None:
    if len(places) == 1:
        warn(f"1 record is left out, because {cause} it: {places[0]}.")
    elif places:
        warn(f"{len(places):,} records are left out, because {cause} them. The first: {places[0]}.")
