"""This module gathers what the records say: how many defects each change set had, and where."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.analysis.pairs import Floats
from sdpm_miner.analysis.records.change_set_names import References, trailer_counts
from sdpm_miner.analysis.records.charges import Charges, charge
from sdpm_miner.analysis.records.defect_counts import gather_counts
from sdpm_miner.analysis.records.located import Located, pull_of, spots_today
from sdpm_miner.analysis.records.testing import Testing
from sdpm_miner.analysis.records.verdicts import record_sources
from sdpm_miner.models.sdpm import Estimates, Priors
from sdpm_miner.models.sdpm.estimates import PRIOR, with_failures


@dataclass(frozen=True)
class Evidence:
    """Evidence is all that the records say of a snapshot.

    `counted` is from counts, findings, trailers and comments, and `estimates` adds the test runs.
    """

    counted: Estimates
    estimates: Estimates
    charges: Charges | None = None  # with a table of test runs
    located: int = 0  # how many defects were found in a file that is still there
    pull: Floats | None = None  # see `pull_of`

    @property
    def is_recorded(self) -> NDArray[np.bool_]:
        """Tell which change sets have a count, or were charged with a failure."""
        charged = self.charges.charged > 0 if self.charges else False
        return np.asarray((self.counted.source != PRIOR) | charged)

    @property
    def recorded_change_sets(self) -> int:
        return int(self.is_recorded.sum())

    @property
    def has_records(self) -> bool:
        return bool(self.charges or (self.counted.source != PRIOR).any())


def read_evidence(
    workspace: Workspace, snapshot: Snapshot, priors: Priors, testing: Testing
) -> Evidence:
    references, files = References(workspace, snapshot), record_sources(workspace)[1]
    trailers = trailer_counts(snapshot.history, references)
    deliveries = references.deliveries() if files or trailers else []
    counted, sightings, run_tables = gather_counts(
        snapshot.sizes,
        files,
        trailers,
        references,
        references.hash_of,
        priors,
        in_scope=snapshot.rules.follows,
        deliveries=deliveries,
    )
    count = len(snapshot.times)
    spots = spots_today(workspace, snapshot, [sighting for _, sighting in sightings])
    located = [
        Located([index] if index < count else deliveries[index - count].tolist(), spot)
        for (index, _), spot in zip(sightings, spots, strict=True)
        if spot
    ]
    estimates, charges = counted, None
    if run_tables:
        charges = charge(workspace, snapshot, run_tables, testing)
        estimates = with_failures(counted, priors, charges.settled)
        located += charges.located
    if not located:
        return Evidence(counted, estimates, charges)
    found = np.nan_to_num(counted.inspection_defects) + np.nan_to_num(counted.test_defects)
    pull = pull_of(snapshot, located, found)
    return Evidence(counted, estimates, charges, len(located), pull if pull.any() else None)
