"""This module builds phases on Capers Jones's industry figures, as Johnson (2011) lists them."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from sdpm_miner.errors import warn
from sdpm_miner.models.lifecycle._checks import SMALLEST, check_choice, check_range
from sdpm_miner.models.lifecycle.phases import ORIGINS, Phase

__all__ = ["defect_potential", "industry_phase"]

DEFAULT_INDUSTRY = "systems"
OLD_SURVEY, NEW_SURVEY = 1996, 2008

# Faults a function point, at 1, 10, 100, ... function points (Table 11).
POTENTIAL_1996 = {
    "end_user": (1, 2.5, 3.5),
    "mis": (1, 2, 4, 5, 6, 7.25),
    "outsourced": (1, 2, 3.5, 4.5, 5.5, 6.5),
    "commercial": (1, 2.5, 4, 5, 6, 7.5),
    "systems": (1, 3, 5, 6, 7, 8),
    "military": (1, 3.25, 5.5, 6.75, 7.5, 8.5),
}
# The same from 10 function points up. Section 3.2.2 gives it for systems software alone.
POTENTIAL_2008 = {"systems": (2.5, 3.0, 4.3)}
# The share of faults from each of ORIGINS (Table 12); documents and bad fixes are the rest.
ORIGIN_SHARES = {
    "end_user": (0.0, 0.15, 0.55),
    "mis": (0.15, 0.30, 0.35),
    "outsourced": (0.20, 0.25, 0.35),
    "commercial": (0.10, 0.30, 0.30),
    "systems": (0.10, 0.25, 0.40),
    "military": (0.20, 0.20, 0.35),
}
# The fewest and most faults a function point (Table 6).
POTENTIAL_BOUNDS = {"requirements": (0.4, 1.5), "design": (0.6, 2.2), "coding": (1.0, 2.5)}


@dataclass(frozen=True)
class Activity:
    """An activity holds the industry's figures for one kind of phase.

    `effort` is the least, mean and most staff hours a function point (Tables 7 and 21).

    `efficiency` is for each of ORIGINS (Tables 44 and 45, Appendix D), and `efficiency_range` from
    Table 30. A `regression` activity covers all that the iterations have delivered so far.
    """

    effort: tuple[float, float, float]
    efficiency: tuple[float, float, float]
    efficiency_range: tuple[float, float] | None = None
    targets: tuple[str, ...] = ORIGINS
    makes: str | None = None
    regression: bool = False


_DESK_CHECK = (0.15, 0.15, 0.0)
_REVIEW_EFFORT = (0.33, 0.74, 1.76)
ACTIVITIES = {
    "requirements": Activity((0.38, 1.00, 2.64), _DESK_CHECK, makes="requirements"),
    "design": Activity((1.12, 3.39, 9.90), _DESK_CHECK, makes="design"),
    "initial_design": Activity((0.33, 1.00, 2.64), _DESK_CHECK, makes="design"),
    "architecture": Activity((0.26, 0.56, 1.32), _DESK_CHECK, makes="design"),
    "project_plan": Activity((0.09, 0.30, 0.66), _DESK_CHECK, makes="design"),
    "detailed_design": Activity((0.44, 1.54, 5.28), _DESK_CHECK, makes="design"),
    "coding": Activity((0.66, 3.34, 8.80), (0.15, 0.15, 0.15), makes="coding"),
    "requirements_review": Activity(_REVIEW_EFFORT, (0.4, 0.15, 0), (0.2, 0.5), ("requirements",)),
    "initial_design_review": Activity(_REVIEW_EFFORT, (0.15, 0.55, 0), (0.3, 0.6), ("design",)),
    "design_review": Activity(_REVIEW_EFFORT, (0.15, 0.55, 0), (0.3, 0.65), ("design",)),
    "code_inspection": Activity((0.44, 0.95, 1.76), (0.2, 0.4, 0.65), (0.35, 0.85), ("coding",)),
    "unit_test": Activity((0.33, 0.96, 1.89), (0.01, 0.05, 0.2), (0.1, 0.5)),
    "integration_test": Activity((0.33, 0.85, 1.76), (0.123, 0.357, 0.621), (0.25, 0.6)),
    "system_test": Activity((0.26, 0.70, 1.32), (0.1, 0.15, 0.35), (0.25, 0.65), regression=True),
    "acceptance_test": Activity((0.22, 0.58, 1.76), (0.2625, 0.2625, 0.2625), regression=True),
}


def defect_potential(
    function_points: float, industry: str = DEFAULT_INDUSTRY, year: float = NEW_SURVEY
) -> float:
    """Return the faults a function point (DP).

    It is logarithmic in size, and linear in year between the surveys.
    """
    check_choice("industry", industry, POTENTIAL_1996)
    check_range("function_points", function_points, SMALLEST)
    check_range("year", year, 1900, 2200)
    recent = float(np.interp(year, (OLD_SURVEY, NEW_SURVEY), (0, 1)))
    if industry not in POTENTIAL_2008:
        recent = 0
    potential = 0.0
    if recent < 1:
        potential += (1 - recent) * _look_up(function_points, POTENTIAL_1996[industry], 0)
    if recent > 0:
        potential += recent * _look_up(function_points, POTENTIAL_2008[industry], 1)
    return potential


def _look_up(function_points: float, potentials: tuple[float, ...], first_power: int) -> float:
    powers = range(first_power, first_power + len(potentials))
    smallest, largest = 10 ** powers[0], 10 ** powers[-1]
    if not smallest <= function_points <= largest:
        warn(
            f"This industry's table of defect potential covers {smallest:,} to {largest:,} "
            "function points, so its nearest end was used. Set defect_potential if you know better."
        )
    return float(np.interp(math.log10(function_points), powers, potentials))


def industry_phase(
    name: str,
    activity: str,
    function_points: float,
    *,
    industry: str = DEFAULT_INDUSTRY,
    year: float = NEW_SURVEY,
    **fields: Any,
) -> Phase:
    """Return a `Phase` with the industry's figures wherever `fields` gives none."""
    check_choice("activity", activity, ACTIVITIES)
    check_choice("industry", industry, ORIGIN_SHARES)
    usual = ACTIVITIES[activity]
    least_effort, mean_effort, most_effort = usual.effort
    efficiency = dict(zip(ORIGINS, usual.efficiency, strict=True))
    fields["efficiency"] = efficiency | dict(fields.get("efficiency", {}))
    fields.setdefault("hours_per_function_point", mean_effort)
    if origin := fields.setdefault("makes", usual.makes):
        check_choice("makes", origin, ORIGINS)
        fewest, most = POTENTIAL_BOUNDS[origin]
        # F is the root of the highest fault rate over the lowest.
        fields.setdefault("sli_effect", math.sqrt(most / least_effort / (fewest / most_effort)))
        fields.setdefault("origin_share", ORIGIN_SHARES[industry][ORIGINS.index(origin)])
        if "defect_potential" not in fields:
            fields["defect_potential"] = defect_potential(function_points, industry, year)
    else:
        fields.setdefault("targets", usual.targets)
        fields.setdefault("efficiency_range", usual.efficiency_range)
    return Phase(name=name, function_points=function_points, **fields)
