"""This module words the balance of a period: defects fixed against defects written."""

from typing import Any

from sdpm_miner.models.balance import Balance
from sdpm_miner.plurals import count_of
from sdpm_miner.reports.defects.overview import interval_keys
from sdpm_miner.reports.text import amount, chance_text

PROBABLY = 0.65


def verdict_of(balance: Balance) -> str:
    """Return whether it got better, in a few words and with the chance."""
    if balance.chance_better >= PROBABLY:
        return f"probably better ({chance_text(balance.chance_better)})"
    if balance.chance_worse >= PROBABLY:
        return f"probably worse ({chance_text(balance.chance_worse)})"
    if not balance.fixed:
        return "worse, if anything" if balance.written.estimate else "even"
    better, worse = map(chance_text, (balance.chance_better, balance.chance_worse))
    return f"about even ({better} better, {worse} worse)"


def written_amount(balance: Balance) -> str:
    return "under 0.1" if 0 < balance.written.estimate < 0.1 else amount(balance.written.estimate)


def whole_range(balance: Balance) -> tuple[int, int]:
    """Return the interval of what was written in whole defects. Any new code may hold one."""
    written = balance.written
    return round(written.low), round(max(written.high, 1)) if written.estimate else 0


def written_range(balance: Balance) -> str:
    return "{:,} to {:,}".format(*whole_range(balance))


def balance_sentence(balance: Balance, can_tell: bool) -> str:
    """Return the balance, or only the fixes where history cannot tell what was written."""
    fixed = (
        count_of(balance.fixed, "defect was", "defects were") if balance.fixed else "no defect was"
    )
    if not can_tell:
        return (
            f"{fixed.capitalize()} fixed. Too little is known of this project's rate of defects to "
            "say how many were written."
        )
    written = "no new code is left that could hold one"
    if estimate := balance.written.estimate:
        about = "about " * (estimate >= 0.1)
        written = f"{about}{written_amount(balance)} written ({written_range(balance)})"
    return f"{verdict_of(balance).capitalize()}: {fixed} fixed, and {written}."


def balance_keys(balance: Balance, can_tell: bool) -> dict[str, Any]:
    return {
        **interval_keys("written_defects", balance.written),
        "fixed_defects": balance.fixed,
        "chance_better": balance.chance_better if can_tell else None,
    }
