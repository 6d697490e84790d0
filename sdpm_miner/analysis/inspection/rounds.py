"""This module answers `inspect`: the queue, and the briefs of its head."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sdpm_miner.analysis.inspection.briefs import Brief, briefs_of
from sdpm_miner.analysis.inspection.ids import UnitNames
from sdpm_miner.analysis.inspection.queue import Queue, Shard, queue_of
from sdpm_miner.analysis.inspection.touched import touched_lines
from sdpm_miner.analysis.line_model.rating import Rating, rate
from sdpm_miner.analysis.mining.gaps import warn_of_gaps, working_snapshot
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.analysis.ranking.focus import Focus, read_focus, warn_of_subfolder
from sdpm_miner.analysis.review.proposal import find_proposal
from sdpm_miner.analysis.suspects.changes import Baseline, edits_baseline
from sdpm_miner.errors import warn

SHORT_ROUND = 5


class Selection(NamedTuple):
    """A selection says which units a round takes, as the options of `inspect` do.

    With `places`, it takes just those, whatever their state.
    """

    with_edits: bool = True
    base: str | None = None
    paths: Sequence[str] = ()
    places: Sequence[str] = ()
    shard: Shard | None = None
    inspector: str | None = None


@dataclass(frozen=True)
class Round:
    """A round is a queue, with the ids and the briefs of as many units as were asked for."""

    rating: Rating
    focus: Focus
    selection: Selection
    queue: Queue
    ids: Sequence[str]
    briefs: Sequence[Brief]
    revision: str
    has_uncommitted_edits: bool


def plan_round(
    workspace: Workspace, selection: Selection, *, rows: int | None, briefs: int
) -> Round:
    """Answer `inspect`, with ids for so many `rows`, or for all, and so many `briefs`."""
    touched: set[int] = set()
    if selection.base is None:
        snapshot = working_snapshot(workspace, with_edits=selection.with_edits)
        has_edits, mask = snapshot.commit != workspace.commit, None
        baseline = edits_baseline(workspace, snapshot)
    else:
        proposal = find_proposal(workspace, selection.base, selection.with_edits)
        snapshot = workspace.snapshot(proposal.merge_base, proposed=proposal.tip)
        warn_of_gaps(workspace, snapshot)
        has_edits, touched = proposal.has_uncommitted_edits, touched_lines(workspace, snapshot)
        mask = np.isin(np.arange(len(snapshot)), list(touched))
        baseline = Baseline(proposal.merge_base, False)
    if not (selection.paths or selection.places):
        warn_of_subfolder(workspace)
    focus = read_focus(workspace, snapshot, selection.paths)
    rating = rate(workspace, snapshot, baseline=baseline, is_eager=True)
    if not rating.inspections:
        _warn_of_unread_verdicts(workspace)
    queue = queue_of(
        rating, focus, touched=mask, shard=selection.shard, inspector=selection.inspector
    )
    names = UnitNames(workspace, snapshot)
    if selection.places:
        defects = rating.inspections.defects if rating.inspections else ()
        known = {each.id: each.unit for each in defects if each.unit is not None}
        found = (known[each] if each in known else names.find(each) for each in selection.places)
        chosen = list(dict.fromkeys(found))
        queue = replace(queue, order=np.array(chosen, np.intp), dismissed=0)
    listed = queue.order[: None if rows is None else max(rows, briefs)].tolist()
    ids = names.ids(listed)
    head = dict(zip(listed[:briefs], ids, strict=False))
    made = briefs_of(workspace, rating, queue, head, touched)
    return Round(rating, focus, selection, queue, ids, made, workspace.commit, has_edits)


def _warn_of_unread_verdicts(workspace: Workspace) -> None:
    root = workspace.repository.work_tree
    if root and not workspace.settings.inspections and any(root.glob("inspections/*.json")):
        warn(
            "The verdicts in inspections/ are not read. Add --inspections, or name it in sdpm.toml."
        )
