"""Rows of record files, matched to change sets and added up to one record for each."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.errors import InputError, warn
from sdpm_miner.inputs.inspections import Count, Finding, Row, read_record_files
from sdpm_miner.inputs.review_comments import PullRequest
from sdpm_miner.inputs.tables import quoted
from sdpm_miner.models.capture_recapture import estimate_defects
from sdpm_miner.models.sdpm import Priors, Record

__all__ = ["FileRecords", "read_records"]

# A lively thread on a one-line change does not prove that the line is defective.
MOST_DEFECTIVE_BY_COMMENTS = 0.5

_HASH = re.compile(r"[0-9a-f]{4,64}")
_RowT = TypeVar("_RowT", bound=Row)


class FileRecords(NamedTuple):
    size: NDArray[np.int64]  # with the sizes that tables give
    tabled: dict[int, Record]
    commented: dict[int, Record]


def read_records(
    mined_size: NDArray[np.int64],
    files: Sequence[Path],
    find: Callable[[str], Sequence[int]],
    name: Callable[[int], str],
    priors: Priors,
    in_scope: Callable[[str], bool],
) -> FileRecords:
    """The arguments are those of `gather_evidence`."""
    read = read_record_files(files)
    matcher = _Matcher(find, name)
    counts, findings = matcher.parts(read.counts), matcher.parts(read.findings)
    pull_requests = matcher.pull_requests(read.pull_requests)
    _warn_left_out(matcher.unmatched, "no change set in this history matches")

    size, tabled = mined_size.copy(), {}
    out_of_scope: list[Row] = []
    for index in sorted(counts.keys() | findings.keys()):
        rows = [_only_row(part) for part in counts.get(index, [])]
        size[index] = _size(rows, int(size[index]))
        reviews = []
        for part in findings.get(index, []):
            _refuse_repeated_findings(part)
            kept: list[Finding] = []
            for row in part:
                counted = size[index] and (not row.path or in_scope(row.path))
                (kept if counted else out_of_scope).append(row)
            reviews += [kept] if kept else []
        if not size[index]:
            out_of_scope += rows
        elif rows or reviews:
            tabled[index] = _table_record(rows, reviews, int(size[index]), priors)
    _warn_left_out([row.where() for row in out_of_scope], "no line in scope belongs to")

    commented = {
        index: record
        for index, merged in pull_requests.items()
        if (record := _comment_record(merged, int(size[index]), priors, in_scope))
    }
    return FileRecords(size, tabled, commented)


class _Matcher:
    def __init__(self, find: Callable[[str], Sequence[int]], name: Callable[[int], str]) -> None:
        self._find, self._name = find, name
        self._found: dict[str, list[int]] = {}
        self.unmatched: list[str] = []

    def parts(self, rows: Iterable[_RowT]) -> dict[int, list[list[_RowT]]]:
        """Each change set's rows, grouped by the commit or pull request that they are about."""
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
        """By number, or by a commit where no message has the number, as after a rebase."""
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
        """A pull request's "#number", an inner commit's hash, or "" for the change set itself."""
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


def _only_row(part: Sequence[Count]) -> Count:
    if len(part) > 1:
        raise part[1].error(
            "change_set",
            f"{quoted(part[1].reference)} is a duplicate of {quoted(part[0].reference)} in "
            f"{part[0].where()}. Remove one of the two, or merge them.",
        )
    return part[0]


def _refuse_repeated_findings(part: Sequence[Finding]) -> None:
    first: dict[tuple[str, str, bool], Finding] = {}
    for row in part:
        earlier = first.setdefault((row.defect, row.reviewer, row.in_test), row)
        if earlier is not row:
            raise row.error(
                "defect",
                f"a duplicate of {earlier.where()}: the same change set, defect and reviewer. "
                "Remove one of the two, or give each defect its own name.",
            )


def _size(rows: Sequence[Count], mined: int) -> int:
    given = [row.size for row in rows if row.size is not None]
    for row in rows:
        if row.size is not None:
            _refuse_excess([row], row.size)
    return sum(given) if rows and len(given) == len(rows) else max(sum(given), mined)


def _refuse_excess(rows: Sequence[Count], size: int) -> None:
    """Name the cell at which the running total of defects passes `size`."""
    total = 0.0
    for row in rows:
        found = (row.inspection_defects or 0) + (row.test_defects or 0)
        for column, defects in (
            ("inspection_defects", row.inspection_defects or 0),
            ("test_defects", found),
            ("estimated_defects", row.estimated_defects or found),
        ):
            if total + defects > size:
                raise row.error(column, _excess(row, total + defects, size))
        total += row.estimated_defects or found


def _excess(row: Row, defects: float, size: int) -> str:
    return (
        f"{quoted(row.reference)} has more defects ({defects:g}) than constructs ({size:,}). "
        "Correct the count, or give the number of lines inspected as 'size' in a table of counts."
    )


def _table_record(
    counts: Sequence[Count], reviews: Sequence[Sequence[Finding]], size: int, priors: Priors
) -> Record:
    """Counts win, and findings fill in what they leave empty."""
    _refuse_excess(counts, size)
    counted = _total(
        [Record(row.inspection_defects, row.test_defects, row.estimated_defects) for row in counts],
        priors,
    )
    if not reviews:
        return counted
    listed = _total([_findings_record(review) for review in reviews], priors)
    inspection, test = counted.inspection_defects, counted.test_defects
    estimator = listed if counted.estimated_defects is None else counted
    record = Record(
        listed.inspection_defects if inspection is None else inspection,
        listed.test_defects if test is None else test,
        estimator.estimated_defects,
        estimator.by_capture_recapture,
    )
    if record.found_defects > size:
        last = reviews[-1][-1]
        raise last.error("defect", _excess(last, record.found_defects, size))
    return record


def _findings_record(findings: Sequence[Finding]) -> Record:
    by_reviewer = defaultdict(set)
    for finding in findings:
        if not finding.in_test:
            by_reviewer[finding.reviewer].add(finding.defect)
    inspected = {finding.defect for finding in findings if not finding.in_test}
    tested = {finding.defect for finding in findings if finding.in_test}
    estimated = estimate_defects(by_reviewer.values()) if len(by_reviewer) > 1 else None
    return Record(
        len(inspected) if inspected else None,
        len(tested - inspected) if tested else None,
        None if estimated is None else max(estimated, len(inspected | tested)),
        by_capture_recapture=estimated is not None,
    )


def _comment_record(
    pull_requests: Sequence[PullRequest], size: int, priors: Priors, in_scope: Callable[[str], bool]
) -> Record | None:
    records = []
    for pull_request in pull_requests:
        places = [place for place in pull_request.places if in_scope(place.path)]
        by_reviewer = defaultdict(set)
        for number, place in enumerate(places):
            for reviewer in place.reviewers:
                by_reviewer[reviewer].add(number)
        # Reviewers see each other's comments, so a lack of overlap says nothing of what is left.
        if any(len(place.reviewers) > 1 for place in places):
            records.append(Record(len(places), None, estimate_defects(by_reviewer.values()), True))
        elif places:
            records.append(Record(len(places)))
    if not (records and size):
        return None
    total = _total(records, priors)
    scale = min(MOST_DEFECTIVE_BY_COMMENTS * size / _defects(total, priors), 1)
    estimated = total.estimated_defects and total.estimated_defects * scale
    return Record(total.found_defects * scale, None, estimated, total.by_capture_recapture)


def _total(parts: Sequence[Record], priors: Priors) -> Record:
    """If only some parts have an estimate of N, the others add theirs from counts alone."""
    has_estimate = any(part.estimated_defects is not None for part in parts)
    return Record(
        _sum(part.inspection_defects for part in parts),
        _sum(part.test_defects for part in parts),
        sum(_defects(part, priors) for part in parts) if has_estimate else None,
        any(part.by_capture_recapture for part in parts),
    )


def _defects(record: Record, priors: Priors) -> float:
    given = record.estimated_defects
    return record.found_defects / priors.efficiency if given is None else given


def _sum(counts: Iterable[float | None]) -> float | None:
    recorded = [count for count in counts if count is not None]
    return sum(recorded) if recorded else None
