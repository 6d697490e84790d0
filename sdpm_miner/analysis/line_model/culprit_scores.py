"""This module scores the commits that a fix's lines point at, and picks the likeliest cause.

A suspect's score is the weighted sum of its factors. `benchmarks/tracing.py` fits the weights on
fixes that name their cause, with that name hidden.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.line_model.weights import fitted
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.pairs import Floats, Integers, group_by_pair
from sdpm_miner.history.steps.splices import Clue
from sdpm_miner.history.store.clock import DAY
from sdpm_miner.history.store.touches import NO_TOUCH

EARLIER_TOUCHES = 3  # of a changed line, since the last may only have tidied it
EARLIER = len(Clue)  # the kind of clue that such a touch is


class Clues(NamedTuple):
    """Each row has a fix, the touch of some `lines` that it points at, and the kind of Clue."""

    fix: Integers
    touch: Integers
    kind: Integers
    lines: Integers

    def where(self, chosen: NDArray[np.bool_]) -> "Clues":
        rows = np.flatnonzero(chosen)
        return Clues(*(column.take(rows) for column in self))


class Grounds(NamedTuple):
    """These are all that suspects are scored by, so equal grounds give equal causes.

    They end with the last touch that a clue points at, and an edit of the work tree leaves them be.
    """

    clues: Clues
    fix_times: Integers
    touch_commit: Integers
    touch_previous: Integers
    commit_times: Integers
    commit_added: Floats  # lines in scope
    commit_files: Integers

    def equals(self, other: "Grounds") -> bool:
        return all(map(np.array_equal, (*self.clues, *self[1:]), (*other.clues, *other[1:])))


def grounds_of(snapshot: Snapshot, clues: Clues) -> Grounds:
    touches = clues.touch.max(initial=0) + 1
    count = snapshot.touch_commit[:touches].max(initial=0) + 1
    edits, in_scope = snapshot.history.edits, snapshot.chronicle.edit_in_scope
    commits = edits["commit"][in_scope]
    return Grounds(
        clues,
        snapshot.all_fixes.times,
        snapshot.touch_commit[:touches],
        snapshot.touch_previous[:touches],
        snapshot.chronicle.commit_times[:count],
        np.bincount(commits, edits["added"][in_scope], count)[:count].astype(float),
        np.bincount(commits, minlength=count)[:count],
    )


def likeliest(grounds: Grounds) -> tuple[Integers, Integers]:
    """Return each fix that has clues, and its likeliest suspect. Of equals, the latest wins."""
    if not len(fixes := grounds.clues.fix):
        return fixes, fixes
    suspects, weights = Suspects(grounds), fitted()["suspects"]
    scores = sum(weights[name] * values for name, values in suspects.factors())
    scores, highest = np.round(scores, 9), np.full(suspects.fix[-1] + 1, -np.inf)
    np.maximum.at(highest, suspects.fix, scores)
    best = np.flatnonzero(scores == highest[suspects.fix])
    best = best[np.append(np.diff(suspects.fix[best]) != 0, True)]
    return suspects.fix[best], suspects.commit[best]


class Suspects:
    """These are the commits that clues point at, as pairs of `fix` and `commit`, by fix."""

    def __init__(self, grounds: Grounds) -> None:
        self._grounds, self._clues = grounds, _with_earlier_touches(grounds)
        pairs = group_by_pair(self._clues.fix, grounds.touch_commit[self._clues.touch])
        self.fix, self.commit, self._of_clue = pairs.first, pairs.second, pairs.of_row

    def factors(self) -> Iterator[tuple[str, Floats]]:
        """Yield each factor's name, and its value for each suspect."""
        grounds, clues = self._grounds, self._clues
        times = grounds.commit_times[self.commit]
        lines = {}
        for name, kind in (*((clue.name.lower(), clue) for clue in Clue), ("earlier", EARLIER)):
            own = lines[name] = self._sum(clues.kind == kind)
            yield name, (own > 0).astype(float)
            yield f"{name}_share", own / np.maximum(np.bincount(self.fix, own)[self.fix], 1)
        yield "latest", self._is_latest(times, np.ones(len(times), bool))
        yield "latest_changed", self._is_latest(times, lines["changed"] > 0)
        yield "latest_direct", self._is_latest(times, lines["changed"] + lines["beside"] > 0)
        yield "age", np.log1p(np.maximum(grounds.fix_times[self.fix] - times, 0) / DAY)
        # A commit that only edited these lines, or that swept over many files, is often a tidy-up.
        wrote = self._sum(grounds.touch_previous[clues.touch] == NO_TOUCH)
        yield "wrote_anew", wrote / sum(lines.values())
        added = grounds.commit_added[self.commit]
        yield "added", np.log1p(added)
        yield "files", np.log1p(grounds.commit_files[self.commit])
        yield "undone", np.sqrt(np.minimum(lines["changed"] / np.maximum(added, 1), 1))
        # Once a fix has changed lines, having written their neighbours says little.
        changes = np.bincount(self.fix, lines["changed"])[self.fix] > 0
        yield "only_around", changes & (lines["changed"] == 0) & (lines["near"] > 0)

    def _sum(self, chosen: NDArray[np.bool_]) -> Floats:
        """Return, for each suspect, the number of lines in its chosen clues."""
        return np.bincount(self._of_clue, self._clues.lines * chosen, len(self.fix)).astype(float)

    def _is_latest(self, times: Integers, among: NDArray[np.bool_]) -> Floats:
        latest = np.zeros(self.fix[-1] + 1, np.int64)
        np.maximum.at(latest, self.fix[among], times[among])
        is_latest: Floats = (among & (times == latest[self.fix])).astype(float)
        return is_latest


def _with_earlier_touches(grounds: Grounds) -> Clues:
    clues = grounds.clues
    generations, earlier = [clues], clues.where(clues.kind <= Clue.BESIDE)
    for _ in range(EARLIER_TOUCHES):
        previous = grounds.touch_previous[earlier.touch]
        earlier = earlier._replace(touch=previous, kind=np.full(len(previous), EARLIER))
        generations.append(earlier := earlier.where(previous != NO_TOUCH))
    return Clues(*map(np.concatenate, zip(*generations, strict=True)))
