"""This module reads the keys of the bugs in a tracker's export, or in a plain list.

It also tells bugs from other issues and from pull requests, for every reader of such exports.
"""

import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from sdpm_miner.errors import InputError
from sdpm_miner.inputs.tables.table import InputColumn, InputTable, quoted, read_table

__all__ = ["ISSUE_COLUMNS", "OWN_LINKS", "is_bug", "pull_requests", "read_bug_keys"]

# Jira has an internal "Issue id" beside its key, and GitHub an "id" beside its number.
ISSUE_COLUMNS = {
    "key": [
        *("issue key", "clave de incidencia", "chave do item", "chave da item", "clé de ticket"),
        *("vorgangsschlüssel", "bug id", "number", "iid", "issue id", "issue", "bugs", "bug", "id"),
    ],
    "type": [
        *("issue type", "work type", "work item type", "type.name", "issueType.name", "tracker"),
        *("fields.System.WorkItemType", "tipo de incidencia", "tipo de actividad"),
        *("tipo de item", "tipo de ticket", "tipo", "type de ticket", "type de demande"),
        *("vorgangstyp", "typ", "fields.issuetype.name"),
    ],
    "labels": ["labels.name", "label", "fields.labels"],
}
OWN_LINKS = ("html_url", "url")
_LINKS = (*OWN_LINKS, "pull_request.url", "pull_request.html_url")
_KEY = re.compile(r"[A-Z][A-Z0-9_]*-[0-9]+|(?:(?:AB)?#)?(?P<number>[0-9]+)(?:\.0)?", re.IGNORECASE)
_PULL_REQUEST = re.compile(r"/pulls?/[0-9]+$")
_BUG = re.compile(r"(?<![a-z])(?:bug|bugfix|defect|regression|crash)(?:e?s)?(?![a-z])")
_NOT_A_BUG = re.compile(r"\b(?:not?|non)[\W_]*+(?:a[\W_]*+)?(?:bug|defect)")
# These count only as a whole type: as a label, "error" is as often a subject as a verdict.
_OTHER_BUG_TYPES = {
    *("error", "defecto", "fallo", "erro", "defeito", "falha", "bogue", "anomalie", "fehler"),
    "exception",
}
_UNTELLING_TYPES = {"", "issue", "incident"}  # GitLab's types; there the labels tell


def read_bug_keys(path: str | Path) -> frozenset[str]:
    """Return keys such as "ZOOKEEPER-123" and "#123".

    If the file has issue types or labels, only the keys of bugs are returned.
    """
    table = read_table(path, ISSUE_COLUMNS)
    is_list = bool(table.columns) and _KEY.fullmatch(table.columns[0].name)
    keys = _listed_keys(table) if is_list else _exported_keys(table)
    if not keys:
        raise InputError(
            f"{table.source}: it holds no bug. Give issues whose type or label is Bug, Defect, "
            "Regression or Crash, or a plain list with one key on each line."
        )
    return frozenset(keys)


def pull_requests(table: InputTable) -> list[bool]:
    """Tell for each row whether it is a pull request, since GitHub lists them among the issues."""
    links = [link for name in _LINKS for link in table.find_all(name)]
    return [any(_PULL_REQUEST.search(link.cells[at]) for link in links) for at in range(len(table))]


def is_bug(types: Sequence[str], labels: Sequence[str]) -> bool:
    """Tell whether an issue's types and labels, given in lower case, mark it as a bug.

    A type outweighs the labels: a Story labelled "bug-bash" is no bug.
    """
    if _OTHER_BUG_TYPES.intersection(types):
        return True
    marks = " ".join([kind for kind in types if kind not in _UNTELLING_TYPES] or labels)
    return bool(_BUG.search(marks)) and not _NOT_A_BUG.search(marks)


def _listed_keys(table: InputTable) -> set[str]:
    """Return the keys of a plain list. It has no header, so what was read as one holds keys too."""
    keys = set()
    for column in table.columns:
        if not (first := _key(column.name)):
            raise InputError(
                f"{table.source}: {quoted(column.name)} is not a key. Give a plain list with one "
                "key on each line, or add a header that calls the column of keys 'key'."
            )
        keys |= {first, *(_key_at(column, at) for at, cell in enumerate(column.cells) if cell)}
    return keys


def _exported_keys(table: InputTable) -> set[str]:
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


def _cells(columns: list[InputColumn], at: int) -> list[str]:
    return [unicodedata.normalize("NFKC", column.cells[at]).lower() for column in columns]


def _key(text: str) -> str | None:
    match = _KEY.fullmatch(text)
    if not match:
        return None
    return f"#{match['number']}" if match["number"] else text.upper()


def _key_at(column: InputColumn, at: int) -> str:
    if key := _key(column.cells[at]):
        return key
    raise column.error(
        at, f"{quoted(column.cells[at])} is not a key. Write it as PROJECT-123, #123 or 123."
    )
