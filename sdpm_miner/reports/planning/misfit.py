"""This module words the reasons why a model of decay does not suit a repository's fixes."""

from sdpm_miner.analysis.planning.misfit import Misfit, NotFrozen
from sdpm_miner.models.pace import FEWEST_EVENTS

__all__: list[str] = []

_CLAUSES = {
    Misfit.TOO_FEW_FIXES: f"the model needs at least {FEWEST_EVENTS} fixes",
    Misfit.RISING_PACE: "the model needs fixes that die down, and here they are coming faster",
    Misfit.UNCLEAR_TREND: "the model needs fixes that die down, and here they do not clearly do so",
    Misfit.UNCLEAR_END: "the fixes fall too unevenly to tell where they end",
    Misfit.UNCLEAR_RATE: "the fixes fall, but give no clear rate at which testing removes defects",
    Misfit.OFF_THE_CURVE: "the fixes fall, but not along the model's curve",
}


def misfit_clause(misfit: Misfit | NotFrozen | None) -> str | None:
    """Return the reason as a clause to follow a colon, or None if there is no misfit."""
    if isinstance(misfit, NotFrozen):
        return (
            f"the model is for frozen code, and {misfit.rewritten_share:.0%} of today's lines "
            "were written or edited in this period"
        )
    return None if misfit is None else _CLAUSES[misfit]
