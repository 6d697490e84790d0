"""This module reports a fit: when the defects run out, or why the data cannot tell."""

import math
from typing import Any

import numpy as np

from sdpm_miner.analysis.planning.dynamics import Dynamics
from sdpm_miner.models.dynamics import closed_form
from sdpm_miner.models.growth import Floats, GrowthFit, NoFit
from sdpm_miner.models.run_out import Forecast, RunOut
from sdpm_miner.plurals import count_of, plural_of
from sdpm_miner.reports.document import Chart, Column, Document, Records, Row, Series, Table
from sdpm_miner.reports.planning import dynamics_text as text
from sdpm_miner.reports.planning.dynamics_time import (
    chart,
    goal,
    places,
    roughly,
    run_out_data,
    when,
    with_interval,
)

__all__ = ["fit_document"]

HEADER = (
    *("time", "date", "is_forecast", "observed_found", "observed_active", "found"),
    *("latent", "active", "remaining", "remaining_low", "remaining_high"),
)
TABLE_ROWS = 10
LONGEST_LOOK_AHEAD = 10
"""A forecast's rows reach about this many times as far ahead as the data reach back, at most."""


def fit_document(dynamics: Dynamics, target: float, *, may_forecast: bool = True) -> Document:
    """Return the report on when fewer than `target` defects are left.

    Without `may_forecast` it gives no date, however good the fit.
    """
    growth, past = dynamics.growth, _past(dynamics)
    future: list[Row] = []
    run_out, doubts = None, []
    if isinstance(growth, NoFit):
        answer = f"No date can be forecast: {growth.reason}."
    elif not may_forecast:
        answer, run_out = "No date can be forecast.", RunOut(math.inf, 0, math.inf)
    else:
        forecast = Forecast(growth, dynamics.closing)
        run_out = forecast.run_out(target)
        if growth.slowing_is_significant:
            future = _future(dynamics, growth, forecast, run_out)
            answer, doubts = _answer(dynamics, run_out, target), _doubts(dynamics, growth, run_out)
        else:
            run_out = RunOut(math.inf, run_out.earliest, math.inf)
            answer = _lower_bound(dynamics, growth, run_out.earliest, target)
    records = Records.of(HEADER, [*past, *future[1:]])
    return Document(
        command="dynamics",
        title=text.title(dynamics),
        summary=[answer, _evidence(dynamics), *doubts],
        data=_data(dynamics, target, run_out) | {"course": records},
        records=records,
        tables=[_estimates(dynamics), _outlook(dynamics, future), _pace(dynamics, run_out)],
        charts=_charts(dynamics, past, future, target),
        notes=text.notes(dynamics),
    )


def _found(dynamics: Dynamics) -> int:
    return int(dynamics.found.max(initial=0))


def _evidence(dynamics: Dynamics) -> str:
    clock, closing = dynamics.clock, dynamics.closing
    sentence = count_of(_found(dynamics), text.noun(dynamics))
    if dynamics.duration:
        sentence += f" in {count_of(dynamics.duration, clock.unit)}"
    if clock.dated:
        sentence += f", from {when(clock, 0)} to {when(clock, dynamics.duration)}"
    if closing:
        sentence += f"; {closing.fixed:,} fixed, "
        sentence += f"{closing.reclassified:,} reclassified, " if closing.reclassified else ""
        sentence += f"{'' if closing.active.is_integer() else 'about '}{closing.active:,.0f} open"
    return sentence + "."


def _aim(dynamics: Dynamics, target: float) -> str:
    return goal(target, "open and latent" if dynamics.closing else "latent")


def _answer(dynamics: Dynamics, run_out: RunOut, target: float) -> str:
    clock, now, aim = dynamics.clock, dynamics.duration, _aim(dynamics, target)
    if math.isinf(run_out.time):
        stuck = dynamics.closing and dynamics.closing.rate == 0
        cause = "no bug has been closed yet" if stuck else "the rates are too low"
        return f"There is no date in sight when the {aim}: {cause}."
    if run_out.time == 0:
        late = (
            f", though it may take until {roughly(clock, now, run_out.latest)} (90% interval)"
            if run_out.latest
            else ""
        )
        return f"By the fit, the {aim} before the data end{late}."
    return f"The {aim} around {with_interval(clock, now, run_out)}."


def _lower_bound(dynamics: Dynamics, growth: GrowthFit, earliest: float, target: float) -> str:
    sentence = (
        f"No date can be forecast: the slowing may be chance (p = {growth.slowing_p:.2f}), so "
        "the defects left have no upper bound."
    )
    if 0 < earliest < math.inf:
        date = roughly(dynamics.clock, dynamics.duration, earliest)
        sentence += f" It is unlikely that the {_aim(dynamics, target)} before {date}."
    return sentence


def _doubts(dynamics: Dynamics, growth: GrowthFit, run_out: RunOut) -> list[str]:
    doubts = []
    if growth.fits_badly:
        doubts.append(
            f"The model fits badly: the {plural_of(text.noun(dynamics))} stray from its curve "
            f"{growth.dispersion:.1f} times as much as chance would (in variance). The intervals "
            "are widened to match, but take the date as rough."
        )
    elif growth.fit_p is None:
        doubts.append("There is too little data to check that the model's curve fits.")
    if dynamics.closing and dynamics.closing.is_uneven:
        doubts.append(
            "Some bugs stay open far longer than one fix rate allows, so the last open ones will "
            "probably close later than this."
        )
    if 2 * dynamics.duration < run_out.time < math.inf:
        doubts.append(
            f"The forecast reaches {run_out.time / dynamics.duration:,.0f} times as far ahead as "
            "the data reach back, and holds only while the code and the effort stay as they are."
        )
    return doubts


def _data(dynamics: Dynamics, target: float, run_out: RunOut | None) -> dict[str, Any]:
    clock, closing, now = dynamics.clock, dynamics.closing, dynamics.duration
    fit = dynamics.growth if isinstance(dynamics.growth, GrowthFit) else None
    return {
        "fit": "none" if not fit else "significant" if fit.slowing_is_significant else "weak",
        "no_fit_reason": dynamics.growth.reason if isinstance(dynamics.growth, NoFit) else None,
        "time_unit": clock.unit,
        "start_date": clock.date(0),
        "end_date": clock.date(now),
        "duration": now,
        "found_defects": _found(dynamics),
        "initial_defects": fit and fit.initial,
        "initial_defects_interval": fit and fit.initial_interval,
        "detection_rate": fit and fit.rate,
        "detection_rate_interval": fit and fit.rate_interval,
        "fix_rate": closing and closing.fix_rate,
        "fix_rate_interval": closing and closing.fix_rate_interval,
        "reclassification_rate": closing and closing.reclassification_rate,
        "latent_defects": fit and fit.latent,
        "latent_defects_interval": fit and fit.latent_interval,
        "active_defects": closing and closing.active,
        "slowing_p_value": fit and fit.slowing_p,
        "dispersion": fit and fit.dispersion,
        "fits_badly": fit and fit.fits_badly,
        "target": target,
        "forecast": run_out and run_out_data(clock, now, run_out),
        "notes": text.notes(dynamics),
    }


def _rows(dynamics: Dynamics, times: Floats, columns: dict[str, Any]) -> list[Row]:
    clock = dynamics.clock
    return [
        {"at": time, "time": clock.number(time), "date": clock.date(time)}
        | {key: values[at] for key, values in columns.items() if values is not None}
        for at, time in enumerate(times.tolist())
    ]


def _past(dynamics: Dynamics) -> list[Row]:
    growth, closing, times = dynamics.growth, dynamics.closing, dynamics.times
    columns = {"observed_found": dynamics.found, "observed_active": dynamics.active}
    if isinstance(growth, GrowthFit):
        latent, active = closed_form(
            times,
            growth.initial,
            growth.rate,
            closing.rate if closing else 0,
            active_defects=dynamics.backlog,
        )
        columns |= {"found": growth.initial - latent, "latent": latent, "remaining": latent}
        if closing:
            columns |= {"active": active, "remaining": latent + active}
    return _rows(dynamics, times, {**columns, "is_forecast": [False] * times.size})


def _future(
    dynamics: Dynamics, growth: GrowthFit, forecast: Forecast, run_out: RunOut
) -> list[Row]:
    """Return the forecast's rows, from the end of the data on, in steps that thin evenly.

    They reach past the estimated date, unless that lies beyond `LONGEST_LOOK_AHEAD`.
    """
    now = dynamics.duration
    reach = next((time for time in (run_out.latest, run_out.time) if time < math.inf), now)
    reach = min(max(min(reach, 2 * run_out.time), now / 4), LONGEST_LOOK_AHEAD * now)
    step = math.ceil(reach / 50) if reach >= 1 else reach / TABLE_ROWS
    ahead = step * np.arange(TABLE_ROWS * math.ceil(reach / step / TABLE_ROWS) + 1.0)
    latent, active = forecast.expected(ahead)
    # Sampling must not make the band rise: the stock only falls.
    low, high = np.minimum.accumulate([forecast.remaining_interval(time) for time in ahead]).T
    columns = {
        "is_forecast": [True] * ahead.size,
        "found": growth.initial - latent,
        "latent": latent,
        "active": active if dynamics.closing else None,
        "remaining": latent + active,
        "remaining_low": low,
        "remaining_high": high,
    }
    return _rows(dynamics, now + ahead, columns)


def _number(value: float, is_rate: bool) -> str:
    if not is_rate:
        return f"{value:,.0f}" if value >= 10 or value.is_integer() else f"{value:.1f}"
    return np.format_float_positional(value, 3, unique=False, fractional=False, trim="-")


def _between(low: float, high: float, is_rate: bool = False) -> str:
    if math.isinf(high):
        return f"{_number(low, is_rate)} or more" if low < math.inf else "no bound"
    return f"{_number(low, is_rate)} to {_number(high, is_rate)}"


def _estimates(dynamics: Dynamics) -> Table:
    growth, closing, per = dynamics.growth, dynamics.closing, f"a {dynamics.clock.unit}"
    rows = []

    def add(name: str, value: float, ends: tuple[float, float] | None) -> None:
        is_rate = name.endswith(per)
        interval = ends and _between(*ends, is_rate)
        rows.append({"name": name, "value": _number(value, is_rate), "interval": interval})

    if isinstance(growth, GrowthFit):
        add("Initial defects", growth.initial, growth.initial_interval)
        add("Latent (not yet found)", growth.latent, growth.latent_interval)
        add(f"Detection rate, {per}", growth.rate, growth.rate_interval)
    if closing and closing.fixed:
        add(f"Fix rate, {per}", closing.fix_rate, closing.fix_rate_interval)
    if closing and closing.reclassified:
        add(f"Reclassification rate, {per}", closing.reclassification_rate, None)
    columns = [
        Column("name", "Quantity"),
        Column("value", "Estimate", "s"),
        Column("interval", "90% interval", "s"),
    ]
    return Table("Fit", columns, rows)


def _outlook(dynamics: Dynamics, future: list[Row]) -> Table:
    rows = [
        {
            **row,
            "when": when(dynamics.clock, row["at"]),
            "interval": _between(row["remaining_low"], row["remaining_high"]),
        }
        for row in future[:: max(1, math.ceil((len(future) - 1) / TABLE_ROWS))]
    ]
    columns = [Column("when", "When"), Column("latent", "Latent", ",.1f")]
    if dynamics.closing:
        columns += [Column("active", "Open", ",.1f"), Column("remaining", "Together", ",.1f")]
    return Table("Forecast", [*columns, Column("interval", "90% interval", "s")], rows)


def _pace(dynamics: Dynamics, run_out: RunOut | None) -> Table:
    """Return the finds in each fifth of the time, to show why a fit is missing or in doubt.

    With a sound fit the table has no rows.
    """
    growth, clock = dynamics.growth, dynamics.clock
    sound = (
        isinstance(growth, GrowthFit) and growth.slowing_is_significant and not growth.fits_badly
    )
    rows: list[Row] = []
    if not sound and _found(dynamics) and dynamics.duration:
        fifths = np.linspace(0, dynamics.duration, 6)[1:]
        cuts = np.unique(np.searchsorted(dynamics.times, fifths).clip(0, dynamics.times.size - 1))
        ends = dynamics.times[cuts]
        found = np.diff(dynamics.found[cuts], prepend=0)
        fitted = [None] * ends.size
        if isinstance(growth, GrowthFit):
            fitted = np.diff(growth.expected_found(ends), prepend=0).tolist()
        rows = [
            {"when": when(clock, end), "found": count, "fitted": expected}
            for end, count, expected in zip(ends, found, fitted, strict=True)
        ]
    columns = [Column("when", "Up to"), Column("found", "Found", ",.0f")]
    if run_out:
        columns.append(Column("fitted", "By the fit", ",.0f"))
    return Table("Finds in each stretch of the time", columns, rows)


def _charts(dynamics: Dynamics, past: list[Row], future: list[Row], target: float) -> list[Chart]:
    clock = dynamics.clock

    def series(name: str, rows: list[Row], key: str, style: Any, **band: Any) -> list[Series]:
        rows = [row for row in rows if key in row]
        x = places(clock, (row["at"] for row in rows))
        return [Series(name, x, [row[key] for row in rows], style, **band)] if rows else []

    found = series("Observed", past, "observed_found", "line")
    found += series("Fitted", past, "found", "dashed")
    active = series("Observed", past, "observed_active", "line")
    active += series("Fitted", past, "active", "dashed")
    band = {end: [row[f"remaining_{end}"] for row in future] for end in ("low", "high")}
    name = "Open and latent" if dynamics.closing else "Latent"
    left = series(f"{name}, with its 90% interval", future, "remaining", "line", **band)
    if future and dynamics.closing:
        left += series("Latent", future, "latent", "dashed")
    if future:
        left += series("Target", [{**row, "target": target} for row in future], "target", "dashed")
    drawn = {"Forecast of the defects left": left, "Found so far": found, "Open bugs": active}
    return [chart(clock, title, "Defects", lines) for title, lines in drawn.items() if lines]
