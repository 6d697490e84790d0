"""This module holds the calibrated model.

The repository's past fixes set how many defects remain, and fitted factors share those among the
lines. Evidence then multiplies what each line has.
"""

import math
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.line_model.adjustments import (
    BetterChecks,
    Coverage,
    DefectCounts,
    DefectSites,
    FailingTests,
    Verdicts,
)
from sdpm_miner.analysis.line_model.culprits import Traces
from sdpm_miner.analysis.line_model.factors import factor_groups
from sdpm_miner.analysis.line_model.factors.code_lines import CodeLines, Factor
from sdpm_miner.analysis.line_model.factors.local import local_weights
from sdpm_miner.analysis.line_model.model import Belief, ChangeSetFigures
from sdpm_miner.analysis.line_model.paper import paper_losses, unrecorded_loss
from sdpm_miner.analysis.line_model.weights import fitted
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.pairs import Floats, Integers
from sdpm_miner.analysis.records.evidence import Evidence
from sdpm_miner.analysis.sharing import read_only, shared_property
from sdpm_miner.inputs.ci.coverage import LineState, States
from sdpm_miner.models import hazard, sdpm
from sdpm_miner.models.sdpm.estimates import PRIOR, pooled_loss
from sdpm_miner.models.sdpm.reliability import ratio

RECORD_PRIOR_DEFECTS = 0.2  # so that a small change set with no finding is not taken as perfect
# An untested line's hazard against a covered one's, all else equal. It is near 1, because
# benchmarks/coverage_effect.py cannot tell the two apart.
UNTESTED_RISK = 1.03
USUAL_SIZE = 25  # lines: with no fixes, a change set this large has the paper's default r


@dataclass(frozen=True, eq=False)
class CalibratedModel:
    """This is the calibrated model of one snapshot, as a `LineModel`. `fit_model` makes it."""

    snapshot: Snapshot
    priors: sdpm.Priors
    traces: Traces
    level: hazard.Level
    weights: Mapping[str, float]  # of the factors
    change_set_hazard: Floats  # by which a line's hazard is shared among its touches

    name = "calibrated"
    order = (DefectCounts, DefectSites, Coverage, BetterChecks, Verdicts, FailingTests)

    @property
    def counted_lines(self) -> NDArray[np.bool_]:
        return self.snapshot.is_code

    @shared_property
    def scores(self) -> Mapping[str, Floats]:
        """Return each line's score by family of factors, against an average line.

        They are the slow part of the model, and a review with no finding does without them.
        """
        return _family_scores(CodeLines(self.snapshot, self.traces), self.weights)

    @shared_property
    def line_hazard(self) -> Floats:
        snapshot = self.snapshot
        weights = np.exp(sum(self.scores.values(), np.zeros(len(snapshot)))) * snapshot.is_code
        shared: Floats = weights * (self.level.remaining / max(float(weights.sum()), 1e-300))
        return shared

    def start(self) -> Belief:
        snapshot, line = self.snapshot, self.snapshot.matrix.lines
        shares = self.change_set_hazard[snapshot.matrix_change_sets]
        shares /= snapshot.by_line(shares)[line]
        estimates = sdpm.estimate(snapshot.sizes, {}, self.priors)
        return Belief(self.line_hazard[line] * shares, estimates)

    def with_counts(self, belief: Belief, evidence: Evidence) -> Belief:
        ratios = record_ratios(evidence, self.priors, self.level)[self.snapshot.matrix_change_sets]
        return belief._replace(hazard=belief.hazard * ratios, estimates=evidence.estimates)

    def with_coverage(self, belief: Belief, coverage: States) -> Belief:
        factors = coverage_factors(coverage, self.snapshot.by_line(belief.hazard))
        return Belief(belief.hazard * factors[self.snapshot.matrix.lines], belief.estimates, True)

    def with_better_checks(
        self, belief: Belief, better: sdpm.Estimates, coverage: States | None
    ) -> Belief:
        after, before = (
            paper_losses(self.snapshot, e, coverage) for e in (better, belief.estimates)
        )
        return belief._replace(hazard=belief.hazard * ratio(after, before, 1), estimates=better)

    def families(self, with_records: Belief | None) -> Mapping[str, Floats]:
        if with_records is None:
            return self.scores
        moved = ratio(self.snapshot.by_line(with_records.hazard), self.line_hazard, 1)
        return {**self.scores, "records": np.log(np.maximum(moved, 1e-300))}

    def passage_weights(
        self, expected: Floats, families: Mapping[str, Floats], chosen: NDArray[np.bool_]
    ) -> Floats:
        """Return the local weights, raised where the records say that defects were found."""
        is_all = np.array_equal(chosen, self.snapshot.is_code)
        local = self._all_local_weights if is_all else self._local_weights(chosen)
        weights: Floats = local * np.exp(families.get("records", 0.0))
        return weights

    @shared_property
    def _all_local_weights(self) -> Floats:
        return self._local_weights(self.snapshot.is_code)

    def _local_weights(self, chosen: NDArray[np.bool_]) -> Floats:
        return local_weights(self.snapshot, fitted()["passages"], chosen)

    def intervals(
        self, belief: Belief, expected: Floats, group_of_line: Integers, count: int
    ) -> tuple[Floats, Floats]:
        chosen = np.flatnonzero(group_of_line >= 0)
        group, expected = group_of_line[chosen], expected[chosen]
        totals = np.bincount(group, expected, count).astype(float)
        # A group holds whole places or lies inside one, so this is the group's part of each place.
        place = self.snapshot.line_place[chosen]
        part = np.minimum(np.bincount(place, expected)[place], totals[group])
        squares = np.bincount(group, expected * part, count).astype(float)
        lines = np.bincount(group, minlength=count)
        return hazard.stock_intervals(totals, squares, lines, self.level)

    def basis(self, recorded_change_sets: int, recorded_share: float) -> str:
        if recorded_share >= 0.5:
            return "records"
        return "history" if self.level.is_own else "defaults"

    def change_set_figures(self, by_paper: ChangeSetFigures, sizes: Integers) -> ChangeSetFigures:
        """Return the paper's figures, but rate a change set with no record by its later fixes."""
        by_history = (by_paper.source == "prior") & (sizes > 0)
        loss, spread = self._loss_from_history()
        escaping = max(1 - self.priors.efficiency, 0.01)
        is_informed = (self.traces.blamed > 0) | self.level.is_own
        made = np.minimum(loss / escaping, 1) * self._code_sizes
        return ChangeSetFigures(
            np.where(by_history, made, by_paper.estimated_defects),
            np.where(by_history, 1 - loss, by_paper.reliability),
            np.where(by_history, np.maximum(1 - loss * spread, 0), by_paper.low),
            np.where(by_history, 1 - loss / spread, by_paper.high),
            np.where(by_history & is_informed, "history", by_paper.source),
        )

    @property
    def _code_sizes(self) -> Integers:
        """Return each change set's lines of code. One that needed a fix had some."""
        snapshot = self.snapshot
        return np.maximum(snapshot.code_sizes, np.minimum(snapshot.sizes, self.traces.blamed > 0))

    def _loss_from_history(self) -> tuple[Floats, Floats]:
        """Return each change set's 1 - r by the fixes traced to it, and its interval's factor."""
        snapshot, blamed = self.snapshot, self.traces.blamed
        shown = hazard.shown_share(snapshot.ages, self.traces.lag)
        roots = np.sqrt(self._code_sizes)  # defects grow about as the root of the size
        default = unrecorded_loss(self.priors) * math.sqrt(USUAL_SIZE)
        worth = hazard.DEFAULT_WORTH_FIXES
        rate = (blamed.sum() + worth) / (roots @ shown + worth / default)
        risk = hazard.relative_risk(blamed, roots, shown)
        loss = np.minimum(rate * risk / np.maximum(roots, 1), 1) * (roots > 0)
        variance = 1 / (blamed + hazard.RISK_PRIOR_FIXES) + self.level.log_variance
        return loss, np.exp(hazard.Z90 * np.sqrt(variance))


def fit_model(snapshot: Snapshot, traces: Traces, priors: sdpm.Priors) -> CalibratedModel:
    """Take the level from the snapshot's fixes, to be shared among the lines by their factors."""
    code = CodeLines(snapshot, traces)
    default_rate = fitted()["default_yearly_fixes"] * code.exposure
    default_rate *= unrecorded_loss(priors) / unrecorded_loss(sdpm.Priors())
    level = level_of(traces, float(snapshot.ages[0]), default_rate)
    shares = read_only(code.change_set_hazard)
    return CalibratedModel(snapshot, priors, traces, level, fitted()["lines"], shares)


def level_of(traces: Traces, span: float, default_rate: float) -> hazard.Level:
    """Return the level that the traced fixes of `span` years give, with pauses left out."""
    clock, record = traces.clock, traces.record
    return hazard.fit_level(
        clock.ages(record.ages),
        record.line_ages,
        float(clock.ages(span)),
        traces.working_lag,
        default_rate,
        record.weights,
        clock.activity,
    )


def _weighted_sums(weights: Mapping[str, float], factors: Iterable[Factor]) -> dict[str, Any]:
    sums: dict[str, Any] = {}
    for name, values in factors:
        family = name.partition(".")[0]
        sums[family] = sums.get(family, 0.0) + weights[name] * values
    return sums


def _family_scores(code: CodeLines, weights: Mapping[str, float]) -> dict[str, Floats]:
    with ThreadPoolExecutor(2) as threads:
        scores, others = threads.map(partial(_weighted_sums, weights), factor_groups(code))
    while others:
        family = next(iter(others))
        scores[family] = scores.get(family, 0.0) + others.pop(family)
    for family, score in scores.items():
        scores[family] = np.zeros(len(code.snapshot))
        scores[family][code.lines] = score - math.log(np.exp(score).mean())
    return scores


def coverage_factors(coverage: States, line_hazard: Floats) -> Floats:
    """Return what coverage multiplies each line's hazard by.

    The lines that a report knows keep their sum.
    """
    known = coverage != LineState.UNKNOWN
    factors = np.where(coverage == LineState.UNTESTED, UNTESTED_RISK, 1.0)
    if weighted := line_hazard[known] @ factors[known]:
        factors[known] *= line_hazard[known].sum() / weighted
    return factors


def record_ratios(evidence: Evidence, priors: sdpm.Priors, level: hazard.Level) -> Floats:
    """Return, for each change set, the paper's remaining defects with the records over without.

    Change sets without a record follow the pooled records as far as history leaves room.
    """
    counted, usual = evidence.counted, unrecorded_loss(priors)
    left, with_runs = (
        each.size * (1 - each.reliability) + RECORD_PRIOR_DEFECTS
        for each in (counted, evidence.estimates)
    )
    own = left / (counted.size * usual + RECORD_PRIOR_DEFECTS)
    others = (pooled_loss(counted, priors) / usual) ** (1 - level.own_weight)
    ratios: Floats = np.where(counted.source != PRIOR, own, others) * with_runs / left
    return ratios
