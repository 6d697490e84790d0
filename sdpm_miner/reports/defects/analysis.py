"""This module builds the report of `sdpm analyze`."""

from collections.abc import Sequence
from typing import Any

from sdpm_miner.analysis.columns import line_columns
from sdpm_miner.analysis.ranking.places import Place, expected_by
from sdpm_miner.analysis.ranking.trend import Rise
from sdpm_miner.analysis.survey import Survey, Untested
from sdpm_miner.plurals import count_of
from sdpm_miner.reports.defects import balance, known, overview
from sdpm_miner.reports.defects.effects import effect_keys, effect_sentences
from sdpm_miner.reports.defects.entries import entry_of, legend, ranges, story_keys
from sdpm_miner.reports.defects.reasons import place_columns, why
from sdpm_miner.reports.defects.subfolders import subfolder_columns, with_subfolders
from sdpm_miner.reports.document import Column, Document, Records, Row, Table
from sdpm_miner.reports.entry import Entry
from sdpm_miner.reports.findings import Findings, location_of
from sdpm_miner.reports.period import fork_sentences, since_words
from sdpm_miner.reports.text import amount, shortened

SHORT_LIST = 10
UNTESTED_SHOWN = 5
LONGEST_RANGES = 100
AFTER_WHAT_IF = ("last_commit", "covered", "class")  # new columns go after all released ones
PLURALS = {
    "line": "lines",
    "passage": "passages",
    "function": "functions",
    "file": "files",
    "directory": "directories",
}
WHY_TOTALS_DIFFER = (
    "The total differs from an earlier run's mostly because it follows the recent rate of fixes: "
    "mending bugs raises it. For a trend, run `sdpm release`."
)
ADVICE = (
    "`sdpm inspect` starts a round of reading; `sdpm explain PLACE` shows the evidence; "
    "`sdpm backtest`, how far to trust it."
)


def title_of(survey: Survey) -> str:
    snapshot = survey.rating.snapshot
    date = snapshot.chronicle.date_of_commit(-1)
    return f"Remaining defects in {snapshot.remote.name} at {snapshot.commit[:7]} ({date})"


def summary_of(survey: Survey) -> list[str]:
    """Return the opening sentences: the totals, what they rest on, the what-if and the trend."""
    rating, own = survey.rating, survey.total()
    sentences = overview.totals(rating)
    if survey.focus.paths:
        effects = effect_sentences(rating)
        sentences = [_of_the_whole(each) if each in effects else each for each in sentences]
        if rating.has_total:
            sentences[0] = _of_paths(survey)
        else:
            sentences.insert(1, _of_paths(survey))
        if rating.has_enough_history and (forecast := survey.forecast()):
            sentences[1] = overview.forecast_sentence(forecast)
    sentences += known.verdict_sentences(rating, survey.focus, with_total=True)
    if survey.what_if and own.estimate:
        better = survey.total(survey.what_if)
        fewer = f"{1 - better.estimate / own.estimate:.0%} fewer"
        left = f"about {amount(better.estimate)} would remain"
        left += f" ({overview.span(better.low, better.high)}): {fewer}"
        left = left if rating.has_total else f"{fewer} would remain"
        sentences.append(f"With the what-if efficiencies, {left}.")
    return sentences + since_sentences(survey) + overview.caveats(rating)


def since_sentences(survey: Survey) -> list[str]:
    """Return the balance of `--since`, and why the two totals are not compared."""
    if not (survey.since and survey.trend):
        return []
    period, own, can_tell = survey.since
    riskier = count_of(len(survey.trend.riskier), "changed function")
    sentences = [
        f"{riskier} got riskier{since_words(period)}.",
        balance.balance_sentence(own, can_tell),
        *fork_sentences(period),
    ]
    return sentences + [WHY_TOTALS_DIFFER] * bool(survey.rating.has_enough_history)


def _of_paths(survey: Survey) -> str:
    own, whole, paths = survey.total(), survey.rating.total, " and ".join(survey.focus.paths)
    if not survey.rating.has_total:
        return f"Of the risk, {own.estimate / (whole.estimate or 1):.0%} is in {paths}."
    return (
        f"About {amount(own.estimate)} defects probably remain in {paths} (90% interval "
        f"{overview.span(own.low, own.high)}), of {amount(whole.estimate)} in the whole repository."
    )


def _of_the_whole(sentence: str) -> str:
    """Return a sentence with its figures, if it has any, marked as the whole repository's."""
    if not any(map(str.isdigit, sentence)):
        return sentence
    return f"In the whole repository, {sentence[0].lower()}{sentence[1:]}"


def listed(survey: Survey, level: str, top: int | None) -> tuple[list[Place], list[str]]:
    """Return the places of the short list, and notes on how to read it."""
    groups, hidden = survey.short_list(level, top or SHORT_LIST)
    places = [place for place in survey.places(level, groups) if place.expected_defects > 0]
    notes = legend(entries_of(survey, places).values())
    return places, notes + [dismissed_note(hidden)] * bool(hidden)


def dismissed_note(count: int) -> str:
    return f"{count_of(count, 'dismissed place is', 'dismissed places are')} hidden."


def entries_of(survey: Survey, places: Sequence[Place]) -> dict[str, Entry]:
    """Return an entry for each place that has a story, by the place's fingerprint."""
    snapshot = survey.rating.snapshot
    return {p.fingerprint: entry_of(p, snapshot.remote, snapshot.commit) for p in places if p.story}


def findings(survey: Survey, level: str, top: int | None) -> Findings:
    """Return the short list for review tools."""
    places, notes = listed(survey, level, top)
    riskier = survey.trend.riskier[: top or SHORT_LIST] if survey.trend else ()
    title, summary, entries = title_of(survey), summary_of(survey), entries_of(survey, places)
    defects = known.open_defects(survey.rating, survey.focus)
    return Findings("analyze", title, summary, places, riskier, notes, False, entries, defects)


def for_people(survey: Survey, level: str, top: int | None) -> Document:
    """Return the report with a short list, which gives reasons even for lines."""
    places, notes = listed(survey, level, top)
    entries, tables = list(entries_of(survey, places).values()), []
    if not entries:
        groups = [place.group for place in places]
        what_if = expected_by(survey.what_if, level)[groups] if survey.what_if else None
        heading = f"{PLURALS[level].capitalize()} with the most expected defects"
        tables.append(_table(heading, places, level, what_if))
    if level == "directory":
        tables = with_subfolders(tables[0], survey, top or SHORT_LIST)
    return document_of(survey, top, tables, notes + [ADVICE] * bool(places), entries)


def document_of(
    survey: Survey,
    top: int | None,
    ranking: Sequence[Table],
    notes: list[str],
    entries: Sequence[Entry] = (),
) -> Document:
    """Return the report for people around a level's own tables or entries."""
    tables = [*ranking, _untested_table(survey.untested(top or UNTESTED_SHOWN))]
    if survey.trend and survey.since:
        riskier = survey.trend.riskier[: top or SHORT_LIST]
        tables.append(rise_table(f"Riskier since {survey.since.period.name}", riskier))
    title, summary = title_of(survey), summary_of(survey)
    defects = known.open_defects(survey.rating, survey.focus)
    lead = [known.defect_table(known.heading_of(defects), defects[: known.DEFECTS_SHOWN])]
    nothing = Records.of((), ())
    return Document("analyze", title, summary, {}, nothing, tables, (), notes, entries, lead)


def for_programs(survey: Survey, level: str, top: int | None) -> Document:
    """Return the report with every row, unless `top` is given. Dismissals do not apply."""
    rating, snapshot = survey.rating, survey.rating.snapshot
    groups = survey.ranked(level)[:top]
    places = survey.places(level, groups) if level != "line" else []
    columns = dict(
        line_columns(rating, groups) if level == "line" else place_columns(places, level)
    )
    if survey.what_if:
        columns["what_if_defects"] = expected_by(survey.what_if, level)[groups]
        columns |= {name: columns.pop(name) for name in AFTER_WHAT_IF if name in columns}
    if level == "directory":
        columns |= subfolder_columns(rating, places)
    data = keys_of(survey, level, top)
    records = data[PLURALS[level]] = overview.records_of(columns)
    if top and level == "passage":
        evidence = [place.story and story_keys(place.story, snapshot.remote) for place in places]
        data["passages"] = overview.records_of(columns | {"evidence": evidence})
    return Document("analyze", title_of(survey), (), data, records)


def keys_of(survey: Survey, level: str, top: int | None) -> dict[str, Any]:
    """Return the JSON keys that every level has."""
    rating, snapshot, chosen = survey.rating, survey.rating.snapshot, survey.focus.chosen
    data: dict[str, Any] = {
        **overview.rating_keys(rating),
        "level": level,
        "basis": rating.basis,
        "has_enough_history": rating.has_enough_history,
        "paths": survey.focus.paths,
        "total_lines": int(chosen.sum()),
        "total_files": len(set(snapshot.line_file[chosen].tolist())),
        "total_change_sets": len(snapshot.times),
        "traced_fixes": len(rating.traces.sure.traced),
        **overview.interval_keys("expected_defects", survey.total()),
        **overview.interval_keys("forecast_fixes", survey.forecast()),
        **effect_keys(rating),
        **known.verdict_keys(rating, survey.focus),
        **known.open_defect_keys(rating, survey.focus),
    }
    if survey.what_if:
        data |= overview.interval_keys("what_if_defects", survey.total(survey.what_if))
    if trend := survey.trend:
        riskier = trend.riskier[:top]
        rises = dict(place_columns([rise.place for rise in riskier], "function"))
        rises["expected_defects_before"] = [rise.before for rise in riskier]
        data["since"] = {"revision": trend.revision, "expected_defects": trend.total_before}
        data["riskier"] = overview.records_of(rises)
    if survey.since:
        data["balance"] = balance.balance_keys(survey.since.balance, survey.since.can_tell)
    return data


def place_row(place: Place) -> dict[str, Any]:
    """Return a place's cells, for `place_table`."""
    return {
        "defects": amount(place.expected_defects),
        "interval": overview.span(place.low, place.high),
        "lines": place.lines,
        "function": place.name,
        "where": location_of(place),
        "why": why(place),
    }


def place_table(title: str, rows: Sequence[Row], *figures: Column) -> Table:
    """Return a table of places, with the columns of `figures` after their expected defects."""
    named = [Column("function", "function")] if any(row["function"] for row in rows) else []
    columns = [Column("defects", "defects", ""), *figures, *named, Column("where", "where")]
    return Table(title, [*columns, Column("why", "why", prose=True)], rows)


def rise_table(title: str, rises: Sequence[Rise]) -> Table:
    """Return a table of the places that got riskier, with their earlier figures."""
    rows = [place_row(rise.place) | {"before": amount(rise.before)} for rise in rises]
    return place_table(title, rows, Column("before", "before", ""))


def _untested_table(functions: Sequence[Untested]) -> Table:
    rows = [
        place_row(each.place)
        | {
            "defects": amount(each.expected_defects),
            "why": f"No test runs {shortened(ranges(each.lines), LONGEST_RANGES)}",
        }
        for each in functions
    ]
    return place_table("Most expected defects on lines that no test runs", rows)


def _table(title: str, places: Sequence[Place], level: str, what_if: Any) -> Table:
    rows = [place_row(place) for place in places]
    figures = [Column("interval", "90% interval", ""), Column("lines", "lines", ",")]
    figures = [] if level == "line" else figures
    if what_if is not None:
        figures.insert(0, Column("what_if", "what if", ""))
        rows = [row | {"what_if": amount(left)} for row, left in zip(rows, what_if, strict=True)]
    return place_table(title, rows, *figures)
