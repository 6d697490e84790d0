"""This module works out a chart's axis: its range, its round ticks, and where a value falls."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from sdpm_miner.history.store.clock import DAY
from sdpm_miner.reports.text import amount

__all__: list[str] = []

MOST_STEPS = 6
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
# These Unix times leave `datetime`, which runs from year 1 to year 9999, room for padding.
EARLIEST, LATEST = -5e10, 2e11
_SECOND_STEPS = (60, 300, 900, 3600, 10_800, 21_600, DAY, 2 * DAY, 7 * DAY, 14 * DAY)
_MONTH_STEPS = (1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200, 2400, 6000, 12_000, 24_000)


@dataclass(frozen=True)
class Axis:
    """An axis has a range and labelled ticks. `describe` words a value for a tooltip."""

    low: float
    high: float
    ticks: Sequence[tuple[float, str]]
    describe: Callable[[float], str]

    def percent(self, value: float) -> float:
        """Return how far along the axis a value lies, from 0 to 100."""
        return 100 * (value - self.low) / (self.high - self.low)


def number_axis(low: float, high: float, *, whole: bool, round_ends: bool) -> Axis:
    """Return an axis with round numbers as ticks.

    With `whole`, no tick is a fraction. With `round_ends`, the axis ends on ticks, unless a value
    barely passes one.
    """
    size = max(abs(low), abs(high))
    if high - low <= size * 1e-9 or size < 1e-100:
        margin = size / 2 if size >= 1e-100 else 1.0
        low, high = low - (margin if low else 0), high + margin
    rough = (high - low) / MOST_STEPS
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough * 0.999)
    step = max(step, 1.0) if whole else step
    slack = 1e-6
    if round_ends:
        # A value that barely passes a tick is not worth another step of empty plot.
        first, last = math.floor(low / step + 0.05), math.ceil(high / step - 0.05)
        low, high = min(low, first * step), max(high, last * step)
    counts = range(math.ceil(low / step - slack), math.floor(high / step + slack) + 1)
    ticks = [(count * step, _tick_label(count * step, step)) for count in counts]
    return Axis(low, high, ticks, _describe_number)


def _tick_label(value: float, step: float) -> str:
    if value == 0:
        return "0"
    if not 1e-5 <= step < 1e12:
        return f"{value:.10g}"
    for unit, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if step >= unit / 10 and step >= 5000:
            return f"{value / unit:,.10g}{suffix}"
    return f"{value:,.{max(0, -math.floor(math.log10(step) + 1e-9))}f}"


def _describe_number(value: float) -> str:
    return amount(value) if 1000 <= abs(value) < 1e15 else f"{value:.4g}"


def category_axis(names: Sequence[str]) -> Axis:
    """Return an axis with a tick for each name, at its index."""
    return Axis(-0.5, len(names) - 0.5, list(enumerate(names)), lambda x: names[round(x)])


def date_axis(low: float, high: float) -> Axis:
    """Return an axis of Unix times, whose ticks fall on round times of the calendar in UTC."""
    if high - low < 120:
        low, high = low - DAY, high + DAY
    step = next((step for step in _SECOND_STEPS if step * MOST_STEPS >= high - low), None)
    if step is None:
        ticks = _month_ticks(low, high)
    else:
        times = range(math.ceil(low / step) * step, math.floor(high) + 1, step)
        ticks = [(time, _format(time, "%H:%M" if time % DAY else "%d %b")) for time in times]
    pattern = "%Y-%m-%d %H:%M" if step and step < DAY else "%Y-%m-%d"
    return Axis(low, high, ticks, lambda time: _format(time, pattern))


def _month_ticks(low: float, high: float) -> list[tuple[float, str]]:
    first, last = (12 * moment.year + moment.month - 1 for moment in map(_moment, (low, high)))
    step = next(step for step in _MONTH_STEPS if step * MOST_STEPS >= last - first)
    starts = (
        datetime(month // 12, month % 12 + 1, 1, tzinfo=UTC).timestamp()
        for month in range(math.ceil(first / step) * step, last + 1, step)
    )
    return [(time, _format(time, "%b %Y" if step < 12 else "%Y")) for time in starts if time >= low]


def _moment(time: float) -> datetime:
    return _EPOCH + timedelta(seconds=time)


def _format(time: float, pattern: str) -> str:
    return _moment(time).strftime(pattern)
