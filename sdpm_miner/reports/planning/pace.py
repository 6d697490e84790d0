"""This module puts the pace of a repository's fixes in words and JSON, alike in every report."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

from sdpm_miner.history.store.clock import DAY
from sdpm_miner.models.pace import Pace
from sdpm_miner.plurals import count_of
from sdpm_miner.reports.text import amount

__all__: list[str] = []

YEAR = 365.25
# A rate is given in the longest of these units that fits in the period.
_DAYS_IN = {"year": YEAR, "month": YEAR / 12, "week": 7}


def pace_sentences(pace: Pace) -> list[str]:
    """Return how many fixes came, how fast and with what trend. The pace must be in days."""
    sentence = f"{count_of(pace.count, 'bug fix')} in {_days(pace.duration)}"
    if pace.p is None:
        return [f"The history shows {sentence}."]
    if unit := next((unit for unit, days in _DAYS_IN.items() if pace.duration >= days), None):
        sentence += f", or {amount(pace.count / pace.duration * _DAYS_IN[unit])} a {unit}"
    sentence = f"The history shows {sentence}"
    halves = f"{sum(pace.quarters[:2]):,} in the first half and {sum(pace.quarters[2:]):,} in the"
    p = "p < 0.001" if pace.p < 0.001 else f"p = {pace.p:.{3 if pace.p < 0.1 else 2}f}"
    if pace.trend == "unclear":
        return [f"{sentence}: {halves} second. Chance could explain any trend ({p})."]
    return [f"{sentence}: {halves} second. The pace is {pace.trend} ({p})."]


def _days(duration: float) -> str:
    return "under a day" if duration < 1 else count_of(duration, "day")


def percent(share: float) -> str:
    """Return a share as a percentage, where only all is 100% and only none is 0%."""
    return "under 1%" if 0 < share < 0.01 else "over 99%" if 0.99 < share < 1 else f"{share:.0%}"


def pace_data(pace: Pace) -> dict[str, Any]:
    """Return the pace as JSON keys. It must be in days."""
    return {
        "fixes_per_year": pace.rate and pace.rate * YEAR,
        "fix_trend": pace.trend,
        "fix_trend_p_value": pace.p,
    }


def quarter_bounds(start: float, days: float) -> Sequence[dict[str, Any]]:
    """Return the days that bound each quarter of a period, whose `start` is a Unix time."""
    ends = [day_of(start + days * DAY * quarter / 4) for quarter in range(5)]
    return [{"from": ends[quarter], "to": ends[quarter + 1]} for quarter in range(4)]


def day_of(time: float) -> str:
    """Return a Unix time's day in UTC, such as "2025-03-17"."""
    return datetime.fromtimestamp(time, UTC).date().isoformat()
