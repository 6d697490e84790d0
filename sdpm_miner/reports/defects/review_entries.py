"""What is said of each kind of finding: what the diff does not show."""

from collections.abc import Iterator
from math import floor

from sdpm_miner.analysis.line_model.reasons import count_of
from sdpm_miner.analysis.review.concerns import RISKY, Kind
from sdpm_miner.analysis.review.findings import Finding
from sdpm_miner.history.remote import Remote
from sdpm_miner.reports.defects.entries import (
    cited,
    failure_statement,
    fix_statement,
    how_often,
    name_of,
    ranges,
)
from sdpm_miner.reports.entry import Entry, Link, Quoted, Sentence, Statement
from sdpm_miner.reports.text import shortened

FIXES_SHOWN = 2
LINES_QUOTED = 3
LONGEST_QUOTE = 120
HEADLINES = {
    Kind.FAILING_TEST: "a test fails here",
    Kind.REWRITES_FIX: "rewrites a recent fix",
    Kind.UNTESTED: "no test runs these lines",
    Kind.RISKY_PASSAGE: "riskier than most new code",
}


def entry_of(finding: Finding, remote: Remote, revision: str | None) -> Entry:
    """Lines are linked only if they are in a `revision`, and not uncommitted."""
    (start, end), place = finding.passage, finding.place
    url = remote.lines_url(revision, place.path, start, end) if revision else None
    statements = list(_TELLERS[finding.kind](finding, remote))
    if step := next_step(finding):
        statements.append(Statement(step))
    location = Link(f"{place.path}:{ranges(range(start, end + 1))}", url)
    return Entry(
        location, name_of(place), HEADLINES[finding.kind], finding.story.source, statements
    )


def next_step(finding: Finding) -> Sentence:
    """Nothing, rather than advice that would fit any code."""
    fix = finding.fix
    if finding.kind is Kind.UNTESTED:
        return [f"Add a test that runs {'it' if len(finding.untested) == 1 else 'them'}."]
    if fix and finding.edited_tests:
        test = Quoted(finding.edited_tests[0])
        return [
            "That fix came with ",
            test,
            ", which this change edits too: check that its case is still there.",
        ]
    if fix and fix.tests:
        more = f" and {len(fix.tests) - 1} more" if len(fix.tests) > 1 else ""
        return [
            "That fix came with ",
            Quoted(fix.tests[0]),
            f"{more}, which this change leaves alone: run that.",
        ]
    if fix and fix.lacks_test:
        return ["That fix changed no test, so check its case by hand."]
    return []


def _failing_test(finding: Finding, _: Remote) -> Iterator[Statement]:
    return map(failure_statement, finding.failures)


def _rewrites_fix(finding: Finding, remote: Remote) -> Iterator[Statement]:
    undone, lines = finding.concern.undone, count_of(len(finding.fix_lines), "line")
    assert undone and finding.fix
    if undone.brings_back:
        opening = f"Brings back {lines} that this fix removed:"
    else:
        verb = "Rewrites" if any(line.is_marked for line in finding.story.source) else "Removes"
        opening = f"{verb} {lines} that this fix wrote:"
    yield Statement([opening], [cited(finding.fix.citation, remote)])
    quoted = [[Quoted(shortened(text, LONGEST_QUOTE))] for text in finding.fix_lines[:LINES_QUOTED]]
    more = ", among others" if len(finding.fix_lines) > LINES_QUOTED else ""
    yield Statement([f"The fix {'removed' if undone.brings_back else 'wrote'}{more}:"], quoted)


def _untested(finding: Finding, remote: Remote) -> Iterator[Statement]:
    lines = "line" if len(finding.untested) == 1 else "lines"
    yield Statement([f"No test runs the changed {lines} {ranges(finding.untested)}."])
    yield from _fixes_near(finding, remote)


def _risky_passage(finding: Finding, remote: Remote) -> Iterator[Statement]:
    beats, story = finding.concern.beats, finding.story
    counts = ((finding.conditions, "condition"), (finding.calls, "call"))
    holds = " and ".join(count_of(count, noun) for count, noun in counts if count)
    yield Statement([f"Among this change's riskiest lines{f', with {holds}' if holds else ''}."])
    if beats is not None and beats >= RISKY:
        share = min(floor(100 * beats), 99)
        yield Statement([f"{share}% of recent changes wrote nothing as risky."], is_stable=False)
    yield from _fixes_near(finding, remote)
    if (earlier := story.recent_changes - 1) > 0:
        changed = f"The code here was changed {how_often(earlier)} in the year before."
        yield Statement([changed], is_stable=False)


def _fixes_near(finding: Finding, remote: Remote) -> Iterator[Statement]:
    here, elsewhere = finding.story.fixes, finding.story.other_fixes
    if here:
        yield fix_statement(f"Fixed here {how_often(len(here))} before", here, remote, FIXES_SHOWN)
    elif elsewhere:
        opening = f"Other lines of this function were fixed {how_often(len(elsewhere))}"
        yield fix_statement(opening, elsewhere, remote, FIXES_SHOWN)


_TELLERS = {
    Kind.FAILING_TEST: _failing_test,
    Kind.REWRITES_FIX: _rewrites_fix,
    Kind.UNTESTED: _untested,
    Kind.RISKY_PASSAGE: _risky_passage,
}
