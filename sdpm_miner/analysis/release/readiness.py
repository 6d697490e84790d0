"""This module answers `release`: the balance since a base, and what is left to check."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sdpm_miner.analysis.line_model.ledger import Ledger, Mask
from sdpm_miner.analysis.line_model.rating import Rating, rate
from sdpm_miner.analysis.mining.gaps import checked_snapshot
from sdpm_miner.analysis.mining.periods import Period, period_since
from sdpm_miner.analysis.mining.snapshot import NO_FUNCTION, Snapshot
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.analysis.ranking.focus import Focus, read_focus, warn_of_subfolder
from sdpm_miner.analysis.ranking.owners import read_owners, warn_of_no_owners
from sdpm_miner.analysis.ranking.passages import NO_PASSAGE, place_passages
from sdpm_miner.analysis.ranking.places import Place, describe_lines, select
from sdpm_miner.analysis.ranking.stories import Citations, PastFix, Teller
from sdpm_miner.analysis.release.parts import Share, shares_of, top_folders
from sdpm_miner.analysis.release.stages import Stage, stages_of
from sdpm_miner.analysis.release.tags import ReleaseTag, release_tags
from sdpm_miner.analysis.survey import read_sources
from sdpm_miner.errors import InputError
from sdpm_miner.models.balance import Balance
from sdpm_miner.source.lexing import shape


class PastStage(NamedTuple):
    """This is an earlier release or quarter, as it is known today."""

    stage: Stage
    lines: int
    balance: Balance


class LandedFix(NamedTuple):
    """This is a sure fix, the file that it changed most, and whether its defect was new too."""

    fix: PastFix
    path: str
    mends_new_code: bool | None  # None if it could not be traced


@dataclass(frozen=True)
class Readiness:
    """This is all that `release` finds. Unless `can_tell`, what was written rests on defaults."""

    rating: Rating
    focus: Focus
    period: Period
    tag: str | None  # of the revision itself
    change_sets: int  # that changed source in focus
    lines: int
    new_lines: Mask  # the lines of code in focus that the period wrote last
    balance: Balance
    can_tell: bool
    passages: Sequence[Place]
    fixes: Sequence[LandedFix]  # the latest first
    possible_fixes: int  # which the balance leaves out
    owners: Sequence[Share] | None  # None without CODEOWNERS
    folders: Sequence[Share]
    stages: Sequence[PastStage]


def assess_release(
    workspace: Workspace,
    since: str | None,
    paths: Sequence[str],
    passages: int,
    *,
    wants_owners: bool,
) -> Readiness:
    """Answer `release`, with so many `passages`."""
    snapshot = checked_snapshot(workspace)
    if not paths:
        warn_of_subfolder(workspace)
    focus, rating = read_focus(workspace, snapshot, paths), rate(workspace, snapshot)
    found = readiness_of(workspace, rating, focus, since, passages)
    if wants_owners and found.owners is None:
        warn_of_no_owners(snapshot)
    return found


def readiness_of(
    workspace: Workspace, rating: Rating, focus: Focus, since: str | None, passages: int
) -> Readiness:
    """Return how a rating stands against `since`, by default the latest earlier release."""
    snapshot, ledger = rating.snapshot, Ledger(rating)
    tags = release_tags(workspace.repository, snapshot)
    period = _period(workspace, snapshot, since, tags)
    chosen = ledger.files_where(focus.holds)
    files, edits = chosen if focus.paths else None, snapshot.edits
    changes_source = snapshot.by_change_set(
        chosen[edits["file"]] & (edits["added"] + edits["removed"] > 0)
    )
    is_counted = period.is_new & (changes_source > 0) & ~snapshot.chronicle.is_repeat
    every = snapshot.all_fixes
    new_lines = period.is_new[snapshot.touch_change_set[snapshot.line_touch]]
    new_lines &= snapshot.is_code & focus.chosen
    owners = read_owners(workspace, snapshot)
    return Readiness(
        rating,
        focus,
        period,
        tags[-1].name if tags and tags[-1].commit == snapshot.commit else None,
        int(is_counted.sum()),
        ledger.lines(period.is_new, files),
        new_lines,
        ledger.of_period(period, files),
        ledger.can_tell,
        _passages(workspace, rating, new_lines & ~focus.dismissed, passages),
        _fixes(rating, ledger, period, files),
        int((is_counted[every.change_sets] & ~every.is_sure).sum()),
        shares_of(snapshot, ledger, period, lambda p: owners.of(p) or [""], chosen)
        if owners
        else None,
        shares_of(snapshot, ledger, period, top_folders(snapshot, focus.chosen), chosen),
        [
            PastStage(each, ledger.lines(mask, files), ledger.of_change_sets(mask, files=files))
            for each in stages_of(snapshot, tags)
            for mask in [each.change_sets]
        ],
    )


def _period(
    workspace: Workspace, snapshot: Snapshot, since: str | None, tags: Sequence[ReleaseTag]
) -> Period:
    if since is not None:
        return period_since(workspace, snapshot, since)
    if not (earlier := [tag for tag in tags if tag.commit != snapshot.commit]):
        raise InputError(
            "No earlier tag names a release, as v1.2.0 does. Give --since a revision or a date, "
            "such as 2024-07-01; `git fetch --tags` may bring the tags."
        )
    return period_since(workspace, snapshot, earlier[-1].commit)._replace(name=earlier[-1].name)


def _passages(workspace: Workspace, rating: Rating, lines: Mask, count: int) -> list[Place]:
    """Return the riskiest passages of these lines, less mere declarations such as a version."""
    snapshot, risks = rating.snapshot, rating.latent.expected * lines
    passages = place_passages(snapshot, risks)
    places, holders = len(passages.first), passages.of_line(len(snapshot))
    holders = np.where(holders == NO_PASSAGE, places, holders)
    totals = np.bincount(holders, risks, places + 1)[:places]
    does_something = (snapshot.shapes["marks"] & shape.CONDITION > 0) | (
        snapshot.shapes["calls"] > 0
    )
    does_something |= snapshot.line_function != NO_FUNCTION
    totals *= np.bincount(holders, does_something & lines, places + 1)[:places] > 0
    groups = np.argsort(-totals, kind="stable")[: min(count, int(np.count_nonzero(totals)))]
    if not len(groups):
        return []
    found = describe_lines(rating, "passage", select(holders, places + 1, groups), groups)
    texts, teller = read_sources(workspace, snapshot, {p.path for p in found}), Teller(rating)
    return [
        replace(
            p, story=teller.story(passages.first[p.group], passages.last[p.group], texts[p.path])
        )
        for p in found
    ]


def _fixes(rating: Rating, ledger: Ledger, period: Period, files: Mask | None) -> list[LandedFix]:
    snapshot, causes, citations = rating.snapshot, rating.traces.sure, Citations(rating.snapshot)
    is_here = True if files is None else np.append(files, False)[ledger.fix_files]
    of_new = set(causes.fix[period.is_new[snapshot.chronicle.of_commit[causes.cause]]].tolist())
    paths, traced = [*ledger.paths, ""], set(causes.fix.tolist())
    return [
        LandedFix(citations.fix(fix, path), path, fix in of_new if fix in traced else None)
        for fix in np.flatnonzero(period.is_new_fix & ledger.stands & is_here)[::-1].tolist()
        for path in [paths[ledger.fix_files[fix]]]
    ]
