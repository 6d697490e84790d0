"""This module writes findings as reviewdog's diagnostics, one on each line."""

from sdpm_miner.reports.document import Writable
from sdpm_miner.reports.findings import TOOL, Findings
from sdpm_miner.reports.formats.alerts import alerts_of
from sdpm_miner.reports.formats.json import dumps


def write(findings: Findings, stream: Writable) -> None:
    severity = "ERROR" if findings.failed else "INFO"
    for alert in alerts_of(findings):
        diagnostic = {
            "message": alert.markdown,  # reviewdog posts it as it is
            "location": {"path": alert.printable_path, "range": {"start": {"line": alert.line}}},
            "severity": "WARNING" if alert.is_known_defect else severity,
            "source": {"name": TOOL},
            "code": {"value": alert.rule_id},
        }
        stream.write(dumps(diagnostic) + "\n")
