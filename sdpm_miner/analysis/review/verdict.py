"""A review: the change as one change set on top of its merge base, its risk and its findings."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sdpm_miner.analysis.focus import Focus, read_focus
from sdpm_miner.analysis.line_model.change_risk import HIGH_PERCENTILE, change_risks, percentile_of
from sdpm_miner.analysis.line_model.rating import Rating, rate
from sdpm_miner.analysis.line_model.weights import fitted
from sdpm_miner.analysis.mining.gaps import warn_of_gaps
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.mining.snapshot import Floats, Snapshot
from sdpm_miner.analysis.mining.workspace import open_workspace
from sdpm_miner.analysis.review.changes import Change, TrueEdits, read_changes
from sdpm_miner.analysis.review.concerns import CHANGES_COMPARED, Judge, Kind, comparable
from sdpm_miner.analysis.review.findings import Finder, Finding
from sdpm_miner.analysis.review.new_lines import NewLines
from sdpm_miner.analysis.review.proposal import Proposal, find_proposal
from sdpm_miner.history.commits import read_commits
from sdpm_miner.source.fragments import changes_inline_tests
from sdpm_miner.source.measure import Outcome

SETTLED_CHANGE_SETS = 1000
FEWEST_SETTLED = 100


@dataclass(frozen=True)
class Review:
    """`percentile` is the share, from 0 to 100, of the `compared` change sets with less risk."""

    rating: Rating
    proposal: Proposal
    size: int  # the lines in scope that it wrote, or whose code it moved
    removed: int
    files: int
    changes_code: bool
    unread: list[str]  # changed files in scope that are binary or too large
    is_substantial: bool  # it does more than rename, mend typos and edit imports
    lacks_tests: bool  # the repository has tests, and it changes none
    percentile: float
    compared: int
    needed_a_fix: float | None  # the share of past change sets of about this risk
    expected_defects: float
    findings: list[Finding]
    dismissed: int


def review(
    request: Request, base: str | None, *, with_edits: bool = False, paths: Sequence[str] = ()
) -> Review:
    """Without a `base`, against the default branch."""
    with open_workspace(request) as workspace:
        proposal = find_proposal(workspace, base, with_edits)
        history, miner = workspace.mine(proposal.merge_base)
        miner.propose(history, proposal.tip)
        snapshot = Snapshot(workspace, history, miner)
        warn_of_gaps(workspace, snapshot)
        focus, rating = read_focus(workspace, snapshot, paths), rate(workspace, snapshot)
        own, past = len(snapshot.times) - 1, comparable(snapshot)
        *earlier, change = read_changes(
            snapshot, [*past[past < own][-CHANGES_COMPARED:].tolist(), own]
        )
        edits = TrueEdits(miner.git, change.files)
        changes_code = any(edits.of(file).changes_code for file in change.files)
        is_substantial = any(map(edits.is_substantial, change.files))
        _count_true_edits(snapshot, change, edits)
        size, removed = (
            int(snapshot.by_change_set(snapshot.edits[n])[own]) for n in ("added", "removed")
        )
        snapshot.is_fix[own] = _says_fix(snapshot)
        new = NewLines(snapshot, [*earlier, change])
        finder = Finder(
            rating, change, edits, Judge(snapshot, new, new.risks(fitted()["new_lines"]))
        )

        risks = change_risks(
            snapshot, fitted()["change_sets"], trivial=None if is_substantial else own
        )
        percentile, compared = percentile_of(risks, own)
        percentile *= changes_code
        found = finder.findings(is_high_risk=percentile >= HIGH_PERCENTILE) if changes_code else []
        has_tests = bool(finder.edited_tests()) or any(
            changes_inline_tests(file.path, *edits.contents(file)) for file in change.files
        )

    shown, dismissed = _in_focus(snapshot, found, focus)
    is_own = snapshot.touch_change_set[snapshot.line_touch] == own
    return Review(
        rating=rating,
        proposal=proposal,
        size=size,
        removed=removed,
        files=int(
            snapshot.by_change_set(snapshot.edits["added"] + snapshot.edits["removed"] > 0)[own]
        ),
        changes_code=changes_code,
        unread=_unread(snapshot),
        is_substantial=is_substantial,
        lacks_tests=is_substantial
        and not has_tests
        and bool(snapshot.chronicle.changed_tests.any()),
        percentile=percentile,
        compared=compared,
        needed_a_fix=_share_that_needed_a_fix(rating, risks) if changes_code else None,
        expected_defects=float(rating.expected[is_own].sum()),
        findings=shown,
        dismissed=dismissed,
    )


def _count_true_edits(snapshot: Snapshot, change: Change, edits: TrueEdits) -> None:
    """Count as written the statements that the change moves. Their lines keep their past, but the
    program does something else."""
    table = snapshot.edits
    for file in change.files:
        true, row = (
            edits.of(file),
            (table["change_set"] == change.change_set) & (table["file"] == file.file),
        )
        moved = len(true.moved)
        if true.changes_code and not (
            moved or table["added"][row].any() or table["removed"][row].any()
        ):
            moved = 1  # a block went to another function or file
        table["added"][row] += moved
        table["removed"][row] += moved
        snapshot.sizes[change.change_set] += moved
        snapshot.changes_lines[change.change_set] |= moved > 0


def _says_fix(snapshot: Snapshot) -> bool:
    names = snapshot.history.commits[snapshot.chronicle.firsts[-1] :]
    commits = read_commits(snapshot.miner.git, names)
    return any(
        snapshot.miner.rules.recognise(name, commit.message) for name, commit in commits.items()
    )


def _unread(snapshot: Snapshot) -> list[str]:
    history, left_out = snapshot.history, snapshot.files.left_out
    own = history.edits["new_path"][history.edits["commit"] == len(history.commits) - 1]
    paths = (history.paths[path] for path in own.tolist() if path >= 0)
    return [path for path in paths if left_out.get(path) in (Outcome.NOT_TEXT, Outcome.TOO_LARGE)]


def _in_focus(
    snapshot: Snapshot, findings: list[Finding], focus: Focus
) -> tuple[list[Finding], int]:
    """The findings to show, and how many are dismissed. A failing test never is."""
    starts = dict(zip(snapshot.paths, snapshot.file_starts.tolist(), strict=False))
    lines = ((each, starts[each.place.path] + each.concern.line) for each in findings)
    chosen = [(each, focus.dismissed[line]) for each, line in lines if focus.chosen[line]]
    shown = [
        each for each, is_dismissed in chosen if not is_dismissed or each.kind is Kind.FAILING_TEST
    ]
    return shown, len(chosen) - len(shown)


def _share_that_needed_a_fix(rating: Rating, risks: Floats) -> float | None:
    """Among the fifth of past change sets nearest in risk, that have had a year to show it."""
    snapshot = rating.snapshot
    settled = np.flatnonzero(snapshot.changes_lines & (snapshot.ages >= 1))[-SETTLED_CHANGE_SETS:]
    if len(settled) < FEWEST_SETTLED or not risks[-1] or not rating.traces.blamed.any():
        return None
    distance = np.abs(np.log(risks[settled] / risks[-1]))
    nearest = settled[np.argsort(distance, kind="stable")[: len(settled) // 5]]
    return float((rating.traces.blamed[nearest] > 0).mean())
