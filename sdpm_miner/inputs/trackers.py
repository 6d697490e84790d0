"""What trackers' exports have in common: keys, bugs and pull requests."""

import re
from collections.abc import Sequence

from sdpm_miner.inputs.tables import Table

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
        *("vorgangstyp", "typ"),
    ],
    "labels": ["labels.name", "label"],
}
OWN_LINKS = ("html_url", "url")
_LINKS = (*OWN_LINKS, "pull_request.url", "pull_request.html_url")
_PULL_REQUEST = re.compile(r"/pulls?/[0-9]+$")
_BUG = re.compile(r"(?<![a-z])(?:bug|bugfix|defect|regression|crash)(?:e?s)?(?![a-z])")
_NOT_A_BUG = re.compile(r"\b(?:not?|non)[\W_]*+(?:a[\W_]*+)?(?:bug|defect)")
# Whole types only: among labels, "error" is as often a subject as a verdict.
_OTHER_BUG_TYPES = {
    *("error", "defecto", "fallo", "erro", "defeito", "falha", "bogue", "anomalie", "fehler"),
    "exception",
}
_UNTELLING_TYPES = {"", "issue", "incident"}  # GitLab's types; there the labels tell


def pull_requests(table: Table) -> list[bool]:
    """Whether each row is one: GitHub lists them among the issues."""
    links = [link for name in _LINKS for link in table.find_all(name)]
    return [any(_PULL_REQUEST.search(link.cells[at]) for link in links) for at in range(len(table))]


def is_bug(types: Sequence[str], labels: Sequence[str]) -> bool:
    """Both in lower case. A type decides: a Story labelled "bug-bash" is no bug."""
    if _OTHER_BUG_TYPES.intersection(types):
        return True
    marks = " ".join([kind for kind in types if kind not in _UNTELLING_TYPES] or labels)
    return bool(_BUG.search(marks)) and not _NOT_A_BUG.search(marks)
