"""A rating as tables of named columns, which CSV, JSON and the DataFrames all share."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.line_model.adjustments import unrecorded_loss
from sdpm_miner.analysis.line_model.rating import Rating
from sdpm_miner.analysis.mining.snapshot import Floats, Integers
from sdpm_miner.analysis.pairs import distinct_pairs
from sdpm_miner.analysis.ranking.places import Place
from sdpm_miner.models import hazard, sdpm

Columns = Mapping[str, NDArray[Any] | Sequence[Any]]

USUAL_SIZE = 25  # lines: with no fixes, a change set this large has the paper's default r
_COVERED = np.array([None, False, True], object)  # by LineState
_POSITION = {
    "line": ("path", "function", "line"),
    "passage": ("path", "function", "start_line", "end_line"),
    "function": ("path", "function", "start_line", "end_line"),
    "file": ("path",),
    "directory": ("path",),
}


def _texts(values: Sequence[str], indices: Integers) -> NDArray[Any]:
    return np.array(values, object)[indices]


def timestamps(seconds: Integers) -> list[str]:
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
        "touches": np.bincount(snapshot.matrix[0], minlength=len(snapshot))[lines],
        "last_change_set": _texts(snapshot.chronicle.hashes, last),
        "last_commit": _texts(snapshot.history.commits, snapshot.touch_commit[touches]),
        "covered": _COVERED[np.zeros_like(lines) if coverage is None else coverage[lines]],
    }


def place_columns(places: Sequence[Place], level: str) -> Columns:
    names = (*_POSITION[level], "lines", "expected_defects", "defects_per_kloc", "reasons")
    columns = {name: [getattr(place, name) for place in places] for name in names}
    columns |= {
        "expected_defects_low": [place.low for place in places],
        "expected_defects_high": [place.high for place in places],
        "next_step": [place.next_step for place in places],
        "fingerprint": [place.fingerprint for place in places],
    }
    if level in ("passage", "function"):
        columns["class"] = [place.owner for place in places]
    if level == "passage":
        columns["line"] = [place.line for place in places]
        columns["times_average"] = [place.times_average for place in places]
    return columns


def matrix_columns(rating: Rating, chosen: NDArray[np.bool_]) -> Columns:
    """Of the chosen lines."""
    snapshot = rating.snapshot
    order = np.lexsort((snapshot.matrix_change_sets, snapshot.matrix[0]))
    order = order[chosen[snapshot.matrix[0][order]]]
    lines = snapshot.matrix[0][order]
    return {
        "path": _texts(snapshot.paths, snapshot.line_file[lines]),
        "line": snapshot.line_numbers[lines],
        "change_set": _texts(snapshot.chronicle.hashes, snapshot.matrix_change_sets[order]),
        "reliability": np.exp(-rating.entry_hazard[order]),
    }


def sparse_matrix(rating: Rating) -> Any:
    """Lines by change sets. An entry that is not stored stands for 1."""
    from scipy.sparse import csr_matrix

    snapshot = rating.snapshot
    coordinates = snapshot.matrix[0], snapshot.matrix_change_sets
    shape = len(snapshot), len(snapshot.times)
    return csr_matrix((np.exp(-rating.entry_hazard), coordinates), shape)


def change_set_columns(rating: Rating, chosen: Integers) -> Columns:
    snapshot, estimates, traces = rating.snapshot, rating.estimates, rating.traces
    chronicle, commits = snapshot.chronicle, snapshot.chronicle.hashes
    introduced_by: dict[int, list[str]] = {}
    pairs = distinct_pairs(
        snapshot.fixes.change_sets[traces.fix], chronicle.of_commit[traces.cause]
    )
    for fix, culprit in zip(*(half.tolist() for half in pairs), strict=True):
        introduced_by.setdefault(fix, []).append(commits[culprit])
    made, reliability = estimates.estimated_defects, estimates.reliability
    low, high = sdpm.reliability_intervals(estimates, rating.priors)
    evidence = _texts(sdpm.SOURCES, estimates.source)
    tested, charges = estimates.test_defects, rating.evidence.charges
    if charges:
        tested = np.fmax(tested, np.where(estimates.size > 0, charges.charged, np.nan))
        evidence[(charges.charged > 0) & ~rating.is_recorded] = "recorded"
    if rating.level:
        by_history = (evidence == "prior") & (estimates.size > 0)
        loss, spread = _loss_from_history(rating, rating.level)
        escaping = max(1 - rating.priors.efficiency, 0.01)
        made = np.where(by_history, np.minimum(loss / escaping, 1) * estimates.size, made)
        reliability = np.where(by_history, 1 - loss, reliability)
        low = np.where(by_history, np.maximum(1 - loss * spread, 0), low)
        high = np.where(by_history, 1 - loss / spread, high)
        evidence[by_history & ((traces.blamed > 0) | (rating.level.own_weight >= 0.5))] = "history"
    return {
        "change_set": _texts(commits, chosen),
        "date": timestamps(chronicle.commit_dates[chronicle.heads[chosen]]),
        "subject": _texts(chronicle.subjects, chosen),
        "size": estimates.size[chosen],
        "is_fix": snapshot.is_fix[chosen],
        "introduced_by": [introduced_by.get(index, ()) for index in chosen.tolist()],
        "estimated_defects": made[chosen],
        "reliability": reliability[chosen],
        "evidence": evidence[chosen],
        "reliability_low": low[chosen],
        "reliability_high": high[chosen],
        "inspection_defects": estimates.inspection_defects[chosen],
        "test_defects": tested[chosen],
        "later_fixes": traces.blamed[chosen].astype(int),
    }


def _loss_from_history(rating: Rating, level: hazard.Level) -> tuple[Floats, Floats]:
    """Each change set's 1 - r from the fixes traced to it, and the factor of its interval."""
    snapshot, blamed = rating.snapshot, rating.traces.blamed
    shown = hazard.shown_share(snapshot.ages, level.lag)
    roots = np.sqrt(snapshot.sizes)  # defects grow about as the root of the size
    default = unrecorded_loss(rating.priors) * math.sqrt(USUAL_SIZE)
    worth = hazard.DEFAULT_WORTH_FIXES
    rate = (blamed.sum() + worth) / (roots @ shown + worth / default)
    loss = np.minimum(rate * hazard.relative_risk(blamed, roots, shown) / np.maximum(roots, 1), 1)
    variance = 1 / (blamed + hazard.RISK_PRIOR_FIXES) + level.log_variance
    return loss, np.exp(hazard.Z90 * np.sqrt(variance))
