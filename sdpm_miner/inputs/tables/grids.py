"""This module splits delimited text into rows, and sets the form and limits of any table's rows."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from operator import itemgetter

from sdpm_miner.errors import InputError
from sdpm_miner.inputs.decoding import MEGABYTE
from sdpm_miner.inputs.tables.values import StoredNumber

__all__: list[str] = []

MAX_BYTES = 128 * MEGABYTE
MAX_ROWS = 1_000_000
MAX_COLUMNS = 5_000
MAX_CELLS = 10_000_000
MAX_LINES = 5_000_000
SAMPLE_CHARACTERS = 500_000

NumberedRow = tuple[int, list[str]]
"""A row is its number as the user's editor shows it, and its cells.

It is a plain pair because a NamedTuple makes a narrow table a sixth slower to read.
"""
cells_of: Callable[[NumberedRow], list[str]] = itemgetter(1)


def name_key(name: str) -> str:
    """Return a column's name without case, accents, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", name[:200]).casefold())


def cell_text(value: object) -> str:
    """Return a value from a workbook or JSON as a cell's text. A number is a `StoredNumber`."""
    if value is None:
        return ""
    if isinstance(value, StoredNumber):
        return value
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return StoredNumber(repr(value).removesuffix(".0"))
    if isinstance(value, date):
        return value.isoformat().removesuffix("T00:00:00")
    return str(value).strip()


def too_large(source: str, limit: str) -> InputError:
    return InputError(
        f"{source}: more than the limit of {limit}. Export only the rows and columns needed."
    )


def check_size(source: str, rows: int, columns: int) -> None:
    """Raise InputError if a table of this size passes a limit."""
    if rows > MAX_ROWS:
        raise too_large(source, f"{MAX_ROWS:,} rows")
    if columns > MAX_COLUMNS:
        raise too_large(source, f"{MAX_COLUMNS:,} columns")
    if rows * columns > MAX_CELLS:
        raise too_large(source, f"{MAX_CELLS:,} cells")


def filled_rows(rows: Iterable[list[str]], source: str) -> Iterator[NumberedRow]:
    """Yield the rows that hold something. Empty ones count only towards the limit on cells."""
    filled = widest = seen = 0
    for number, cells in enumerate(rows, 1):
        seen += len(cells) or 1
        if seen > MAX_CELLS:
            raise too_large(source, f"{MAX_CELLS:,} cells")
        if any(cells):
            filled, widest = filled + 1, max(widest, len(cells))
            check_size(source, filled, widest)
            yield number, cells


def delimited_rows(text: str, delimiter: str, source: str) -> Iterator[NumberedRow]:
    """Return the filled rows, numbered as in a spreadsheet: a cell with line breaks is in one."""
    if text.count(delimiter) > MAX_CELLS:
        raise too_large(source, f"{MAX_CELLS:,} cells")
    if text.count("\n") > MAX_LINES:
        raise too_large(source, f"{MAX_LINES:,} lines")
    return filled_rows(_split(text, delimiter, source), source)


def first_rows(text: str, delimiter: str) -> Iterator[NumberedRow]:
    """Yield the first rows, unchecked, to see whether `delimiter` is the text's delimiter."""
    for number, cells in enumerate(_reader(io.StringIO(text[:SAMPLE_CHARACTERS]), delimiter), 1):
        if any(map(str.strip, cells)):
            yield number, [cell.strip() for cell in cells]


def _reader(lines: Iterable[str], delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    csv.field_size_limit(max(csv.field_size_limit(), MAX_BYTES))
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _split(text: str, delimiter: str, source: str) -> Iterator[list[str]]:
    taken: list[str] = []

    def lines() -> Iterator[str]:
        for line in re.finditer(r"[^\n]*\n|[^\n]+", text):
            taken.append(line[0])
            yield line[0]
        taken.append("")  # marks a row that ran off the end in search of a quote

    for number, cells in enumerate(_reader(lines(), delimiter), 1):
        # Loose quoting is harmless within a line, but across lines it swallows rows.
        if len(taken) > 1 and not _well_quoted(taken, delimiter):
            raise InputError(
                f"{source}, row {number}: a quotation mark is not closed. "
                'Close it, and write a quotation mark inside a cell as "".'
            )
        taken.clear()
        yield [cell.strip() for cell in cells]


def _well_quoted(lines: list[str], delimiter: str) -> bool:
    try:
        next(_reader(lines, delimiter, strict=True))
    except csv.Error:
        return False
    return True
