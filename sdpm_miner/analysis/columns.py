"""This module turns a rating into the named columns that CSV, JSON and the DataFrames share."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.line_model.model import ChangeSetFigures
from sdpm_miner.analysis.line_model.rating import Rating
from sdpm_miner.analysis.pairs import Integers, distinct_pairs
from sdpm_miner.models import sdpm

Columns = Mapping[str, NDArray[Any] | Sequence[Any]]

_COVERED = np.array([None, False, True], object)  # by LineState


def _texts(values: Sequence[str], indices: Integers) -> NDArray[Any]:
    return np.array(values, object)[indices]


def timestamps(seconds: Integers) -> list[str]:
    """Return Unix seconds as ISO 8601 times in UTC."""
    return [f"{date}Z" for date in np.datetime_as_string(seconds.astype("M8[s]")).tolist()]


def line_columns(rating: Rating, lines: Integers) -> Columns:
    snapshot, coverage = rating.snapshot, rating.coverage
    touches = snapshot.line_touch[lines]
    last = snapshot.touch_change_set[touches]
    return {
        "path": _texts(snapshot.paths, snapshot.line_file[lines]),
        "line": snapshot.line_numbers[lines],
        "reliability": np.exp(-rating.hazard[lines]),
        "expected_defects": rating.expected[lines],
        "touches": np.bincount(snapshot.matrix.lines, minlength=len(snapshot))[lines],
        "last_change_set": _texts(snapshot.chronicle.hashes, last),
        "last_commit": _texts(snapshot.history.commits, snapshot.touch_commit[touches]),
        "covered": _COVERED[np.zeros_like(lines) if coverage is None else coverage[lines]],
    }


def matrix_columns(rating: Rating, chosen: NDArray[np.bool_]) -> Columns:
    """Return a row for each entry of the matrix whose line is chosen, by line and then by time."""
    snapshot = rating.snapshot
    order = np.lexsort((snapshot.matrix_change_sets, snapshot.matrix.lines))
    order = order[chosen[snapshot.matrix.lines[order]]]
    lines = snapshot.matrix.lines[order]
    return {
        "path": _texts(snapshot.paths, snapshot.line_file[lines]),
        "line": snapshot.line_numbers[lines],
        "change_set": _texts(snapshot.chronicle.hashes, snapshot.matrix_change_sets[order]),
        "reliability": np.exp(-rating.entry_hazard[order]),
    }


def sparse_matrix(rating: Rating) -> Any:
    """Return the reliabilities as lines by change sets. An entry not stored stands for 1."""
    from scipy.sparse import csr_matrix

    snapshot = rating.snapshot
    coordinates = snapshot.matrix.lines, snapshot.matrix_change_sets
    shape = len(snapshot), len(snapshot.times)
    return csr_matrix((np.exp(-rating.entry_hazard), coordinates), shape)


def change_set_columns(rating: Rating, chosen: Integers) -> Columns:
    snapshot, estimates, traces = rating.snapshot, rating.estimates, rating.traces
    chronicle, commits = snapshot.chronicle, snapshot.chronicle.hashes
    introduced_by: dict[int, list[str]] = {}
    pairs = distinct_pairs(
        snapshot.fixes.change_sets[traces.sure.fix], chronicle.of_commit[traces.sure.cause]
    )
    for fix, culprit in zip(*(half.tolist() for half in pairs), strict=True):
        introduced_by.setdefault(fix, []).append(commits[culprit])
    source, tested = _texts(sdpm.SOURCES, estimates.source), estimates.test_defects
    if rating.evidence and (charges := rating.evidence.charges):
        tested = np.fmax(tested, np.where(estimates.size > 0, charges.charged, np.nan))
        source[(charges.charged > 0) & ~rating.is_recorded] = "recorded"
    low, high = sdpm.reliability_intervals(estimates, rating.priors)
    by_paper = ChangeSetFigures(
        estimates.estimated_defects, estimates.reliability, low, high, source
    )
    figures = rating.model.change_set_figures(by_paper, estimates.size)
    return {
        "change_set": _texts(commits, chosen),
        "date": timestamps(chronicle.commit_dates[chronicle.heads[chosen]]),
        "subject": _texts(chronicle.subjects, chosen),
        "size": estimates.size[chosen],
        "is_fix": snapshot.is_fix[chosen],
        "introduced_by": [introduced_by.get(index, ()) for index in chosen.tolist()],
        "estimated_defects": figures.estimated_defects[chosen],
        "reliability": figures.reliability[chosen],
        "evidence": figures.source[chosen],
        "reliability_low": figures.low[chosen],
        "reliability_high": figures.high[chosen],
        "inspection_defects": estimates.inspection_defects[chosen],
        "test_defects": tested[chosen],
        "later_fixes": traces.blamed[chosen].astype(int),
        "later_defects": _later_defects(rating)[chosen],
    }


def _later_defects(rating: Rating) -> Integers:
    """Return, for each change set, the defects that inspectors found on lines that it wrote."""
    defects = rating.inspections.defects if rating.inspections else ()
    writers = [each.change_set for each in defects if each.counts and each.change_set is not None]
    return np.bincount(np.array(writers, np.intp), minlength=len(rating.snapshot.times))
