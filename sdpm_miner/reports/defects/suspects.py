"""This module builds the report of `sdpm locate`."""

from collections.abc import Iterator, Sequence
from typing import Any, assert_never

from sdpm_miner.analysis.line_model.effects import failures_effect
from sdpm_miner.analysis.locate import Accused, Inquiry, path_of
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.ranking.stories import SourceLine, Teller
from sdpm_miner.analysis.suspects import records as facts
from sdpm_miner.plurals import count_of
from sdpm_miner.reports.defects import overview
from sdpm_miner.reports.defects.entries import ranges, tests_fail
from sdpm_miner.reports.defects.runner_advice import advice_on
from sdpm_miner.reports.document import Document, Records
from sdpm_miner.reports.entry import Entry, Link, Part, Quoted, Remark, Sentence, plain
from sdpm_miner.reports.inspection.excerpts import clipped
from sdpm_miner.reports.text import chance_text, shortened
from sdpm_miner.source.functions.function import TOP_LEVEL

SHORT_LIST = 5
WORTH_SHOWING, WEAK = 0.02, 0.4  # chances
AROUND = 2  # lines of source on each side of a marked one
MOST_TESTS, LONGEST_RANGES = 100, 60
HEADER = (
    "path",
    "function",
    "start_line",
    "end_line",
    "chance",
    "tests",
    "reasons",
    "line",
    "class",
)


def document(inquiry: Inquiry, top: int | None) -> Document:
    """Return the suspects, as entries for people and as rows for programs."""
    rating, snapshot = inquiry.rating, inquiry.rating.snapshot
    edits = ", with uncommitted edits" * inquiry.has_uncommitted_edits
    title = f"Suspects of failing tests in {snapshot.remote.name} at {inquiry.revision[:7]}{edits}"
    rows = [_row(snapshot, each) for each in inquiry.accused[:top]]
    effect = failures_effect(rating)
    assert effect
    data = {
        **overview.rating_keys(rating),
        "revision": inquiry.revision,
        "uncommitted_edits": inquiry.has_uncommitted_edits,
        "since": inquiry.since,
        "test_results": effect._asdict(),
        "unplaced_tests": list(rating.unplaced_failures),
        "suspects": Records.of((*HEADER, "suspect_lines"), rows),
    }
    shown, teller = _shown(inquiry, top), Teller(rating)
    entries = [_entry(inquiry, each, teller) for each in shown]
    notes = ["Marks: `>` the likeliest lines."] * bool(entries)
    if any(line.is_untested for entry in entries for line in entry.source):
        notes = ["Marks: `>` the likeliest lines; `!` no test runs this line."]
    summary = [*_summary(inquiry), *overview.caveats(rating)]
    return Document(
        "locate", title, summary, data, Records.of(HEADER, rows), (), (), notes, entries
    )


def _shown(inquiry: Inquiry, top: int | None) -> Sequence[Accused]:
    """Return the short list. By default it has each defect's first suspect, and no long shots."""
    if top:
        return inquiry.accused[:top]
    firsts = {defect.suspects[0].place for defect in inquiry.rating.failures[:SHORT_LIST]}
    return [
        each
        for rank, each in enumerate(inquiry.accused)
        if each.place in firsts or (rank < SHORT_LIST and each.chance >= WORTH_SHOWING)
    ]


def _summary(inquiry: Inquiry) -> Iterator[str]:
    rating, effect = inquiry.rating, failures_effect(inquiry.rating)
    assert effect
    flaky = f" ({count_of(effect.flaky, 'flaky one')} not counted)" * bool(effect.flaky)
    if not effect.failing:
        yield f"No test fails, of {effect.tests:,}{flaky}, so there is nothing to locate."
        return
    fail = "fails" if effect.failing == 1 else "fail"
    causes = f", probably for {count_of(effect.known_defects, 'defect')}"
    causes *= effect.failing > 1 and effect.known_defects > 0
    yield f"{effect.failing:,} of {count_of(effect.tests, 'test')} {fail}{flaky}{causes}."
    if any(test.message.startswith("panic: ") for d in rating.failures for test in d.tests):
        yield "A panic ends its package's run, so any later tests there did not run."
    if unplaced := rating.unplaced_failures:
        points = count_of(len(unplaced), "failure points", "failures point")
        yield f"{points} to no code in scope, by trace or by name."
    strong = {each.place for each in inquiry.accused if each.chance >= WEAK}
    weak = [d for d in rating.failures if strong.isdisjoint(s.place for s in d.notable)]
    if weak:
        which = f" for {len(weak):,} of the defects" * (effect.known_defects > 1)
        yield f"The evidence is weak{which}: no suspect has a chance of {WEAK:.0%}."
    if unplaced or any(not defect.has_spectra for defect in weak):
        yield advice_on(rating.snapshot.paths)
    if (weak or unplaced) and inquiry.since is None:
        yield "If these tests passed at some commit, name it with `--since`."


def _lines(snapshot: Snapshot, lines: Sequence[int]) -> list[int]:
    return sorted(int(snapshot.line_numbers[line]) for line in lines)


def _row(snapshot: Snapshot, accused: Accused) -> dict[str, Any]:
    worst, *others = accused.suspicions
    marked = _lines(snapshot, worst.suspect.lines)
    name, owner, start, end = TOP_LEVEL, "", marked[0], marked[-1]
    if accused.place < len(snapshot.functions):
        own = snapshot.functions[accused.place]
        name, owner, start, end = own.name, own.owner, own.start_line, own.end_line
    notable = [worst, *(each for each in others if each.suspect.chance >= facts.NOTABLE_CHANCE)]
    return {
        "path": path_of(snapshot, accused),
        "function": name,
        "start_line": start,
        "end_line": end,
        "chance": accused.chance,
        "tests": [test for each in notable for test in each.tests][:MOST_TESTS],
        "reasons": [plain(each) for each in _reasons(snapshot, worst.suspect)],
        "line": int(snapshot.line_numbers[worst.line]),
        "class": owner,
        "suspect_lines": marked,
    }


def _reasons(snapshot: Snapshot, suspect: facts.Suspect) -> list[Sentence]:
    reasons = [_clause(snapshot, ground) for ground in suspect.grounds]
    return reasons or [["nothing ties it to the failure: it ranks by its own risk and its file"]]


def _clause(snapshot: Snapshot, ground: facts.Ground) -> Sentence:
    match ground:
        case facts.InTrace(line, is_deepest):
            where = "goes no deeper into this code than" if is_deepest else "passes through"
            return [f"a trace {where} line {snapshot.line_numbers[line]}"]
        case facts.RunBy(line):
            return [f"{_runners(ground)} line {snapshot.line_numbers[line]}"]
        case facts.NeverRun():
            return ["by the coverage, no failing test runs it"]
        case facts.ChangedSince(lines, commit, passed_then):
            numbers = shortened(ranges(_lines(snapshot, lines)), LONGEST_RANGES)
            when = f"since {commit[:7]}" + ", where the tests passed" * passed_then
            return [f"it changed at line{'s' * (len(lines) > 1)} {numbers} {when}"]
        case facts.SharesWords(words):
            parts: list[Part] = [part for word in words for part in (", ", Quoted(word))]
            return ["it shares words with the test or its message: ", *parts[1:]]
    assert_never(ground)


def _runners(ground: facts.RunBy) -> str:
    """Return who runs a line, with the verb."""
    failing = "the failing test" if ground.of == 1 else f"the {ground.of:,} failing tests"
    if ground.failing < ground.of:
        failing = f"{ground.failing:,} of {failing}"
    if ground.passing:
        return f"{failing} and {count_of(ground.passing, 'passing one')} run"
    return f"only {failing} run{'s' * (ground.failing == 1)}"


def _entry(inquiry: Inquiry, accused: Accused, teller: Teller) -> Entry:
    snapshot, worst = inquiry.rating.snapshot, accused.suspicions[0]
    row, url = _row(snapshot, accused), None
    path, start, end = row["path"], row["start_line"], row["end_line"]
    if not inquiry.has_uncommitted_edits:
        url = snapshot.remote.lines_url(inquiry.revision, path, start, end)
    name = TOP_LEVEL
    if accused.place < len(snapshot.functions):
        name = snapshot.functions[accused.place].qualified_name
    why: list[Part] = [part for each in _reasons(snapshot, worst.suspect) for part in ("; ", *each)]
    remarks = [Remark(["Why: ", *why[1:], "."])]
    is_first = worst.defect.suspects[0].place == accused.place
    if is_first or len(inquiry.rating.failures) > 1:
        remarks.insert(0, Remark(tests_fail(worst.tests, worst.defect.tests[0].message)))
    source = _source(snapshot, worst.suspect, inquiry.sources[path], teller)
    location = Link(f"{path}:{ranges(range(start, end + 1))}", url)
    return Entry(location, name, f"chance {chance_text(accused.chance)}", source, remarks)


def _source(
    snapshot: Snapshot, suspect: facts.Suspect, text: Sequence[str], teller: Teller
) -> list[SourceLine]:
    """Return the suspect's marked lines, with a few of its others around each."""
    file = snapshot.lines_of(int(snapshot.line_file[suspect.lines[0]]))
    first, last = min(suspect.lines) - AROUND, max(suspect.lines) + AROUND
    span = range(max(first, file.start), min(last + 1, file.stop))
    found = []
    for index, line in zip(span, teller.source(span[0], span[-1], text, set()), strict=True):
        if snapshot.line_place[index] == suspect.place:
            is_near = min(abs(index - each) for each in suspect.lines) <= AROUND
            (row,) = clipped([line.text], 1)
            is_marked, is_code = index in suspect.lines, line.is_code and is_near
            found.append(line._replace(text=row, is_marked=is_marked, is_code=is_code))
    return found
