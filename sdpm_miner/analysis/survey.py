"""All that one run of `analyze` finds out."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass

from sdpm_miner.analysis.line_model.rating import Rating, rate
from sdpm_miner.analysis.mining.gaps import checked_snapshot
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.mining.snapshot import Snapshot, take_snapshot
from sdpm_miner.analysis.mining.timeline import find_start, read_since
from sdpm_miner.analysis.mining.workspace import Workspace, open_workspace
from sdpm_miner.analysis.trend import Trend, compare
from sdpm_miner.errors import InputWarning
from sdpm_miner.history.objects import read_objects
from sdpm_miner.source.text import decode_lines


@dataclass(frozen=True)
class Survey:
    """`sources` has each path's lines of text, if they were asked for."""

    rating: Rating
    what_if: Rating | None
    trend: Trend | None
    sources: Mapping[str, list[str]]


def survey(
    request: Request,
    *,
    since: str | None = None,
    what_if: tuple[float | None, float | None] = (None, None),
    with_sources: bool = False,
) -> Survey:
    with open_workspace(request) as workspace:
        start = read_since(workspace, since) if since is not None else None
        snapshot = checked_snapshot(workspace)
        rating, trend = rate(workspace, snapshot), None
        if start is not None:
            then = find_start(workspace, snapshot, start, since).commit
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", InputWarning)  # later records match nothing yet
                earlier = take_snapshot(workspace, then)
                trend = compare(rate(workspace, earlier, tested=False), rating)
        sources = _sources(workspace, snapshot) if with_sources else {}
    better = rating.what_if(*what_if) if what_if != (None, None) else None
    return Survey(rating, better, trend, sources)


def _sources(workspace: Workspace, snapshot: Snapshot) -> dict[str, list[str]]:
    blobs = read_objects(workspace.repository.git, [snapshot.blobs[p] for p in snapshot.paths])
    return dict(zip(snapshot.paths, map(decode_lines, blobs), strict=True))
