"""This module reads JSON and JSON Lines as rows, with a dotted name for each nested field."""

import json
import re
from collections.abc import Iterator
from typing import Any

from sdpm_miner.errors import InputError
from sdpm_miner.inputs.tables.grids import (
    MAX_COLUMNS,
    NumberedRow,
    cell_text,
    cells_of,
    check_size,
    name_key,
    too_large,
)
from sdpm_miner.inputs.tables.values import StoredNumber

__all__: list[str] = []

MAX_DEPTH = 32
MAX_VALUES = 5_000_000
LONGEST_NAME = 500

JsonObject = dict[str, Any]


def json_rows(text: str, source: str, keys: set[str]) -> tuple[list[str], list[NumberedRow]]:
    """Return the names of all fields, and a row for each filled record, numbered from 1."""
    if sum(map(text.count, ",[{")) > MAX_VALUES:
        raise too_large(source, f"{MAX_VALUES:,} JSON values")
    positions: dict[str, int] = {}
    rows: list[NumberedRow] = []
    for document in _documents(text, source):
        for record in _records(document, source, keys, 0):
            fields = _fields(record, source)
            for name in fields:
                positions.setdefault(name, len(positions))
            check_size(source, len(rows) + 1, len(positions))
            cells = [""] * len(positions)
            for name, items in fields.items():
                cells[positions[name]] = items[0] if len(items) == 1 else "\n".join(items)
            rows.append((len(rows) + 1, cells))
    return list(positions), [row for row in rows if any(cells_of(row))]


def _documents(text: str, source: str) -> Iterator[object]:
    """Yield each JSON document. JSON Lines and `gh api --paginate` put many back to back."""
    decoder = json.JSONDecoder(
        parse_int=StoredNumber,
        parse_float=StoredNumber,
        parse_constant=lambda name: None if name == "NaN" else name,
        strict=False,
    )
    start, position = re.compile(r"[^\s,\ufeff]"), 0
    while found := start.search(text, position):
        try:
            document, position = decoder.raw_decode(text, found.start())
        except json.JSONDecodeError as error:
            raise InputError(
                f"{source}, line {error.lineno}, column {error.colno}: not valid JSON "
                f"({error.msg}). Correct it there, or export the file again."
            ) from error
        except RecursionError:
            raise _too_deep(source) from None
        yield document


def _too_deep(source: str) -> InputError:
    return too_large(source, f"{MAX_DEPTH} levels of nesting")


def _records(value: object, source: str, keys: set[str], depth: int) -> Iterator[JsonObject]:
    if depth > MAX_DEPTH:
        raise _too_deep(source)
    if isinstance(value, list):
        for item in value:
            yield from _records(item, source, keys, depth + 1)
    elif isinstance(value, dict):
        yield from _unwrap(value, source, keys) if depth == 0 else [value]
    elif value is not None:
        raise InputError(
            f"{source}: the JSON holds a bare value where a record should be. "
            'Write a list of objects, such as [{"column": 1}, {"column": 2}].'
        )


def _unwrap(top: JsonObject, source: str, keys: set[str]) -> list[JsonObject]:
    """Return the records of a top-level object.

    It is itself a record, or a wrapper such as {"items": [...]}, or a set of columns.
    """
    if columns := _by_column(top):
        check_size(source, len(columns[0]), len(columns))
        return [dict(zip(top, row, strict=True)) for row in zip(*columns, strict=True)]

    def known(record: JsonObject) -> int:
        return len(keys.intersection(map(name_key, record)))

    def likeness(records: list[JsonObject]) -> tuple[int, int]:
        return known(_fields(records[0], source)) if records else 0, len(records)

    best = max(_record_lists(top, source, 0), key=likeness, default=None)
    if best is None:
        return [top]
    own = known({name: item for name, item in top.items() if item is not best})
    return [top] if own >= max(likeness(best)[0], 1) else best


def _by_column(top: JsonObject) -> list[list[Any]]:
    """Return the columns of {"a": [1, 2]} or of pandas' {"a": {"0": 1, "1": 2}}, else none."""
    columns = []
    first = next(iter(top.values()), None)
    for values in top.values():
        if isinstance(values, dict) and isinstance(first, dict) and values.keys() == first.keys():
            values = [values[row] for row in first] if all(map(str.isdigit, first)) else None
        if not isinstance(values, list) or any(isinstance(v, dict | list) for v in values):
            return []
        columns.append(values)
    return columns if len(set(map(len, columns))) == 1 else []


def _record_lists(record: JsonObject, source: str, depth: int) -> Iterator[list[JsonObject]]:
    if depth > MAX_DEPTH:
        raise _too_deep(source)
    for value in record.values():
        if isinstance(value, dict):
            yield from _record_lists(value, source, depth + 1)
        elif isinstance(value, list) and all(isinstance(item, dict) for item in value):
            yield value


def _fields(record: JsonObject, source: str) -> dict[str, list[str]]:
    fields: dict[str, list[str]] = {}

    def add(value: object, name: str, depth: int) -> None:
        if depth > MAX_DEPTH:
            raise _too_deep(source)
        if isinstance(value, dict):
            for key, item in value.items():
                add(item, (f"{name}.{key}" if name else key)[:LONGEST_NAME], depth + 1)
        elif isinstance(value, list):
            for item in value:
                add(item, name, depth + 1)
        elif len(fields) > MAX_COLUMNS:
            raise too_large(source, f"{MAX_COLUMNS:,} columns")
        else:
            fields.setdefault(_whole(name), []).append(_whole(cell_text(value)))

    add(record, "", 0)
    return fields


def _whole(text: str) -> str:
    """Replace the half of an emoji that JSON can escape, since no report could encode it."""
    return text if text.isascii() else text.encode(errors="replace").decode()
