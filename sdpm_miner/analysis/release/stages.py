"""This module cuts the latest history into releases or, where there are none, into quarters."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.release.tags import ReleaseTag
from sdpm_miner.history.store.history import NO_COMMIT

STAGES = 8
UNRELEASED = "unreleased"
_PATCH = re.compile(r"\d[._]\d+(?:[._]\d+)*?[._]0*[1-9]")


class Stage(NamedTuple):
    """A stage is a release or a quarter, with its last day and a mask of its change sets."""

    name: str
    date: str
    change_sets: NDArray[np.bool_]


def stages_of(snapshot: Snapshot, tags: Sequence[ReleaseTag]) -> list[Stage]:
    """Return the last stages, oldest first. Of the releases from one branch, the first stands."""
    features = [tag for tag in tags[:-1] if not _PATCH.search(tag.name)]
    if len(features) >= STAGES // 2:  # patch releases would crowd them out
        tags = [*features, tags[-1]]
    firsts = {tag.fork: tag.name for tag in tags[::-1]}
    forks = list(dict.fromkeys(tag.fork for tag in tags))
    if not forks:
        return _quarters(snapshot)
    tip = len(snapshot.history.commits) - 1
    ends = [*forks, *[tip] * (tip not in firsts)][-STAGES - 1 :]
    holder = _first_holders(snapshot, ends)[snapshot.chronicle.heads]
    return [
        Stage(firsts.get(end, UNRELEASED), snapshot.chronicle.date_of_commit(end), holder == number)
        for number, end in enumerate(ends)
        if number or len(ends) <= STAGES
    ]


def _first_holders(snapshot: Snapshot, ends: Sequence[int]) -> NDArray[np.intp]:
    """Return, for each commit, the position of the first of the `ends` that descends from it."""
    facts = snapshot.history.facts
    holders = [len(ends)] * (len(facts) + 1)  # the last is for NO_COMMIT
    for position, end in reversed(list(enumerate(ends))):
        holders[end] = position
    parents = zip(facts["first_parent"].tolist(), facts["second_parent"].tolist(), strict=True)
    for commit, both in reversed(list(enumerate(parents))):
        for parent in both:
            if parent != NO_COMMIT and holders[commit] < holders[parent]:
                holders[parent] = holders[commit]
    return np.array(holders[:-1], np.intp)


def _quarters(snapshot: Snapshot) -> list[Stage]:
    quarters = snapshot.times.astype("M8[s]").astype("M8[M]").astype(np.int64) // 3
    first, last, today = int(quarters[0]), int(quarters[-1]), snapshot.chronicle.date_of_commit(-1)
    return [
        Stage(
            f"{1970 + quarter // 4} Q{quarter % 4 + 1}",
            min(str(np.datetime64(3 * quarter + 3, "M").astype("M8[D]") - 1), today),
            quarters == quarter,
        )
        for quarter in range(max(first, last - STAGES + 1), last + 1)
    ]
