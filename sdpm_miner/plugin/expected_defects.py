"""This module offers the defects that a range of history left, as a PyDriller process metric."""

import os
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from pydriller.metrics.process.process_metric import ProcessMetric

from sdpm_miner.analysis.line_model.rating import Rating, rate
from sdpm_miner.analysis.mining.clone import ask_once
from sdpm_miner.analysis.mining.gaps import checked_snapshot
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.analysis.ranking.places import ranked_groups
from sdpm_miner.errors import InputError

CERTAIN_HAZARD = 1e9  # stands for the infinite hazard of a reliability of 0


class ExpectedDefects(ProcessMetric):  # type: ignore[misc]
    """This metric estimates the defects that a range of history left in each file.

    Give `since` or `from_commit`, and `to` or `to_commit`. Both ends are in the range. Dates are
    the committer's, and a naive one is in UTC. The repository is never opened in PyDriller, as that
    rewrites its .git/config.
    """

    def __init__(
        self,
        path_to_repo: str | os.PathLike[str],
        since: datetime | None = None,
        to: datetime | None = None,
        from_commit: str | None = None,
        to_commit: str | None = None,
    ) -> None:
        super().__init__(os.fspath(path_to_repo), since, to, from_commit, to_commit)
        if since and from_commit:
            raise TypeError("Pass only one of since and from_commit")
        if to and to_commit:
            raise TypeError("Pass only one of to and to_commit")
        self._request = Request(repo=Path(path_to_repo))
        self._since, self._to = _seconds("since", since, -np.inf), _seconds("to", to, np.inf)
        self._from_commit, self._to_commit = from_commit, to_commit

    def count(self) -> dict[str, float]:
        """Return the range's share of each file's expected defects at its end, highest first."""
        return ask_once(self._request, self._count)

    def _count(self, workspace: Workspace) -> dict[str, float]:
        first, last = self._ends(workspace)
        if last is None:
            return {}
        snapshot = checked_snapshot(workspace, last)
        rating = rate(workspace, snapshot, tested=False)
        chronicle = snapshot.chronicle
        times = chronicle.commit_dates[chronicle.heads]
        in_range = (times >= self._since) & (times <= self._to)
        if first:
            in_range[: chronicle.delivered_by(snapshot.history.numbers[first])[0]] = False
        return _by_file(rating, in_range)

    def _ends(self, workspace: Workspace) -> tuple[str | None, str | None]:
        """Return the range's first commit, None if unnamed, and its last, None if it is empty."""
        repository = workspace.repository
        first = repository.resolve(self._from_commit, "from_commit") if self._from_commit else None
        tip = workspace.commit
        if self._to_commit:
            tip = repository.resolve(self._to_commit, "to_commit")
        if first and (shared := repository.merge_base(first, tip)) != first:
            if shared != tip or not self._to_commit:
                raise InputError(
                    f"from_commit '{self._from_commit}' is not in the history of "
                    f"'{self._to_commit or 'HEAD'}'. Give one of its ancestors."
                )
            first, tip = tip, first  # PyDriller takes two commits in either order
        listing = repository.git.run("rev-list", "--first-parent", "--timestamp", tip).decode()
        dated = map(str.split, listing.splitlines())
        last = next((commit for time, commit in dated if int(time) <= self._to), None)
        if last and last != tip:
            last = self._work_before_release(workspace, tip, last)
        if first and last and repository.merge_base(first, last) != first:
            return first, None
        return first, last

    def _work_before_release(self, workspace: Workspace, tip: str, last: str) -> str:
        """Return the commit at which work stood at the range's end.

        That is past `last` if a later merge released work that was done by then.
        """
        chronicle = workspace.snapshot(tip).chronicle
        history, dates = chronicle.history, chronicle.commit_dates
        at, known = chronicle.tip_at(self._to), history.numbers[last]
        return history.commits[at] if at > known and dates[at] <= self._to else last


def _seconds(name: str, date: datetime | None, default: float) -> float:
    if date is None:
        return default
    if not isinstance(date, datetime):
        raise TypeError(f"{name} must be a datetime, not {type(date).__name__}")
    return (date.replace(tzinfo=UTC) if date.utcoffset() is None else date).timestamp()


def _by_file(rating: Rating, in_range: NDArray[np.bool_]) -> dict[str, float]:
    """Return the expected defects that the change sets `in_range` left in each file they touched.

    A line's figure is shared by hazard among the change sets that touched it.
    """
    snapshot = rating.snapshot
    chosen = in_range[snapshot.matrix_change_sets]
    hazard = np.minimum(rating.entry_hazard, CERTAIN_HAZARD)
    own, whole = snapshot.by_line(hazard * chosen), snapshot.by_line(hazard)
    shares = np.divide(own, whole, out=np.zeros(len(own)), where=whole > 0)
    totals = np.bincount(snapshot.line_file, rating.expected * shares, len(snapshot.paths))
    touched = set(snapshot.line_file[snapshot.matrix.lines[chosen]].tolist())
    files = [file for file in ranked_groups(rating, "file").tolist() if file in touched]
    return {
        snapshot.paths[file].replace("/", os.sep): float(totals[file])
        for file in sorted(files, key=lambda file: -totals[file])
    }
