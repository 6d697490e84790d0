"""This module reviews a change as one change set on its merge base, for its risk and findings."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.line_model.change_risk import (
    HIGH_PERCENTILE,
    MEDIUM_PERCENTILE,
    change_risks,
    percentile_of,
)
from sdpm_miner.analysis.line_model.rating import Rating, rate
from sdpm_miner.analysis.line_model.weights import fitted
from sdpm_miner.analysis.mining.gaps import warn_of_gaps
from sdpm_miner.analysis.mining.scoped_diffs import change_set_diffs
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.analysis.pairs import Floats
from sdpm_miner.analysis.ranking.focus import Focus, read_focus
from sdpm_miner.analysis.read_ahead import read_ahead
from sdpm_miner.analysis.review.changes import ReviewedChange, TrueEdits, files_of
from sdpm_miner.analysis.review.concerns import (
    CHANGES_COMPARED,
    ConcernKind,
    Judge,
    comparable,
    worst_risks,
)
from sdpm_miner.analysis.review.drivers import Driver, drivers_of
from sdpm_miner.analysis.review.extent import Extent, extent_of, moves_of
from sdpm_miner.analysis.review.findings import Finder, Finding
from sdpm_miner.analysis.review.new_lines import NewLines
from sdpm_miner.analysis.review.past_changes import PastChanges
from sdpm_miner.analysis.review.proposal import Proposal, find_proposal
from sdpm_miner.analysis.suspects.changes import Baseline
from sdpm_miner.history.git.commits import read_commits
from sdpm_miner.history.git.processes import Git

SETTLED_CHANGE_SETS = 1000
FEWEST_SETTLED = 100
FEWEST_ALIKE, ALIKE_WITHIN = 10, 2  # change sets, and a factor of their risk
HIGHEST_IF_TRIVIAL = MEDIUM_PERCENTILE - 1.0


@dataclass(frozen=True)
class Review:
    """A review holds a change's risk and its findings.

    `percentile` is the share, from 0 to 100, of the `compared` change sets with less risk.
    """

    rating: Rating
    proposal: Proposal
    extent: Extent
    percentile: float
    compared: int
    drivers: list[Driver]  # of a high risk
    alike: NDArray[np.bool_] | None  # for past change sets of about this risk: needed a fix
    findings: list[Finding]
    dismissed: int
    outside_paths: int  # the findings that --path leaves out
    failing_elsewhere: int  # the failing tests of which no changed function is a suspect

    @property
    def expected_defects(self) -> float:
        """Return the expected defects of the lines that the change wrote."""
        snapshot = self.rating.snapshot
        is_own = snapshot.touch_change_set[snapshot.line_touch] == len(snapshot.times) - 1
        return float(self.rating.expected[is_own].sum())


def review(
    workspace: Workspace, base: str | None, *, with_edits: bool = False, paths: Sequence[str] = ()
) -> Review:
    """Answer `review`. Without a `base`, the change is set against the default branch."""
    proposal = find_proposal(workspace, base, with_edits)
    snapshot = workspace.snapshot(proposal.merge_base, proposed=proposal.tip)
    git = workspace.clone.miner(snapshot.rules).git
    warn_of_gaps(workspace, snapshot)
    own, past = len(snapshot.times) - 1, comparable(snapshot)
    # The latest first, which is also the order in which git is quickest.
    wanted = past[past < own][-CHANGES_COMPARED:][::-1].tolist()
    before = PastChanges(snapshot, wanted, workspace.clone.outlines(snapshot))
    with read_ahead(change_set_diffs(git, snapshot, [own, *before.uncached])) as diffs:
        focus = read_focus(workspace, snapshot, paths)
        baseline = Baseline(proposal.merge_base, False)
        is_committed = not proposal.has_uncommitted_edits
        rating = rate(workspace, snapshot, baseline=baseline, is_proposed=is_committed)
        change = ReviewedChange(own, files_of(snapshot, next(diffs)))
        edits = TrueEdits(git, change.files)
        moves = moves_of(snapshot, change, edits)
        extent = extent_of(snapshot, change, edits, moves)
        snapshot = snapshot.amended(moves, may_be_fix=_says_fix(git, snapshot))
        new = NewLines(snapshot, [change])
        earlier = worst_risks(snapshot, before.read(diffs)) if extent.is_substantial else ()
        judge = Judge(snapshot, new, new.risks(fitted()["new_lines"]), earlier)
        found = Finder(rating, change, edits, judge).findings()
    before.save()

    trivial = None if extent.is_substantial else own
    risks = change_risks(snapshot, fitted()["change_sets"], trivial)
    percentile, compared = percentile_of(risks, own)
    if not extent.is_substantial:  # even where most changes are as small
        percentile = min(percentile, HIGHEST_IF_TRIVIAL) * extent.changes_code

    shown, dismissed = _in_focus(snapshot, found, focus)
    return Review(
        rating=rating,
        proposal=proposal,
        extent=extent,
        percentile=percentile,
        compared=compared,
        drivers=drivers_of(snapshot, risks) if percentile >= HIGH_PERCENTILE else [],
        alike=_whether_they_needed_a_fix(rating, risks) if extent.is_substantial else None,
        findings=shown,
        dismissed=dismissed,
        outside_paths=len(found) - len(shown) - dismissed,
        failing_elsewhere=_failing_elsewhere(rating, found),
    )


def _failing_elsewhere(rating: Rating, findings: list[Finding]) -> int:
    failing = {test.id for failure in rating.failures for test in failure.tests}
    named = {test for each in findings for failure in each.failures for test in failure.tests}
    return len(failing.union(rating.unplaced_failures) - named)


def _says_fix(git: Git, snapshot: Snapshot) -> bool:
    names = snapshot.history.commits[snapshot.chronicle.firsts[-1] :]
    commits = read_commits(git, names)
    return any(snapshot.rules.recognise(name, commit.message) for name, commit in commits.items())


def _in_focus(
    snapshot: Snapshot, findings: list[Finding], focus: Focus
) -> tuple[list[Finding], int]:
    """Return the findings to show, and how many are dismissed. A known fault never is."""
    starts = dict(zip(snapshot.paths, snapshot.file_starts.tolist(), strict=False))
    lines = ((each, starts[each.place.path] + each.concern.line) for each in findings)
    chosen = [(each, focus.dismissed[line]) for each, line in lines if focus.chosen[line]]
    shown = [
        each
        for each, is_dismissed in chosen
        if not is_dismissed or each.kind in (ConcernKind.FAILING_TEST, ConcernKind.OPEN_DEFECT)
    ]
    return shown, len(chosen) - len(shown)


def _whether_they_needed_a_fix(rating: Rating, risks: Floats) -> NDArray[np.bool_] | None:
    """Tell which needed a fix, of the fifth of past change sets nearest in risk.

    Only those count that are near indeed, and have had a year to show it.
    """
    snapshot = rating.snapshot
    settled = np.flatnonzero(snapshot.changes_lines & (snapshot.ages >= 1))[-SETTLED_CHANGE_SETS:]
    if len(settled) < FEWEST_SETTLED or not risks[-1] or not rating.traces.blamed.any():
        return None
    distance = np.abs(np.log(risks[settled] / risks[-1]))
    count = min(len(settled) // 5, int((distance <= np.log(ALIKE_WITHIN)).sum()))
    nearest = settled[np.argsort(distance, kind="stable")[:count]]
    return np.asarray(rating.traces.blamed[nearest] > 0) if count >= FEWEST_ALIKE else None
