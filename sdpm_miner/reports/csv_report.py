"""A document's records as CSV that no spreadsheet will run."""

import csv
import math
from typing import Any

from sdpm_miner.reports.document import Document, Writable

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


class _UnixLines:
    """The csv module quotes a lone CR only if its line ending holds one."""

    def __init__(self, stream: Writable) -> None:
        self._stream = stream

    def write(self, row: str) -> None:
        self._stream.write(row[:-2] + "\n")


def write(document: Document, stream: Writable) -> None:
    writer = csv.writer(_UnixLines(stream), lineterminator="\r\n")
    writer.writerow(map(_cell, document.records.header))
    writer.writerows(map(_cell, row) for row in document.records.rows())


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return "'" + value if value.lstrip(" \n").startswith(FORMULA_STARTS) else value
    if isinstance(value, float):
        return f"{value:.12g}" if math.isfinite(value) else ""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, list | tuple):
        return _cell("; ".join(map(str, value)))
    return _cell(value.item()) if hasattr(value, "item") else value
