"""How records and coverage change the hazard of each entry of the matrix, in either model."""

import numpy as np

from sdpm_miner.analysis.mining.snapshot import Floats, Snapshot
from sdpm_miner.analysis.records.evidence import Evidence
from sdpm_miner.inputs.ci.coverage import LineState, States
from sdpm_miner.models import sdpm
from sdpm_miner.models.hazard import Level
from sdpm_miner.models.sdpm.estimates import PRIOR, pooled_loss
from sdpm_miner.models.sdpm.placement import leaned, losses_with_coverage

RECORD_PRIOR_DEFECTS = 0.2  # so that a small change set with no finding is not taken as perfect
# An untested line's hazard against a covered one's, all else equal: benchmarks/coverage_effect.py.
UNTESTED_RISK = 1.03


def hazard_of(losses: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.abs(np.log1p(-losses))


def paper_losses(snapshot: Snapshot, estimates: sdpm.Estimates, coverage: States | None) -> Floats:
    """1 - x for each entry."""
    change_sets = snapshot.matrix_change_sets
    if coverage is None:
        return (1 - estimates.reliability)[change_sets]
    states = coverage[snapshot.matrix[0]]
    covered, untested = states == LineState.COVERED, states == LineState.UNTESTED
    return losses_with_coverage(estimates, change_sets, covered, untested)


def towards_findings(snapshot: Snapshot, hazard: Floats, evidence: Evidence) -> Floats:
    if evidence.pull is None:
        return hazard
    return hazard_of(leaned(-np.expm1(-hazard), snapshot.matrix_change_sets, evidence.pull))


def coverage_factors(coverage: States, line_hazard: Floats) -> Floats:
    """The calibrated model's factor for each line. The lines that a report knows keep their sum."""
    known = coverage != LineState.UNKNOWN
    factors = np.where(coverage == LineState.UNTESTED, UNTESTED_RISK, 1.0)
    if weighted := line_hazard[known] @ factors[known]:
        factors[known] *= line_hazard[known].sum() / weighted
    return factors


def unrecorded_loss(priors: sdpm.Priors) -> float:
    """The paper's 1 - r where there are no records at all."""
    return 1 - float(sdpm.estimate([1000], {}, priors).reliability[0])


def record_ratios(evidence: Evidence, priors: sdpm.Priors, level: Level) -> Floats:
    """The defects that the paper's model leaves each change set with the records, over without.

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
