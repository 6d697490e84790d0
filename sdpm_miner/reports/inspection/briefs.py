"""This module words a brief, for a reader and for JSON."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from sdpm_miner.analysis.inspection.briefs import Brief
from sdpm_miner.analysis.inspection.fix_details import FixDetail, NamedTest
from sdpm_miner.analysis.records.defect_states import Defect, DefectState
from sdpm_miner.analysis.records.verdicts import Verdict
from sdpm_miner.history.git.remotes import Remote
from sdpm_miner.inputs.records.verdict_files import EventKind
from sdpm_miner.reports.defects.entries import (
    BEFORE_ITS_HEADER,
    citation_keys,
    cited,
    failure_remark,
    ranges,
    times,
)
from sdpm_miner.reports.defects.known import CAUSES
from sdpm_miner.reports.defects.reasons import clauses_of, how_often
from sdpm_miner.reports.entry import Entry, Link, Part, Quoted, Remark, Sentence
from sdpm_miner.reports.formats.json import dumps
from sdpm_miner.reports.inspection.excerpts import BRIEF_BYTES, Excerpt, clipped, fitted
from sdpm_miner.reports.markdown_text import entry_text
from sdpm_miner.reports.text import shortened

LONGEST_RANGES = 200  # characters


def entry_of(brief: Brief, remote: Remote, most: int = BRIEF_BYTES) -> Entry:
    """Return a brief as an entry, whose Markdown is within `most` bytes."""
    excerpt = fitted(brief, lambda each: len(entry_text(_entry(each, remote)).encode()), most)
    return _entry(excerpt, remote)


def brief_keys(brief: Brief, remote: Remote) -> dict[str, Any]:
    """Return a brief for JSON, within the same size."""
    return _keys(fitted(brief, lambda each: len(dumps(_keys(each, remote)))), remote)


def _entry(excerpt: Excerpt, remote: Remote) -> Entry:
    brief, unit = excerpt.whole, excerpt.whole.unit
    remarks = [
        *map(failure_remark, brief.failures[: excerpt.allowance.notes]),
        *_earlier_inspections(excerpt),
        *_lines_to_mind(excerpt),
        *_past_fixes(excerpt, remote),
    ]
    if left_out := list(excerpt.left_out()):
        remarks.append(Remark([f"Left out: {'; '.join(left_out)}."]))
    location = Link(f"{unit.path}:{unit.first}-{unit.last}", None)
    headline = f"{brief.state}, id {brief.id}"
    return Entry(location, unit.name, headline, excerpt.source, remarks, is_whole=True)


def _lines(numbers: Sequence[int]) -> str:
    return f"line{'s' * (len(numbers) > 1)} {shortened(ranges(numbers), LONGEST_RANGES)}"


def _lines_to_mind(excerpt: Excerpt) -> Iterator[Remark]:
    brief = excerpt.whole
    if brief.touched:
        yield Remark([f"The change touches {_lines(brief.touched)}."])
    if brief.place.expected_defects:
        reasons = [Quoted(each) if _may_quote(each) else each for each in clauses_of(brief.place)]
        parts: list[Part] = [f"Its risk is {times(brief.place)} the average line's"]
        for number, reason in enumerate(reasons):
            parts += ["; " if number else ": ", reason]
        yield Remark([*parts, "."])
    if brief.has_inner_functions:
        yield Remark(["Each function inside it has its own risk, history and verdict."])
    if brief.untested:
        yield Remark([f"No test runs {_lines(brief.untested)}."])


def _may_quote(clause: str) -> bool:
    """Tell whether a reason holds more than plain words, as a file's or a test's name does."""
    return not re.fullmatch(r"(?:[0-9]\.(?=[0-9])|[A-Za-z0-9 ,()-])*+", clause)


def _earlier_inspections(excerpt: Excerpt) -> Iterator[Remark]:
    brief, most = excerpt.whole, excerpt.allowance.notes
    for defect in brief.defects[:most]:
        yield _defect(defect, excerpt)
    for verdict in _readings(brief)[:most]:
        event, code = verdict.event, "this code" if verdict.is_current else "an earlier version"
        said = f" found {code} clean" if event.kind is EventKind.CLEAN else f" was unsure of {code}"
        note = _block(excerpt.note(event.text))
        yield Remark([Quoted(event.by), said, ":" if note else "."], block=note)
    if changes := brief.changes:
        unread = f", and nobody has read {_lines(changes.unread)}" if changes.unread else ""
        diff = excerpt.diff_since
        ending = ":" if diff else "."
        yield Remark([f"It has changed since it was read{unread}{ending}"], block=diff)


def _readings(brief: Brief) -> list[Verdict]:
    """Return the clean and the unsure verdicts: those on today's code first, and doubts first."""
    found = [each for each in brief.verdicts if each.event.kind is not EventKind.DEFECT]
    return sorted(found, key=lambda v: (not v.is_current, v.event.kind is EventKind.CLEAN))


def _defect(defect: Defect, excerpt: Excerpt) -> Remark:
    found = defect.found
    state = "is open" if defect.is_open else f"was closed as {defect.state}"
    if defect.state is DefectState.CHECK_AGAIN and defect.cause:
        state = f"is to be checked again, as {CAUSES[defect.cause]}. Close it or reopen it"
    rows = _block(excerpt.note(found.text))
    rows += _block(f"Proof: {excerpt.proof(defect)}") if found.proof else []
    where = f" at line {defect.line}, found by "
    return Remark(
        ["The defect ", Quoted(defect.id), where, Quoted(found.by), f", {state}:"], block=rows
    )


def _block(text: str) -> list[str]:
    return [row for row in text.splitlines() if row.strip()]


def _past_fixes(excerpt: Excerpt, remote: Remote) -> Iterator[Remark]:
    fixes, total = excerpt.fixes, excerpt.whole.total_fixes
    for number, detail in enumerate(fixes, 1):
        opening = f"Past fix {number} of {total:,}" if total > 1 else f"Fixed {how_often(1)}"
        opening += f", {BEFORE_ITS_HEADER}: " if detail.is_inherited else ": "
        yield Remark([opening, *cited(detail.fix.citation, remote)], block=_block(detail.body))
        if detail.hunk:
            yield Remark(["What it changed here:"], block=detail.hunk)
        if tests := _tests(detail):
            yield Remark(tests)


def _tests(detail: FixDetail) -> Sentence:
    if not detail.tests:
        return ["It changed no test."] if detail.fix.lacks_test else []
    parts: list[Part] = []
    for test in detail.tests:
        parts += [", " if parts else "Its tests: ", Quoted(_name_of(test))]
        parts += [" (since moved or removed)"] * test.is_gone
    return [*parts, "."]


def _name_of(test: NamedTest) -> str:
    return clipped([f"{test.path}::{test.name}" if test.name else test.path], 1)[0]


def _keys(excerpt: Excerpt, remote: Remote) -> dict[str, Any]:
    brief, most = excerpt.whole, excerpt.allowance.notes
    return {
        "source": "\n".join(line.text for line in excerpt.source),
        "source_start_line": excerpt.source[0].number if excerpt.source else None,
        "passage": brief.passage,
        "times_average": brief.place.times_average,
        "reasons": clauses_of(brief.place),
        "touched_lines": shortened(ranges(brief.touched), LONGEST_RANGES),
        "untested_lines": shortened(ranges(brief.untested), LONGEST_RANGES),
        "unread_lines": brief.changes and shortened(ranges(brief.changes.unread), LONGEST_RANGES),
        "changes_since": "\n".join(excerpt.diff_since),
        "failing_tests": [
            each._replace(tests=each.tests[:most], message=excerpt.note(each.message))._asdict()
            for each in brief.failures[:most]
        ],
        "total_fixes": brief.total_fixes,
        "fixes": [
            citation_keys(each.fix.citation, remote)
            | {
                "subject": excerpt.note(each.fix.citation.subject),
                "message": each.body,
                "hunk": "\n".join(each.hunk),
                "tests": list(map(_name_of, each.tests)),
                "is_inherited": each.is_inherited,
            }
            for each in excerpt.fixes
        ],
        "verdicts": [
            {"verdict": e.kind, "by": e.by, "note": excerpt.note(e.text), "is_current": is_current}
            for e, is_current in _readings(brief)[:most]
        ],
        "defects": [
            {
                "defect": each.id,
                "state": each.state,
                "line": each.line,
                "by": each.found.by,
                "text": excerpt.note(each.found.text),
                "proof": excerpt.proof(each),
            }
            for each in brief.defects[:most]
        ],
        "left_out": list(excerpt.left_out()),
    }
