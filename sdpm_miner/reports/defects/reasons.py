"""This module puts in words the facts that explain a place's figure."""

from collections.abc import Sequence
from typing import assert_never

from sdpm_miner.analysis.columns import Columns
from sdpm_miner.analysis.ranking import reasons as facts
from sdpm_miner.analysis.ranking.places import Place
from sdpm_miner.plurals import count_of
from sdpm_miner.reports.text import chance_text

_POSITION = {
    "line": ("path", "function", "line"),
    "passage": ("path", "function", "start_line", "end_line"),
    "function": ("path", "function", "start_line", "end_line"),
    "file": ("path",),
    "directory": ("path",),
}


# Each factor without its figures, which move while the code does not.
FACTORS: dict[type, str] = {
    facts.Changed: "how often it changed",
    facts.Touched: "how often it changed",
    facts.FromFaultyChange: "its lines from a change that needed fixes",
    facts.FileFixed: "the fixes in its file",
    facts.FileChanged: "the recent changes to its file",
    facts.ManyAuthors: "how many people changed its file",
    facts.ByNewcomers: "its changes by occasional contributors",
    facts.Complex: "the complexity of its function",
    facts.Intricate: "its dense code",
    facts.Busy: "its dense code",
    facts.LongLines: "its dense code",
    facts.Recorded: "what the records say of its changes",
    facts.Nearby: "the fixes and changes in related code",
}


def clause_of(reason: facts.Reason) -> str:
    """Return a reason as a clause, with no capital and no full stop."""
    match reason:
        case facts.TestsFail(tests, line, chance, ends_here):
            fail = f" and {len(tests) - 1:,} more fail" if len(tests) > 1 else " fails"
            where = f" at line {line}" if ends_here else f", perhaps because of line {line}"
            return f"{tests[0]}{fail}{where} ({chance_text(chance)} that the fault is here)"
        case facts.NotRun(lines):
            return f"no test runs {count_of(lines, 'line')} of it"
        case facts.Fixed(count, latest, has_inherited):
            what = "it or the code that it came from" if has_inherited else "it"
            return f"{count_of(count, 'bug fix')} changed {what} ({_when(latest, count)})"
        case facts.Changed(count, in_last_year, latest):
            times = how_often(count)
            return f"changed {times}{' in the last year' * in_last_year} ({_when(latest, count)})"
        case facts.Touched(lines, count, latest):
            touched = f"{count_of(lines, 'line')} touched by {count_of(count, 'change set')}"
            return f"{touched} ({_when(latest, count)})"
        case facts.FromFaultyChange(change_set, count):
            return f"holds lines from {change_set[:7]}, which needed {count_of(count, 'later fix')}"
        case facts.FileFixed(count, path):
            return f"{count_of(count, 'bug fix')} in {_file(path)}"
        case facts.FileChanged(count, path):
            return f"{_file(path)} was changed {how_often(count)} in the last year"
        case facts.ManyAuthors(people, years, path):
            return f"{count_of(people, 'person', 'people')} changed {_file(path)} in {years} years"
        case facts.ByNewcomers(count):
            return f"{count_of(count, 'change')} by occasional contributors"
        case facts.Complex(most, is_one_function):
            return f"complexity {most}" if is_one_function else f"complexity up to {most}"
        case facts.Intricate(lines):
            return f"logical or arithmetic operators on at least {count_of(lines, 'line')}"
        case facts.Busy(lines):
            return f"calls or conditions on {count_of(lines, 'line')}"
        case facts.LongLines(length, is_one_line):
            return f"{'a line' if is_one_line else 'lines'} {length:.1f}x the usual length"
        case facts.Recorded(change_set, found, made):
            return (
                f"inspection and test of {change_set[:7]} found {found:.3g} of an estimated "
                f"{made:.3g} defects"
            )
        case facts.Size(lines, is_all, has_possible_fix):
            lack = "with no sure fix" if has_possible_fix else "with no known fix"
            return f"{count_of(lines, 'line')} {lack if is_all else 'long'}"
        case facts.Nearby.SHARES_NAMES_WITH_FIXED_CODE:
            return "shares identifiers with code that was fixed"
        case facts.Nearby.BUSY_FOLDER:
            return "its folder is changed or fixed more than most"
    assert_never(reason)


def clauses_of(place: Place) -> list[str]:
    """Return a clause for each of a place's reasons."""
    return [clause_of(reason) for reason in place.reasons]


def why(place: Place) -> str:
    """Return a place's reasons as one sentence."""
    text = "; ".join(clauses_of(place))
    if place.reasons and isinstance(place.reasons[0], facts.TestsFail):
        return f"{text}."  # it opens with a test's name, which keeps its spelling
    return f"{text[:1].upper()}{text[1:]}."


def advice_of(place: Place) -> str:
    """Return a place's next step as a sentence, or "" if it has none."""
    match place.next_step:
        case None:
            return ""
        case facts.TestsFail(tests):
            return f"Make {tests[0]} pass."
        case facts.NotRun(lines):
            return f"Add a test that runs the {count_of(lines, 'untested line')}."
        case facts.FixLacksTest(commit):
            return f"The fix {commit[:7]} changed no test: check that one covers its case."
    assert_never(place.next_step)


def place_columns(places: Sequence[Place], level: str) -> Columns:
    """Return places as the columns that CSV, JSON and the DataFrames share."""
    names = (*_POSITION[level], "lines", "expected_defects", "defects_per_kloc")
    columns = {name: [getattr(place, name) for place in places] for name in names}
    columns |= {
        "reasons": [clauses_of(place) for place in places],
        "expected_defects_low": [place.low for place in places],
        "expected_defects_high": [place.high for place in places],
        "next_step": [advice_of(place) for place in places],
        "fingerprint": [place.fingerprint for place in places],
    }
    if level in ("passage", "function"):
        columns["class"] = [place.owner for place in places]
    if level == "passage":
        columns["line"] = [place.line for place in places]
        columns["times_average"] = [place.times_average for place in places]
    return columns


def how_often(count: int) -> str:
    return {1: "once", 2: "twice"}.get(count, f"{count:,} times")


def _when(latest: facts.Latest, count: int) -> str:
    return f"{'latest ' * (count > 1)}{latest.commit[:7]} on {latest.date}"


def _file(path: str | None) -> str:
    return "the file" if path is None else path.rpartition("/")[2]
