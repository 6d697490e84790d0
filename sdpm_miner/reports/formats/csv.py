"""This module writes a document's records as CSV in which no spreadsheet will find a formula."""

import csv
import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

from sdpm_miner.reports.document import Document, Writable
from sdpm_miner.reports.text import visible, without_controls

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


class _UnixLines:
    """This passes rows on with LF in place of their final CRLF.

    The csv module is given CRLF because it quotes a lone CR only if its line ending holds one.
    """

    def __init__(self, stream: Writable) -> None:
        self._stream = stream

    def write(self, row: str) -> None:
        row = row[:-2]
        if row.lstrip().startswith("::"):  # unquoted, a CI runner would take it for a command
            first, comma, rest = row.partition(",")
            row = f'"{first}"{comma}{rest}'
        self._stream.write(row + "\n")


def write(document: Document, stream: Writable) -> None:
    writer = csv.writer(_UnixLines(stream), lineterminator="\r\n")
    # Paths and hashes repeat over millions of rows.
    text = lru_cache(4096)(partial(_text, visible if stream.isatty() else without_controls))
    writer.writerow(map(text, document.records.header))
    writer.writerows([_cell(value, text) for value in row] for row in document.records.rows())


def _text(spell: Callable[[str], str], value: str) -> str:
    return spell("'" + value if value.lstrip(" \n").startswith(FORMULA_STARTS) else value)


def _cell(value: Any, text: Callable[[str], str]) -> Any:
    if isinstance(value, str):
        return text(value)
    if isinstance(value, float):
        return f"{value:.12g}" if math.isfinite(value) else ""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, list | tuple):
        return text("; ".join(map(str, value)))
    return _cell(value.item(), text) if hasattr(value, "item") else value
