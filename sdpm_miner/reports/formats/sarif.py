"""This module writes findings as SARIF 2.1.0, for GitHub code scanning and editors."""

import re
from typing import Any
from urllib.parse import quote

from sdpm_miner import __version__
from sdpm_miner.reports.document import Writable
from sdpm_miner.reports.findings import TOOL, Findings
from sdpm_miner.reports.formats.alerts import DEFECT_RULE, Alert, alerts_of
from sdpm_miner.reports.formats.json import dumps

SCHEMA = (
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
)
# GitHub's upload computes primaryLocationLineHash itself, and warns if ours differs.
FINGERPRINT_KEY = "sdpmPlace/v1"
DESCRIPTIONS = {
    "analyze": (
        "Code that probably still holds defects",
        "Its past changes, its bug fixes and its structure make this one of the places in the "
        "repository that are most likely to need a fix.",
    ),
    "review": (
        "A changed place that deserves a second look",
        "This change rewrites a recent bug fix, fails a test, edits a function with an open "
        "defect, or writes lines that no test runs or of a kind that often needed a fix.",
    ),
}
HELP = (
    "Unless it names a failing test or a recorded defect, this is only a prediction. "
    "`sdpm explain PATH:START-END` lists the change sets and factors behind the figure, and "
    "`sdpm backtest` shows how well such predictions have held in this repository."
)
DEFECT_DESCRIPTION = (
    "A defect that an inspection found",
    "An inspector recorded this defect with `sdpm record`, and nobody has closed it.",
)
DEFECT_HELP = "`sdpm defects` has its proof, and `sdpm record --close` says what became of it."


def write(findings: Findings, stream: Writable) -> None:
    rules = [_rule(findings.rule_id, DESCRIPTIONS[findings.command], HELP, "note")]
    if findings.defects:
        rules.append(_rule(DEFECT_RULE, DEFECT_DESCRIPTION, DEFECT_HELP, "warning"))
    level = "error" if findings.failed else "note"
    run = {
        "tool": {"driver": {"name": TOOL, "semanticVersion": __version__, "rules": rules}},
        "results": [_result(alert, level) for alert in alerts_of(findings)],
    }
    stream.write(dumps({"$schema": SCHEMA, "version": "2.1.0", "runs": [run]}, indent=2) + "\n")


def _rule(id_: str, descriptions: tuple[str, str], help_: str, level: str) -> dict[str, Any]:
    return {
        "id": id_,
        "name": id_.title().replace("-", ""),
        "shortDescription": {"text": descriptions[0]},
        "fullDescription": {"text": descriptions[1]},
        "help": {"text": help_, "markdown": help_},
        "defaultConfiguration": {"level": level},
        "properties": {"tags": ["reliability"]},
    }


def _result(alert: Alert, level: str) -> dict[str, Any]:
    location = {
        "artifactLocation": {"uri": quote(alert.path), "uriBaseId": "%SRCROOT%"},
        "region": {"startLine": alert.line, "endLine": alert.line},
    }
    is_known = alert.is_known_defect
    return {
        "ruleId": alert.rule_id,
        "ruleIndex": int(is_known),
        "level": "warning" if is_known else level,
        "message": {
            "text": _without_placeholders(_without_links(alert.text)),
            "markdown": _without_placeholders(alert.markdown),
        },
        "locations": [{"physicalLocation": location}],
        "partialFingerprints": {FINGERPRINT_KEY: alert.fingerprint},
        "properties": {} if is_known else {"expected_defects": alert.expected_defects},
    }


def _without_links(text: str) -> str:
    """Escape square brackets, since even SARIF's plain text takes [words](target) for a link."""
    return re.sub(r"[\\\[\]]", r"\\\g<0>", text)


def _without_placeholders(text: str) -> str:
    return text.replace("{", "{{").replace("}", "}}")
