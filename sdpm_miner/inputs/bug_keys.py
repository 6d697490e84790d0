"""The keys of the bugs in a tracker's export, or in a plain list."""

import re
import unicodedata
from pathlib import Path

from sdpm_miner.errors import InputError
from sdpm_miner.inputs.tables import Column, Table, quoted, read_table
from sdpm_miner.inputs.trackers import ISSUE_COLUMNS, is_bug, pull_requests

__all__ = ["read_bug_keys"]

_COLUMNS = ISSUE_COLUMNS | {  # Jira's JSON nests these
    "type": [*ISSUE_COLUMNS["type"], "fields.issuetype.name"],
    "labels": [*ISSUE_COLUMNS["labels"], "fields.labels"],
}
_KEY = re.compile(r"[A-Z][A-Z0-9_]*-[0-9]+|(?:(?:AB)?#)?(?P<number>[0-9]+)(?:\.0)?", re.IGNORECASE)


def read_bug_keys(path: str | Path) -> frozenset[str]:
    """Keys such as "ZOOKEEPER-123" and "#123". With issue types or labels, only those of bugs."""
    table = read_table(path, _COLUMNS)
    is_list = bool(table.columns) and _KEY.fullmatch(table.columns[0].name)
    keys = _listed_keys(table) if is_list else _exported_keys(table)
    if not keys:
        raise InputError(
            f"{table.source}: it holds no bug. Give issues whose type or label is Bug, Defect, "
            "Regression or Crash, or a plain list with one key on each line."
        )
    return frozenset(keys)


def _listed_keys(table: Table) -> set[str]:
    """A plain list has no header, so what was read as one holds keys too."""
    keys = set()
    for column in table.columns:
        if not (first := _key(column.name)):
            raise InputError(
                f"{table.source}: {quoted(column.name)} is not a key. Give a plain list with one "
                "key on each line, or add a header that calls the column of keys 'key'."
            )
        keys |= {first, *(_key_at(column, at) for at, cell in enumerate(column.cells) if cell)}
    return keys


def _exported_keys(table: Table) -> set[str]:
    if not len(table):
        return set()
    column = table.column("key")
    types, labels = table.find_all("type"), table.find_all("labels")
    marks = [*types, *labels]
    return {
        _key_at(column, at)
        for at, is_pull in enumerate(pull_requests(table))
        if not is_pull and (not marks or is_bug(_cells(types, at), _cells(labels, at)))
    }


def _cells(columns: list[Column], at: int) -> list[str]:
    return [unicodedata.normalize("NFKC", column.cells[at]).lower() for column in columns]


def _key(text: str) -> str | None:
    match = _KEY.fullmatch(text)
    if not match:
        return None
    return f"#{match['number']}" if match["number"] else text.upper()


def _key_at(column: Column, at: int) -> str:
    if key := _key(column.cells[at]):
        return key
    raise column.error(
        at, f"{quoted(column.cells[at])} is not a key. Write it as PROJECT-123, #123 or 123."
    )
