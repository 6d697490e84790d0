"""This module turns findings into alerts, which the formats that sit on one line of code share."""

from typing import NamedTuple

from sdpm_miner.analysis.ranking.places import fingerprint_of
from sdpm_miner.reports.defects.known import about_defect
from sdpm_miner.reports.entry import plain
from sdpm_miner.reports.findings import Findings, message_of
from sdpm_miner.reports.formats import markdown
from sdpm_miner.reports.markdown_text import sentence_of
from sdpm_miner.reports.text import visible

DEFECT_RULE = "open-defect"


class Alert(NamedTuple):
    """An alert is one message on one line. A known defect has no `expected_defects`."""

    rule_id: str
    path: bytes
    line: int
    text: str
    markdown: str
    fingerprint: str
    expected_defects: float | None

    @property
    def is_known_defect(self) -> bool:
        return self.rule_id == DEFECT_RULE

    @property
    def printable_path(self) -> str:
        """Return its path. Bytes that are not UTF-8 are escaped, as they would spoil a report."""
        return self.path.decode("utf-8", "backslashreplace")


def alerts_of(findings: Findings) -> list[Alert]:
    """Return an alert for each open defect that still has a line, and then for each place."""
    known = [
        Alert(
            DEFECT_RULE,
            _as_git_holds(defect.path),
            defect.line,
            visible(plain(about_defect(defect))),
            sentence_of(about_defect(defect)),
            fingerprint_of((DEFECT_RULE, defect.id)),
            None,
        )
        for defect in findings.defects
        if defect.unit is not None
    ]
    return known + [
        Alert(
            findings.rule_id,
            _as_git_holds(place.line_path),
            place.line,
            message_of(findings, place),
            markdown.message_of(findings, place),
            place.fingerprint,
            place.expected_defects,
        )
        for place in findings.places
    ]


def _as_git_holds(path: str) -> bytes:
    return path.encode("utf-8", "surrogateescape")
