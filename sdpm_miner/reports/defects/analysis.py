"""The report of `sdpm analyze`."""

from collections.abc import Sequence
from typing import Any

from sdpm_miner.analysis.columns import line_columns, place_columns
from sdpm_miner.analysis.line_model.places import (
    Place,
    describe,
    expected_by,
    ranked_groups,
    short_list,
)
from sdpm_miner.analysis.line_model.reasons import count_of
from sdpm_miner.analysis.survey import Survey
from sdpm_miner.analysis.trend import Rise
from sdpm_miner.reports.defects import overview
from sdpm_miner.reports.defects.effects import effect_keys
from sdpm_miner.reports.document import Column, Document, Row, Table
from sdpm_miner.reports.findings import Findings, location_of, why
from sdpm_miner.reports.text import amount

SHORT_LIST = 10
AFTER_WHAT_IF = ("last_commit", "covered")  # new columns go after all released ones
PLURALS = {"line": "lines", "function": "functions", "file": "files", "directory": "directories"}


def title_of(survey: Survey) -> str:
    snapshot = survey.rating.snapshot
    return f"Remaining defects at {snapshot.commit[:7]} ({snapshot.date_of(-1)})"


def summary_of(survey: Survey) -> list[str]:
    sentences, total = overview.totals(survey.rating), survey.rating.total.estimate
    if survey.what_if and total:
        better = survey.what_if.total
        sentences.append(
            f"With the what-if efficiencies, about {amount(better.estimate)} would remain "
            f"({overview.span(better.low, better.high)}): {1 - better.estimate / total:.0%} fewer."
        )
    if trend := survey.trend:
        sentences.append(
            f"At {trend.revision[:7]}, {count_of(trend.change_sets, 'change set')} earlier, it was "
            f"{amount(trend.total_before)}; {count_of(len(trend.riskier), 'changed function')} got "
            "riskier."
        )
    return sentences + overview.caveats(survey.rating)


def findings(survey: Survey, level: str, top: int | None) -> Findings:
    top = top or SHORT_LIST
    places = describe(survey.rating, level, short_list(survey.rating, level)[:top])
    places = [place for place in places if place.expected_defects > 0]
    riskier = survey.trend.riskier[:top] if survey.trend else ()
    return Findings("analyze", title_of(survey), summary_of(survey), places, riskier)


def document(survey: Survey, level: str, top: int | None, *, for_people: bool) -> Document:
    """People get a short list, with reasons even for lines."""
    rating, snapshot = survey.rating, survey.rating.snapshot
    ranked = (short_list if for_people else ranked_groups)(rating, level)
    top = top or (SHORT_LIST if for_people else None)
    groups = ranked[:top]
    places = describe(rating, level, groups) if for_people or level != "line" else []
    columns = dict(
        line_columns(rating, groups) if level == "line" else place_columns(places, level)
    )
    data: dict[str, Any] = {
        **overview.rating_keys(rating),
        "level": level,
        "basis": rating.basis,
        "total_lines": len(snapshot),
        "total_files": len(snapshot.paths),
        "total_change_sets": len(snapshot.times),
        "traced_fixes": len(rating.traces.traced),
        **overview.interval_keys("expected_defects", rating.total),
        **overview.interval_keys("forecast_fixes", rating.level.forecast if rating.level else None),
        **effect_keys(rating),
    }
    if survey.what_if:
        columns["what_if_defects"] = expected_by(survey.what_if, level)[groups]
        columns |= {name: columns.pop(name) for name in AFTER_WHAT_IF if name in columns}
        data |= overview.interval_keys("what_if_defects", survey.what_if.total)
    heading = (
        f"The {len(groups):,} of {len(ranked):,} {PLURALS[level]} with the most expected defects"
    )
    tables = [_table(heading, places, level, columns.get("what_if_defects"))] if for_people else []
    if trend := survey.trend:
        riskier = trend.riskier[:top]
        rises = dict(place_columns([rise.place for rise in riskier], "function"))
        rises["expected_defects_before"] = [rise.before for rise in riskier]
        data["since"] = {"revision": trend.revision, "expected_defects": trend.total_before}
        data["riskier"] = overview.records_of(rises)
        tables.append(rise_table(f"Riskier since {trend.revision[:7]}", riskier))
    records = data[PLURALS[level]] = overview.records_of(columns)
    advice = "`sdpm explain PATH[:LINE]` shows the evidence; `sdpm backtest`, how far to trust it."
    notes = [advice] if len(groups) else []
    return Document(
        "analyze", title_of(survey), summary_of(survey), data, records, tables, (), notes
    )


def place_row(place: Place) -> dict[str, Any]:
    return {
        "defects": amount(place.expected_defects),
        "interval": overview.span(place.low, place.high),
        "lines": place.lines,
        "function": place.function,
        "where": location_of(place),
        "why": why(place),
    }


def place_table(title: str, rows: Sequence[Row], *figures: Column) -> Table:
    named = [Column("function", "function")] if any(row["function"] for row in rows) else []
    columns = [Column("defects", "defects", ""), *figures, *named, Column("where", "where")]
    return Table(title, [*columns, Column("why", "why", prose=True)], rows)


def rise_table(title: str, rises: Sequence[Rise]) -> Table:
    rows = [place_row(rise.place) | {"before": amount(rise.before)} for rise in rises]
    return place_table(title, rows, Column("before", "before", ""))


def _table(title: str, places: Sequence[Place], level: str, what_if: Any) -> Table:
    rows = [place_row(place) for place in places]
    figures = [Column("interval", "90% interval", ""), Column("lines", "lines", ",")]
    figures = [] if level == "line" else figures
    if what_if is not None:
        figures.insert(0, Column("what_if", "what if", ""))
        rows = [row | {"what_if": amount(left)} for row, left in zip(rows, what_if, strict=True)]
    return place_table(title, rows, *figures)
