"""This module holds the rating, which is a model of a snapshot and a list of adjustments."""

import hashlib
import pickle
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import dataclass, fields, replace
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.line_model.adjustments import (
    RECORDS,
    Adjustment,
    BetterChecks,
    Coverage,
    DefectCounts,
    FailingTests,
    Verdicts,
    adjustments_of,
)
from sdpm_miner.analysis.line_model.calibrated import fit_model
from sdpm_miner.analysis.line_model.culprits import Traces, trace_fixes
from sdpm_miner.analysis.line_model.failing_tests import failing_tests
from sdpm_miner.analysis.line_model.model import Belief, LineModel
from sdpm_miner.analysis.line_model.paper import PaperModel
from sdpm_miner.analysis.mining.gaps import checked_snapshot
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.analysis.pairs import Floats, Integers, group_by_pair
from sdpm_miner.analysis.records.evidence import Evidence, read_evidence
from sdpm_miner.analysis.records.testing import Testing, read_testing
from sdpm_miner.analysis.records.verdicts import Inspections, read_inspections
from sdpm_miner.analysis.sharing import shared_property
from sdpm_miner.analysis.suspects.changes import Baseline
from sdpm_miner.analysis.suspects.records import KnownDefect, Suspicion
from sdpm_miner.inputs.ci.coverage import States
from sdpm_miner.models import sdpm
from sdpm_miner.models.hazard import Interval, Level
from sdpm_miner.models.sdpm.estimates import PRIOR

OUTSIDE_INTERVAL = 0.05  # the chance on either side of a 90% interval

Found = TypeVar("Found")


@dataclass(frozen=True, eq=False)
class Rating:
    """A rating is what a model says of every line of a snapshot, once evidence has adjusted it.

    The `adjustments` are in the model's order. A rating never changes: `adjusted` and `without`
    return others.
    """

    snapshot: Snapshot
    traces: Traces
    priors: sdpm.Priors
    model: LineModel
    adjustments: tuple[Adjustment, ...] = ()

    def adjusted(self, more: Iterable[Adjustment]) -> "Rating":
        """Return the rating with further adjustments, each at its place in the model's order."""
        more = list(more)
        order = self.model.order
        ordered = sorted((*self.adjustments, *more), key=lambda each: order.index(type(each)))
        rating = replace(self, adjustments=tuple(ordered))
        if len(more) == 1 and ordered[-1] is more[0]:  # it can build on what this one worked out
            vars(rating)["_before_last"] = self
        return rating

    def without(self, *kinds: type) -> "Rating":
        """Return the rating less the adjustments of these kinds."""
        if not any(isinstance(each, kinds) for each in self.adjustments):
            return self
        earlier, last = self._before_last.without(*kinds), self.adjustments[-1]
        return earlier if isinstance(last, kinds) else earlier.adjusted([last])

    def find(self, kind: type[Found]) -> Found | None:
        """Return the adjustment of a kind, if there is one."""
        return next((each for each in self.adjustments if isinstance(each, kind)), None)

    def what_if(self, inspection: float | None, test: float | None) -> "Rating":
        """Return the same code's rating, had inspection and test been at least this efficient."""
        return self.adjusted([BetterChecks(inspection, test)])

    @property
    def latent(self) -> "Rating":
        """Return the rating without the known defects."""
        return self.without(FailingTests)

    @property
    def before_reports(self) -> "Rating":
        """Return the rating by history and records alone, as an earlier revision has it."""
        return self.without(Coverage, Verdicts, FailingTests)

    @shared_property
    def _before_last(self) -> "Rating":
        return replace(self, adjustments=self.adjustments[:-1])

    @shared_property
    def belief(self) -> Belief:
        if not self.adjustments:
            return self.model.start()
        return self.adjustments[-1].apply(self._before_last)

    @property
    def entry_hazard(self) -> Floats:
        """Return -ln x for each entry of the snapshot's matrix."""
        return self.belief.hazard

    @property
    def estimates(self) -> sdpm.Estimates:
        """Return the paper's figures for each change set."""
        return self.belief.estimates

    @shared_property
    def hazard(self) -> Floats:
        """Return -ln of each line's reliability."""
        return self.snapshot.by_line(self.entry_hazard)

    @shared_property
    def expected(self) -> Floats:
        """Return each line's expected defects, which is the chance that it holds one."""
        return -np.expm1(-self.hazard)

    @property
    def level(self) -> Level | None:
        """Return the pace of fixes, which only the calibrated model has."""
        return self.model.level

    @shared_property
    def families(self) -> Mapping[str, Floats]:
        """Return, by family of factors, the log of what it multiplies each line's hazard by."""
        recorded = self.without(*(kind for kind in self.model.order if kind not in RECORDS))
        return self.model.families(recorded.belief if recorded.adjustments else None)

    @property
    def evidence(self) -> Evidence | None:
        """Return what the records say, or None without any."""
        return counts.evidence if (counts := self.find(DefectCounts)) else None

    @property
    def coverage(self) -> States | None:
        """Return a LineState for each line, or None without a report."""
        return report.states if (report := self.find(Coverage)) else None

    @property
    def inspections(self) -> Inspections | None:
        """Return what the verdicts say, or None without a folder of them."""
        return verdicts.inspections if (verdicts := self.find(Verdicts)) else None

    @property
    def failures(self) -> Sequence[KnownDefect]:
        """Return the known defects that failing tests show."""
        return tests.defects if (tests := self.find(FailingTests)) else ()

    @shared_property
    def suspicions(self) -> list[Suspicion]:
        """Return the notable suspects of failing tests, the likeliest first."""
        found = [Suspicion(defect, each) for defect in self.failures for each in defect.notable]
        return sorted(found, key=lambda each: -each.suspect.chance)

    @property
    def unplaced_failures(self) -> Sequence[str]:
        """Return the failing tests that nothing ties to the code in scope."""
        return tests.unplaced if (tests := self.find(FailingTests)) else ()

    @shared_property
    def is_recorded(self) -> NDArray[np.bool_]:
        """Tell, for each change set, whether it has a record."""
        return np.asarray(self.estimates.source != PRIOR)

    @shared_property
    def recorded_share(self) -> float:
        """Return the share of the living lines' touches whose change sets have records."""
        touches = self.is_recorded[self.snapshot.matrix_change_sets]
        return float(touches.mean()) if len(touches) else 0.0

    @property
    def basis(self) -> str:
        """Return what the total mostly rests on: "records", "history" or "defaults"."""
        return self.model.basis(int(self.is_recorded.sum()), self.recorded_share)

    @property
    def has_enough_history(self) -> bool | None:
        """Tell whether the history can carry a forecast, or None if the model makes none."""
        return self.level.is_own if self.level else None

    @property
    def has_total(self) -> bool:
        """Tell whether its total is worth stating. If not, only the order of its lines is."""
        return self.has_enough_history is not False or self.basis == "records"

    @shared_property
    def total(self) -> Interval:
        low, high = self.intervals(np.zeros(len(self.snapshot), np.intp), 1)
        return Interval(float(self.expected.sum()), float(low[0]), float(high[0]))

    def intervals(self, group_of_line: Integers, count: int) -> tuple[Floats, Floats]:
        """Return 90% intervals of the expected defects of groups of lines; -1 is no group.

        A known defect adds one to a bound where the chance that it lies in the group calls for it.
        """
        if not self.failures:
            return self.model.intervals(self.belief, self.expected, group_of_line, count)
        spread = [
            (number, line, chance)
            for number, defect in enumerate(self.failures)
            for line, chance in defect.line_chances.items()
        ]
        defects, lines, chances = map(np.array, zip(*spread, strict=True))
        others = group_of_line.copy()
        others[lines[chances > 1 - OUTSIDE_INTERVAL]] = -1  # it has no room for another defect
        low, high = self.latent.intervals(others, count)

        inside = group_of_line[lines] >= 0
        pairs = group_by_pair(defects[inside], group_of_line[lines[inside]])
        held = np.bincount(pairs.of_row, chances[inside], len(pairs.second)).astype(float)
        chosen = group_of_line >= 0
        totals = np.bincount(group_of_line[chosen], self.expected[chosen], count)
        # The chance that no suspect has lies where the rest of the risk does.
        risk = self.latent.hazard
        shares = np.bincount(group_of_line[chosen], risk[chosen], count) / (risk.sum() or 1)
        held += (1 - np.bincount(defects, chances))[pairs.first] * shares[pairs.second]
        low = low + np.bincount(pairs.second, held > 1 - OUTSIDE_INTERVAL, count)
        high = high + np.bincount(pairs.second, held > OUTSIDE_INTERVAL, count)
        return np.minimum(low, totals), np.maximum(high, totals)


def rate_revision(workspace: Workspace) -> Rating:
    """Return the rating of the revision that the user asked about."""
    return rate(workspace, checked_snapshot(workspace))


def rate(
    workspace: Workspace,
    snapshot: Snapshot,
    *,
    tested: bool = True,
    baseline: Baseline | None = None,
    is_proposed: bool = False,
    is_eager: bool = False,
) -> Rating:
    """Rate a snapshot by the settings' model. Only if `tested` do CI reports and verdicts count.

    The evidence is read afresh, since its files may have changed. The clone keeps the rating by
    what was read. What changed after the `baseline` is suspected of failing tests.
    `is_proposed` is that of `read_testing`. If it `is_eager`, the lines' figures are worked out
    while any verdicts are read.
    """
    priors, is_paper = _priors(workspace), workspace.settings.model == PaperModel.name
    testing = read_testing(workspace, snapshot, is_proposed=is_proposed) if tested else Testing()
    adjustments = adjustments_of(read_evidence(workspace, snapshot, priors, testing), testing)

    def make() -> Rating:
        paper = _by_paper(snapshot, priors, adjustments, workspace.clone.ratings.latest)
        return paper if is_paper else calibrate(paper)

    digest = hashlib.sha256(pickle.dumps(adjustments)).digest()
    key = snapshot, is_paper, priors, digest

    def prepared() -> Rating:
        rating = workspace.clone.ratings.get(key, make)
        _ = rating.belief
        return rating

    if is_eager and tested and workspace.settings.inspections:
        # The model's work is mostly numpy's, which leaves the other core to the verdicts.
        with ThreadPoolExecutor(1) as background:
            preparing = background.submit(copy_context().run, prepared)
            inspections, rating = read_inspections(workspace, snapshot), preparing.result()
    else:
        rating = workspace.clone.ratings.get(key, make)
        inspections = read_inspections(workspace, snapshot) if tested else None
    rating = rating.adjusted([Verdicts(inspections)]) if inspections else rating
    if testing.run is None:
        return rating
    charges = rating.evidence and rating.evidence.charges
    last_passed = charges.last_passed if charges else {}
    return rating.adjusted([failing_tests(workspace, rating, testing, baseline, last_passed)])


def rate_by_paper(workspace: Workspace, snapshot: Snapshot) -> Rating:
    """Rate a snapshot by the paper's model and the records alone. The clone does not keep it."""
    priors, testing = _priors(workspace), Testing()
    evidence = read_evidence(workspace, snapshot, priors, testing)
    return _by_paper(snapshot, priors, adjustments_of(evidence, testing))


def rate_by_history(workspace: Workspace, snapshot: Snapshot) -> Rating:
    """Rate a snapshot by the settings' model, with no records or reports."""
    paper = _by_paper(snapshot, _priors(workspace), ())
    return paper if workspace.settings.model == PaperModel.name else calibrate(paper)


def calibrate(rating: Rating) -> Rating:
    """Return the rating that the calibrated model gives on the same evidence."""
    model = fit_model(rating.snapshot, rating.traces, rating.priors)
    return replace(rating, model=model, adjustments=()).adjusted(rating.adjustments)


def _priors(workspace: Workspace) -> sdpm.Priors:
    given = {each.name: getattr(workspace.settings, each.name) for each in fields(sdpm.Priors)}
    return sdpm.Priors(**{name: value for name, value in given.items() if value is not None})


def _by_paper(
    snapshot: Snapshot,
    priors: sdpm.Priors,
    adjustments: Iterable[Adjustment],
    earlier: Rating | None = None,
) -> Rating:
    traces = trace_fixes(snapshot, earlier.traces if earlier else None)
    return Rating(snapshot, traces, priors, PaperModel(snapshot, priors)).adjusted(adjustments)
