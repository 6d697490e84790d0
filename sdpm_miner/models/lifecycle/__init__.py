"""This package forecasts the faults introduced, found and left in each phase of a project.

It is Stutzke and Smidts's birth-death-immigration model, as Johnson (2011) applies it to Waterfall
and Feature Driven Development. `fit_slis` is the only part that needs SciPy.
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
