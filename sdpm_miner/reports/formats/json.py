"""This module writes a document as one JSON object."""

import json
import math
from collections.abc import Mapping
from typing import Any

from sdpm_miner.reports.document import Document, Records, Writable

SCHEMA_VERSION = 1


def write(document: Document, stream: Writable) -> None:
    stream.write(f'{{\n  "schema_version": {SCHEMA_VERSION},\n  "command": "{document.command}"')
    for key, value in document.data.items():
        stream.write(f",\n  {json.dumps(key)}: ")
        if isinstance(value, Records):
            _write_records(value, stream)
        else:
            stream.write(dumps(value, indent=2).replace("\n", "\n  "))
    stream.write("\n}\n")


def _write_records(records: Records, stream: Writable) -> None:
    """Write the records row by row, since there may be millions."""
    stream.write("[")
    separator = "\n    "
    for row in records.rows():
        stream.write(separator + dumps(dict(zip(records.header, row, strict=True))))
        separator = ",\n    "
    stream.write("\n  ]")


def dumps(value: Any, indent: int | None = None) -> str:
    """Return JSON in ASCII that no terminal or CI runner acts on, yet parses to the real text."""
    return json.dumps(plain(value), indent=indent).replace("##", "#\\u0023")


def plain(value: Any) -> Any:
    """Return a value that `json` can write: no NumPy types or dates, and None for NaN or infinity.

    Floats keep 12 significant digits.
    """
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return float(f"{value:.12g}") if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if callable(value):
        return plain(value())
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if hasattr(value, "isoformat"):
        return value.isoformat()
    return [plain(item) for item in value]
