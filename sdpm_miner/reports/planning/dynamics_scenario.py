"""This module reports a scenario: how its defects move, and when they run out."""

import math
from datetime import UTC, datetime, time

import numpy as np

from sdpm_miner.analysis.planning.dynamics import Clock
from sdpm_miner.inputs.dynamics_scenario import Scenario
from sdpm_miner.models.dynamics import Course, simulate
from sdpm_miner.models.run_out import HORIZON, RunOut, simulate_run_out
from sdpm_miner.plurals import count_of
from sdpm_miner.reports.document import Chart, Column, Document, Records, Row, Series, Table
from sdpm_miner.reports.planning.dynamics_time import (
    chart,
    goal,
    places,
    round_step,
    run_out_data,
    when,
    with_interval,
)

__all__ = ["scenario_document"]

STOCKS = {
    "latent": "Latent",
    "active": "Open",
    "remaining": "Together",
    "fixed": "Fixed",
    "reclassified": "Reclassified",
    "introduced": "Introduced",
}
MOST_ROWS = 1000
TABLE_ROWS = 12


def scenario_document(scenario: Scenario, target: float) -> Document:
    """Play the scenario through, and report when fewer than `target` defects are left."""
    clock = Clock("day")
    if scenario.start_date:
        midnight = datetime.combine(scenario.start_date, time(), UTC)
        clock = Clock("day", midnight.timestamp(), dated=True)
    modules = list(scenario.modules.values())
    run_out = simulate_run_out(modules, target)
    days = scenario.days or _days_to_show(scenario, run_out)
    times = np.append(np.arange(0, days, round_step(days, MOST_ROWS)), days)
    parts = {name: simulate(module, times) for name, module in scenario.modules.items()}
    total = {key: np.sum([getattr(part, key) for part in parts.values()], axis=0) for key in STOCKS}
    rows: list[Row] = [
        {"time": day, "date": clock.date(day), "when": when(clock, day)}
        | {key: round(float(values[at]), 6) for key, values in total.items()}
        for at, day in enumerate(times.tolist())
    ]
    by_module = [
        {"name": name, "initial_defects": scenario.modules[name].initial_defects}
        | {
            f"{key}_defects": round(float(getattr(part, key)[-1]), 6)
            for key in ("latent", "active")
        }
        for name, part in parts.items()
    ]
    initial = sum(module.initial_defects for module in modules)
    peak = max(rows, key=lambda row: row["active"])
    records = Records.of(["time", "date", *STOCKS], rows)
    return Document(
        command="dynamics",
        title=f"Defect dynamics of {scenario.name}",
        summary=[
            _answer(clock, run_out, target),
            f"The plan has {count_of(initial, 'latent defect')}"
            + (f" in {len(modules)} modules." if len(modules) > 1 else "."),
            f"The open ones peak at {peak['active']:,.0f} on {peak['when']}"
            + (", the last day shown." if peak is rows[-1] else "."),
        ],
        data={
            "time_unit": clock.unit,
            "start_date": clock.date(0),
            "end_date": clock.date(days),
            "duration": days,
            "initial_defects": initial,
            **scenario.rates,
            "latent_defects": rows[-1]["latent"],
            "active_defects": rows[-1]["active"],
            "target": target,
            "forecast": run_out_data(clock, 0, run_out),
            "modules": by_module,
            "course": records,
        },
        records=records,
        tables=[_course_table(rows, days), _module_table(by_module, rows[-1]["when"])],
        charts=_charts(clock, rows, parts),
        notes=["The interval covers chance alone: it takes the plan's defects and rates as exact."],
    )


def _days_to_show(scenario: Scenario, run_out: RunOut) -> float:
    last_change = max(module.changes[-1] for module in scenario.modules.values())
    days = run_out.time if 0 < run_out.time < math.inf else max(2 * last_change, 100)
    step = round_step(days, TABLE_ROWS)
    return min(step * math.ceil(days / step), HORIZON)


def _answer(clock: Clock, run_out: RunOut, target: float) -> str:
    aim = goal(target, "open and latent")
    if math.isinf(run_out.time):
        return f"There is no date within a century when the {aim}. Check the rates and the teams."
    if run_out.time == 0:
        return f"The open and latent defects are below {target:,g} from the start."
    return f"The {aim} around {with_interval(clock, 0, run_out)}."


def _course_table(rows: list[Row], days: float) -> Table:
    step = round_step(days, TABLE_ROWS)
    columns = [
        Column(key, title, ",.1f")
        for key, title in STOCKS.items()
        if key not in ("reclassified", "introduced") or rows[-1][key]
    ]
    shown = [row for row in rows if row["time"] % step == 0 or row is rows[-1]]
    return Table("Expected defects", [Column("when", "When"), *columns], shown)


def _module_table(rows: list[dict[str, object]], end: str) -> Table:
    columns = [
        Column("name", "Module"),
        Column("initial_defects", "Initial", ",.1f"),
        Column("latent_defects", "Latent", ",.1f"),
        Column("active_defects", "Open", ",.1f"),
    ]
    return Table(f"Modules on {end}", columns, rows if len(rows) > 1 else [])


def _charts(clock: Clock, rows: list[Row], parts: dict[str, Course]) -> list[Chart]:
    x = places(clock, (row["time"] for row in rows))
    stocks = [
        Series(STOCKS[key], x, values)
        for key in ("latent", "active", "fixed", "reclassified")
        if any(values := [row[key] for row in rows])
    ]
    charts = [chart(clock, "Expected defects", "Defects", stocks)]
    if len(parts) > 1:
        left = [Series(name, x, part.remaining.tolist()) for name, part in parts.items()]
        charts.append(chart(clock, "Open and latent defects by module", "Defects", left))
    return charts
