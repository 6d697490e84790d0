"""This package is the Software Development Profile Model of Khoshkhou, Cukier and Mosleh (2010).

Each change set gets a reliability from its size and defect counts. A line's reliability is the
product over the change sets that touched it, and an artifact's expected defects are the sum of
its lines' unreliabilities.
"""

from sdpm_miner.models.sdpm.beta import Beta, Posteriors, posteriors
from sdpm_miner.models.sdpm.estimates import SOURCES, Estimates, Priors, Record, estimate, what_if
from sdpm_miner.models.sdpm.intervals import defect_intervals, reliability_intervals
from sdpm_miner.models.sdpm.reliability import (
    change_set_reliability,
    decision_diagram,
    line_reliabilities,
)

__all__ = [
    "SOURCES",
    "Beta",
    "Estimates",
    "Posteriors",
    "Priors",
    "Record",
    "change_set_reliability",
    "decision_diagram",
    "defect_intervals",
    "estimate",
    "line_reliabilities",
    "posteriors",
    "reliability_intervals",
    "what_if",
]
