"""This module words each kind of a review's finding, with facts that the diff does not show."""

from collections.abc import Iterator
from math import floor

from sdpm_miner.analysis.review.assessment import Review
from sdpm_miner.analysis.review.concerns import ConcernKind
from sdpm_miner.analysis.review.findings import Finding
from sdpm_miner.history.git.remotes import Remote
from sdpm_miner.reports.defects.entries import (
    BEFORE_ITS_HEADER,
    cited,
    failure_headline,
    failure_remark,
    fix_remark,
    fixed_here,
    function_name_of,
    inherited_fixes,
    ranges,
)
from sdpm_miner.reports.defects.known import DEFECTS_SHOWN, what_was_found
from sdpm_miner.reports.defects.reasons import how_often
from sdpm_miner.reports.entry import Entry, Link, Quoted, Remark, Sentence
from sdpm_miner.reports.text import shortened
from sdpm_miner.source.lexing.languages import is_source

FIXES_SHOWN = 2
LINES_QUOTED = 3
LONGEST_QUOTE = 120


def entry_of(finding: Finding, review: Review, revision: str | None) -> Entry:
    """Return a finding's entry. `revision` is None for uncommitted lines, which get no link."""
    (start, end), place, remote = finding.passage, finding.place, review.rating.snapshot.remote
    url = remote.lines_url(revision, place.path, start, end) if revision else None
    remarks = list(_TELLERS[finding.kind](finding, remote))
    if step := next_step(finding, review):
        remarks.append(Remark(step))
    location = Link(f"{place.path}:{ranges(range(start, end + 1))}", url)
    return Entry(
        location, function_name_of(place), _headline(finding), finding.story.source, remarks
    )


def _headline(finding: Finding) -> str:
    if finding.kind is ConcernKind.FAILING_TEST:
        return failure_headline(finding.failures)
    if finding.kind is ConcernKind.OPEN_DEFECT:
        return "changes a function with an open defect"
    if finding.kind is ConcernKind.UNTESTED:
        return "changed code that no test runs"
    if undone := finding.concern.undone:
        if undone.brings_back:
            return "brings back what a recent fix removed"
        return "removes lines of a recent fix" if finding.is_removal else "rewrites a recent fix"
    if finding.fix and finding.fix.citation.commit in finding.story.inherited:
        return "risky new code, in a function with lines that needed a fix"
    return "risky new code, in a function that needed a fix"


def next_step(finding: Finding, review: Review) -> Sentence:
    """Return what to do about a finding, or nothing where the advice would fit any code."""
    if finding.kind is ConcernKind.UNTESTED:
        return [f"Add a test that runs {'it' if len(finding.untested) == 1 else 'them'}."]
    if finding.kind is ConcernKind.OPEN_DEFECT:
        command = Quoted(f"sdpm record --close {finding.defects[0].id} --as fixed --to FOLDER")
        return ["If this change mends it, run ", command, "."]
    if not (fix := finding.fix) or not finding.concern.undone:
        return []
    if fix.lacks_test:
        return ["That fix changed no test, so check its case by hand."]
    extent, tests = review.extent, sorted(fix.tests, key=lambda test: not is_source(test))
    for among, ending in (
        (extent.deleted_tests, "which this change deletes."),
        (extent.edited_tests, "which this change edits too: check that its case is still there."),
        (
            review.rating.snapshot.blobs,
            "which this change leaves alone: check that it still passes.",
        ),
        (tests, "which is no longer there."),
    ):
        if test := next((test for test in tests if test in among), None):
            return ["That fix came with ", Quoted(test), f", {ending}"]
    return []


def _failing_test(finding: Finding, _: Remote) -> Iterator[Remark]:
    return map(failure_remark, finding.failures)


def _open_defect(finding: Finding, _: Remote) -> Iterator[Remark]:
    for defect in finding.defects[:DEFECTS_SHOWN]:
        said = what_was_found(defect)
        yield Remark([f"Line {defect.line}: ", *said], is_stable=False, stable_form=said)


def _rewrites_fix(finding: Finding, remote: Remote) -> Iterator[Remark]:
    undone = finding.concern.undone
    assert undone and finding.fix
    if undone.brings_back:
        opening = "Brings back code that this fix removed:"
    else:
        verb = "Removes" if finding.is_removal else "Rewrites"
        opening = f"{verb} code that this fix wrote:"
    yield Remark([opening], [cited(finding.fix.citation, remote)])
    quoted = [[Quoted(shortened(text, LONGEST_QUOTE))] for text in finding.fix_lines[:LINES_QUOTED]]
    more = ", among others" if len(finding.fix_lines) > LINES_QUOTED else ""
    yield Remark([f"The fix {'removed' if undone.brings_back else 'wrote'}{more}:"], quoted)


def _untested(finding: Finding, remote: Remote) -> Iterator[Remark]:
    lines = "line" if len(finding.untested) == 1 else "lines"
    yield Remark([f"No test runs the changed {lines} {ranges(finding.untested)}."])
    yield from _fixes_near(finding, remote)


def _risky_passage(finding: Finding, remote: Remote) -> Iterator[Remark]:
    assert finding.fix and finding.concern.beats
    fix, story = finding.fix, finding.story
    share = min(floor(100 * finding.concern.beats), 99)
    yield Remark(
        [f"{share}% of recent changes wrote nothing as likely to need a fix."],
        is_stable=False,
        stable_form=["Few recent changes wrote anything as likely to need a fix."],
    )
    opening = f"{'The code here' if fix in story.fixes else 'This function'} was fixed before"
    if fix.citation.commit in story.inherited:
        opening = f"Some of its lines were fixed {BEFORE_ITS_HEADER}"
    yield fix_remark(opening, [fix], remote, 1)
    if (count := len(story.without_inherited(story.fixes + story.other_fixes))) > 1:
        yield Remark(
            [f"The code in this function has needed at least {count:,} fixes."], is_stable=False
        )


def _fixes_near(finding: Finding, remote: Remote) -> Iterator[Remark]:
    story = finding.story
    here, elsewhere = map(story.without_inherited, (story.fixes, story.other_fixes))
    if here:
        yield fix_remark(f"{fixed_here(story)} before", here, remote, FIXES_SHOWN)
    elif elsewhere:
        opening = f"Other lines of this function were fixed {how_often(len(elsewhere))}"
        yield fix_remark(opening, elsewhere, remote, FIXES_SHOWN)._replace(is_stable=False)
    else:
        yield from inherited_fixes(story, story.fixes, remote, 1)


_TELLERS = {
    ConcernKind.FAILING_TEST: _failing_test,
    ConcernKind.OPEN_DEFECT: _open_defect,
    ConcernKind.REWRITES_FIX: _rewrites_fix,
    ConcernKind.UNTESTED: _untested,
    ConcernKind.RISKY_PASSAGE: _risky_passage,
}
