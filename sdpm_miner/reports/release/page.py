"""This module builds the report of `sdpm release`: one page for a meeting."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sdpm_miner.analysis.line_model.effects import failures_effect
from sdpm_miner.analysis.ranking.places import Place
from sdpm_miner.analysis.release.parts import Share
from sdpm_miner.analysis.release.readiness import Readiness
from sdpm_miner.inputs.ci.coverage import LineState
from sdpm_miner.models.balance import Balance
from sdpm_miner.plurals import count_of
from sdpm_miner.reports.defects import balance as words
from sdpm_miner.reports.defects import known, overview
from sdpm_miner.reports.defects.effects import effect_keys
from sdpm_miner.reports.defects.entries import LONGEST_SUBJECT, entry_of, legend, story_keys
from sdpm_miner.reports.defects.owners import NO_OWNER_LABEL
from sdpm_miner.reports.defects.reasons import place_columns
from sdpm_miner.reports.document import Chart, Column, Document, Records, Row, Series, Table
from sdpm_miner.reports.entry import Entry
from sdpm_miner.reports.period import fork_sentences, since_words
from sdpm_miner.reports.release import rows
from sdpm_miner.reports.text import chance_text, share_of, shortened

SHORT_LIST = 5
ROWS_SHOWN = 12
TO_READ = "Read and test before shipping"
WHAT_COUNTS = (
    "Fixed counts the commits that are surely bug fixes. Written counts those that the new code "
    "has needed, and those that it will probably need. Ranges are 90% intervals."
)


def title_of(release: Readiness) -> str:
    snapshot = release.rating.snapshot
    where = "".join(f"{' and' if n else ':'} {path}" for n, path in enumerate(release.focus.paths))
    name, date = release.tag or snapshot.commit[:7], snapshot.chronicle.date_of_commit(-1)
    return f"Release of {snapshot.remote.name} at {name} ({date}){where}"


def summary_of(release: Readiness) -> list[str]:
    """Return the balance, and then what stands in the way of shipping."""
    period, balance, rating = release.period, release.balance, release.rating
    work = f"{count_of(release.change_sets, 'change set')} wrote {count_of(release.lines, 'line')}"
    sentences = [words.balance_sentence(balance, release.can_tell)]
    sentences.append(f"{work} of source{since_words(period)}.")
    if own := sum(bool(each.mends_new_code) for each in release.fixes):
        sentences.append(f"{own:,} of the fixes mended code that was written since then.")
    if unsure := release.possible_fixes:
        sentences.append(
            f"Not counted: {count_of(unsure, 'possible fix')}, which `sdpm fixes` lists and tells "
            "how to confirm."
        )
    sentences += [*fork_sentences(period), *_of_checks(release)]
    return sentences + overview.caveats(rating)


def _of_checks(release: Readiness) -> Iterator[str]:
    rating, new = release.rating, release.new_lines
    if (effect := failures_effect(rating)) and effect.failing:
        fail = "fails" if effect.failing == 1 else "fail"
        yield f"{effect.failing:,} of {count_of(effect.tests, 'test')} {fail}."
    elif effect:
        yield f"No test fails, of {effect.tests:,}."
    if rating.coverage is not None and new.any():
        measured = int((rating.coverage[new] != LineState.UNKNOWN).sum())
        lines = f"{count_of(measured, 'new line')} of code that the coverage report measures"
        if untested := _untested(release):
            yield f"No test runs {untested:,} of the {lines}."
        else:
            yield f"Tests run all {lines}." if measured else "The coverage measures no new line."
    if rating.inspections:
        yield known.verdict_sentences(rating, release.focus)[0]
        if new.any():
            share = share_of(float((rating.inspections.readers[new] > 0).mean()))
            yield f"Of the new lines of code, {share} are inspected."


def _untested(release: Readiness) -> int | None:
    if (coverage := release.rating.coverage) is None:
        return None
    return int((coverage[release.new_lines] == LineState.UNTESTED).sum())


def for_people(release: Readiness, level: str | None, top: int | None) -> Document:
    """Return the page. Without a `level`, its parts are the owners if there are several."""
    entries, most = [_entry(release, place) for place in release.passages], top or ROWS_SHOWN
    has_owners = release.owners is not None and (level == "owner" or len(release.owners) > 1)
    by_owner = has_owners and level != "directory"
    shares = release.owners if by_owner else release.folders
    defects = known.open_defects(release.rating, release.focus)
    tables = [
        _failure_table(release, most),
        known.defect_table(known.heading_of(defects), defects[: known.DEFECTS_SHOWN]),
        _fix_table(release, most),
        _share_table(release, "owner" if by_owner else "folder", shares or (), most),
        _trend_table(release),
    ]
    notes = legend(entries) + [WHAT_COUNTS] * release.can_tell
    if by_owner and sum(each.lines for each in shares or ()) > release.lines:
        notes.append("A file with several owners counts for each.")
    title, summary, nothing = title_of(release), summary_of(release), Records.of((), ())
    page = Document(
        "release", title, summary, {}, nothing, tables, _charts(release), notes, entries
    )
    return replace(page, entries_title=TO_READ)


def _entry(release: Readiness, place: Place) -> Entry:
    snapshot, inspections = release.rating.snapshot, release.rating.inspections
    entry = entry_of(place, snapshot.remote, snapshot.commit)
    if inspections is None:
        return entry
    state = "inspected" if _is_inspected(release, place) else "not inspected"
    return replace(entry, headline=f"{entry.headline}; {state}")


def _is_inspected(release: Readiness, place: Place) -> bool | None:
    snapshot, inspections = release.rating.snapshot, release.rating.inspections
    line = snapshot.file_starts[snapshot.paths.index(place.path)] + place.line - 1
    return bool(inspections.inspected_lines[line]) if inspections else None


def _heading(title: str, shown: int, total: int, which: str) -> str:
    return title if shown >= total else f"{title}: {which} {shown:,} of {total:,}"


def _failure_table(release: Readiness, most: int) -> Table:
    snapshot, found = release.rating.snapshot, []
    for defect in release.rating.failures:
        line, more = defect.suspects[0].lines[0], len(defect.tests) - 1
        where = f"{snapshot.paths[snapshot.line_file[line]]}:{snapshot.line_numbers[line]}"
        tests = shortened(defect.tests[0].id, LONGEST_SUBJECT) + f" and {more:,} more" * bool(more)
        found.append(
            {"tests": tests, "where": where, "chance": chance_text(defect.suspects[0].chance)}
        )
    found += [{"tests": shortened(t, LONGEST_SUBJECT)} for t in release.rating.unplaced_failures]
    columns = [
        Column("tests", "test"),
        Column("where", "first suspect"),
        Column("chance", "chance", ""),
    ]
    return Table(_heading("Failing tests", most, len(found), "the first"), columns, found[:most])


def _fix_table(release: Readiness, most: int) -> Table:
    found = [
        {
            "commit": fix.citation.commit[:7],
            "date": fix.citation.date,
            "defect": {True: "new", False: "older", None: "unknown"}[mends_new_code],
            "subject": shortened(fix.citation.subject, LONGEST_SUBJECT),
        }
        for fix, _, mends_new_code in release.fixes[:most]
    ]
    columns = [Column("commit", "fix"), Column("date", "date"), Column("defect", "code")]
    title = _heading("Fixed", most, len(release.fixes), "the latest")
    return Table(title, [*columns, Column("subject", "subject")], found)


def _cells(lines: int, balance: Balance) -> Row:
    return {
        "lines": lines,
        "fixed": balance.fixed,
        "written": words.written_amount(balance),
        "range": words.written_range(balance) if balance.written.estimate else "",
        "verdict": words.verdict_of(balance).partition(" (")[0],
    }


def _figure_columns(can_tell: bool) -> list[Column]:
    columns = [Column("lines", "lines written", ","), Column("fixed", "fixed", ",")]
    estimates = [Column("written", "written", ""), Column("range", "range", "")]
    return columns + [*estimates, Column("verdict", "balance")] * can_tell


def _share_table(release: Readiness, noun: str, shares: Sequence[Share], most: int) -> Table:
    """Return the parts, or the worst and the best of them. A lone folder would say nothing new."""
    shown = (
        shares
        if len(shares) <= most
        else [*shares[: -(-most // 2)], *shares[len(shares) - most // 2 :]]
    )
    found = [
        {"name": each.name or NO_OWNER_LABEL, **_cells(each.lines, each.balance)} for each in shown
    ]
    title = _heading(f"By {noun}", most, len(shares), "the worst and best")
    columns = [Column("name", noun), *_figure_columns(release.can_tell)]
    return Table(title, columns, found if len(found) > 1 or noun == "owner" else [])


def _trend_table(release: Readiness) -> Table:
    found = [
        {"name": stage.name, "date": stage.date, **_cells(lines, balance)}
        for stage, lines, balance in release.stages
    ]
    columns = [
        Column("name", "up to"),
        Column("date", "date"),
        *_figure_columns(release.can_tell),
    ]
    return Table(
        "Each period since the one before it, as known at this revision",
        columns,
        found if len(found) > 1 else [],
    )


def _charts(release: Readiness) -> list[Chart]:
    balances, x = [each.balance for each in release.stages], range(len(release.stages))
    series = [Series("fixed", x, [each.fixed for each in balances], "bars")]
    if release.can_tell:
        written = [each.written for each in balances]
        y = [each.estimate for each in written]
        low, high = zip(*map(words.whole_range, balances), strict=True) if y else ((), ())
        series.append(Series("written", x, y, "bars", low, high))
    names = [each.stage.name for each in release.stages]
    return [
        Chart(
            "Defects fixed and written",
            "each pair covers all since the one to its left",
            "defects",
            series,
            names,
        )
    ] * (len(names) > 1)


def for_programs(release: Readiness, level: str | None) -> Document:
    """Return all rows. Those of CSV are the owners' or the folders', by the `level`."""
    rating, period, remote = release.rating, release.period, release.rating.snapshot.remote
    passages = dict(place_columns(list(release.passages), "passage"))
    passages["evidence"] = [p.story and story_keys(p.story, remote) for p in release.passages]
    owners, folders = rows.owner_records(release), rows.folder_records(release)
    data = {
        **overview.rating_keys(rating),
        "paths": release.focus.paths,
        "since": {
            "name": period.name,
            "date": period.date,
            "revision": period.start.commit,
            "fork_date": period.fork_date,
        },
        "change_sets": release.change_sets,
        "lines": release.lines,
        **words.balance_keys(release.balance, release.can_tell),
        "has_enough_history": release.can_tell,
        "untested_lines": _untested(release),
        "test_results": effect_keys(rating)["test_results"],
        "open_defects": len(known.open_defects(rating, release.focus))
        if rating.inspections
        else None,
        "passages": overview.records_of(passages),
        "fixes": rows.fix_records(release),
        "owners": owners,
        "directories": folders,
        "trend": rows.trend_records(release),
    }
    return Document("release", title_of(release), (), data, owners if level == "owner" else folders)
