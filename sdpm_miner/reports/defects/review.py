"""The report of `sdpm review`."""

from dataclasses import replace
from math import floor
from typing import Any

from sdpm_miner.analysis.columns import place_columns
from sdpm_miner.analysis.line_model.change_risk import HIGH_PERCENTILE, MEDIUM_PERCENTILE
from sdpm_miner.analysis.line_model.places import Place
from sdpm_miner.analysis.line_model.reasons import count_of
from sdpm_miner.analysis.review.findings import Finding
from sdpm_miner.analysis.review.verdict import Review
from sdpm_miner.reports.defects import overview
from sdpm_miner.reports.defects.analysis import dismissed_note
from sdpm_miner.reports.defects.entries import citation_keys, story_keys
from sdpm_miner.reports.defects.review_entries import entry_of, next_step
from sdpm_miner.reports.document import Document
from sdpm_miner.reports.entry import Entry, plain
from sdpm_miner.reports.findings import Findings, in_one_line

SHORT_LIST = 3
FEW_TO_COMPARE = 20


def grade_of(review: Review) -> str:
    if not review.changes_code:
        return "none"
    if review.percentile >= HIGH_PERCENTILE:
        return "high"
    return "medium" if review.percentile >= MEDIUM_PERCENTILE else "low"


def has_failed(review: Review, gate: float | None) -> bool:
    return gate is not None and review.percentile > gate


def _title(review: Review) -> str:
    proposal = review.proposal
    edits = " and uncommitted edits" * proposal.has_uncommitted_edits
    change = f"{proposal.merge_base[:7]}..{proposal.head[:7]}{edits}"
    if proposal.head == proposal.merge_base and edits:
        change = "the uncommitted edits"
    where = f" in {review.rating.snapshot.remote.name}"
    return (
        f"Risk of {change}{where}: {grade_of(review)}"
        + ", and no test changed" * review.lacks_tests
    )


def _summary(review: Review, gate: float | None) -> list[str]:
    proposal, unread = review.proposal, " and ".join(review.unread[:3])
    if proposal.is_empty:
        return [
            f"There is nothing to review: {proposal.head[:7]} is already in {proposal.base_name}."
        ]
    sentences = [f"Not reviewed, being binary or too large: {unread}."] if unread else []
    if not review.changes_code:
        return sentences or [_no_code(review)]
    opening = f"Against {proposal.base_name}, it" if proposal.is_base_guessed else "It"
    sentences.append(
        f"{opening} writes {count_of(review.size, 'line')} and removes "
        f"{review.removed:,}, in {count_of(review.files, 'source file')}."
        + " It only renames, mends wording or edits imports."
        * (not review.is_substantial)
    )
    if review.compared:
        # Rounded down, so that 84.97 does not read as the 85 at which "high" begins.
        sentences[-1] += (
            f" That is riskier than {min(floor(review.percentile), 99)}% of the last "
            f"{count_of(review.compared, 'change')} to source."
        )
    if review.needed_a_fix is not None:
        sentences.append(f"Of past changes about as risky, {review.needed_a_fix:.0%} needed a fix.")
    if review.compared < FEW_TO_COMPARE:
        sentences.append("So short a history makes the grade rough.")
    if not review.findings and not review.dismissed:
        sentences.append("No changed place stands out.")
    if has_failed(review, gate):
        sentences.append(
            f"The gate failed: {review.percentile:.2f} is above --fail-above {gate:g}."
        )
    return sentences


def _no_code(review: Review) -> str:
    rest = ", only its comments or layout" if review.files else ""
    return f"This change touches no production code{rest}."


def _failures_elsewhere(review: Review) -> list[str]:
    rating = review.rating
    failing = sum(len(each.tests) for each in rating.failures) + len(rating.unplaced_failures)
    named = {
        test for each in review.findings for failure in each.failures for test in failure.tests
    }
    count = failing - len(named)
    tests = count_of(count, "test fails", "tests fail")
    return [f"{tests} with a trace that ends outside the changed functions."] if count > 0 else []


def _entry(review: Review, finding: Finding) -> Entry:
    proposal = review.proposal
    revision = None if proposal.has_uncommitted_edits else proposal.head
    return entry_of(finding, review.rating.snapshot.remote, revision)


def _place(finding: Finding, entry: Entry) -> Place:
    """With the entry's words as its reasons."""
    step = next_step(finding)
    statements = [each for each in entry.statements if each.sentence != step]
    reasons = [in_one_line(statement, plain).removesuffix(".") for statement in statements]
    return replace(finding.place, reasons=reasons, next_step=plain(step))


def findings(review: Review, top: int | None, gate: float | None) -> Findings:
    shown = review.findings[: top or SHORT_LIST]
    entries = {each.place.fingerprint: _entry(review, each) for each in shown}
    more = len(review.findings) - len(shown)
    notes = [f"{count_of(more, 'more finding')} not shown; --top N lists more."] if more else []
    return Findings(
        "review",
        _title(review),
        _summary(review, gate) + _failures_elsewhere(review) + overview.caveats(review.rating),
        [_place(each, entries[each.place.fingerprint]) for each in shown],
        notes=notes + [dismissed_note(review.dismissed)] * bool(review.dismissed),
        failed=has_failed(review, gate),
        entries=entries,
    )


def document(review: Review, top: int | None, gate: float | None) -> Document:
    short, listed = findings(review, top, gate), review.findings[:top]
    entries = [_entry(review, each) for each in listed]
    places = list(map(_place, listed, entries))
    columns = dict(place_columns(places, "function"))
    owners = columns.pop("class")
    columns |= {
        "line": [place.line for place in places],
        "kind": [each.kind.value for each in listed],
        "fix": [each.fix and each.fix.citation.commit for each in listed],
        "class": owners,
    }
    evidence = [_evidence(review, each, entry) for each, entry in zip(listed, entries, strict=True)]
    proposal = review.proposal
    data = {
        **overview.rating_keys(review.rating),
        "revision": proposal.head,
        "merge_base": proposal.merge_base,
        "uncommitted_edits": proposal.has_uncommitted_edits,
        "size": review.size,
        "removed_lines": review.removed,
        "changed_files": review.files,
        "lacks_tests": review.lacks_tests,
        "risk": grade_of(review),
        "risk_percentile": review.percentile,
        "compared_change_sets": review.compared,
        "share_that_needed_a_fix": review.needed_a_fix,
        "expected_defects": review.expected_defects,
        "gate_failed": short.failed,
        "dismissed_findings": review.dismissed,
        "findings": overview.records_of(columns | {"evidence": evidence}),
    }
    records, shown = overview.records_of(columns), list(short.entries.values())
    return Document("review", short.title, short.summary, data, records, (), (), short.notes, shown)


def _evidence(review: Review, finding: Finding, entry: Entry) -> dict[str, Any]:
    """All that a reviewer without the repository would need."""
    remote, fix, undone = review.rating.snapshot.remote, finding.fix, finding.concern.undone
    return {
        **story_keys(finding.story, remote),
        "url": entry.location.url,
        "changed_lines": [line.number for line in finding.story.source if line.is_marked],
        "untested_lines": finding.untested,
        "failing_tests": [failure._asdict() for failure in finding.failures],
        "undone_fix": fix
        and undone
        and {
            **citation_keys(fix.citation, remote),
            "tests": fix.tests,
            "tests_edited": finding.edited_tests,
            "lines": finding.fix_lines,
            "brings_them_back": undone.brings_back,
        },
    }
