"""This module finds what got riskier since an earlier revision."""

from dataclasses import dataclass

import numpy as np

from sdpm_miner.analysis.line_model.rating import Rating
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.ranking.descent import GONE, places_today
from sdpm_miner.analysis.ranking.focus import Focus
from sdpm_miner.analysis.ranking.places import Place, describe, expected_by

NOTABLE_RISE = 1.1


@dataclass(frozen=True)
class Rise:
    """A rise is a function that got riskier, with its expected defects `before`."""

    place: Place
    before: float


@dataclass(frozen=True)
class Trend:
    """A trend compares with an earlier `revision`, which lies so many `change_sets` back."""

    revision: str
    total_before: float
    change_sets: int
    riskier: list[Rise]


def compare(earlier: Rating, now: Rating, focus: Focus) -> Trend:
    """Return the functions that changed and rose since an ancestor, the largest rise first.

    Each is compared with what its lines held then, under whatever name and in whichever file.
    Those that only follow the repository's level up are left out: nobody can act on that.
    """
    now = now.before_reports
    snapshot, after = now.snapshot, expected_by(now, "function")
    files = _file_numbers(earlier.snapshot, snapshot)
    places = places_today(earlier.snapshot, snapshot, files)
    before = np.bincount(places[places != GONE], earlier.expected[places != GONE], len(after))
    is_later = np.array(
        [name not in earlier.snapshot.history.numbers for name in snapshot.history.commits]
    )
    is_new = is_later[snapshot.touch_commit[snapshot.line_touch]] & snapshot.is_code
    is_new &= focus.chosen & ~focus.dismissed
    changed = np.bincount(snapshot.line_place, is_new, len(after)) > 0
    order = np.argsort(before - after, kind="stable")
    groups = order[(changed & (after > NOTABLE_RISE * before))[order]]
    return Trend(
        earlier.snapshot.commit,
        float(earlier.expected[_chosen_before(earlier.snapshot, snapshot, files, focus)].sum()),
        int(is_later[snapshot.chronicle.heads].sum()),
        [Rise(place, float(before[place.group])) for place in describe(now, "function", groups)],
    )


def _chosen_before(
    earlier: Snapshot, now: Snapshot, numbers: dict[int, int], focus: Focus
) -> np.ndarray:
    """Return a mask of the earlier lines in focus. A moved file counts where it lies today."""
    paths = dict(zip(now.file_numbers.tolist(), now.paths, strict=True))
    files = zip(earlier.file_numbers.tolist(), earlier.paths, strict=True)
    chosen = [focus.holds(paths.get(numbers[number], path)) for number, path in files]
    return np.take(np.array(chosen, bool), earlier.line_file)


def _file_numbers(earlier: Snapshot, now: Snapshot) -> dict[int, int]:
    """Return today's number of each earlier file. They may differ if that was on another branch."""
    versions = (now.history.version_of(path, earlier.blobs[path]) for path in earlier.paths)
    numbers = (now.history.versions.file_of(v) if v >= 0 else -1 for v in versions)
    return dict(zip(earlier.file_numbers.tolist(), numbers, strict=True))
