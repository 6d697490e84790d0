"""What a model says of every line of a snapshot."""

import math
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from sdpm_miner.analysis.line_model.adjustments import (
    coverage_factors,
    hazard_of,
    paper_losses,
    record_ratios,
    towards_findings,
    unrecorded_loss,
)
from sdpm_miner.analysis.line_model.culprits import Traces, trace_fixes
from sdpm_miner.analysis.line_model.factors import line_factors
from sdpm_miner.analysis.line_model.factors.code_lines import CodeLines
from sdpm_miner.analysis.line_model.weights import fitted
from sdpm_miner.analysis.mining.gaps import checked_snapshot
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.mining.snapshot import Floats, Integers, Snapshot
from sdpm_miner.analysis.mining.workspace import Workspace, open_workspace
from sdpm_miner.analysis.ranking.passages import Passages, local_weights, place_passages
from sdpm_miner.analysis.records.evidence import Evidence, read_evidence
from sdpm_miner.analysis.records.testing import KnownDefect, Testing, read_testing
from sdpm_miner.inputs.ci.coverage import States
from sdpm_miner.models import sdpm
from sdpm_miner.models.hazard import (
    Interval,
    Level,
    fit_level,
    stock_intervals,
)
from sdpm_miner.models.sdpm.estimates import PRIOR
from sdpm_miner.models.sdpm.pooling import trust_in
from sdpm_miner.models.sdpm.reliability import ratio

KNOWN_DEFECT_HAZARD = 40.0  # as good as certain, yet finite


@dataclass(frozen=True)
class Rating:
    """`latent_hazard` is -ln x for each entry of the snapshot's matrix, before known defects.

    The calibrated model also has a `level`, and `families`: for each family of factors, the log of
    what it multiplies each line's hazard by, against an average line.
    """

    snapshot: Snapshot
    traces: Traces
    priors: sdpm.Priors
    evidence: Evidence
    testing: Testing
    estimates: sdpm.Estimates  # the evidence's, unless this is a what-if
    latent_hazard: Floats
    level: Level | None = None
    families: dict[str, Floats] = field(default_factory=dict)
    # The total without records or reports, and the hazard with records alone. None if the same.
    total_without_records: float | None = None
    hazard_without_coverage: Floats | None = None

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
    def entry_hazard(self) -> Floats:
        """With each known defect, on the latest touch of its line."""
        if not self.failures:
            return self.latent_hazard
        hazard = self.latent_hazard.copy()
        hazard[[defect.line for defect in self.failures]] += KNOWN_DEFECT_HAZARD
        return hazard

    @cached_property
    def latent(self) -> "Rating":
        """Without the known defects."""
        return replace(self, testing=Testing(self.coverage)) if self.failures else self

    @cached_property
    def before_reports(self) -> "Rating":
        """Without coverage or known defects, as an earlier revision is rated."""
        if (hazard := self.hazard_without_coverage) is None:
            return self.latent
        return replace(self, testing=Testing(), latent_hazard=hazard, hazard_without_coverage=None)

    @cached_property
    def hazard(self) -> Floats:
        return self.snapshot.by_line(self.entry_hazard)

    @cached_property
    def expected(self) -> Floats:
        return -np.expm1(-self.hazard)

    @cached_property
    def passages(self) -> Passages:
        """Records draw a passage to where defects were found, and a failing test decides it."""
        snapshot = self.snapshot
        if self.level:
            weights = local_weights(snapshot, fitted()["passages"])
            weights *= np.exp(self.families.get("records", 0.0))
        else:
            weights = (self.expected + np.finfo(float).eps) * snapshot.is_code
        weights[[defect.line for defect in self.failures]] = weights.sum() + 1
        return place_passages(snapshot, weights)

    @cached_property
    def is_recorded(self) -> Any:
        return self.estimates.source != PRIOR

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
        pools_records = not self.level and trust_in(int(self.is_recorded.sum())) >= 0.5
        return "records" if pools_records or self.recorded_share >= 0.5 else "defaults"

    @cached_property
    def total(self) -> Interval:
        low, high = self.intervals(np.zeros(len(self.snapshot), np.intp), 1)
        return Interval(float(self.expected.sum()), float(low[0]), float(high[0]))

    def intervals(self, group_of_line: Integers, count: int) -> tuple[Floats, Floats]:
        """90% intervals of the expected defects of groups of lines; -1 is no group."""
        snapshot, chosen = self.snapshot, np.flatnonzero(group_of_line >= 0)
        group, expected = group_of_line[chosen], self.expected[chosen]
        totals = np.bincount(group, expected, count).astype(float)
        lines = np.bincount(group, minlength=count)
        if self.failures:
            is_known = np.isin(chosen, [defect.line for defect in self.failures])
            known, others = np.bincount(group, is_known, count), group_of_line.copy()
            others[chosen[is_known]] = -1
            low, high = self.latent.intervals(others, count)
            return np.minimum(low + known, totals), np.maximum(high + known, totals)
        if not self.level:
            matrix = snapshot.matrix[0], snapshot.matrix_change_sets
            low, high = sdpm.defect_intervals(
                self.estimates, self.priors, *matrix, group_of_line, count
            )
            if self.coverage is None and self.evidence.pull is None:
                return low, high
            # Those are for lines that share their change set's r, so they move with the estimate.
            plain = 1 - sdpm.line_reliabilities(self.estimates.reliability, *matrix, len(snapshot))
            moved = ratio(totals, np.bincount(group, plain[chosen], count), 1)
            return low * moved, np.minimum(high * moved, lines)
        # A group holds whole places or lies inside one, so this is the group's part of each place.
        place = snapshot.line_place[chosen]
        part = np.minimum(np.bincount(place, expected)[place], totals[group])
        squares = np.bincount(group, expected * part, count).astype(float)
        return stock_intervals(totals, squares, lines, self.level)

    def what_if(self, inspection: float | None, test: float | None) -> "Rating":
        """The same code, had inspection and test been at least this efficient."""
        better = sdpm.what_if(self.estimates, self.priors, inspection, test)
        snapshot = self.snapshot
        after = paper_losses(snapshot, better, self.coverage)
        if self.level:
            before = paper_losses(snapshot, self.estimates, self.coverage)
            hazard = self.latent_hazard * ratio(after, before, 1)
        else:
            hazard = towards_findings(snapshot, hazard_of(after), self.evidence)
        return replace(self, estimates=better, latent_hazard=hazard, hazard_without_coverage=None)


def rate_request(request: Request) -> Rating:
    with open_workspace(request) as workspace:
        return rate(workspace, checked_snapshot(workspace))


def rate(workspace: Workspace, snapshot: Snapshot, *, tested: bool = True) -> Rating:
    """By the model of the settings. `tested` says that the CI reports are of this snapshot."""
    testing = read_testing(workspace, snapshot) if tested else None
    paper = rate_by_paper(workspace, snapshot, testing)
    return paper if workspace.settings.model == "paper" else calibrate(paper)


def rate_by_paper(
    workspace: Workspace, snapshot: Snapshot, testing: Testing | None = None
) -> Rating:
    given = {each.name: getattr(workspace.settings, each.name) for each in fields(sdpm.Priors)}
    priors = sdpm.Priors(**{name: value for name, value in given.items() if value is not None})
    testing = testing or Testing()
    evidence = read_evidence(workspace, snapshot, priors, testing)

    def hazard(coverage: States | None) -> Floats:
        losses = paper_losses(snapshot, evidence.estimates, coverage)
        return towards_findings(snapshot, hazard_of(losses), evidence)

    unrecorded = None
    if evidence.has_records:
        touches = np.bincount(snapshot.matrix[0])
        unrecorded = float((1 - (1 - unrecorded_loss(priors)) ** touches).sum())
    return Rating(
        snapshot,
        trace_fixes(snapshot),
        priors,
        evidence,
        testing,
        evidence.estimates,
        hazard(testing.coverage),
        total_without_records=unrecorded,
        hazard_without_coverage=None if testing.coverage is None else hazard(None),
    )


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
    hazard, evidence = line_hazard[line] * shares, paper.evidence
    rated = replace(paper, level=level, families=families)
    if evidence.has_records:
        hazard *= record_ratios(evidence, paper.priors, level)[change_set]
        hazard = towards_findings(snapshot, hazard, evidence)
        families["records"] = np.log(
            np.maximum(ratio(snapshot.by_line(hazard), line_hazard, 1), 1e-300)
        )
        rated = replace(rated, total_without_records=float(-np.expm1(-line_hazard).sum()))
    if paper.coverage is None:
        return replace(rated, latent_hazard=hazard)
    factors = coverage_factors(paper.coverage, snapshot.by_line(hazard))
    return replace(rated, latent_hazard=hazard * factors[line], hazard_without_coverage=hazard)


def _family_scores(code: CodeLines, lines: int) -> dict[str, Floats]:
    scores: dict[str, Any] = {}
    for name, values in line_factors(code):
        family = name.partition(".")[0]
        scores[family] = scores.get(family, 0.0) + fitted()["lines"][name] * values
    for family, score in scores.items():
        scores[family] = np.zeros(lines)
        scores[family][code.lines] = score - math.log(np.exp(score).mean())
    return scores
