"""This module checks one change set's rows and comments, and adds them up to one record."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from sdpm_miner.inputs.records.inspections import Count, FindingRow, RecordRow
from sdpm_miner.inputs.records.review_comments import PullRequest
from sdpm_miner.inputs.tables.table import quoted
from sdpm_miner.models.capture_recapture import estimate_defects
from sdpm_miner.models.sdpm import Priors, Record
from sdpm_miner.models.sdpm.estimates import MOST_DEFECTIVE_BY_PROXY


def only_row(part: Sequence[Count]) -> Count:
    """Return the one row of counts about a commit or pull request, and refuse a second."""
    if len(part) > 1:
        raise part[1].error(
            "change_set",
            f"{quoted(part[1].reference)} is a duplicate of {quoted(part[0].reference)} in "
            f"{part[0].where()}. Remove one of the two, or merge them.",
        )
    return part[0]


def refuse_repeated_findings(part: Sequence[FindingRow]) -> None:
    first: dict[tuple[str, str, bool], FindingRow] = {}
    for row in part:
        earlier = first.setdefault((row.defect, row.reviewer, row.in_test), row)
        if earlier is not row:
            raise row.error(
                "defect",
                f"a duplicate of {earlier.where()}: the same change set, defect and reviewer. "
                "Remove one of the two, or give each defect its own name.",
            )


def size_of(rows: Sequence[Count], mined: int) -> int:
    """Return the sum of the rows' sizes if all give one, and else at least the `mined` size."""
    given = [row.size for row in rows if row.size is not None]
    for row in rows:
        if row.size is not None:
            _refuse_excess([row], row.size)
    return sum(given) if rows and len(given) == len(rows) else max(sum(given), mined)


def _refuse_excess(rows: Sequence[Count], size: int) -> None:
    """Raise an error that names the cell at which the running total of defects passes `size`."""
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


def _excess(row: RecordRow, defects: float, size: int) -> str:
    return (
        f"{quoted(row.reference)} has more defects ({defects:g}) than constructs ({size:,}). "
        "Correct the count, or give the number of lines inspected as 'size' in a table of counts."
    )


def table_record(
    counts: Sequence[Count], reviews: Sequence[Sequence[FindingRow]], size: int, priors: Priors
) -> Record:
    """Return one record from counts and findings. Findings fill in what the counts leave empty."""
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


def _findings_record(findings: Sequence[FindingRow]) -> Record:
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


def comment_record(
    pull_requests: Sequence[PullRequest], size: int, priors: Priors, in_scope: Callable[[str], bool]
) -> Record | None:
    """Return the record that reviewers' objections in scope stand in for, or None without any."""
    records = []
    for pull_request in pull_requests:
        objections = [each for each in pull_request.objections if in_scope(each.path)]
        by_reviewer = defaultdict(set)
        for number, objection in enumerate(objections):
            for reviewer in objection.reviewers:
                by_reviewer[reviewer].add(number)
        # Reviewers see each other's comments, so a lack of overlap says nothing of what is left.
        if any(len(objection.reviewers) > 1 for objection in objections):
            records.append(
                Record(len(objections), None, estimate_defects(by_reviewer.values()), True)
            )
        elif objections:
            records.append(Record(len(objections)))
    if not (records and size):
        return None
    total = _total(records, priors)
    scale = min(MOST_DEFECTIVE_BY_PROXY * size / _defects(total, priors), 1)
    estimated = total.estimated_defects and total.estimated_defects * scale
    return Record(total.found_defects * scale, None, estimated, total.by_capture_recapture)


def _total(parts: Sequence[Record], priors: Priors) -> Record:
    """Add up records. If only some have an estimate of N, the others' comes from their counts."""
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
