"""This module writes findings as a GitLab Code Quality report."""

from sdpm_miner.reports.document import Writable
from sdpm_miner.reports.findings import TOOL, Findings, anchor_path, message_of
from sdpm_miner.reports.formats.json import dumps


def write(findings: Findings, stream: Writable) -> None:
    issues = [
        {
            "description": message_of(findings, place),
            "check_name": findings.rule_id,
            "engine_name": TOOL,
            "fingerprint": place.fingerprint,
            "severity": "major" if findings.failed else "info",
            "location": {"path": anchor_path(place), "lines": {"begin": place.line}},
        }
        for place in findings.places
    ]
    stream.write(dumps(issues, indent=2) + "\n")
