"""This module writes findings as a GitLab Code Quality report."""

from sdpm_miner.reports.document import Writable
from sdpm_miner.reports.findings import TOOL, Findings
from sdpm_miner.reports.formats.alerts import alerts_of
from sdpm_miner.reports.formats.json import dumps


def write(findings: Findings, stream: Writable) -> None:
    severity = "major" if findings.failed else "info"
    issues = [
        {
            "description": alert.text,
            "check_name": alert.rule_id,
            "engine_name": TOOL,
            "fingerprint": alert.fingerprint,
            "severity": "minor" if alert.is_known_defect else severity,
            "location": {"path": alert.printable_path, "lines": {"begin": alert.line}},
        }
        for alert in alerts_of(findings)
    ]
    stream.write(dumps(issues, indent=2) + "\n")
