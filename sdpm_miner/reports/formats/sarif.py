"""This module writes findings as SARIF 2.1.0, for GitHub code scanning and editors."""

import re
from typing import Any
from urllib.parse import quote

from sdpm_miner import __version__
from sdpm_miner.analysis.ranking.places import Place
from sdpm_miner.reports.document import Writable
from sdpm_miner.reports.findings import TOOL, Findings, message_of, path_bytes
from sdpm_miner.reports.formats import markdown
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
        "This change rewrites a recent bug fix, fails a test, writes lines that no test runs, or "
        "writes lines of a kind that often needed a fix.",
    ),
}
HELP = (
    "Unless it names a failing test, this is a prediction and no known defect. "
    "`sdpm explain PATH:START-END` lists the change sets and factors behind the figure, and "
    "`sdpm backtest` shows how well such predictions have held in this repository."
)


def write(findings: Findings, stream: Writable) -> None:
    short, full = DESCRIPTIONS[findings.command]
    rule = {
        "id": findings.rule_id,
        "name": findings.rule_id.title().replace("-", ""),
        "shortDescription": {"text": short},
        "fullDescription": {"text": full},
        "help": {"text": HELP, "markdown": HELP},
        "defaultConfiguration": {"level": "note"},
        "properties": {"tags": ["reliability"]},
    }
    run = {
        "tool": {"driver": {"name": TOOL, "semanticVersion": __version__, "rules": [rule]}},
        "results": [_result(findings, place) for place in findings.places],
    }
    stream.write(dumps({"$schema": SCHEMA, "version": "2.1.0", "runs": [run]}, indent=2) + "\n")


def _result(findings: Findings, place: Place) -> dict[str, Any]:
    location = {
        "artifactLocation": {"uri": quote(path_bytes(place)), "uriBaseId": "%SRCROOT%"},
        "region": {"startLine": place.line, "endLine": place.line},
    }
    return {
        "ruleId": findings.rule_id,
        "ruleIndex": 0,
        "level": "error" if findings.failed else "note",
        "message": {
            "text": _without_placeholders(_without_links(message_of(findings, place))),
            "markdown": _without_placeholders(markdown.message_of(findings, place)),
        },
        "locations": [{"physicalLocation": location}],
        "partialFingerprints": {FINGERPRINT_KEY: place.fingerprint},
        "properties": {"expected_defects": place.expected_defects},
    }


def _without_links(text: str) -> str:
    """Escape square brackets, since even SARIF's plain text takes [words](target) for a link."""
    return re.sub(r"[\\\[\]]", r"\\\g<0>", text)


def _without_placeholders(text: str) -> str:
    return text.replace("{", "{{").replace("}", "}}")
