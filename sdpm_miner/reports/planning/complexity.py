"""This module turns the complexity method's results into a document."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from sdpm_miner.analysis.planning.complexity import (
    ComplexityStudy,
    component_table,
    study_components,
)
from sdpm_miner.models import complexity_bands as model
from sdpm_miner.models.complexity_bands import Estimate, Plan
from sdpm_miner.reports.document import Chart, Column, Document, Records, Row, Series, Table
from sdpm_miner.reports.planning import complexity_text
from sdpm_miner.reports.planning.complexity_text import Question

if TYPE_CHECKING:
    from sdpm_miner.analysis.planning.components import Component

__all__ = ["Question", "band_table_and_chart", "complexity_document"]

SHORT_LIST = 10
LISTED_COUNTS = 3
_RESULTS = ("defects", "composite", "band", "defective_probability", "expected_defects")


@dataclass(frozen=True)
class _Words:
    """These are the headings for the base, which differ between past fixes and test results."""

    base: str
    defects: str
    defective: str


def _words(study: ComplexityStudy) -> _Words:
    if study.mode == "history":
        return _Words("Components", "Fixes", "Ever fixed")
    return _Words("Tested", "Defects", "Defective")


def band_table_and_chart(components: Sequence["Component"]) -> tuple[Table, Chart] | None:
    """Return past fixes by complexity band, for another report to embed, or None if empty."""
    if not components:
        return None
    study = study_components(component_table(components), past_fixes=True)
    bands = band_rows(study)
    return _band_table(study, bands, predicting=False), _mean_chart(study, bands)


def complexity_document(
    study: ComplexityStudy, question: Question, top: int | None = None
) -> Document:
    """Return the report of a study that rests on the user's counts of defects."""
    plan = None
    if question.target_density is not None and study.bands:
        plan = study.plan(question.kloc, question.target_density, question.hours_per_defect)
    bands, components = band_rows(study), _component_rows(study, plan)
    records = Records.of(header(study), components[:top])
    predicting = study.mode == "predict"
    tables, charts = [], []
    if bands:
        tables += [_band_table(study, bands, predicting), _count_table(study, bands)]
        charts.append(_mean_chart(study, bands))
    if predicting:
        charts.append(prediction_chart(bands))
        first = _first_table(components, top or SHORT_LIST)
        tables = [first, _plan_table(bands, plan, question), *tables]
    tables += [suggestion_table(components, top), _weight_table(study)]
    return Document(
        command="complexity",
        title="Defects by complexity band",
        summary=complexity_text.summary(study, question, plan),
        data=data(study, question, plan, study.defects, study.defective)
        | {"bands": bands, "components": records},
        records=records,
        tables=[table for table in tables if table.rows and components],
        charts=charts,
        notes=complexity_text.notes(study, question, plan),
    )


def header(study: ComplexityStudy) -> list[str]:
    """Return the columns of the components' records."""
    places = ("path", "function", "start_line", "end_line") if study.components.sites else ()
    names = ["name", *places, *study.components.metrics, *_RESULTS, "planned", "suggested"]
    return list(dict.fromkeys(names))


def estimate_keys(key: str, estimate: Estimate | None) -> dict[str, Any]:
    """Return an estimate as the JSON keys `key` and `key_interval`, both None without one."""
    interval = estimate and [estimate.low, estimate.high]
    return {key: estimate and estimate.value, f"{key}_interval": interval}


def data(
    study: ComplexityStudy,
    question: Question,
    plan: Plan | None,
    defects: Estimate | None,
    defective: Estimate | None,
) -> dict[str, Any]:
    """Return the JSON keys that every mode has, except the bands and the components."""
    cbdd = model.cbdd(study.bands) if study.bands else None
    return {
        "mode": study.mode,
        "base_components": sum(len(band.counts) for band in study.bands),
        "base_defects": sum(sum(band.counts) for band in study.bands),
        "components_to_predict": len(study.values)
        if study.mode == "suggest"
        else sum(band.to_predict for band in study.bands),
        **estimate_keys("predicted_defects", defects),
        **estimate_keys("predicted_defective_components", defective),
        **estimate_keys("remaining_defects", defects and defects.less(question.found or 0)),
        **estimate_keys(
            "remaining_defective_components",
            defective and defective.less(question.found_components or 0),
        ),
        **estimate_keys(
            "hours", defects and defects.less(question.found or 0).times(question.hours_per_defect)
        ),
        "hours_per_defect": question.hours_per_defect,
        "cbdd": cbdd,
        "cbdd_grade": None if cbdd is None else model.cbdd_grade(cbdd),
        "kloc": question.kloc,
        "composite": asdict(study.composite),
        "plan": plan and _plan_data(plan, question),
        "trial": study.trial and asdict(study.trial),
    }


def _plan_data(plan: Plan, question: Question) -> dict[str, Any]:
    return {
        "target_density": question.target_density,
        "bands": [position + 1 for position in plan.bands],
        "components": plan.components,
        "defects_to_find": plan.defects_to_find,
        **estimate_keys("defects_found", plan.defects_found),
        **estimate_keys("hours", plan.hours),
        **estimate_keys("density_before", plan.density_before),
        **estimate_keys("density_after", plan.density_after),
    }


def band_rows(study: ComplexityStudy) -> list[Row]:
    """Return a row for each band, simplest first, with its base and what that predicts."""
    return [
        {
            "band": number,
            "upper": band.upper,
            "base_components": len(band.counts),
            "base_defective_components": band.defective,
            "base_defects": sum(band.counts),
            "defective_probability": band.defective_probability,
            "mean_defects": band.mean_defects,
            "components_to_predict": band.to_predict,
            **estimate_keys("predicted_defects", model.predicted_defects([band])),
            **estimate_keys("predicted_defective_components", model.predicted_defective([band])),
            "by_count": [
                {
                    "defects": count,
                    "probability": probability,
                    "predicted_components": probability * band.to_predict,
                    "predicted_defects": probability * band.to_predict * count,
                }
                for count, probability in band.count_probabilities.items()
            ],
        }
        for number, band in enumerate(study.bands, 1)
    ]


def plain_rows(study: ComplexityStudy) -> list[dict[str, Any]]:
    """Return a row for each component, with what is known of it before any estimate."""
    components, suggested = study.components, set(study.suggested)
    rows = []
    for at, name in enumerate(components.names):
        row: dict[str, Any] = {key: values[at] for key, values in components.metrics.items()}
        row |= vars(components.sites[at]) if components.sites else {}
        row |= {"name": name, "defects": components.defects[at], "composite": study.values[at]}
        row |= {"planned": False, "suggested": at in suggested}
        row["label"] = _label(study, at)
        row["band"] = study.positions[at] + 1 if study.bands else None
        rows.append(row)
    return rows


def _label(study: ComplexityStudy, at: int) -> str:
    """Return a component's name for people: a function's is like "Cart.total (cart.py:12)"."""
    places = study.components.sites
    if study.qualified_names and places and places[at].function:
        return f"{study.qualified_names[at]} ({places[at].path}:{places[at].start_line})"
    return study.components.names[at]


def _component_rows(study: ComplexityStudy, plan: Plan | None) -> Sequence[Row]:
    """Return the suggested first, then those to predict, by falling defects and complexity."""
    indices = [(band.defective_probability, band.mean_defects) for band in study.bands]
    rows = plain_rows(study)
    for row in rows:
        if row["band"] and row["defects"] is None:
            row["defective_probability"], row["expected_defects"] = indices[row["band"] - 1]
            row["planned"] = plan is not None and row["band"] - 1 in plan.bands
    return sorted(
        rows,
        key=lambda row: (-row["suggested"], -row.get("expected_defects", -1), -row["composite"]),
    )


def _band_table(study: ComplexityStudy, bands: Sequence[Row], predicting: bool) -> Table:
    words = _words(study)
    columns = [
        Column("band", "Band", "d"),
        Column("upper", "Up to", ",.2f"),
        Column("base_components", words.base, ",d"),
        Column("defective_probability", words.defective, ".0%"),
        Column("base_defects", words.defects, ",d"),
        Column("mean_defects", "Mean", ",.2f"),
    ]
    if predicting:
        columns += [
            Column("components_to_predict", "Untested", ",d"),
            Column("predicted_defects", "Predicted", ",.1f"),
            Column("interval", "90% range", "s"),
        ]
    rows = [
        {**row, "interval": "{:,.0f} to {:,.0f}".format(*row["predicted_defects_interval"])}
        for row in bands
    ]
    return Table(f"{words.defects} by band of complexity, simplest first", columns, rows)


def _count_table(study: ComplexityStudy, bands: Sequence[Row]) -> Table:
    labels = [*map(str, range(LISTED_COUNTS + 1)), f"{LISTED_COUNTS + 1}+"]
    rows = []
    for band in bands:
        row = dict.fromkeys(labels, 0.0) | {"0": 1 - band["defective_probability"]}
        for entry in band["by_count"]:
            row[labels[min(entry["defects"], LISTED_COUNTS + 1)]] += entry["probability"]
        rows.append(row | {"band": band["band"]})
    columns = [Column("band", "Band", "d"), *(Column(label, label, ".0%") for label in labels)]
    return Table(f"Chance of so many {_words(study).defects.lower()} in a component", columns, rows)


def _plan_table(bands: Sequence[Row], plan: Plan | None, question: Question) -> Table:
    rows = []
    if plan and question.kloc:
        left = plan.density_before.value
        for position in plan.bands:
            found = bands[position]["predicted_defects"]
            left = max(left - found / question.kloc, 0)
            rows.append(
                {**bands[position], "hours": found * question.hours_per_defect, "left": left}
            )
    columns = [
        Column("band", "Band", "d"),
        Column("components_to_predict", "Components", ",d"),
        Column("predicted_defects", "Defects", ",.1f"),
        Column("hours", "Hours", ",.0f"),
        Column("left", "Left per 1,000 lines", ",.2f"),
    ]
    return Table("Test plan, in order", columns, rows)


def _first_table(components: Sequence[Row], top: int) -> Table:
    columns = [
        Column("label", "Component"),
        Column("composite", "Composite", ",.2f"),
        Column("band", "Band", "d"),
        Column("expected_defects", "Expected", ",.2f"),
    ]
    rows = [row for row in components if row.get("expected_defects")]
    rows.sort(key=lambda row: (-row["expected_defects"], -row["composite"]))
    return Table("Components to test or refactor first", columns, rows[:top])


def suggestion_table(components: Sequence[Row], top: int | None) -> Table:
    """Return the table of the components that are suggested for the base."""
    columns = [Column("label", "Component"), Column("composite", "Composite", ",.2f")]
    rows = [row for row in components if row["suggested"]]
    return Table("Suggested base", columns, rows[:top])


def _weight_table(study: ComplexityStudy) -> Table:
    composite = study.composite
    rows = [
        {"metric": name, "weight": weight, "scale": composite.scales[name]}
        for name, weight in sorted(composite.weights.items(), key=lambda item: -item[1])
        if weight
    ]
    columns = [
        Column("metric", "Metric"),
        Column("weight", "Weight", ".3f"),
        Column("scale", "Scale", ",.2f"),
    ]
    kind = "fitted" if composite.fitted else "default"
    return Table(f"Composite: the sum of weight x metric / scale, {kind} weights", columns, rows)


def _mean_chart(study: ComplexityStudy, bands: Sequence[Row]) -> Chart:
    label = f"{_words(study).defects} a component"
    series = Series(
        "Mean of the band", range(len(bands)), [row["mean_defects"] for row in bands], "bars"
    )
    return _chart(f"{label}, by complexity", label, series)


def prediction_chart(bands: Sequence[Row]) -> Chart:
    """Return a bar chart of each band's predicted defects, with their intervals."""
    label = "Predicted defects"
    low, high = zip(*(row["predicted_defects_interval"] for row in bands), strict=True)
    values = [row["predicted_defects"] for row in bands]
    series = Series("Estimate", range(len(bands)), values, "bars", low, high)
    return _chart(f"{label} in each band, with 90% intervals", label, series)


def _chart(title: str, y_label: str, series: Series) -> Chart:
    numbers = [str(position + 1) for position in series.x]
    return Chart(title, "Band, simplest first", y_label, [series], numbers)
