"""This module reports `sdpm volatility` on a repository's change sets."""

from dataclasses import asdict, replace
from datetime import UTC, datetime
from typing import Any

from sdpm_miner.analysis.planning.volatility import Campaign, FactorOverflow, VolatilityStudy
from sdpm_miner.history.store.clock import DAY
from sdpm_miner.models.growth import GrowthFit, NoFit
from sdpm_miner.models.pace import part_of
from sdpm_miner.plurals import count_of
from sdpm_miner.reports.document import Chart, Column, Document, Records, Series, Table
from sdpm_miner.reports.period import fork_sentences, period_keys
from sdpm_miner.reports.planning.misfit import misfit_clause
from sdpm_miner.reports.planning.pace import (
    YEAR,
    day_of,
    pace_data,
    pace_sentences,
    percent,
    quarter_bounds,
)
from sdpm_miner.reports.planning.volatility import (
    COST,
    COST_MEANING,
    MEANING,
    TITLE,
    density_chart,
    figure,
    outcome_data,
    outcome_sentences,
    rise,
)

__all__: list[str] = []

HEADER = (
    *("change_set", "date", "subject", "is_fix", "lines_removed", "lines_added"),
    *("at", "removed", "added", "line_days", "cost", "equivalence_factor"),
)
LINE_DAYS = "Line-days are the lines changed, times the days of testing that they missed."
SHORT_LIST = 10
MOST_POINTS = 300
IMPLAUSIBLE_FACTOR = 20
QUARTER_COLUMNS = (
    Column("from", "From"),
    Column("to", "To"),
    Column("removed", "Removed", ",d"),
    Column("added", "Added", ",d"),
    Column("share", "Of all changed lines", ".0%"),
    Column("fixes", "Fixes", ",d"),
)


def history_document(study: VolatilityStudy, since: str | None, top: int | None) -> Document:
    """Return the report on a period's change sets.

    Programs get any fit, with its strength. People get a factor only if it is to be believed.
    """
    period = study.period
    records = Records.of(HEADER, _rows(study)[:top])
    data = _data(study, since) | {"changes": records}
    if study.misfit:
        study = replace(study, outcome=None)
    rows, quarters = _rows(study), _quarters(period)
    listed = rows[: top or SHORT_LIST]
    charts = [_cost_chart(study, rows)] if rows else []
    if study.outcome and rows:
        curve = density_chart(
            study.project,
            period.changes,
            study.outcome,
            period.days,
            lambda at: period.start + at * DAY,
        )
        charts.insert(0, curve)
    when = Table("When the code changed", QUARTER_COLUMNS, quarters)
    tables = [when, _ranking(study, listed), _what_ifs(study)]
    summary = [*fork_sentences(study.since), *_summary(study, since, listed, quarters)]
    return Document(
        "volatility", TITLE, summary, data, records, tables, charts, _notes(study, since)
    )


def _data(study: VolatilityStudy, since: str | None) -> dict[str, Any]:
    period = study.period
    return outcome_data(study.project, study.outcome) | {
        "equivalence_factor_interval": study.factor_interval,
        "fit": None if study.fit is None else _strength(study.fit),
        "beta_interval": study.fit.rate_interval if isinstance(study.fit, GrowthFit) else None,
        "no_fit_reason": _no_fit_reason(study),
        "no_factor_reason": misfit_clause(study.misfit),
        "since": since,
        **period_keys(study.since),
        "start_date": _moment(period.start).isoformat(),
        "release_date": _moment(period.release).isoformat(),
        "fixes": period.pace.count,
        **pace_data(period.pace),
        "rewritten_share": period.rewritten_share,
        "what_if": [asdict(what_if) for what_if in study.what_ifs],
    }


def _no_fit_reason(study: VolatilityStudy) -> str | None:
    if isinstance(study.fit, FactorOverflow):
        return "they stop so abruptly that the factor would be too large to compute"
    return study.fit.reason if isinstance(study.fit, NoFit) else None


def _strength(fit: GrowthFit | NoFit | FactorOverflow) -> str:
    if not isinstance(fit, GrowthFit):
        return "none"
    return "significant" if fit.slowing_is_significant else "weak"


def _moment(time: float) -> datetime:
    return datetime.fromtimestamp(time, UTC)


def _quarters(period: Campaign) -> list[dict[str, Any]]:
    """Return the lines changed in each quarter of the time watched, unless that is too short."""
    days = period.pace.duration
    if not period.change_sets or days < len(period.pace.quarters):
        return []
    rows = [
        {**bounds, "removed": 0, "added": 0, "fixes": fixes}
        for bounds, fixes in zip(
            quarter_bounds(period.start, days), period.pace.quarters, strict=True
        )
    ]
    parts = part_of([change.at for change in period.changes], days, len(rows))
    for part, each in zip(parts, period.change_sets, strict=True):
        rows[part]["removed"] += each.removed
        rows[part]["added"] += each.added
    changed = sum(row["removed"] + row["added"] for row in rows)
    return [row | {"share": (row["removed"] + row["added"]) / changed} for row in rows]


def _rows(study: VolatilityStudy) -> list[dict[str, Any]]:
    """Return a row for each change set, costliest first.

    Without an outcome they go by lines changed times days of testing missed.
    """
    change_sets, outcome = study.period.change_sets, study.outcome
    costs = outcome.costs if outcome else [None] * len(change_sets)
    rows: list[dict[str, Any]] = [
        {
            "change_set": each.hash,
            "short": each.hash[:7],
            "time": each.time,
            "date": _moment(each.time).isoformat(),
            "day": day_of(each.time),
            "subject": each.subject,
            "is_fix": each.is_fix,
            "lines_removed": each.removed,
            "lines_added": each.added,
            "at": each.change.at,
            "removed": each.change.removed,
            "added": each.change.added,
            "line_days": (each.removed + each.added) * each.change.at,
            "cost": cost,
            "cost_text": None if cost is None else rise(cost),
            "equivalence_factor": outcome.equivalence_factor if outcome else None,
        }
        for each, cost in zip(change_sets, costs, strict=True)
    ]
    return sorted(rows, key=lambda row: -row["cost" if outcome else "line_days"])


def _summary(
    study: VolatilityStudy,
    since: str | None,
    listed: list[dict[str, Any]],
    quarters: list[dict[str, Any]],
) -> list[str]:
    period, outcome = study.period, study.outcome
    start = day_of(period.start)
    origin = f"{since or 'the first code'} ({start})" if since != start else start
    if study.since and start != study.since.date:  # a fork, or a date before the first code
        origin = start
    span = f"from {origin} to {day_of(period.release)}"
    if not period.change_sets:
        remedy = "an earlier --since, or --include" if since else "--include"
        return [f"No code in scope changed {span}. Try {remedy}."]
    rewriting = _rewriting(period, span, quarters)
    if outcome is None:
        reason = misfit_clause(study.misfit)
        no_factor = f"The history cannot tell what that costs in defects: {reason}."
        return [*rewriting, no_factor, *pace_sentences(period.pace)]
    sentences = outcome_sentences(study.project, outcome)
    if study.factor_interval:
        low, high = map(figure, study.factor_interval)
        sentences.insert(1, f"The factor's 90% interval is {low} to {high}.")
    if period.days > YEAR:
        sentences.append(
            f"This treats {period.days / YEAR:.1f} years as one phase of testing, so trust the "
            "order below more than the figure."
        )
    sentences += [*rewriting, *pace_sentences(period.pace)]
    if len(listed) < len(period.change_sets):
        cost = sum(row["cost"] for row in listed)
        rest = outcome.equivalence_factor - 1 - cost
        sentences.append(f"What is listed below costs {rise(cost)}, and the rest {rise(rest)}.")
    return sentences


def _rewriting(period: Campaign, span: str, quarters: list[dict[str, Any]]) -> list[str]:
    changed = count_of(len(period.change_sets), "change set")
    removed = count_of(sum(each.removed for each in period.change_sets), "line")
    added = sum(each.added for each in period.change_sets)
    churn = f"{changed} removed {removed} and added {added:,}, starting from {period.lines:,}."
    if period.rewritten_share is None:
        sentences = [f"The code changed {span}: {churn}"]
    else:
        share = percent(period.rewritten_share)
        sentences = [f"{share.capitalize()} of the code was written or edited {span}: {churn}"]
    if quarters:
        last = quarters[-1]
        sentences.append(
            f"The last quarter of that time, from {last['from']}, had {percent(last['share'])} of "
            "the changed lines."
        )
    return sentences


def _ranking(study: VolatilityStudy, rows: list[dict[str, Any]]) -> Table:
    columns = [
        Column("short", "Commit"),
        Column("day", "Date"),
        Column("lines_removed", "Removed", ",d"),
        Column("lines_added", "Added", ",d"),
        COST if study.outcome else Column("line_days", "Line-days", ",.0f"),
        Column("subject", "Subject", prose=True),
    ]
    title = "The change sets that cost most" if study.outcome else "The largest late change sets"
    return Table(title, columns, rows)


def _what_ifs(study: VolatilityStudy) -> Table:
    columns = [
        Column("found", "If testing finds", ".0%"),
        Column("beta", "--beta", ".3g"),
        Column("factor", "Equivalence factor", ""),
    ]
    rows = [asdict(each) | {"factor": figure(each.equivalence_factor)} for each in study.what_ifs]
    return Table("The cost, if you can say what share of the defects testing finds", columns, rows)


def _cost_chart(study: VolatilityStudy, rows: list[dict[str, Any]]) -> Chart:
    series = []
    for name, is_fix in (("Other change sets", False), ("Fixes", True)):
        chosen = [row for row in rows[:MOST_POINTS] if row["is_fix"] == is_fix]
        heights = [
            100 * row["cost"] if study.outcome else row["lines_removed"] + row["lines_added"]
            for row in chosen
        ]
        series.append(Series(name, [row["time"] for row in chosen], heights, "points"))
    which = "each change set" if len(rows) <= MOST_POINTS else f"the top {MOST_POINTS} change sets"
    if study.outcome:
        return Chart(f"Cost of {which}", "Date", "Cost, %", series, dates=True)
    return Chart(f"Size of {which}", "Date", "Lines removed and added", series, dates=True)


def _notes(study: VolatilityStudy, since: str | None) -> list[str]:
    if not study.period.change_sets:
        return []
    notes = [MEANING, COST_MEANING] if study.outcome else [LINE_DAYS, MEANING]
    if study.outcome and isinstance(fit := study.fit, GrowthFit):
        low, high = fit.rate_interval
        notes.append(
            f"The rate at which testing removes defects (--beta) is fitted from the fixes: "
            f"{fit.rate:.2g} a day ({low:.2g} to {high:.2g})."
        )
    if study.outcome and study.outcome.equivalence_factor > IMPLAUSIBLE_FACTOR:
        notes.append(
            "The factor is this large because the ideal has almost no defects left, which the "
            "model cannot vouch for. Trust the order of the change sets more than the figure."
        )
    if study.period.release > study.period.end_of_history:
        notes.append(f"This assumes no change after {day_of(study.period.end_of_history)}.")
    if since is None:
        notes.append("This takes the whole history for one test phase. --since TAG sets its start.")
    return notes
