"""This module works out what the records, the coverage and the failing tests did to a rating."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.line_model.adjustments import RECORDS, Coverage, FailingTests, Verdicts
from sdpm_miner.analysis.line_model.paper import unrecorded_loss
from sdpm_miner.analysis.line_model.rating import Rating
from sdpm_miner.inputs.ci.coverage import LineState
from sdpm_miner.inputs.ci.junit import CaseOutcome


class RecordsEffect(NamedTuple):
    """These figures say what the records did to a rating.

    The first five are of the change sets that have counts, findings, trailers or comments.
    """

    change_sets: int
    lines: int
    found_defects: float
    missed_defects: float  # by the paper's closed form
    assumed_missed_defects: float  # the same, had they no record
    test_runs: int
    test_run_defects: float
    test_run_defects_known: float  # those that still fail, and count as known defects instead
    located_defects: int
    total_before: float
    total_after: float


class CoverageEffect(NamedTuple):
    """These figures say what coverage did. They count lines of code, and no known defects."""

    covered_lines: int
    untested_lines: int
    unknown_lines: int
    untested_defects_before: float
    untested_defects: float
    total_before: float
    total_after: float


class FailuresEffect(NamedTuple):
    """These figures say what failing tests did to a rating. `tests` leaves out skipped ones."""

    tests: int
    failing: int
    flaky: int
    unplaced: int
    known_defects: int
    total_before: float
    total_after: float


class VerdictsEffect(NamedTuple):
    """These figures say how much of some lines is inspected. Shares are of the risk before that."""

    functions: int
    inspected_functions: int
    changed_functions: int
    inspected_pieces: int  # of the code between functions
    inspected_share: float
    total_before: float
    total_after: float


def verdicts_effect(rating: Rating, chosen: NDArray[np.bool_]) -> VerdictsEffect | None:
    if (inspections := rating.inspections) is None:
        return None
    units, before = inspections.units, rating.without(Verdicts, FailingTests).expected * chosen
    functions = slice(len(rating.snapshot.functions))
    is_chosen = units.sums(chosen) > 0
    is_inspected = inspections.is_inspected & is_chosen
    return VerdictsEffect(
        functions=int(is_chosen[functions].sum()),
        inspected_functions=int(is_inspected[functions].sum()),
        changed_functions=int((inspections.is_changed & is_chosen)[functions].sum()),
        inspected_pieces=int(is_inspected[functions.stop :].sum()),
        inspected_share=float(units.sums(before) @ inspections.is_inspected / (before.sum() or 1)),
        total_before=float(before.sum()),
        total_after=float(rating.latent.expected[chosen].sum()),
    )


def records_effect(rating: Rating) -> RecordsEffect | None:
    if (evidence := rating.evidence) is None:
        return None
    recorded = rating.is_recorded
    counted, charges = evidence.counted, evidence.charges
    lines = int(counted.size[recorded].sum())
    charged = float(np.nansum(charges.charged)) if charges else 0.0
    settled = float(charges.settled.sum()) if charges else 0.0
    return RecordsEffect(
        change_sets=int(recorded.sum()),
        lines=lines,
        found_defects=float(counted.found_defects[recorded].sum()),
        missed_defects=float(counted.size[recorded] @ (1 - counted.reliability[recorded])),
        assumed_missed_defects=lines * unrecorded_loss(rating.priors),
        test_runs=charges.runs if charges else 0,
        test_run_defects=round(charged, 6),
        test_run_defects_known=round(charged - settled, 6),
        located_defects=evidence.located if evidence.pull is not None else 0,
        total_before=_total(rating.before_reports.without(*RECORDS)),
        total_after=_total(rating.before_reports),
    )


def coverage_effect(rating: Rating) -> CoverageEffect | None:
    if rating.coverage is None:
        return None
    lines = np.bincount(rating.coverage[rating.snapshot.is_code], minlength=len(LineState))
    untested = (rating.coverage == LineState.UNTESTED) & rating.snapshot.is_code
    before = rating.without(Coverage, FailingTests)
    return CoverageEffect(
        covered_lines=int(lines[LineState.COVERED]),
        untested_lines=int(lines[LineState.UNTESTED]),
        unknown_lines=int(lines[LineState.UNKNOWN]),
        untested_defects_before=float(before.expected[untested].sum()),
        untested_defects=float(rating.latent.expected[untested].sum()),
        total_before=_total(before),
        total_after=_total(rating.latent),
    )


def failures_effect(rating: Rating) -> FailuresEffect | None:
    if (tests := rating.find(FailingTests)) is None:
        return None
    outcomes = [test.outcome for test in tests.run.tests]
    return FailuresEffect(
        tests=len(outcomes) - outcomes.count(CaseOutcome.SKIPPED),
        failing=outcomes.count(CaseOutcome.FAILED),
        flaky=outcomes.count(CaseOutcome.FLAKY),
        unplaced=len(rating.unplaced_failures),
        known_defects=len(rating.failures),
        total_before=_total(rating.latent),
        total_after=_total(rating),
    )


def _total(rating: Rating) -> float:
    return float(rating.expected.sum())
