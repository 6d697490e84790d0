"""This module words the period of `--since`, alike for every report that is limited to one."""

from typing import Any

from sdpm_miner.analysis.mining.periods import Period

__all__: list[str] = []


def period_keys(period: Period | None) -> dict[str, Any]:
    """Return the JSON key `period`, or nothing without one."""
    if period is None:
        return {}
    return {"period": {"name": period.name, "date": period.date, "fork_date": period.fork_date}}


def since_words(period: Period | None) -> str:
    """Return words such as " since v1.0 (2024-07-01)", or nothing without a period."""
    if period is None:
        return ""
    return f" since {period.name}" + f" ({period.date})" * (period.name != period.date)


def fork_sentences(period: Period | None) -> list[str]:
    """Return a sentence with both dates, if the base lies on another branch."""
    if period is None or period.fork_date is None:
        return []
    return [
        f"{period.name} ({period.date}) is on a branch that left this one on {period.fork_date}. "
        f"The period starts there, less what {period.name} already had."
    ]
