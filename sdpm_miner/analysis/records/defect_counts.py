"""This module gathers each change set's defect counts from record files and commit trailers.

The record of a release merge is shared among the change sets that the merge delivered.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sdpm_miner.analysis.records.located import Sighting
from sdpm_miner.errors import warn
from sdpm_miner.inputs.records.run_table import RunTable
from sdpm_miner.models.sdpm import Estimates, Priors, Record, estimate


class Gathered(NamedTuple):
    """This holds the change sets' estimates, and what else the record files gave."""

    estimates: Estimates
    sightings: list[tuple[int, Sighting]]  # each defect with a path, after its change set
    run_tables: list[RunTable]


def gather_counts(
    sizes: ArrayLike,
    files: Sequence[Path],
    trailers: Mapping[int, tuple[float, float]],
    find: Callable[[str], Sequence[int]],
    name: Callable[[int], str],
    priors: Priors,
    *,
    in_scope: Callable[[str], bool] = lambda path: True,
    deliveries: Sequence[np.ndarray] = (),
) -> Gathered:
    """Estimate the change sets of `sizes` from tables, else trailers, else review comments.

    `trailers` maps an index to its inspection and test defects, nan where there is no such
    trailer. `find` gives the indices that a hash, prefix, tag, #123 or !123 names, and `name` an
    index's hash. Findings and comments on a path that is not `in_scope` do not count. The indices
    past those of `sizes` name `deliveries`: merges, each with the change sets that it brought.
    """
    size = np.array(sizes, dtype=np.int64)
    count = len(size)
    size = np.append(size, np.array([size[each].sum() for each in deliveries], np.int64))
    tabled: dict[int, Record] = {}
    commented: dict[int, Record] = {}
    sightings: list[tuple[int, Sighting]] = []
    run_tables: list[RunTable] = []
    if files:
        from sdpm_miner.analysis.records.table_rows import read_records

        read = read_records(size, files, find, name, priors, in_scope)
        size, tabled, commented, sightings, run_tables = read

    untabled = {index: counts for index, counts in trailers.items() if index not in tabled}
    records = _trailer_records(untabled, size.tolist(), name) | tabled
    for index, comments in commented.items():
        records[index] = _with_comments(records.get(index, Record()), comments, int(size[index]))
    estimates = estimate(size[:count], share_out(size, records, deliveries), priors)
    return Gathered(estimates, sightings, run_tables)


def _trailer_records(
    trailers: Mapping[int, tuple[float, float]], sizes: Sequence[int], name: Callable[[int], str]
) -> dict[int, Record]:
    """Return the trailers as records. History cannot be corrected, so a bad count is clamped."""
    records, clamped = {}, []
    for index, counts in sorted(trailers.items()):
        if not sizes[index]:
            continue
        given = [None if math.isnan(count) else count for count in counts]
        inspection = _clamp(given[0], sizes[index])
        test = _clamp(given[1], sizes[index] - (inspection or 0))
        records[index] = Record(inspection, test)
        if [inspection, test] != given:
            clamped.append(index)
    if clamped:
        more = f" and {len(clamped) - 1:,} more" if len(clamped) > 1 else ""
        warn(
            f"The trailers of {name(clamped[0])[:12]}{more} give a negative count, or more defects "
            "than lines, and were clamped. A row in a table of counts overrides them."
        )
    return records


def _clamp(count: float | None, most: float) -> float | None:
    return None if count is None else min(max(count, 0), most)


def _with_comments(record: Record, comments: Record, size: int) -> Record:
    """Add review comments to a record. Being a proxy, they count only if it has no inspection."""
    if record.inspection_defects is not None or record.estimated_defects is not None:
        return record
    return Record(
        _clamp(comments.inspection_defects, size - record.found_defects),
        record.test_defects,
        comments.estimated_defects,
        comments.by_capture_recapture,
    )


def share_out(
    sizes: NDArray[np.int64], records: Mapping[int, Record], deliveries: Sequence[np.ndarray]
) -> dict[int, Record]:
    """Return the change sets' records, each with its share, by size, of its deliveries' records.

    `sizes` and `records` number the change sets first, and then the deliveries.
    """
    count = len(sizes) - len(deliveries)
    shared = {index: record for index, record in records.items() if index < count}
    for index in sorted(records.keys() - shared.keys()):
        delivered = deliveries[index - count]
        # A table may give the lines inspected, so the defects a line are what carries over.
        for each in delivered[sizes[delivered] > 0].tolist():
            size, share = int(sizes[each]), float(sizes[each] / sizes[index])
            shared[each] = _plus(shared.get(each, Record()), records[index], share, size)
    return shared


def _plus(own: Record, whole: Record, share: float, size: int) -> Record:
    def total(name: str, most: float) -> float | None:
        mine, theirs = getattr(own, name), getattr(whole, name)
        if mine is None and theirs is None:
            return None
        return min((mine or 0) + (theirs or 0) * share, most)

    inspection = total("inspection_defects", size)
    test = total("test_defects", size - (inspection or 0))
    estimates = [own.estimated_defects, whole.estimated_defects and whole.estimated_defects * share]
    estimated = max((each for each in estimates if each is not None), default=None)
    if estimated is not None:
        estimated = min(max(estimated, (inspection or 0) + (test or 0)), size)
    return Record(
        inspection, test, estimated, own.by_capture_recapture or whole.by_capture_recapture
    )
