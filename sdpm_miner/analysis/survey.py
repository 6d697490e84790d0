"""This module gathers all that one run of `analyze` finds out."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sdpm_miner.analysis.line_model.adjustments import FailingTests, Verdicts
from sdpm_miner.analysis.line_model.ledger import Ledger
from sdpm_miner.analysis.line_model.rating import Rating, rate
from sdpm_miner.analysis.mining.gaps import checked_snapshot
from sdpm_miner.analysis.mining.periods import Period, period_and_commits
from sdpm_miner.analysis.mining.since import read_since
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.analysis.pairs import Integers
from sdpm_miner.analysis.ranking.focus import Focus, choose, read_focus, warn_of_subfolder
from sdpm_miner.analysis.ranking.passages import passages_of
from sdpm_miner.analysis.ranking.places import Place, describe, grouping, ranked_groups, short_list
from sdpm_miner.analysis.ranking.stories import Teller
from sdpm_miner.analysis.ranking.trend import Trend, compare
from sdpm_miner.errors import ignore_warnings
from sdpm_miner.inputs.ci.coverage import LineState
from sdpm_miner.models.balance import Balance
from sdpm_miner.models.hazard import Interval
from sdpm_miner.source.lexing.text import decode_lines


class Untested(NamedTuple):
    """This is a function, the numbers of its lines of code that no test runs, and their defects."""

    place: Place
    lines: list[int]
    expected_defects: float


class Since(NamedTuple):
    """This is the period of `--since`, and its balance in the chosen files."""

    period: Period
    balance: Balance
    can_tell: bool


@dataclass(frozen=True)
class Survey:
    """A survey is the answer to `analyze`. `sources` has the requested files' lines, by path."""

    rating: Rating
    focus: Focus
    what_if: Rating | None
    trend: Trend | None
    sources: Mapping[str, list[str]]
    since: Since | None = None

    def total(self, rating: Rating | None = None) -> Interval:
        """Return the chosen lines' expected defects, by the survey's own rating or by another."""
        rating, chosen = rating or self.rating, self.focus.chosen
        if not self.focus.paths:
            return rating.total
        low, high = rating.intervals(chosen.astype(np.intp) - 1, 1)
        return Interval(float(rating.expected[chosen].sum()), float(low[0]), float(high[0]))

    def forecast(self) -> Interval | None:
        """Return the chosen lines' share of the next year's fixes, if the model has a pace."""
        level = self.rating.level
        if not level or not self.focus.paths:
            return level.forecast if level else None
        latent = self.rating.without(Verdicts, FailingTests).expected
        share = float(latent[self.focus.chosen].sum() / (latent.sum() or 1))
        return replace(level, yearly_fixes=level.yearly_fixes * share).forecast

    def untested(self, top: int) -> list[Untested]:
        """Return the functions with the most expected defects on lines that no test runs."""
        rating, snapshot = self.rating, self.rating.snapshot
        if rating.coverage is None:
            return []
        lines = (rating.coverage == LineState.UNTESTED) & snapshot.is_code
        lines &= self.focus.chosen & ~self.focus.dismissed
        expected = np.bincount(snapshot.line_place[lines], rating.expected[lines])
        groups = np.argsort(-expected, kind="stable")[: min(top, int(np.count_nonzero(expected)))]
        return [
            Untested(
                place,
                snapshot.line_numbers[lines & (snapshot.line_place == place.group)].tolist(),
                float(expected[place.group]),
            )
            for place in describe(rating, "function", groups)
        ]

    def ranked(self, level: str) -> Integers:
        """Return all ranked groups that hold chosen lines, for the formats that programs read."""
        return self._within(level, ranked_groups(self.rating, level), self.focus.chosen)

    def short_list(self, level: str, top: int) -> tuple[Integers, int]:
        """Return the groups for people to read, and how many dismissed ones would be among them."""
        groups = self._within(level, short_list(self.rating, level), self.focus.chosen)
        if not self.focus.dismissed.any():
            return groups[:top], 0
        heeded = ~self.focus.dismissed
        heeded[[each.suspects[0].lines[0] for each in self.rating.failures]] = True
        shown = self._within(level, groups, heeded)[:top]
        end = int(np.flatnonzero(groups == shown[-1])[0]) + 1 if len(shown) == top else len(groups)
        return shown, end - len(shown)

    def places(self, level: str, groups: Integers) -> list[Place]:
        """Return these groups as places. A passage has its story, if its source was read."""
        places = describe(self.rating, level, groups)
        if level != "passage":
            return places
        first, last, _ = passages_of(self.rating)
        return [
            replace(
                p, story=self._teller.story(first[p.group], last[p.group], self.sources[p.path])
            )
            if p.path in self.sources
            else p
            for p in places
        ]

    @cached_property
    def _teller(self) -> Teller:
        return Teller(self.rating)

    def _within(self, level: str, groups: Integers, lines: np.ndarray) -> Integers:
        if lines.all():
            return groups
        group_of_line, count = grouping(self.rating, level)
        return groups.compress(np.bincount(group_of_line, lines, count)[groups] > 0)


def survey(
    workspace: Workspace,
    *,
    paths: Sequence[str] = (),
    since: str | None = None,
    what_if: tuple[float | None, float | None] = (None, None),
    passages: int = 0,
    with_sources: bool = False,
) -> Survey:
    """Answer `analyze`.

    The source is read for this many of the first `passages`, or `with_sources` for all lines.
    """
    if since is not None:
        read_since(workspace, since)  # a mistake shows before the mining
    snapshot = checked_snapshot(workspace)
    focus = read_focus(workspace, snapshot, paths)
    if not paths:
        warn_of_subfolder(workspace)
    rating, trend = rate(workspace, snapshot), None
    progress = None
    if since is not None:
        period = period_and_commits(workspace, snapshot, since, may_be_idle=True)[0]
        ledger = Ledger(rating)
        files = ledger.files_where(focus.holds) if focus.paths else None
        progress = Since(period, ledger.of_period(period, files), ledger.can_tell)
        with ignore_warnings():  # later records match nothing yet
            earlier = rate(workspace, workspace.snapshot(period.start.commit), tested=False)
        trend = compare(earlier, rating, focus)
    better = rating.what_if(*what_if) if what_if != (None, None) else None
    result = Survey(rating, focus, better, trend, {}, progress)
    shown = set(snapshot.line_file[focus.chosen].tolist()) if with_sources else set()
    if passages and not with_sources:
        listed = result.short_list("passage", passages)[0], result.ranked("passage")[:passages]
        shown = set(snapshot.line_file[passages_of(rating).first[np.concatenate(listed)]].tolist())
    wanted = (snapshot.paths[file] for file in shown)
    return replace(result, sources=read_sources(workspace, snapshot, wanted))


def rate_paths(workspace: Workspace, paths: Sequence[str] = ()) -> tuple[Rating, Focus]:
    """Return the rating and the chosen lines for an export, to which dismissals do not apply."""
    snapshot = checked_snapshot(workspace)
    return rate(workspace, snapshot), choose(workspace, snapshot, paths)


def read_sources(
    workspace: Workspace, snapshot: Snapshot, paths: Iterable[str]
) -> dict[str, list[str]]:
    """Return the lines of text of these files, by path."""
    paths = sorted(paths)
    blobs = workspace.repository.read_all([snapshot.blobs[path] for path in paths])
    return dict(zip(paths, map(decode_lines, blobs), strict=True))
