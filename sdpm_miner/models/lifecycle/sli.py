"""This module computes the Success Likelihood Index (SLI).

It rates working conditions as one number, from 0 (worst) to 1 (best).
"""

from collections.abc import Mapping

from sdpm_miner.errors import InputError
from sdpm_miner.models.lifecycle._checks import check_choice, check_range

__all__ = ["success_likelihood_index"]

# Johnson (2011), Table 2.
RANKS = {
    "experience": 110,
    "capability": 20,
    "software_complexity": 80,
    "schedule_pressure": 50,
    "methods": 30,
    "communications": 90,
    "team_relationships": 10,
    "management_style": 20,
    "process_integration": 40,
    "requirements_volatility": 90,
}


def success_likelihood_index(
    qualities: Mapping[str, float], ranks: Mapping[str, float] | None = None
) -> float:
    """Return the mean of the ten factors' qualities, weighted by rank.

    `ranks` replaces some or all of Johnson's ranks.
    """
    weights = factor_ranks(ranks or {})
    for factor, quality in qualities.items():
        check_choice("sli", factor, RANKS)
        check_range(f"sli.{factor}", quality, 0, 1)
    if missing := [factor for factor, rank in weights.items() if rank and factor not in qualities]:
        raise InputError(f"sli lacks {', '.join(missing)}. Rate each from 0 (worst) to 1 (best).")
    weighted = sum(rank * qualities.get(factor, 0) for factor, rank in weights.items())
    return weighted / sum(weights.values())


def factor_ranks(changes: Mapping[str, float]) -> dict[str, float]:
    """Return the rank of every factor: Johnson's, except where `changes` gives another."""
    for factor, rank in changes.items():
        check_choice("ranks", factor, RANKS)
        check_range(f"ranks.{factor}", rank, 0)
    ranks = {factor: float(changes.get(factor, rank)) for factor, rank in RANKS.items()}
    if not any(ranks.values()):
        raise InputError("ranks are all 0. Give at least one factor a rank above 0.")
    return ranks
