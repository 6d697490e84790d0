"""This module holds one column of a user's table, and converts its text to numbers or dates."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from sdpm_miner.errors import InputError
from sdpm_miner.inputs.tables.values import (
    MARKS,
    DateOrder,
    StoredNumber,
    decimal_marks,
    parse_date,
    parse_number,
)
from sdpm_miner.patterns import lazy_pattern

__all__ = ["InputColumn", "quoted"]

LARGEST_COUNT = 10**12
_MISSING = frozenset(["", "-", "\u2013", "\u2014", "?", "na", "n/a", "#n/a", "null", "none", "nat"])
_ROUNDED_HASH = lazy_pattern(r"\d(?:[.,]\d+)?e[+-]\d+|\d[.,]\d+e\d+", re.IGNORECASE)
# Users write ="1e59" or '1e59 to keep a spreadsheet from taking a hash for a number.
_KEPT_AS_TEXT = lazy_pattern(r"""^="(\w+)"$|^'(\w+)$""")


def quoted(text: str) -> str:
    """Return a user's text in quotes, cut short enough for a message."""
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}...'"


def _is_missing(cell: str) -> bool:
    return len(cell) < 5 and cell.lower() in _MISSING


@dataclass(frozen=True, eq=False)
class InputColumn:
    """A column has its `name` as the file spells it, and trimmed text in `cells` for every row.

    The conversions return a value for every row, with None for an empty cell (or NA, n/a, -, ?,
    null), and raise InputError at the first cell that they cannot read. An `index` counts the
    table's rows from 0; messages give the row as the user's editor numbers it.
    """

    name: str
    cells: Sequence[str] = field(repr=False)
    _where: Callable[[int], str] = field(repr=False)
    _table_mark: Callable[[], str | None] = field(repr=False)

    def where(self, index: int) -> str:
        """Return a cell's position for a message, such as "bugs.csv, row 7, column 'opened'"."""
        return f"{self._where(index)}, column {quoted(self.name)}"

    def error(self, index: int, problem: str) -> InputError:
        """Return an error about a cell. `problem` gives the cause and the remedy, as sentences."""
        return InputError(f"{self.where(index)}: {problem}")

    def identifiers(self) -> list[str]:
        """Return the cells as hashes or tags, refusing one that a spreadsheet made 1.23E+59."""
        for index, cell in enumerate(self.cells):
            if _ROUNDED_HASH.fullmatch(cell):
                raise self.error(
                    index,
                    f"{quoted(cell)} looks like a hash that a spreadsheet took for a number, so "
                    "its digits are lost. Format the column as text and enter the hash again.",
                )
        return [_KEPT_AS_TEXT.sub(r"\1\2", str(cell)) for cell in self.cells]

    def share_of_numbers(self) -> float:
        """Return the share of the filled cells that spell a number, or 0 if none is filled."""
        filled = Counter(cell for cell in self.cells if not _is_missing(cell))
        numbers = sum(times for cell, times in filled.items() if decimal_marks(cell))
        return numbers / max(filled.total(), 1)

    def numbers(self, *, minimum: float | None = None) -> list[float | None]:
        """Return the cells as finite numbers, read with one decimal mark for the whole column."""
        return self._numbers(minimum, whole=False)

    def counts(self) -> list[int | None]:
        """Return the cells as whole numbers from 0 to 10^12. 3.0 counts as 3."""
        values = self._numbers(0, whole=True)
        for index, value in enumerate(values):
            if value is not None and not (value.is_integer() and value <= LARGEST_COUNT):
                raise self.error(
                    index,
                    f"{quoted(self.cells[index])} is not a count. "
                    "Write a whole number from 0 to 10^12.",
                )
        return [None if value is None else int(value) for value in values]

    def dates(
        self,
        order: DateOrder | None = None,
        *,
        like: Sequence["InputColumn"] = (),
        option: str | None = None,
    ) -> list[datetime | None]:
        """Return the cells as moments with a time zone, which is UTC where a cell gives none.

        All have one order of day and month. Without `order`, it is the only one that fits this
        column and the columns in `like`. If two fit and disagree, the message offers the caller's
        `option`, such as "--date-order".
        """
        order = order or _date_order([self, *like], option)
        values = [parse_date(cell, order) for cell in self.cells]
        for index, (cell, value) in enumerate(zip(self.cells, values, strict=True)):
            if value is None and not _is_missing(cell):
                in_order = parse_date(cell, "dmy") or parse_date(cell, "mdy")
                cause = f"a date in the order {order}, as the others are" if in_order else "a date"
                raise self.error(
                    index, f"{quoted(cell)} is not {cause}. Write dates as 2024-03-12."
                )
        return values

    def _numbers(self, minimum: float | None, whole: bool) -> list[float | None]:
        mark = self._decimal_mark(whole)
        values = [parse_number(cell, mark) for cell in self.cells]
        for index, (cell, value) in enumerate(zip(self.cells, values, strict=True)):
            if value is None and decimal_marks(cell):
                raise self.error(
                    index,
                    f"{quoted(cell)} has another decimal mark than the rows above. "
                    "Use a point throughout, and no thousands separators.",
                )
            if value is None and not _is_missing(cell):
                raise self.error(
                    index, f"{quoted(cell)} is not a number. Write one such as 12, without a unit."
                )
            if value is not None and minimum is not None and value < minimum:
                cause = "negative" if minimum == 0 else "too small"
                raise self.error(index, f"{quoted(cell)} is {cause}. Write {minimum:g} or more.")
        return values

    def _decimal_mark(self, whole: bool) -> str:
        doubtful = []
        for index, cell in enumerate(self.cells):
            if ("." in cell or "," in cell) and not isinstance(cell, StoredNumber):
                marks = decimal_marks(cell)
                if len(marks) == 1:
                    return marks[0]
                if marks:
                    doubtful.append(index)
        if not doubtful:
            return "."
        if mark := self._table_mark():
            return mark
        if whole:
            cells = [self.cells[index] for index in doubtful]
            marks = [m for m in MARKS if all((parse_number(c, m) or 0) % 1 == 0 for c in cells)]
            if len(marks) == 1:
                return marks[0]
        cell = self.cells[doubtful[0]]
        small, large = sorted((parse_number(cell, mark) or 0 for mark in MARKS), key=abs)
        raise self.error(
            doubtful[0],
            f"{quoted(cell)} may mean {small:g} or {large:g}. Write numbers without thousands "
            f"separators, or with a fourth decimal ({small:.4f}).",
        )


def _date_order(columns: Sequence[InputColumn], option: str | None) -> DateOrder:
    # A two-digit year first is never inferred: one slip such as 31/02/24 would turn a whole column.
    orders: list[DateOrder] = ["dmy", "mdy"]
    open_cells = []
    for column in columns:
        for index, cell in enumerate(column.cells):
            if _is_missing(cell) or cell[:4].isdigit():
                continue
            if fitting := [order for order in orders if parse_date(cell, order)]:
                orders = fitting
                open_cells.append((column, index))
            if len(orders) == 1:
                return orders[0]
    for column, index in open_cells:
        cell = column.cells[index]
        readings = {parse_date(cell, order) for order in orders}
        if len(readings) > 1 and not re.match(r"\d\d?\.", cell):  # dots mean day first
            days = " or ".join(sorted(f"{day:%Y-%m-%d}" for day in readings if day))
            remedy = f", or give {option} dmy or {option} mdy" if option else ""
            raise column.error(
                index,
                f"{quoted(cell)} may mean {days}, and no other date settles it. "
                f"Write dates as year-month-day{remedy}.",
            )
    return orders[0]
