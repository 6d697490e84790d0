"""This module reads counts of defects by period.

A period is given as a number, as the date on which it starts, or just as a name.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median
from typing import TypeVar

from sdpm_miner.errors import warn
from sdpm_miner.history.store.clock import DAY
from sdpm_miner.inputs.tables.table import DateOrder, InputColumn, InputTable, quoted
from sdpm_miner.inputs.tables.values import DATE_ORDERS, parse_date
from sdpm_miner.models.growth import MOST_FINDS

__all__ = ["Periods"]

T = TypeVar("T")
LAST_PERIOD = 10**9
_TOTAL = re.compile(r"(?:grand )?totals?:?|sum", re.IGNORECASE)


@dataclass(frozen=True)
class Periods:
    """This holds how many defects were found in each period, and when each period ends.

    `ends` count from `origin`: in days from a Unix time if `dated`, else in the file's own numbers.
    """

    source: str
    counts: Sequence[int]
    ends: Sequence[float]
    origin: float = 0.0
    dated: bool = False


def read_periods(
    table: InputTable, period: InputColumn | None, failures: InputColumn, order: DateOrder | None
) -> Periods:
    """Return the counts in order of date or number, or in the file's order if it has neither."""
    counts = _filled(failures, failures.counts(), "Write 0 for a period without failures")
    if sum(counts) > MOST_FINDS:
        raise failures.error(
            counts.index(max(counts)), f"the counts pass the limit of {MOST_FINDS:,.0f}. Check it."
        )
    in_file_order = Periods(table.source, counts, range(1, len(counts) + 1))
    if period is None or len(counts) < 2:
        return in_file_order
    for at, cell in enumerate(period.cells):
        if _TOTAL.fullmatch(cell):
            raise period.error(at, f"{quoted(cell)} is no period. Remove the row of totals.")
    dates = sum(any(parse_date(cell, each) for each in DATE_ORDERS) for cell in period.cells)
    if 2 * dates > len(counts):
        moments = _filled(period, period.dates(order, option="--date-order"), "Give its date")
        return _by_date(table.source, _sorted(period, [at.timestamp() for at in moments], counts))
    if period.share_of_numbers() > 0.5:
        numbers = _filled(period, period.numbers(minimum=0), "Give its number")
        return _by_number(table.source, period, _sorted(period, numbers, counts))
    table.refuse_duplicates(period)
    return in_file_order


def _filled(column: InputColumn, values: Sequence[T | None], remedy: str) -> list[T]:
    if None in values:
        raise column.error(values.index(None), f"it is empty. {remedy}, or remove the row.")
    return [value for value in values if value is not None]


def _sorted(
    period: InputColumn, positions: Sequence[float], counts: Sequence[int]
) -> dict[float, int]:
    by_position: dict[float, int] = {}
    for at, (position, count) in enumerate(zip(positions, counts, strict=True)):
        if position in by_position:
            raise period.error(at, f"{quoted(period.cells[at])} is a duplicate. Add the two up.")
        by_position[position] = count
    return dict(sorted(by_position.items()))


def _by_date(source: str, counts: dict[float, int]) -> Periods:
    """Let each period last until the next one starts, and give the last the median length."""
    origin, *later = counts
    ends = [(start - origin) / DAY for start in later]
    ends.append(ends[-1] + median(stop - start for start, stop in pairwise([0, *ends])))
    return Periods(source, list(counts.values()), ends, origin, dated=True)


def _by_number(source: str, period: InputColumn, counts: dict[float, int]) -> Periods:
    """Take periods as equally long, and a gap as periods without failures.

    Pivot tables leave such periods out.
    """
    if max(counts) > LAST_PERIOD:
        at = period.numbers().index(max(counts))
        raise period.error(at, "the number is too large. Number the periods 1, 2, 3.")
    gaps = [after - before for before, after in pairwise(counts)]
    step = math.gcd(*map(int, gaps)) if all(gap.is_integer() for gap in gaps) else min(gaps)
    if step < 1e-6:
        at = period.numbers().index(list(counts)[gaps.index(min(gaps))])
        raise period.error(at, "it is too close to the next. Number the periods 1, 2, 3.")
    origin = min(counts) - step
    found, ends = [], [0.0]
    for number, count in counts.items():
        if number - origin - ends[-1] > 1.5 * step:
            found.append(0)
            ends.append(number - origin - step)
        found.append(count)
        ends.append(number - origin)
    if len(found) > len(counts):
        warn(f"{source}: some periods have no row, and count as periods without failures.")
    return Periods(source, found, ends[1:], origin)
