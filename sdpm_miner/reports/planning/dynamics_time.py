"""This module gives the dynamics reports their times and dates as words, JSON and charts."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from sdpm_miner.analysis.planning.dynamics import Clock
from sdpm_miner.models.run_out import RunOut
from sdpm_miner.reports.document import Chart, Series

FAR_AHEAD = 3 * 365


def when(clock: Clock, time: float) -> str:
    """Return a time in words, such as "2025-03-17" or "period 112"."""
    if day := clock.date(time):
        return day.isoformat()
    if clock.dated:
        return "the far future"
    number = clock.number(time)
    return f"{clock.unit} {number:.{0 if number >= 100 else 1}f}".removesuffix(".0")


def goal(target: float, stock: str) -> str:
    """Return a clause such as "latent defects run out" or "latent defects fall below 5"."""
    return f"{stock} defects {'run out' if target == 1 else f'fall below {target:,g}'}"


def roughly(clock: Clock, now: float, ahead: float) -> str:
    """Return the time `ahead` of `now` in words. A date over three years ahead is only a year."""
    day = clock.date(now + ahead)
    return str(day.year) if day and ahead > FAR_AHEAD else when(clock, now + ahead)


def with_interval(clock: Clock, now: float, run_out: RunOut) -> str:
    """Return in words when the defects run out, with the 90% interval in brackets."""
    time, earliest = (roughly(clock, now, ahead) for ahead in (run_out.time, run_out.earliest))
    if math.isinf(run_out.latest):
        return f"{time} (90% interval: {earliest} or later, perhaps never)"
    return f"{time} (90% interval: {earliest} to {roughly(clock, now, run_out.latest)})"


def run_out_data(clock: Clock, now: float, run_out: RunOut) -> dict[str, Any]:
    """Return as JSON when the defects run out. The times of `run_out` count from `now`."""
    time, *ends = (now + each for each in (run_out.time, run_out.earliest, run_out.latest))
    return {
        "time": clock.number(time),
        "time_interval": [clock.number(end) for end in ends],
        "date": clock.date(time),
        "date_interval": [clock.date(end) for end in ends],
    }


def round_step(length: float, most: int) -> float:
    """Return the least of 1, 2, 5, 10, 20, ... that cuts `length` into at most `most` steps."""
    least = max(length / most, 1.0)
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least)


def places(clock: Clock, times: Iterable[float]) -> list[float]:
    """Return where these times lie on a chart's x axis: Unix times if dated, or else numbers."""
    return [clock.seconds(time) if clock.dated else clock.number(time) for time in times]


def chart(clock: Clock, title: str, y_label: str, series: Sequence[Series]) -> Chart:
    """Return a chart with the clock's time on its x axis."""
    x_label = "Date" if clock.dated else clock.unit.capitalize()
    return Chart(title, x_label, y_label, series, dates=clock.dated)
