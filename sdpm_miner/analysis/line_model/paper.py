"""This module holds the paper's model, in which each touch of a line costs its change set's r."""

from collections.abc import Mapping
from dataclasses import dataclass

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
from sdpm_miner.analysis.line_model.model import Belief, ChangeSetFigures, hazard_of
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.pairs import Floats, Integers
from sdpm_miner.analysis.records.evidence import Evidence
from sdpm_miner.inputs.ci.coverage import LineState, States
from sdpm_miner.models import sdpm
from sdpm_miner.models.sdpm.placement import losses_with_coverage
from sdpm_miner.models.sdpm.pooling import trust_in
from sdpm_miner.models.sdpm.reliability import ratio


@dataclass(frozen=True, eq=False)
class PaperModel:
    """This is the Software Development Profile Model as published, as a `LineModel`.

    The hazard follows from the estimates alone, so whatever changes those comes first.
    """

    snapshot: Snapshot
    priors: sdpm.Priors

    name = "paper"
    order = (DefectCounts, BetterChecks, Coverage, DefectSites, Verdicts, FailingTests)
    level = None

    @property
    def counted_lines(self) -> NDArray[np.bool_]:
        return self.snapshot.is_product

    def start(self) -> Belief:
        return self._belief(sdpm.estimate(self.snapshot.sizes, {}, self.priors))

    def with_counts(self, belief: Belief, evidence: Evidence) -> Belief:
        return self._belief(evidence.estimates)

    def with_coverage(self, belief: Belief, coverage: States) -> Belief:
        return self._belief(belief.estimates, coverage)

    def with_better_checks(
        self, belief: Belief, better: sdpm.Estimates, coverage: States | None
    ) -> Belief:
        return self._belief(better)

    def families(self, with_records: Belief | None) -> Mapping[str, Floats]:
        return {}

    def passage_weights(
        self, expected: Floats, families: Mapping[str, Floats], chosen: NDArray[np.bool_]
    ) -> Floats:
        weights: Floats = (expected + np.finfo(float).eps) * chosen
        return weights

    def intervals(
        self, belief: Belief, expected: Floats, group_of_line: Integers, count: int
    ) -> tuple[Floats, Floats]:
        snapshot, estimates = self.snapshot, belief.estimates
        matrix = snapshot.matrix.lines, snapshot.matrix_change_sets
        low, high = sdpm.defect_intervals(estimates, self.priors, *matrix, group_of_line, count)
        if not belief.is_moved:
            return low, high
        # Those are for lines that share their change set's r, so they move with the estimate.
        chosen = np.flatnonzero((group_of_line >= 0) & snapshot.is_product)
        group = group_of_line[chosen]
        plain = 1 - sdpm.line_reliabilities(estimates.reliability, *matrix, len(snapshot))
        totals = np.bincount(group, expected[chosen], count).astype(float)
        moved = ratio(totals, np.bincount(group, plain[chosen], count), 1)
        return low * moved, np.minimum(high * moved, np.bincount(group, minlength=count))

    def basis(self, recorded_change_sets: int, recorded_share: float) -> str:
        pools_records = trust_in(recorded_change_sets) >= 0.5
        return "records" if pools_records or recorded_share >= 0.5 else "defaults"

    def change_set_figures(self, by_paper: ChangeSetFigures, sizes: Integers) -> ChangeSetFigures:
        return by_paper

    def _belief(self, estimates: sdpm.Estimates, coverage: States | None = None) -> Belief:
        losses = paper_losses(self.snapshot, estimates, coverage)
        return Belief(hazard_of(losses), estimates, is_moved=coverage is not None)


def paper_losses(snapshot: Snapshot, estimates: sdpm.Estimates, coverage: States | None) -> Floats:
    """Return the paper's 1 - x for each entry of the matrix."""
    change_sets = snapshot.matrix_change_sets
    if coverage is None:
        return (1 - estimates.reliability)[change_sets]
    states = coverage[snapshot.matrix.lines]
    covered, untested = states == LineState.COVERED, states == LineState.UNTESTED
    return losses_with_coverage(estimates, change_sets, covered, untested)


def unrecorded_loss(priors: sdpm.Priors) -> float:
    """Return the paper's 1 - r where there are no records at all."""
    return 1 - float(sdpm.estimate([1000], {}, priors).reliability[0])
