"""This module builds the report of `sdpm backtest`."""

from typing import Any

from sdpm_miner.analysis.backtest.trials import (
    CURVE,
    ENOUGH_FIXES,
    MODEL,
    Backtest,
    Cut,
    LineScore,
)
from sdpm_miner.models.hazard import Interval
from sdpm_miner.plurals import count_of
from sdpm_miner.reports.defects.backtest_summary import seen_keys, seen_sentences
from sdpm_miner.reports.defects.overview import SHALLOW, interval_keys, repository_keys
from sdpm_miner.reports.document import Chart, Column, Document, Records, Series, Table
from sdpm_miner.reports.text import amount

RECALLS = ("recall_at_1", "recall_at_5", "recall_at_20")
MEASURES = (*RECALLS, "area", "false_alarms", "top_ten_hit_rate")
DRAWN = (MODEL, "paper", "bugspots", "revisions x size", "random")
NOTES = (
    "Recall: the share of later fixes found in that share of code lines, from the top. Area: under "
    "that curve; chance gets 0.5. False alarms: lines read before the first that was fixed. "
    "Top ten: the share of the first ten functions that a fix then changed.",
    "Brackets hold 90% intervals, in hundredths; for false alarms, the range over the cuts.",
)


def verdict_of(result: Backtest) -> tuple[str, str]:
    """Return whether the model beat the simple rules, as a key for programs and a sentence."""
    if result.fixes < ENOUGH_FIXES:
        advice = "`sdpm fixes` shows whether your fixes are recognised."
        if result.has_earlier_cuts:
            advice = f"Try more cuts, such as --cuts {min(2 * len(result.cuts) + 2, 50)}."
        return "too_few_fixes", (
            f"Too few fixes to tell: {result.fixes} came after the cuts, and it takes about "
            f"{ENOUGH_FIXES}. {advice}"
        )
    model, *rules = result.lines
    best = max(rules, key=lambda score: score.lead.estimate)
    own = f"the model's top 20% of lines held {model.recalls[-1].estimate:.0%} of the later fixes"
    other = f"'{best.name}' held {best.recalls[-1].estimate:.0%}"
    if best.lead.high < 0:
        best_of = f"'{best.name}' did best, with {best.recalls[-1].estimate:.0%}"
        return "model_wins", f"The model wins here: {own}. Of the simpler rules, {best_of}."
    if best.lead.low > 0:
        return "simple_rule_wins", f"A simple rule wins here: {other}, while {own}."
    if abs(best.lead.estimate) < 0.005:
        return "no_clear_winner", f"A draw: {own}, and {other}."
    leader = "A simple rule is ahead" if best.lead.estimate > 0 else "The model is ahead"
    return "no_clear_winner", f"{leader}, but within chance: {own}, and {other}."


def curve_chart(result: Backtest) -> Chart:
    """Return the chart of later fixes found against lines read, for the rankings in `DRAWN`."""
    percent = [100 * effort for effort in CURVE]
    series = [
        Series(
            s.name, percent, [100 * y for y in s.curve], "dashed" if s.name == "random" else "line"
        )
        for s in result.lines
        if s.name in DRAWN
    ]
    return Chart("Later fixes found, by effort", "% of code lines read", "% of fixes found", series)


def document(result: Backtest) -> Document:
    verdict, sentence = verdict_of(result)
    rankings = [{"ranking": score.name, **_keys(_measures(score))} for score in result.lines]
    data = {
        "revision": result.revision,
        "shallow": result.is_shallow,
        **repository_keys(result.remote),
        "verdict": verdict,
        "horizon_months": result.horizon_months,
        "fixes": result.fixes,
        "cuts": [_cut_keys(cut) for cut in result.cuts],
        "rankings": rankings,
        "ranked_change_sets": result.change_sets_ranked,
        "change_sets_that_needed_a_fix": result.change_sets_blamed,
        "change_set_rankings": [
            {"ranking": s.name, **_keys({"recall_at_20": s.recall, "area": s.area})}
            for s in result.change_sets
        ],
        **seen_keys(result),
    }
    summary = [sentence, *seen_sentences(result), *[SHALLOW] * result.is_shallow]
    if result.cuts:
        summary.append(
            f"It predicted from {count_of(len(result.cuts), 'past date')}, or cuts, "
            f"each for the next {_period(result.horizon_months)}: "
            f"{count_of(result.fixes, 'sure fix')} in all."
        )
    return Document(
        "backtest",
        f"Backtest of {result.remote.name} up to {result.revision[:7]}",
        summary,
        data,
        _records(result),
        [*_line_tables(result), _forecast_table(result), _change_table(result)],
        [curve_chart(result)] if result.lines else [],
        NOTES if result.lines else (),
    )


def _measures(score: LineScore) -> dict[str, Interval | None]:
    values = (*score.recalls, score.area, score.false_alarms, score.top_functions)
    return dict(zip(MEASURES, values, strict=True))


def _keys(measures: dict[str, Interval | None]) -> dict[str, Any]:
    return {k: v for name, each in measures.items() for k, v in interval_keys(name, each).items()}


def _cut_keys(cut: Cut) -> dict[str, Any]:
    facts = {"revision": cut.revision, "date": cut.date, "lines": cut.lines, "fixes": cut.fixes}
    later = {"actual_fixes": cut.actual, "has_enough_history": cut.has_enough_history}
    return facts | interval_keys("forecast_fixes", cut.forecast) | later


def _records(result: Backtest) -> Records:
    header = ["ranking", *(name + end for name in MEASURES for end in ("", "_low", "_high"))]
    rows: list[list[Any]] = []
    for score in result.lines:
        rows.append([score.name])
        for each in _measures(score).values():
            rows[-1] += (each.estimate, each.low, each.high) if each else (None, None, None)
    return Records(header, lambda: rows)


def _share(interval: Interval | None) -> str:
    if interval is None:
        return ""
    return f"{interval.estimate:.2f} [{100 * interval.low:02.0f}-{100 * interval.high:02.0f}]"


def _line_tables(result: Backtest) -> list[Table]:
    rows = [
        {name: _share(each) for name, each in _measures(score).items()}
        | {"ranking": score.name, "false_alarms": _alarms(score.false_alarms)}
        for score in result.lines
    ]
    titles = ("recall at 1%", "at 5%", "at 20%", "area", "false alarms", "top ten")
    columns = [Column(name, title, "") for name, title in zip(MEASURES, titles, strict=True)]
    name = Column("ranking", "ranking")
    return [
        Table("Lines", [name, *columns[:4]], rows),
        Table("From the top", [name, *columns[4:]], rows),
    ]


def _alarms(alarms: Interval) -> str:
    return f"{alarms.estimate:,.0f} [{alarms.low:,.0f}-{alarms.high:,.0f}]"


def _forecast_table(result: Backtest) -> Table:
    rows = [
        _cut_keys(cut)
        | {
            "revision": cut.revision[:7],
            "forecast": amount(cut.forecast.estimate),
            "interval": f"{cut.forecast.low:,.0f} to {cut.forecast.high:,.0f}",
            "actual_fixes": "not yet" if cut.actual is None else cut.actual,
        }
        | ({} if cut.has_enough_history else {"forecast": "none", "interval": "little history"})
        for cut in result.cuts
    ]
    columns = [
        Column("date", "cut"),
        Column("revision", "commit"),
        Column("lines", "code lines", ","),
        Column("forecast", "forecast", ""),
        Column("interval", "90% interval", ""),
        Column("actual_fixes", "actual", ","),
    ]
    return Table(
        "Fixes to each cut's lines in the next twelve months, with possible ones by their chance",
        columns,
        rows,
    )


def _change_table(result: Backtest) -> Table:
    rows = [
        {"ranking": score.name, "recall": _share(score.recall), "area": _share(score.area)}
        for score in result.change_sets
    ]
    title = (
        f"Change sets: {result.change_sets_blamed:,} of the {result.change_sets_ranked:,} since "
        "the first cut needed a fix"
    )
    columns = [
        Column("ranking", "ranking"),
        Column("recall", "recall at 20%", ""),
        Column("area", "area", ""),
    ]
    return Table(title, columns, rows)


def _period(months: float) -> str:
    if months < 1:
        return count_of(max(1, round(months * 365.25 / 12)), "day")
    figure = f"{months:.3g}"
    return "month" if figure == "1" else f"{figure} months"
