"""This module writes findings as the workflow commands that make annotations in GitHub Actions."""

from sdpm_miner.errors import warn
from sdpm_miner.reports.document import Writable
from sdpm_miner.reports.findings import TOOL, Findings
from sdpm_miner.reports.formats.alerts import Alert, alerts_of
from sdpm_miner.reports.text import inert, visible, without_controls

MOST_ANNOTATIONS = 10
TITLES = {"analyze": "Among the likeliest to need a fix", "review": "Worth a second look"}
_MESSAGE_ESCAPES = str.maketrans({"%": "%25", "\r": "%0D", "\n": "%0A"})
_PROPERTY_ESCAPES = _MESSAGE_ESCAPES | str.maketrans({":": "%3A", ",": "%2C"})


def write(findings: Findings, stream: Writable) -> None:
    level = "error" if findings.failed else "notice"
    alerts = alerts_of(findings)
    known = [_annotation("warning", "Open defect", each) for each in alerts if each.is_known_defect]
    commands = [_annotation(level, TITLES[findings.command], each) for each in alerts[len(known) :]]
    if findings.failed:
        commands.insert(0, _command(level, " ".join(findings.summary), title=findings.title))
    if rest := len(known[MOST_ANNOTATIONS:] + commands[MOST_ANNOTATIONS:]):  # ten of each level
        warn(
            f"GitHub shows {MOST_ANNOTATIONS} annotations a step, so the last {rest:,} are left "
            "out. The other formats hold them all."
        )
    stream.write("".join(known[:MOST_ANNOTATIONS] + commands[:MOST_ANNOTATIONS]))


def _annotation(level: str, title: str, alert: Alert) -> str:
    path, line = without_controls(alert.printable_path), alert.line
    title = f"{title} ({TOOL})"
    return _command(level, alert.text, file=path, line=line, endLine=line, title=title)


def _command(level: str, message: str, **properties: object) -> str:
    pairs = (
        f"{key}={str(value).translate(_PROPERTY_ESCAPES)}" for key, value in properties.items()
    )
    return f"::{level} {','.join(pairs)}::{inert(visible(message)).translate(_MESSAGE_ESCAPES)}\n"
