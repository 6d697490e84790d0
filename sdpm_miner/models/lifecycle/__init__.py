"""This package forecasts the faults introduced, found and left in each phase of a project.

It is Stutzke and Smidts's birth-death-immigration model, as Johnson (2011) applies it to Waterfall
and Feature Driven Development. `fit_slis` is the only part that needs SciPy.

The thesis's tables need five things that its text does not say:

1. Introduced faults are scaled by K, which we take for the share of severities 1 and 2.
2. In a phase that makes one origin, older faults of that origin pass unchanged.
3. The removal SLI follows equation 4.11, not 4.13.
4. That SLI acts only on the origin under review, and on all in system test.
5. Its "expected faults" are removals, but its "SLI optimized" columns are detections.

It fits pairs of phases on a grid, so cannot fit system test, and computes only the mean of the
remaining faults. `tests/models/lifecycle/test_thesis.py` lists the figures that still differ.
"""

from sdpm_miner.models.lifecycle.distribution import Distribution, remaining_distribution
from sdpm_miner.models.lifecycle.fit import Agreement, SliFit, agreement, fit_slis
from sdpm_miner.models.lifecycle.flow import Forecast, PhaseFaults, forecast
from sdpm_miner.models.lifecycle.industry import defect_potential, industry_phase
from sdpm_miner.models.lifecycle.phases import Lifecycle, Phase
from sdpm_miner.models.lifecycle.sizing import (
    Function,
    function_complexity,
    function_points,
    growth,
    value_adjustment,
)
from sdpm_miner.models.lifecycle.sli import success_likelihood_index

__all__ = [
    "Agreement",
    "Distribution",
    "Forecast",
    "Function",
    "Lifecycle",
    "Phase",
    "PhaseFaults",
    "SliFit",
    "agreement",
    "defect_potential",
    "fit_slis",
    "forecast",
    "function_complexity",
    "function_points",
    "growth",
    "industry_phase",
    "remaining_distribution",
    "success_likelihood_index",
    "value_adjustment",
]
