"""This module says what a model of lines must offer. `paper.py` and `calibrated.py` are the two."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.pairs import Floats, Integers
from sdpm_miner.analysis.records.evidence import Evidence
from sdpm_miner.inputs.ci.coverage import States
from sdpm_miner.models import sdpm
from sdpm_miner.models.hazard import Level


class Belief(NamedTuple):
    """A belief is what a model holds at one point in its list of adjustments.

    `hazard` is -ln x for each entry of the snapshot's matrix, and `estimates` are the paper's
    figures for each change set. `is_moved` tells that evidence about particular lines has moved
    hazard among them.
    """

    hazard: Floats
    estimates: sdpm.Estimates
    is_moved: bool = False


class ChangeSetFigures(NamedTuple):
    """These are each change set's defects, its reliability with an interval, and their source."""

    estimated_defects: Floats
    reliability: Floats
    low: Floats
    high: Floats
    source: NDArray[Any]


class LineModel(Protocol):
    """A line model rates a snapshot without any evidence, and says how evidence would move it."""

    @property
    def name(self) -> str:
        """Return the name by which `--model` chooses it."""

    @property
    def order(self) -> tuple[type, ...]:
        """Return the kinds of adjustment, in the order in which it takes them."""

    @property
    def level(self) -> Level | None:
        """Return the pace of fixes that sets its total, if it goes by one."""

    @property
    def counted_lines(self) -> NDArray[np.bool_]:
        """Return a mask of the lines that can hold a defect."""

    def start(self) -> Belief:
        """Return its belief without any evidence."""

    def with_counts(self, belief: Belief, evidence: Evidence) -> Belief:
        """Return the belief once each change set's defect counts are known."""

    def with_coverage(self, belief: Belief, coverage: States) -> Belief:
        """Return the belief once it is known which lines the tests run."""

    def with_better_checks(
        self, belief: Belief, better: sdpm.Estimates, coverage: States | None
    ) -> Belief:
        """Return the belief had the change sets' estimates been these."""

    def families(self, with_records: Belief | None) -> Mapping[str, Floats]:
        """Return, by family of factors, the log of what it multiplies each line's hazard by."""

    def passage_weights(
        self, expected: Floats, families: Mapping[str, Floats], chosen: NDArray[np.bool_]
    ) -> Floats:
        """Return each line's claim to be in its function's passage, and 0 unless it is `chosen`.

        The chosen lines are all the code of some places.
        """

    def intervals(
        self, belief: Belief, expected: Floats, group_of_line: Integers, count: int
    ) -> tuple[Floats, Floats]:
        """Return 90% intervals of the expected defects of groups of lines; -1 is no group."""

    def basis(self, recorded_change_sets: int, recorded_share: float) -> str:
        """Return what the total mostly rests on: "records", "history" or "defaults"."""

    def change_set_figures(self, by_paper: ChangeSetFigures, sizes: Integers) -> ChangeSetFigures:
        """Return its own figures for the change sets, given the paper's."""


def hazard_of(losses: Floats) -> Floats:
    """Return -ln x, given 1 - x."""
    with np.errstate(divide="ignore"):
        return np.abs(np.log1p(-losses))
