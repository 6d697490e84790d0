"""Text, workbooks and JSON as rows of text cells, before anything is known about the header."""

import csv
import io
import json
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from typing import Any

from sdpm_miner.errors import InputError
from sdpm_miner.inputs.decoding import MEGABYTE
from sdpm_miner.inputs.numbers import StoredNumber

__all__ = ["NumberedRow", "delimited_rows", "json_rows", "sheet_rows"]

MAX_BYTES = 128 * MEGABYTE
MAX_ROWS = 1_000_000
MAX_COLUMNS = 5_000
MAX_CELLS = 20_000_000
MAX_DEPTH = 32

NumberedRow = tuple[int, list[str]]
"""A row's number as the user's editor shows it, and its cells."""


def too_large(source: str, limit: str) -> InputError:
    return InputError(
        f"{source}: more than the limit of {limit}. Export only the rows and columns needed."
    )


def check_size(source: str, rows: int, columns: int) -> None:
    if rows > MAX_ROWS:
        raise too_large(source, f"{MAX_ROWS:,} rows")
    if columns > MAX_COLUMNS:
        raise too_large(source, f"{MAX_COLUMNS:,} columns")
    if rows * columns > MAX_CELLS:
        raise too_large(source, f"{MAX_CELLS:,} cells")


def _filled(rows: Iterable[NumberedRow], source: str) -> Iterator[NumberedRow]:
    """The rows that hold something, without their empty last cells."""
    widest = 0
    for count, (number, cells) in enumerate(rows):
        while cells and not cells[-1]:
            cells.pop()
        widest = max(widest, len(cells))
        check_size(source, count, widest)
        if cells:
            yield number, cells


def delimited_rows(text: str, delimiter: str, source: str) -> Iterator[NumberedRow]:
    """Rows are numbered as a spreadsheet would, so a cell with line breaks is in one row."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_BYTES))
    finished = False

    def lines() -> Iterator[str]:
        nonlocal finished
        for line in re.finditer(r"[^\n]*\n|[^\n]+", text):
            yield line[0]
        finished = True

    def rows() -> Iterator[NumberedRow]:
        reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True)
        for number, cells in enumerate(reader, 1):
            if finished:  # the reader ran off the end in search of a quote
                raise InputError(
                    f"{source}, row {number}: a quotation mark is never closed. "
                    'Close it, and write a quotation mark inside a cell as "".'
                )
            yield number, [cell.strip() for cell in cells]

    return _filled(rows(), source)


def sheet_rows(
    data: bytes, source: str, choose: Callable[[dict[str, Iterator[NumberedRow]]], str]
) -> tuple[str, list[NumberedRow]]:
    """The name and rows of the visible sheet that `choose` picks by looking at each."""
    import openpyxl

    def rows(sheet: Any) -> Iterator[NumberedRow]:
        sheet.reset_dimensions()  # many writers state them wrongly
        values = enumerate(sheet.iter_rows(values_only=True), 1)
        return _filled(((n, [_cell_text(v) for v in row]) for n, row in values), source)

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MAX_BYTES:
                raise too_large(source, f"{MAX_BYTES // MEGABYTE} MB unpacked")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            book = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
            sheets = {s.title: s for s in book.worksheets if s.sheet_state == "visible"}
            name = choose({name: rows(sheet) for name, sheet in sheets.items()})
            return name, list(rows(sheets[name]))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged workbook can raise nearly anything
        raise InputError(
            f"{source}: not a readable xlsx workbook. Save it again as xlsx or CSV."
        ) from error


def _cell_text(value: object) -> str:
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


def json_rows(text: str, source: str) -> tuple[list[str], list[NumberedRow]]:
    """The dotted names of all fields, and a row for each record, numbered from 1."""
    positions: dict[str, int] = {}
    rows: list[NumberedRow] = []
    for value in _json_values(text, source):
        for record in _records(value, source):
            fields: dict[str, list[str]] = {}
            _flatten(record, "", fields, source, 0)
            for name in fields:
                positions.setdefault(name, len(positions))
            check_size(source, len(rows) + 1, len(positions))
            cells = [""] * len(positions)
            for name, items in fields.items():
                cells[positions[name]] = items[0] if len(items) == 1 else "\n".join(items)
            rows.append((len(rows) + 1, cells))
    return list(positions), [row for row in rows if any(row[1])]


def _json_values(text: str, source: str) -> Iterator[object]:
    """One document, or many back to back, as in JSON Lines and from `gh api --paginate`."""
    decoder = json.JSONDecoder(
        parse_int=StoredNumber,
        parse_float=StoredNumber,
        parse_constant=lambda name: None if name == "NaN" else name,
        strict=False,
    )
    start, position = re.compile(r"[^\s,\ufeff\x1e]"), 0
    while found := start.search(text, position):
        try:
            value, position = decoder.raw_decode(text, found.start())
        except json.JSONDecodeError as error:
            raise InputError(
                f"{source}, line {error.lineno}, column {error.colno}: not valid JSON "
                f"({error.msg}). Correct it there, or export the file again."
            ) from error
        except RecursionError:
            raise too_large(source, f"{MAX_DEPTH} levels of nesting") from None
        yield value


def _records(value: object, source: str, depth: int = 0) -> Iterator[dict[str, object]]:
    if depth > MAX_DEPTH:
        raise too_large(source, f"{MAX_DEPTH} levels of nesting")
    if isinstance(value, list):
        for item in value:
            yield from _records(item, source, depth + 1)
    elif isinstance(value, dict):
        yield value
    elif value is not None:
        raise InputError(
            f"{source}: the JSON holds a bare value where a record should be. "
            'Write a list of objects, such as [{"column": 1}, {"column": 2}].'
        )


def _flatten(
    value: object, name: str, fields: dict[str, list[str]], source: str, depth: int
) -> None:
    if depth > MAX_DEPTH:
        raise too_large(source, f"{MAX_DEPTH} levels of nesting")
    if isinstance(value, dict):
        for key, item in value.items():
            _flatten(item, f"{name}.{key}" if name else key, fields, source, depth + 1)
    elif isinstance(value, list):
        for item in value:
            _flatten(item, name, fields, source, depth + 1)
    else:
        fields.setdefault(name, []).append(_cell_text(value))
