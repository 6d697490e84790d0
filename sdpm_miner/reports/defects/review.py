"""This module builds the report of `sdpm review`."""

from typing import Any

from sdpm_miner.analysis.review.assessment import Review
from sdpm_miner.analysis.review.findings import Finding
from sdpm_miner.plurals import count_of
from sdpm_miner.reports.defects import overview
from sdpm_miner.reports.defects.analysis import dismissed_note
from sdpm_miner.reports.defects.entries import citation_keys, story_keys
from sdpm_miner.reports.defects.reasons import place_columns
from sdpm_miner.reports.defects.review_entries import entry_of, next_step
from sdpm_miner.reports.defects.review_summary import grade_of, has_failed, summary, title
from sdpm_miner.reports.document import Document
from sdpm_miner.reports.entry import Entry, Sentence, plain
from sdpm_miner.reports.findings import Findings, in_one_line

SHORT_LIST = 3


def _entry(review: Review, finding: Finding) -> Entry:
    proposal = review.proposal
    revision = None if proposal.has_uncommitted_edits else proposal.head
    return entry_of(finding, review, revision)


def _reasons(entry: Entry, step: Sentence) -> list[str]:
    """Return what an entry says besides its next step, as clauses."""
    remarks = [each for each in entry.remarks if each.sentence != step]
    return [in_one_line(remark, plain).removesuffix(".") for remark in remarks]


def findings(review: Review, top: int | None, gate: float | None) -> Findings:
    """Return the short list for review tools. `gate` is the percentile of `--fail-above`."""
    shown = review.findings[: top or SHORT_LIST]
    entries = {each.place.fingerprint: _entry(review, each) for each in shown}
    more = len(review.findings) - len(shown)
    notes = [f"{count_of(more, 'more finding')} not shown; --top N lists more."] if more else []
    return Findings(
        "review",
        title(review),
        summary(review, gate) + overview.caveats(review.rating),
        [each.place for each in shown],
        notes=notes + [dismissed_note(review.dismissed)] * bool(review.dismissed),
        failed=has_failed(review, gate),
        entries=entries,
    )


def document(review: Review, top: int | None, gate: float | None) -> Document:
    """Return the report. Its CSV and JSON hold every finding, unless `top` is given."""
    short, listed = findings(review, top, gate), review.findings[:top]
    entries = [_entry(review, each) for each in listed]
    places, steps = [each.place for each in listed], [next_step(each, review) for each in listed]
    columns = dict(place_columns(places, "function"))
    owners = columns.pop("class")
    columns |= {
        "reasons": list(map(_reasons, entries, steps)),
        "next_step": list(map(plain, steps)),
        "line": [place.line for place in places],
        "kind": [each.kind.value for each in listed],
        "fix": [each.fix and each.fix.citation.commit for each in listed],
        "class": owners,
    }
    evidence = [_evidence(review, each, entry) for each, entry in zip(listed, entries, strict=True)]
    proposal, extent = review.proposal, review.extent
    data = {
        **overview.rating_keys(review.rating),
        "revision": proposal.head,
        "base": proposal.base_name,
        "merge_base": proposal.merge_base,
        "uncommitted_edits": proposal.has_uncommitted_edits,
        "size": extent.size,
        "moved_lines": extent.moved,
        "removed_lines": extent.removed,
        "changed_files": extent.files,
        "lacks_tests": extent.lacks_tests,
        "changed_tests": sorted(extent.edited_tests + extent.deleted_tests),
        "unreviewed_files": sorted(extent.unread + extent.out_of_scope),
        "risk": grade_of(review),
        "risk_percentile": review.percentile,
        "compared_change_sets": review.compared,
        "share_that_needed_a_fix": None if review.alike is None else review.alike.mean(),
        "expected_defects": lambda: review.expected_defects,
        "gate_failed": short.failed,
        "dismissed_findings": review.dismissed,
        "findings_outside_paths": review.outside_paths,
        "findings": overview.records_of(columns | {"evidence": evidence}),
    }
    records, shown = overview.records_of(columns), list(short.entries.values())
    return Document("review", short.title, short.summary, data, records, (), (), short.notes, shown)


def _evidence(review: Review, finding: Finding, entry: Entry) -> dict[str, Any]:
    """Return, for JSON, all that a reviewer without the repository needs to judge a finding."""
    remote, fix, undone = review.rating.snapshot.remote, finding.fix, finding.concern.undone
    return {
        **story_keys(finding.story, remote),
        "headline": entry.headline,
        "url": entry.location.url,
        "riskier_than": finding.concern.beats,
        "earlier_changes": finding.earlier_changes,
        "recent_fixes_in_file": [
            citation_keys(each.citation, remote) | {"tests": each.tests}
            for each in finding.file_fixes
        ],
        "changed_lines": [line.number for line in finding.story.source if line.is_marked],
        "untested_lines": finding.untested,
        "failing_tests": [failure._asdict() for failure in finding.failures],
        "open_defects": [defect.id for defect in finding.defects],
        "undone_fix": fix
        and undone
        and {
            **citation_keys(fix.citation, remote),
            "tests": fix.tests,
            "tests_edited": [test for test in fix.tests if test in review.extent.edited_tests],
            "tests_deleted": [test for test in fix.tests if test in review.extent.deleted_tests],
            "lines": finding.fix_lines,
            "brings_them_back": undone.brings_back,
        },
    }
