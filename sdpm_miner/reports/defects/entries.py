"""This module words the entry of a passage, with only facts that a reader can check."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any

from sdpm_miner.analysis.ranking.places import Place
from sdpm_miner.analysis.ranking.reasons import Changed, Reason
from sdpm_miner.analysis.ranking.stories import Citation, Failure, PastFix, Story
from sdpm_miner.history.git.remotes import Remote
from sdpm_miner.plurals import count_of
from sdpm_miner.reports.defects.reasons import FACTORS, clause_of, how_often
from sdpm_miner.reports.entry import Entry, Link, Part, Quoted, Remark, Sentence
from sdpm_miner.reports.findings import location_of
from sdpm_miner.reports.text import amount, chance_text, shortened
from sdpm_miner.source.functions.function import TOP_LEVEL

FIXES_SHOWN = 3
LONGEST_SUBJECT = 90
LONGEST_MESSAGE = 200
BEFORE_ITS_HEADER = "before this function's header was written, so perhaps in other code"


def entry_of(place: Place, remote: Remote, revision: str, most_fixes: int | None = None) -> Entry:
    """Return the entry of a place that has a story.

    `most_fixes` caps each list of fixes. With it, those elsewhere in the function are always listed
    too.
    """
    story = place.story
    assert story and place.start_line and place.end_line
    url = remote.lines_url(revision, place.path, place.start_line, place.end_line)
    headline = (
        failure_headline(story.failures) if story.failures else f"{times(place)} the average line"
    )
    if not story.failures and not place.expected_defects:
        headline = "no code"
    if story.untested:
        headline += f"; no test runs {ranges(story.untested)}"
    # With `most_fixes` the report lists every factor itself.
    needs_factors = not (story.without_inherited(story.fixes) or story.failures or most_fixes)
    factors = [each for each in place.reasons if needs_factors and type(each) in FACTORS]
    return Entry(
        Link(location_of(place), url),
        function_name_of(place),
        headline,
        story.source,
        [
            *map(failure_remark, [*story.failures, *story.other_failures]),
            *_fixes(place, story, remote, most_fixes),
            *_factors(factors),
            *_changes(story, remote, most_fixes or FIXES_SHOWN, factors),
        ],
        path=place.path,
        file_lines=story.file_lines,
    )


def legend(entries: Iterable[Entry]) -> list[str]:
    """Return a note on the marks that these entries show, if they show any."""
    lines = [line for entry in entries for line in entry.source]
    marks = ["> a fix changed this line, or code that stood there"] * any(
        line.is_marked for line in lines
    )
    marks += ["! no test runs this line"] * any(line.is_untested for line in lines)
    return [f"Marks: {'; '.join(marks)}."] if marks else []


def function_name_of(place: Place) -> str:
    """Return the name of a place's function, or "" if it is in none."""
    return "" if place.function in (None, TOP_LEVEL) else place.name or ""


def times(place: Place) -> str:
    """Return a place's risk as a multiple of the average line's, such as "9.4x"."""
    return f"{amount(place.times_average)}x"


def ranges(numbers: Sequence[int]) -> str:
    """Return ascending numbers as ranges, such as "3-5, 9"."""
    runs = [[n for _, n in run] for _, run in groupby(enumerate(numbers), lambda p: p[1] - p[0])]
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def failure_headline(failures: Sequence[Failure]) -> str:
    is_here = any(failure.ends_here for failure in failures)
    return "a test fails here" if is_here else "suspected of failing a test"


def tests_fail(tests: Sequence[str], message: str, where: str = "") -> Sentence:
    """Return a sentence that names the first of some failing tests, and its message."""
    others = len(tests) - 1
    verb = f" and {count_of(others, 'more test')} fail" if others else " fails"
    message = shortened(message.strip().partition("\n")[0], LONGEST_MESSAGE)
    ending: list[Part] = [": ", Quoted(message)] if message else ["."]
    return [Quoted(shortened(tests[0], LONGEST_MESSAGE)), f"{verb}{where}", *ending]


def failure_remark(failure: Failure) -> Remark:
    """Return a remark that names a failing test, its suspected line and the chance of that."""
    where = " at" if failure.ends_here else ", perhaps because of"
    where += f" line {failure.line}"
    chance = f" ({chance_text(failure.chance)} that the fault is in this code)"
    stable, whole = (tests_fail(failure.tests, failure.message, where + e) for e in ("", chance))
    return Remark(whole, is_stable=False, stable_form=stable)


def _fixes(place: Place, story: Story, remote: Remote, most: int | None) -> Iterator[Remark]:
    name = Quoted(function_name_of(place))
    code = "this function" if name else "this code"
    here, others = map(story.without_inherited, (story.fixes, story.other_fixes))
    floor = "at least " * bool(story.other_possible_fixes or len(others) < len(story.other_fixes))
    elsewhere = f"Fixed {floor}{how_often(len(others))} elsewhere in the function"
    if here:
        yield fix_remark(fixed_here(story), here, remote, most or FIXES_SHOWN)
        if others and most:
            yield fix_remark(elsewhere, others, remote, most)
        elif others:
            more = floor.capitalize() + count_of(len(others), "more fix")
            yield Remark([f"{more} changed other lines of ", name, "."], is_stable=False)
    elif others:
        opening = f"No known fix here, but {floor}{len(others):,} elsewhere in the function"
        if story.possible_fixes or story.fixes:
            opening = elsewhere
        yield fix_remark(opening, others, remote, most or FIXES_SHOWN - 1)
    elif story.inherited:
        pass  # they may be its own, so it cannot be said to have none
    elif story.possible_fixes or story.other_possible_fixes:
        yield Remark([f"A commit that may be a fix has changed {code}, but no sure one has."])
    elif any(line.is_code for line in story.source):
        yield Remark([f"No known fix has changed today's lines of {code}."])
    # The short list gives those of other lines only where it has nothing else to cite.
    near = story.fixes if (story.fixes or others) and not most else story.fixes + story.other_fixes
    yield from inherited_fixes(story, near, remote, most or 1)


def fixed_here(story: Story) -> str:
    """Return how often a story's lines were fixed. Possible fixes make that a lower bound."""
    count = len(story.without_inherited(story.fixes))
    return f"Fixed here {'at least ' * bool(story.possible_fixes)}{how_often(count)}"


def inherited_fixes(
    story: Story, fixes: Sequence[PastFix], remote: Remote, most: int
) -> Iterator[Remark]:
    """Yield a remark on those of the fixes that are older than the story's function, if any are."""
    if older := [fix for fix in fixes if fix.citation.commit in story.inherited]:
        yield fix_remark(f"Fixed {how_often(len(older))} {BEFORE_ITS_HEADER}", older, remote, most)


def _factors(factors: Sequence[Reason]) -> Iterator[Remark]:
    if factors:
        clauses = "; ".join(map(clause_of, factors))
        yield Remark(
            [f"Why it ranks here: {clauses}."],
            is_stable=False,
            stable_form=[f"It ranks here for {FACTORS[type(factors[0])]}."],
        )


def _changes(
    story: Story, remote: Remote, most_fixes: int, factors: Sequence[Reason]
) -> Iterator[Remark]:
    if change := story.last_change:
        shown = [fix.citation for fix in story.without_inherited(story.fixes)[:most_fixes]]
        is_cited = change in shown or any(
            change.request is not None and change.request == each.request for each in shown
        )
        if not is_cited:
            yield Remark(["Last changed by ", *cited(change, remote)])
        if count := story.fixes_elsewhere:
            commit = Link(change.commit[:7], remote.commit_url(change.commit))
            fixes = count_of(count, "fix elsewhere was", "fixes elsewhere were")
            yield Remark([f"{fixes} traced to ", commit, "."], is_stable=False)
    if story.recent_changes > 1 and not any(isinstance(each, Changed) for each in factors):
        changed = f"Changed {how_often(story.recent_changes)} in the last year."
        yield Remark([changed], is_stable=False)
    if story.untested:
        lines = "line" if len(story.untested) == 1 else "lines"
        yield Remark([f"Add a test that runs {lines} {ranges(story.untested)}."])


def fix_remark(opening: str, fixes: Sequence[PastFix], remote: Remote, most: int) -> Remark:
    """Return a remark that begins with `opening` and lists the first `most` of the fixes."""
    dates, ending = [fix.citation.date for fix in fixes], ":"
    if dates[most:]:
        ending = ", most recently:" if min(dates[:most]) >= max(dates[most:]) else ", including:"
    return Remark([opening + ending], [_fix_item(fix, remote) for fix in fixes[:most]])


def _fix_item(fix: PastFix, remote: Remote) -> Sentence:
    parts = cited(fix.citation, remote)
    if fix.tests:
        more = f" and {len(fix.tests) - 1} more" if len(fix.tests) > 1 else ""
        return [*parts, " (with ", Quoted(fix.tests[0]), f"{more})"]
    return [*parts, " (changed no test)"] if fix.lacks_test else parts


def cited(citation: Citation, remote: Remote) -> list[Part]:
    """Return the parts that cite a commit: its hash, date, subject and pull request."""
    subject, request = citation.subject, citation.request
    parts: list[Part] = [Link(citation.commit[:7], remote.commit_url(citation.commit))]
    subject = shortened(subject.removesuffix(f" (#{request})"), LONGEST_SUBJECT)
    parts += [f" {citation.date} ", Quoted(subject)] if subject else [f" {citation.date}"]
    if request is not None:
        parts += [" ", Link(remote.request_name(request), remote.request_url(request))]
    return parts


def citation_keys(citation: Citation, remote: Remote) -> dict[str, Any]:
    request = citation.request
    return {
        "commit": citation.commit,
        "date": citation.date,
        "subject": citation.subject,
        "url": remote.commit_url(citation.commit),
        "pull_request": request,
        "pull_request_url": None if request is None else remote.request_url(request),
    }


def story_keys(story: Story, remote: Remote) -> dict[str, Any]:
    """Return a story's source, fixes, untested lines and failing tests, for JSON."""

    def listed(fixes: Sequence[PastFix]) -> list[dict[str, Any]]:
        return [citation_keys(fix.citation, remote) | {"tests": fix.tests} for fix in fixes]

    return {
        "source": [{"line": line.number, "text": line.text} for line in story.source],
        "fixes": listed(story.fixes),
        "other_fixes_in_function": listed(story.other_fixes),
        "untested_lines": story.untested,
        "failing_tests": [failure._asdict() for failure in story.failures],
    }
