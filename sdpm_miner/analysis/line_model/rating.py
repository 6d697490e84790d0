"""What a model says of every line of a snapshot."""

import math
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from sdpm_miner.analysis.line_model.factors import line_factors
from sdpm_miner.analysis.line_model.factors.code_lines import CodeLines
from sdpm_miner.analysis.line_model.traces import Traces, trace_fixes
from sdpm_miner.analysis.line_model.weights import fitted
from sdpm_miner.analysis.mining.gaps import checked_snapshot
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.mining.snapshot import Floats, Integers, Snapshot
from sdpm_miner.analysis.mining.workspace import Workspace, open_workspace
from sdpm_miner.analysis.records.change_set_names import recorded_estimates
from sdpm_miner.analysis.records.testing import KnownDefect, Testing, read_testing
from sdpm_miner.inputs.coverage import States
from sdpm_miner.models import sdpm
from sdpm_miner.models.hazard import (
    DEFAULT_WORTH_FIXES,
    Interval,
    Level,
    fit_level,
    stock_intervals,
)

RECORD_PRIOR_DEFECTS = 0.2  # so that a small change set with no finding is not taken as perfect
PRIOR_SOURCE = sdpm.SOURCES.index("prior")


@dataclass(frozen=True)
class Rating:
    """`entry_hazard` is -ln x for each entry of the snapshot's matrix.

    The calibrated model also has a `level`, and `families`: for each family of factors, the log of
    what it multiplies each line's hazard by, against an average line.
    """

    snapshot: Snapshot
    traces: Traces
    priors: sdpm.Priors
    estimates: sdpm.Estimates
    entry_hazard: Floats
    level: Level | None = None
    families: dict[str, Floats] = field(default_factory=dict)
    testing: Testing = field(default_factory=Testing)

    @property
    def coverage(self) -> States | None:
        """A LineState for each line, or None without a report."""
        return self.testing.coverage

    @property
    def failures(self) -> list[KnownDefect]:
        return self.testing.failures

    @property
    def unplaced_failures(self) -> list[str]:
        """The failing tests whose traces name no line in scope."""
        return self.testing.unplaced_failures

    @property
    def model(self) -> str:
        return "calibrated" if self.level else "paper"

    @cached_property
    def hazard(self) -> Floats:
        return self.snapshot.by_line(self.entry_hazard)

    @cached_property
    def expected(self) -> Floats:
        return -np.expm1(-self.hazard)

    @cached_property
    def is_recorded(self) -> Any:
        return self.estimates.source != PRIOR_SOURCE

    @cached_property
    def recorded_share(self) -> float:
        """Of the touches of living lines, the share by change sets that have records."""
        touches = self.is_recorded[self.snapshot.matrix_change_sets]
        return float(touches.mean()) if len(touches) else 0.0

    @property
    def basis(self) -> str:
        """What the total mostly rests on."""
        if self.level and self.level.own_weight >= 0.5 > self.recorded_share:
            return "history"
        pools_records = not self.level and self.is_recorded.any()
        return "records" if pools_records or self.recorded_share >= 0.5 else "defaults"

    @cached_property
    def total(self) -> Interval:
        low, high = self.intervals(np.zeros(len(self.snapshot), np.intp), 1)
        return Interval(float(self.expected.sum()), float(low[0]), float(high[0]))

    def intervals(self, group_of_line: Integers, count: int) -> tuple[Floats, Floats]:
        """90% intervals of the expected defects of groups of lines; -1 is no group."""
        snapshot = self.snapshot
        if not self.level:
            matrix = snapshot.matrix[0], snapshot.matrix_change_sets
            return sdpm.defect_intervals(self.estimates, self.priors, *matrix, group_of_line, count)
        chosen = np.flatnonzero(group_of_line >= 0)
        group, expected = group_of_line[chosen], self.expected[chosen]
        # A group holds whole places or lies inside one, so this is the group's part of each place.
        place = snapshot.line_place[chosen]
        totals = np.bincount(group, expected, count).astype(float)
        part = np.minimum(np.bincount(place, expected)[place], totals[group])
        squares = np.bincount(group, expected * part, count).astype(float)
        return stock_intervals(totals, squares, np.bincount(group, minlength=count), self.level)

    def what_if(self, inspection: float | None, test: float | None) -> "Rating":
        """The same code, had inspection and test been at least this efficient."""
        better = sdpm.what_if(self.estimates, self.priors, inspection, test)
        change_sets = self.snapshot.matrix_change_sets
        if not self.level:
            return replace(self, estimates=better, entry_hazard=_hazard_of(better)[change_sets])
        before, after = 1 - self.estimates.reliability, 1 - better.reliability
        share = np.divide(after, before, out=np.ones(len(after)), where=before > 0)
        return replace(self, estimates=better, entry_hazard=self.entry_hazard * share[change_sets])


def rate_request(request: Request) -> Rating:
    with open_workspace(request) as workspace:
        return rate(workspace, checked_snapshot(workspace))


def rate(workspace: Workspace, snapshot: Snapshot, *, tested: bool = True) -> Rating:
    """By the model of the settings. `tested` says that the CI reports are of this snapshot."""
    paper = rate_by_paper(workspace, snapshot)
    if tested:
        paper = replace(paper, testing=read_testing(workspace, snapshot))
    return paper if workspace.settings.model == "paper" else calibrate(paper)


def rate_by_paper(workspace: Workspace, snapshot: Snapshot) -> Rating:
    given = {each.name: getattr(workspace.settings, each.name) for each in fields(sdpm.Priors)}
    priors = sdpm.Priors(**{name: value for name, value in given.items() if value is not None})
    estimates = recorded_estimates(workspace, snapshot, priors)
    entry_hazard = _hazard_of(estimates)[snapshot.matrix_change_sets]
    return Rating(snapshot, trace_fixes(snapshot), priors, estimates, entry_hazard)


def _hazard_of(estimates: sdpm.Estimates) -> Floats:
    with np.errstate(divide="ignore"):
        return np.abs(np.log(estimates.reliability))


def calibrate(paper: Rating) -> Rating:
    """Share the repository's level among its lines by their factors, then let records move it."""
    snapshot, traces = paper.snapshot, paper.traces
    code = CodeLines(snapshot, traces)
    default_rate = fitted()["default_yearly_fixes"] * code.exposure
    level = fit_level(
        snapshot.fix_ages[traces.traced],
        traces.oldest_line_age,
        float(snapshot.ages[0]),
        traces.lag,
        default_rate * unrecorded_loss(paper.priors) / unrecorded_loss(sdpm.Priors()),
    )
    families = _family_scores(code, len(snapshot))
    weights = np.exp(sum(families.values(), np.zeros(len(snapshot)))) * snapshot.is_code
    line_hazard = weights * (level.remaining / max(float(weights.sum()), 1e-300))

    line, change_set = snapshot.matrix[0], snapshot.matrix_change_sets
    shares = code.change_set_hazard[change_set]
    shares /= snapshot.by_line(shares)[line]
    if paper.is_recorded.any():
        shares *= _record_ratios(paper, level)[change_set]
        families["records"] = np.log(snapshot.by_line(shares))
    return replace(paper, entry_hazard=line_hazard[line] * shares, level=level, families=families)


def _family_scores(code: CodeLines, lines: int) -> dict[str, Floats]:
    scores: dict[str, Any] = {}
    for name, values in line_factors(code):
        family = name.partition(".")[0]
        scores[family] = scores.get(family, 0.0) + fitted()["lines"][name] * values
    for family, score in scores.items():
        scores[family] = np.zeros(lines)
        scores[family][code.lines] = score - math.log(np.exp(score).mean())
    return scores


def unrecorded_loss(priors: sdpm.Priors) -> float:
    """The paper's 1 - r where there are no records at all."""
    return 1 - float(sdpm.estimate([1000], {}, priors).reliability[0])


def _record_ratios(paper: Rating, level: Level) -> Floats:
    """The defects that the paper's model leaves with the records, over those without.

    Change sets without a record follow the pooled records as far as history leaves room.
    """
    estimates, recorded = paper.estimates, paper.is_recorded
    left = estimates.size * (1 - estimates.reliability)
    usual = estimates.size * unrecorded_loss(paper.priors)
    own = (left + RECORD_PRIOR_DEFECTS) / (usual + RECORD_PRIOR_DEFECTS)
    pooled = (left[recorded].sum() + 1) / (usual[recorded].sum() + 1)
    trust = (1 - level.own_weight) * recorded.sum() / (recorded.sum() + DEFAULT_WORTH_FIXES)
    return np.where(recorded, own, pooled**trust)
