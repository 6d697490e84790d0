"""This module holds the adjustments: each kind of evidence, as a step from one belief to the next.

Where the two models have different formulas, an adjustment asks the model. A new kind also needs a
place in each model's `order`.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np

from sdpm_miner.analysis.line_model.model import Belief, hazard_of
from sdpm_miner.analysis.pairs import Floats
from sdpm_miner.analysis.records.evidence import Evidence
from sdpm_miner.analysis.records.testing import Testing
from sdpm_miner.analysis.records.verdicts import Inspections
from sdpm_miner.analysis.suspects.records import KnownDefect
from sdpm_miner.inputs.ci.coverage import States
from sdpm_miner.inputs.ci.junit import Run
from sdpm_miner.models import sdpm
from sdpm_miner.models.hazard import left_by_inspection
from sdpm_miner.models.sdpm.placement import leaned

if TYPE_CHECKING:
    from sdpm_miner.analysis.line_model.rating import Rating

CERTAIN_HAZARD = 40.0  # as good as certain, yet finite


class Adjustment(Protocol):
    """An adjustment is one piece of evidence, with what it does to a rating."""

    def apply(self, rating: "Rating") -> Belief:
        """Return what to believe in place of the belief of a rating that lacks this evidence."""


class DefectCounts(NamedTuple):
    """The records say how many defects inspection and test found in each change set."""

    evidence: Evidence

    def apply(self, rating: "Rating") -> Belief:
        return rating.model.with_counts(rating.belief, self.evidence)


class DefectSites(NamedTuple):
    """The records say where defects were found, which draws their change sets' other defects."""

    pull: Floats  # see `pull_of`

    def apply(self, rating: "Rating") -> Belief:
        belief, change_sets = rating.belief, rating.snapshot.matrix_change_sets
        losses = leaned(-np.expm1(-belief.hazard), change_sets, self.pull)
        return Belief(hazard_of(losses), belief.estimates, is_moved=True)


class Coverage(NamedTuple):
    """A coverage report says which lines the tests run."""

    states: States

    def apply(self, rating: "Rating") -> Belief:
        return rating.model.with_coverage(rating.belief, self.states)


class BetterChecks(NamedTuple):
    """A what-if supposes that inspection and test had been at least this efficient."""

    inspection: float | None
    test: float | None

    def apply(self, rating: "Rating") -> Belief:
        better = sdpm.what_if(rating.estimates, rating.priors, self.inspection, self.test)
        return rating.model.with_better_checks(rating.belief, better, rating.coverage)


class Verdicts(NamedTuple):
    """Inspectors read some lines as they stand. The risk that goes is handed to no other line."""

    inspections: Inspections

    def apply(self, rating: "Rating") -> Belief:
        left = left_by_inspection(self.inspections.readers, rating.priors.inspection_efficiency)
        hazard = rating.belief.hazard * left[rating.snapshot.matrix.lines]
        is_moved = rating.belief.is_moved or bool(self.inspections.readers.any())
        return Belief(hazard, rating.belief.estimates, is_moved)


class FailingTests(NamedTuple):
    """A run of the tests shows known defects. Nothing ties the `unplaced` tests to the code."""

    run: Run
    defects: Sequence[KnownDefect]
    unplaced: Sequence[str]

    def apply(self, rating: "Rating") -> Belief:
        """Add each suspect line's chance to its latest touch, and spread the rest by the risk."""
        chances = [each for defect in self.defects for each in defect.line_chances.items()]
        rest = max(len(self.defects) - sum(chance for _, chance in chances), 0)
        hazard = rating.belief.hazard * (1 + rest / (rating.hazard.sum() or 1))
        latest_entry = np.cumsum(rating.snapshot.is_product) - 1
        added = hazard_of(np.array([chance for _, chance in chances], float))
        lines = latest_entry[[line for line, _ in chances]]
        np.add.at(hazard, lines, np.minimum(added, CERTAIN_HAZARD))
        return rating.belief._replace(hazard=hazard)


RECORDS = (DefectCounts, DefectSites)


def adjustments_of(evidence: Evidence, testing: Testing) -> list[Adjustment]:
    """Return an adjustment for each kind of evidence that does not depend on a rating."""
    found: list[Adjustment] = []
    if evidence.has_records:
        found.append(DefectCounts(evidence))
    if evidence.pull is not None:
        found.append(DefectSites(evidence.pull))
    if testing.coverage is not None:
        found.append(Coverage(testing.coverage))
    return found
