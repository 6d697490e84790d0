"""This module writes findings as reviewdog's diagnostics, one on each line."""

from sdpm_miner.reports.document import Writable
from sdpm_miner.reports.findings import TOOL, Findings, anchor_path
from sdpm_miner.reports.formats import markdown
from sdpm_miner.reports.formats.json import dumps


def write(findings: Findings, stream: Writable) -> None:
    for place in findings.places:
        diagnostic = {
            "message": markdown.message_of(findings, place),  # reviewdog posts it as it is
            "location": {"path": anchor_path(place), "range": {"start": {"line": place.line}}},
            "severity": "ERROR" if findings.failed else "INFO",
            "source": {"name": TOOL},
            "code": {"value": findings.rule_id},
        }
        stream.write(dumps(diagnostic) + "\n")
