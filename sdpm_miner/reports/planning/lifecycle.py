"""This module reports `sdpm lifecycle`: the faults introduced, found and left in each phase."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import Any

from sdpm_miner.models.lifecycle import (
    Distribution,
    Lifecycle,
    PhaseFaults,
    SliFit,
    agreement,
    forecast,
    remaining_distribution,
)
from sdpm_miner.models.lifecycle.phases import ORIGINS
from sdpm_miner.reports.document import Chart, Column, Document, Records, Row, Series, Table
from sdpm_miner.reports.text import amount

__all__: list[str] = []

MOST_BARS = 60
FAULTS = ",.2f"
PHASE_COLUMNS = (
    Column("phase", "Phase"),
    Column("function_points", "Size (FP)", ",.1f"),
    Column("estimated_hours", "Estimate (h)", ",.0f"),
    Column("actual_hours", "Actual (h)", ",.0f"),
    Column("sli", "SLI", ".2f"),
    Column("introduced", "Introduced", FAULTS),
    Column("removed", "Removed", FAULTS),
    Column("left", "Left", FAULTS),
)
OBSERVED_COLUMNS = (
    Column("phase", "Phase"),
    Column("origins", "Faults counted"),
    Column("observed", "Observed", ",.10g"),
    Column("expected_detected", "Expected detected", FAULTS),
    Column("expected_removed", "Expected removed", FAULTS),
)
AGREEMENT_COLUMNS = (
    Column("basis", "Compared with"),
    Column("percent_error", "Total off (%)", ",.1f"),
    Column("r_squared", "r squared", ".3f"),
    Column("rmsd", "Typical miss", ",.3f"),
)
SLI_COLUMNS = (
    Column("phase", "Phase"),
    Column("start", "Start", ".3f"),
    Column("fitted", "Fitted", ".3f"),
    Column("change", "Change", "+z.3f"),
)
BASES = {
    "detected": "faults detected",
    "removed": "faults removed",
    "detected_before_fit": "faults detected, before the fit",
}


def lifecycle_document(lifecycle: Lifecycle, fit: SliFit | None = None) -> Document:
    """Forecast a lifecycle's faults and report them. With `fit`, use the fitted lifecycle."""
    shown = fit.fitted if fit else lifecycle
    result = forecast(shown)
    remaining = remaining_distribution(shown)
    rows = [_phase_row(step) for step in result.phases]
    observed = [row for row in rows if row["observed"] is not None]
    agreements = _agreements(observed, fit)
    slis = _sli_rows(fit) if fit else []
    by_origin = result.phases[-1].left
    records = Records.of(list(rows[0]), rows)
    chances = list(zip(remaining.counts.tolist(), remaining.probabilities.tolist(), strict=True))
    return Document(
        command="lifecycle",
        title="Faults by phase" + (f": {lifecycle.name}" if lifecycle.name else ""),
        summary=list(_summary(rows, remaining, by_origin, agreements)),
        data={
            "name": lifecycle.name,
            "remaining_faults": result.remaining_faults,
            "remaining_faults_interval": _interval(remaining),
            "remaining_by_origin": by_origin,
            "probability_of_none": remaining.at_most(0),
            "agreement": agreements or None,
            "fit": {"spread": fit.spread, "slis": slis} if fit else None,
            "phases": records,
            "distribution": Records(("faults", "probability"), lambda: chances),
        },
        records=records,
        tables=[
            Table("Severe faults in each phase", PHASE_COLUMNS, rows),
            Table("Observed and expected", OBSERVED_COLUMNS, [_with_origins(r) for r in observed]),
            Table(
                "Agreement with the observed faults",
                AGREEMENT_COLUMNS,
                [{"basis": BASES[basis], **scores} for basis, scores in agreements.items()],
            ),
            Table("Fitted working conditions (SLI)", SLI_COLUMNS, slis),
        ],
        charts=list(_charts(rows, observed, remaining, slis)),
        notes=list(_notes(lifecycle, fit, len(observed))),
    )


def _phase_row(step: PhaseFaults) -> Row:
    phase = step.phase
    return {
        "phase": phase.name,
        "makes": phase.makes,
        "function_points": phase.function_points,
        "estimated_hours": phase.estimated_hours,
        "actual_hours": phase.hours,
        "sli": step.sli,
        "defect_potential": phase.defect_potential,
        "introduced": step.introduced,
        "removed": sum(step.removed.values()),
        "left": sum(step.left.values()),
        **{f"left_{origin}": step.left[origin] for origin in ORIGINS},
        "counted_origins": phase.counted_origins,
        "expected_removed": step.expected_removed,
        "expected_detected": step.expected_detected,
        "observed": phase.observed,
    }


def _with_origins(row: Row) -> Row:
    origins = row["counted_origins"]
    return {**row, "origins": "all" if origins == ORIGINS else ", ".join(origins)}


def _column(rows: Sequence[Row], key: str) -> list[Any]:
    return [row[key] for row in rows]


def _agreements(observed: Sequence[Row], fit: SliFit | None) -> dict[str, Row]:
    if not observed:
        return {}
    expected = {basis: _column(observed, f"expected_{basis}") for basis in ("detected", "removed")}
    if fit:
        steps = (step for step in forecast(fit.start).phases if step.phase.observed is not None)
        expected["detected_before_fit"] = [step.expected_detected for step in steps]
    counts = _column(observed, "observed")
    return {basis: asdict(agreement(values, counts)) for basis, values in expected.items()}


def _sli_rows(fit: SliFit) -> list[Row]:
    starts = {phase.name: phase.sli or 0 for phase in fit.start.phases}
    return [
        {"phase": name, "start": starts[name], "fitted": sli, "change": sli - starts[name]}
        for name, sli in fit.slis.items()
    ]


def _interval(remaining: Distribution) -> tuple[int, int]:
    return remaining.quantile(0.05), remaining.quantile(0.95)


def _summary(
    rows: Sequence[Row],
    remaining: Distribution,
    by_origin: Mapping[str, float],
    agreements: Mapping[str, Row],
) -> Iterator[str]:
    low, high = _interval(remaining)
    none = remaining.at_most(0)
    chance = "under 1%" if none < 0.01 else "over 99%" if none > 0.99 else f"{none:.0%}"
    yield (
        f"Expect {amount(remaining.mean)} severe faults to remain after {rows[-1]['phase']} "
        f"(90% interval: {low:,} to {high:,}). The chance that none remains is {chance}."
    )
    origins = ", ".join(f"{origin} {amount(left)}" for origin, left in by_origin.items())
    yield f"Remaining by origin: {origins}."
    makes_most = max(rows, key=lambda row: row["introduced"])
    yield (
        f"The phases introduce {amount(sum(_column(rows, 'introduced')))}, "
        f"and {makes_most['phase']} the most ({amount(makes_most['introduced'])})."
    )
    if before := agreements.get("detected_before_fit"):
        yield (
            "Fitting the working conditions to your counts took the typical miss from "
            f"{amount(before['rmsd'])} to {amount(agreements['detected']['rmsd'])} faults a phase."
        )


def _notes(lifecycle: Lifecycle, fit: SliFit | None, observations: int) -> Iterator[str]:
    yield "FP: function points. SLI: a phase's working conditions, from 0 (worst) to 1 (best)."
    yield "The interval covers chance alone: it takes the industry figures and the SLIs as exact."
    if observations:
        yield (
            f"One repair removes {-lifecycle.repair_change:g} faults on average, "
            "which is the ratio of faults removed to faults detected."
        )
    switched_off = not lifecycle.removal_sli
    if not fit:
        if switched_off and any(p.sli is not None and not p.makes for p in lifecycle.phases):
            yield "The SLIs of reviews and tests are switched off; --removal-sli applies them."
    else:
        if switched_off or tuple(lifecycle.phases) != tuple(fit.start.phases):
            yield (
                "The fit starts with the SLIs of reviews and tests switched on, "
                "and at 0.5 where a phase needs one and has none."
            )
        yield (
            f"This is a fit (free SLIs: {len(fit.slis)}; observed counts: {observations}), "
            "so close agreement is no evidence that the model predicts well."
        )


def _charts(
    rows: Sequence[Row], observed: Sequence[Row], remaining: Distribution, slis: Sequence[Row]
) -> Iterator[Chart]:
    left = {"All": "left"} | {origin.capitalize(): f"left_{origin}" for origin in ORIGINS}
    yield _by_phase("Faults left after each phase", "Faults", rows, left, bars=False)
    yield _distribution_chart(remaining)
    flows = {"Introduced": "introduced", "Removed": "removed"}
    yield _by_phase("Faults introduced and removed", "Faults", rows, flows)
    if observed:
        counts = {"Observed": "observed", "Expected detected": "expected_detected"}
        yield _by_phase("Observed and expected faults", "Faults", observed, counts)
    if slis:
        yield _by_phase("SLIs", "SLI", slis, {"Start": "start", "Fitted": "fitted"})
    if timed := [row for row in rows if row["actual_hours"] is not None]:
        hours = {"Estimated": "estimated_hours", "Actual": "actual_hours"}
        yield _by_phase("Estimated and actual effort", "Staff hours", timed, hours)


def _by_phase(
    title: str, y_label: str, rows: Sequence[Row], keys: Mapping[str, str], bars: bool = True
) -> Chart:
    series = [
        Series(name, range(len(rows)), _column(rows, key), "bars" if bars else "line")
        for name, key in keys.items()
    ]
    return Chart(title, "Phase", y_label, series, categories=_column(rows, "phase"))


def _distribution_chart(remaining: Distribution) -> Chart:
    low, high = remaining.quantile(0.0005), remaining.quantile(0.9995)
    shown = (remaining.counts >= low) & (remaining.counts <= high)
    counts, percents = remaining.counts[shown], 100 * remaining.probabilities[shown]
    labels = ("How many faults remain", "Remaining faults", "Chance (%)")
    if len(counts) <= MOST_BARS:
        bars = Series("Chance", range(len(counts)), percents.tolist(), "bars")
        return Chart(*labels, [bars], categories=[f"{count:,}" for count in counts])
    stride = 1 + len(counts) // 400
    return Chart(
        *labels, [Series("Chance", counts[::stride].tolist(), percents[::stride].tolist())]
    )
