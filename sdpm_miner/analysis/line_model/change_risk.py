"""This module rates how likely each change set is to need a fix, by what was known as it landed."""

from collections.abc import Iterator, Mapping, Sequence
from weakref import WeakKeyDictionary

import numpy as np

from sdpm_miner.analysis.line_model.factors.code_lines import Factor
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.pairs import Floats, Integers
from sdpm_miner.analysis.sharing import read_only

MEDIUM_PERCENTILE, HIGH_PERCENTILE = 50, 85
# So few that the percentile follows a team whose changes grow, and the latest do so at once. Older
# ones only tell how far out a change is that beats them all.
LATEST_CHANGE_SETS, COMPARED_CHANGE_SETS, COMPARED_IN_THE_TAIL = 20, 60, 1000
MEMORY_YEARS = 1.0  # in which an edit's weight falls to 1/e
FORGOTTEN_AFTER = 50  # times MEMORY_YEARS
DECIMALS = 6  # so that rounding errors do not tell equal change sets apart


def change_factors(snapshot: Snapshot) -> Iterator[Factor]:
    """Yield each factor's name and its value for each change set. None depends on a later one."""
    edits = snapshot.edits
    lines = edits["added"] + edits["removed"]
    files = snapshot.by_change_set(lines > 0)
    yield "added", np.log1p(snapshot.sizes)
    yield "only_removes", snapshot.sizes == 0
    yield "removed", np.log1p(snapshot.by_change_set(edits["removed"]))
    yield "files", np.log1p(files)
    yield "is_fix", snapshot.may_be_fix
    total = np.maximum(snapshot.by_change_set(lines), 1)
    for name, values in file_activity(snapshot):
        yield name, snapshot.by_change_set(lines * values) / total  # a mean over its lines


_activity: WeakKeyDictionary[Snapshot, Sequence[Factor]] = WeakKeyDictionary()


def file_activity(snapshot: Snapshot) -> Sequence[Factor]:
    """Return two factors that say, for each edit, how much its file was changed and fixed before.

    Each earlier change set is shared equally among its files.
    """
    if (factors := _activity.get(snapshot)) is None:
        edits = snapshot.edits
        changes = edits["added"] + edits["removed"] > 0
        share = changes / np.maximum(snapshot.by_change_set(changes), 1)[edits["change_set"]]
        fixed = share * snapshot.may_be_fix[edits["change_set"]]
        factors = _activity[snapshot] = [
            (name, read_only(np.log1p(_earlier(snapshot, weights))))
            for name, weights in (("file_changes", share), ("file_fixes", fixed))
        ]
    return factors


def change_risks(
    snapshot: Snapshot, weights: Mapping[str, float], trivial: int | None = None
) -> Floats:
    """Return each change set's relative rate of later fixes, or 0 if it changes no line in scope.

    The `trivial` change set, such as a rename, counts as the edit of one line in one file.
    """
    score = np.zeros(len(snapshot.times))
    for name, values in change_factors(snapshot):
        if trivial is not None and name in ("added", "removed", "files"):
            values[trivial] = min(values[trivial], np.log1p(1))
        score += weights[name] * values
    return np.where(snapshot.changes_lines, np.exp(score), 0.0)


def compared_with(risks: Floats, change_set: int, most: int = COMPARED_CHANGE_SETS) -> Integers:
    """Return the change sets among which one is ranked: the latest before it that have a risk."""
    return np.flatnonzero(risks[:change_set] > 0)[-most:]


def percentile_of(risks: Floats, change_set: int) -> tuple[float, int]:
    """Return the percentage of earlier change sets with less risk, and how many were compared.

    The latest few are compared instead, if it stands out less among them.
    """
    past, own = risks[compared_with(risks, change_set)], risks[change_set]
    percentile = _percentile(own, past)
    latest = past[-LATEST_CHANGE_SETS:]
    if (latest >= own).any() and _percentile(own, latest) < percentile:
        return _percentile(own, latest), len(latest)
    if (past < own).all():
        longer = risks[compared_with(risks, change_set, COMPARED_IN_THE_TAIL)]
        percentile = max(percentile, _percentile(own, longer))
    return percentile, len(past)


def _percentile(own: float, past: Floats) -> float:
    rank = (past < own).sum() + ((past == own).sum() + 1) / 2
    return 100 * float(rank) / (len(past) + 1)


def _earlier(snapshot: Snapshot, weights: Floats) -> Floats:
    """Return, for each edit, the fading sum of the weights of its file's earlier edits."""
    files, change_sets = snapshot.edits["file"], snapshot.edits["change_set"]
    rows = np.lexsort((change_sets, files))  # by file, then by time
    times = -snapshot.ages[change_sets[rows]] / MEMORY_YEARS
    # Lay the files' histories end to end, so far apart that each has faded before the next begins.
    times += files[rows] * (snapshot.ages[0] / MEMORY_YEARS + FORGOTTEN_AFTER)
    sums = np.zeros(len(weights))
    sums[rows[1:]] = _faded_totals(weights[rows], times).round(DECIMALS)
    return sums


def _faded_totals(weights: Floats, times: Floats) -> Floats:
    """Return, for each event but the first, the sum of weight x exp(-time since) before it."""
    with np.errstate(divide="ignore"):  # in logs, since exp(times) would overflow
        log_totals = np.logaddexp.accumulate(np.log(weights) + times)
    totals: Floats = np.exp(log_totals[:-1] - times[1:])
    return totals
