"""The report of `sdpm volatility` on a repository's change sets."""

from dataclasses import asdict
from datetime import UTC, datetime
from typing import Any

from sdpm_miner.analysis.planning.volatility import DAY, Study
from sdpm_miner.models.growth import GrowthFit, NoFit
from sdpm_miner.reports.document import Chart, Column, Document, Records, Series, Table
from sdpm_miner.reports.planning.volatility import (
    COST,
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
SHORT_LIST = 10
MOST_POINTS = 300
IMPLAUSIBLE_FACTOR = 20


def history_document(study: Study, since: str | None, top: int | None) -> Document:
    period, outcome = study.period, study.outcome
    rows = _rows(study)
    fit = study.fit if isinstance(study.fit, GrowthFit) else None
    records = Records.of(HEADER, rows[:top])
    data = outcome_data(study.project, outcome) | {
        "equivalence_factor_interval": study.factor_interval,
        "fit": None if study.fit is None else _strength(study.fit),
        "beta_interval": fit.rate_interval if fit else None,
        "no_fit_reason": study.fit.reason if isinstance(study.fit, NoFit) else None,
        "since": since,
        "start_date": _moment(period.start).isoformat(),
        "release_date": _moment(period.release).isoformat(),
        "fixes": sum(each.is_fix for each in period.change_sets),
        "what_if": [asdict(what_if) for what_if in study.what_ifs],
        "changes": records,
    }
    charts = [_cost_chart(study, rows)] if rows else []
    if outcome and rows:
        curve = density_chart(
            study.project, period.changes, outcome, period.days, lambda at: period.start + at * DAY
        )
        charts.insert(0, curve)
    tables = [_ranking(study, rows[: top or SHORT_LIST]), _what_ifs(study)]
    summary = _summary(study, since, rows[: top or SHORT_LIST])
    return Document(
        "volatility", TITLE, summary, data, records, tables, charts, _notes(study, since)
    )


def _strength(fit: GrowthFit | NoFit) -> str:
    if isinstance(fit, NoFit):
        return "none"
    return "significant" if fit.slowing_is_significant else "weak"


def _moment(time: float) -> datetime:
    return datetime.fromtimestamp(time, UTC)


def _day(time: float) -> str:
    return _moment(time).date().isoformat()


def _rows(study: Study) -> list[dict[str, Any]]:
    """Costliest first; without a beta, by lines changed times days of testing missed."""
    change_sets, outcome = study.period.change_sets, study.outcome
    costs = outcome.costs if outcome else [None] * len(change_sets)
    rows: list[dict[str, Any]] = [
        {
            "change_set": each.hash,
            "short": each.hash[:8],
            "time": each.time,
            "date": _moment(each.time).isoformat(),
            "day": _day(each.time),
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


def _summary(study: Study, since: str | None, listed: list[dict[str, Any]]) -> list[str]:
    period, outcome, fit = study.period, study.outcome, study.fit
    start = _day(period.start)
    origin = f"{since or 'the first code'} ({start})" if since != start else start
    span = f"from {origin} to the release on {_day(period.release)}"
    if not period.change_sets:
        return [f"No code in scope changed {span}. Try an earlier --since, or --include."]
    count = len(period.change_sets)
    churn = (
        f"In the {period.days:,.0f} days {span}, {count:,} change set{'s' * (count > 1)} removed "
        f"{sum(each.removed for each in period.change_sets):,} lines and added "
        f"{sum(each.added for each in period.change_sets):,}, in a program of {period.lines:,}."
    )
    if isinstance(fit, NoFit) or outcome is None:
        fixes = sum(each.is_fix for each in period.change_sets)
        return [
            f"No equivalence factor: beta cannot be fitted from the fixes ({fixes:,} found), "
            f"because {fit.reason if isinstance(fit, NoFit) else ''}.",
            "Give --beta (the table of betas helps to choose), or a --since and --rev around a "
            "period in which fixes die down.",
            churn,
        ]
    sentences = [*outcome_sentences(study.project, outcome), churn]
    if fit and study.factor_interval:
        sentences.insert(1, _fit_sentence(fit, study.factor_interval))
        if not fit.slowing_is_significant:
            doubt = f"the fixes' slowing may be chance (p = {fit.slowing_p:.2f})"
            sentences.insert(0, f"Only a rough answer: {doubt}. Prefer a --beta of your own.")
    if len(listed) < count:
        cost = sum(row["cost"] for row in listed)
        rest = outcome.equivalence_factor - 1 - cost
        sentences.append(f"The change sets listed cost {rise(cost)}, and the rest {rise(rest)}.")
    return sentences


def _fit_sentence(fit: GrowthFit, factors: tuple[float, float]) -> str:
    low, high = map(figure, factors)
    return (
        f"Its 90% interval is {low} to {high}, as beta is fitted from {fit.found:,} fixes: "
        f"{fit.rate:.2g} a day ({fit.rate_interval[0]:.2g} to {fit.rate_interval[1]:.2g})."
    )


def _ranking(study: Study, rows: list[dict[str, Any]]) -> Table:
    columns = [
        Column("short", "Change set"),
        Column("day", "Date"),
        Column("lines_removed", "Removed", ",d"),
        Column("lines_added", "Added", ",d"),
        COST if study.outcome else Column("line_days", "Line-days", ",.0f"),
        Column("subject", "Subject"),
    ]
    title = "The change sets that cost most" if study.outcome else "The largest late change sets"
    return Table(title, columns, rows)


def _what_ifs(study: Study) -> Table:
    columns = [
        Column("found", "If testing finds", ".0%"),
        Column("beta", "--beta", ".3g"),
        Column("factor", "Equivalence factor", ""),
    ]
    rows = [asdict(each) | {"factor": figure(each.equivalence_factor)} for each in study.what_ifs]
    return Table("Betas, by the share of the initial defects found by the release", columns, rows)


def _cost_chart(study: Study, rows: list[dict[str, Any]]) -> Chart:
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


def _notes(study: Study, since: str | None) -> list[str]:
    if not study.period.change_sets:
        return []
    notes = [MEANING]
    if not study.outcome:
        notes.append("Line-days are the lines changed, times the days of testing that they missed.")
    elif study.outcome.equivalence_factor > IMPLAUSIBLE_FACTOR:
        notes.append(
            "The factor is this large because the ideal has almost no defects left, which the "
            "model cannot vouch for. Trust the order of the change sets more than the figure."
        )
    if isinstance(study.fit, GrowthFit) and study.fit.fits_badly:
        notes.append("The fixes come in bursts that the fitted decay does not explain.")
    if study.period.release > study.period.end_of_history:
        notes.append(f"This assumes no change after {_day(study.period.end_of_history)}.")
    if since is None:
        notes.append("This takes the whole history for one test phase. --since TAG sets its start.")
    return notes
