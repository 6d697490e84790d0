"""This module finds the suspects of a run's failures, with a rating's hazard as the prior."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from sdpm_miner.analysis.line_model.adjustments import FailingTests
from sdpm_miner.analysis.line_model.weights import fitted
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.analysis.records.testing import Testing
from sdpm_miner.analysis.suspects.cases import case_of
from sdpm_miner.analysis.suspects.changes import Baseline
from sdpm_miner.analysis.suspects.finder import SuspectFinder

if TYPE_CHECKING:
    from sdpm_miner.analysis.line_model.rating import Rating


def failing_tests(
    workspace: Workspace,
    rating: "Rating",
    testing: Testing,
    baseline: Baseline | None,
    last_passed: Mapping[str, str],
) -> FailingTests:
    """Return the adjustment of a run. The last two arguments are those of `case_of`."""
    assert testing.run
    if not testing.failed or not rating.snapshot.is_code.any():
        return FailingTests(testing.run, [], [test.id for test in testing.failed])
    hazard = rating.without(*rating.model.order).expected  # as `record` has it too
    case = case_of(workspace, rating.snapshot, testing, hazard, baseline, last_passed)
    weights = {name: fitted()[f"suspects_{name}"] for name in ("by_results", "by_test")}
    defects, unplaced = SuspectFinder(case, weights).defects(testing.failed)
    return FailingTests(testing.run, defects, [test.id for test in unplaced])
