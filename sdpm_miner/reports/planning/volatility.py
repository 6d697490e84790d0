"""This module reports `sdpm volatility` on changes that the user describes."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import asdict, fields, replace
from typing import Any

from sdpm_miner.errors import InputError
from sdpm_miner.models.volatility import Change, Outcome, Project, assess, density_curve
from sdpm_miner.reports.document import Chart, Column, Document, Records, Series, Table
from sdpm_miner.reports.text import amount

__all__: list[str] = []

TITLE = "What late changes do to defect density at release"
MEANING = (
    "The equivalence factor is the defect density at release, over what it would be had the final "
    "code been there when testing began."
)
COST_MEANING = "A change's cost is its part of the increase."
SAVING = (
    "A cost is negative when new code is cleaner than the old, or when leaving it out until then "
    "let testing of the rest go faster."
)
COST = Column("cost_text", "Cost", "")
HEADER = ("name", "at", "removed", "added", "cost", "equivalence_factor")
TIMINGS = 60
TIMINGS_IN_THE_TABLE = 6


def scenario_document(project: Project, changes: Sequence[Change], top: int | None) -> Document:
    """Assess the changes and report their costs. A single one is also tried at other times."""
    outcome = assess(project, changes)
    rows: list[dict[str, Any]] = [
        asdict(change)
        | {"name": change.name or f"{_kind(change)} {number}"}
        | {"cost": cost, "cost_text": rise(cost), "equivalence_factor": outcome.equivalence_factor}
        for number, (change, cost) in enumerate(zip(changes, outcome.costs, strict=True), 1)
    ]
    rows.sort(key=lambda row: -row["cost"])
    columns = [
        Column("name", "Change"),
        Column("at", "At", ",g"),
        Column("removed", "Removed", ".1%"),
        Column("added", "Added", ".1%"),
        COST,
    ]
    tables = [Table("Changes, costliest first", columns, rows[:top])]
    summary = outcome_sentences(project, outcome)
    last = max(change.at for change in changes)
    until = project.release or 1.5 * last or 1 / project.beta
    charts = [density_chart(project, changes, outcome, min(until, 1e300))]
    if len(changes) == 1:
        _add_timings(project, changes[0], until, tables, charts)
    else:
        summary.append(f"The costliest is '{rows[0]['name']}', at {rows[0]['cost_text']}.")
        costs = Series(
            "Cost", range(len(rows[:top])), [100 * r["cost"] for r in rows[:top]], "bars"
        )
        names = [row["name"] for row in rows[:top]]
        charts.append(Chart("Cost of each change", "Change", "Cost, %", [costs], names))
    records = Records.of(HEADER, rows[:top])
    data = outcome_data(project, outcome) | {"changes": records}
    notes = [MEANING, COST_MEANING] + [SAVING] * (rows[-1]["cost"] < -1e-4)
    return Document("volatility", TITLE, summary, data, records, tables, charts, notes)


def _kind(change: Change) -> str:
    if change.removed == change.added:
        return "Replacement"
    if change.removed and change.added:
        return "Modification"
    return "Removal" if change.removed else "Addition"


def _add_timings(
    project: Project, change: Change, until: float, tables: list[Table], charts: list[Chart]
) -> None:
    """Add a table and a chart of the change at other times, as late as they can be computed."""
    times, factors = [], []
    with suppress(InputError):
        for step in range(TIMINGS + 1):
            moved = replace(change, at=until * (step / TIMINGS))
            factors.append(assess(project, [moved]).equivalence_factor)
            times.append(moved.at)
    rows = [{"at": at, "factor": figure(each)} for at, each in zip(times, factors, strict=True)]
    columns = [Column("at", "At", ",g"), Column("factor", "Equivalence factor", "")]
    title = "The same change at other times"
    tables.append(Table(title, columns, rows[:: TIMINGS // TIMINGS_IN_THE_TABLE]))
    planned = assess(project, [change]).equivalence_factor
    series = [
        Series("If moved", times, factors),
        Series("As given", [change.at], [planned], "points"),
    ]
    charts.append(Chart(title, "Time of the change", "Equivalence factor", series))


def figure(value: float) -> str:
    """Return an equivalence factor as text, with fewer decimals the larger it is."""
    if math.isinf(value):
        return "beyond computing"
    return f"{value:.3f}" if value < 10 else f"{value:.3g}" if value > 1e6 else f"{value:,.0f}"


def rise(cost: float) -> str:
    """Return a cost as a signed percentage, such as "+47.5%"."""
    if abs(cost) < 0.01:
        return f"{cost:+z.2%}"
    return f"{cost:+,.1%}" if abs(cost) < 1e4 else f"{100 * cost:+.2g}%"


def outcome_sentences(project: Project, outcome: Outcome) -> list[str]:
    """Return what the changes do to the density at release, and to the test time."""
    factor = outcome.equivalence_factor
    effect = f"is {rise(factor - 1)[1:]} {'higher' if factor >= 1 else 'lower'} than"
    if factor >= 3:
        effect = f"is {figure(factor) if factor >= 10 else f'{factor:.1f}'} times what it would be"
    sentences = [
        f"Defect density at release {effect} if the final code had been tested from the start "
        f"(equivalence factor {figure(factor)})."
    ]
    actual, ideal = outcome.density_ratio, outcome.ideal_density_ratio
    if actual is not None and ideal is not None:
        if project.density is None:
            left = f"{actual:.1%} of the initial density is left, in place of {ideal:.1%}"
        else:
            left = (
                f"there are {actual * project.density:.3g} defects per 1,000 lines in place of "
                f"{ideal * project.density:.3g}: an added density of {outcome.added_density:.3g}"
            )
        sentences.append(f"At release {left}.")
    if outcome.lost_time:
        sentences.append(f"Rework shortens the test time by {amount(outcome.lost_time)}.")
    return sentences


def outcome_data(project: Project, outcome: Outcome | None) -> dict[str, Any]:
    """Return the JSON keys that every mode has."""
    names = [field.name for field in fields(Outcome) if field.name != "costs"]
    results = {name: getattr(outcome, name, None) for name in names}
    return results | asdict(project) | {"beta": project.beta if outcome else None}


def density_chart(
    project: Project,
    changes: Sequence[Change],
    outcome: Outcome,
    until: float,
    date_of: Callable[[float], float] | None = None,
) -> Chart:
    """Return a chart of defect density during testing, with the changes and in the ideal case.

    `date_of` turns a test time into a Unix time, for an axis of dates.
    """
    times, ratios = zip(*density_curve(project, changes, until), strict=True)
    ideal = [math.exp(-project.beta * time / outcome.size_ratio) for time in times]
    scale = project.density or 100
    x = list(map(date_of or float, times))
    series = [
        Series("With the changes", x, [scale * ratio for ratio in ratios]),
        Series("Final code tested from the start", x, [scale * ratio for ratio in ideal], "dashed"),
    ]
    return Chart(
        "Defect density during testing",
        "Date" if date_of else "Test time",
        "Defects per 1,000 lines" if project.density else "% of the initial density",
        series,
        dates=date_of is not None,
    )
