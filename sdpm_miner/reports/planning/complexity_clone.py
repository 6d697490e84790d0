"""This module reports `sdpm complexity` on a repository: defects by band, and what to test."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sdpm_miner.analysis.pairs import Floats
from sdpm_miner.analysis.planning.clone_complexity import CloneComplexity
from sdpm_miner.analysis.planning.complexity import ComplexityStudy
from sdpm_miner.analysis.planning.components import Shares, defective
from sdpm_miner.models.complexity_bands import Plan
from sdpm_miner.plurals import plural_of
from sdpm_miner.reports.document import Column, Document, Records, Row, Table
from sdpm_miner.reports.planning import complexity as report
from sdpm_miner.reports.planning import complexity_clone_text as text
from sdpm_miner.reports.planning.complexity_text import Question
from sdpm_miner.reports.text import amount

__all__: list[str] = []

LEAST_CHANCE = 1e-6
_ONLY_PATHS = "This is of {} alone. A prediction learns from every count, wherever it was made."
_OTHER_COUNT = (
    "These count defects as your table does: all that the same testing would find. `sdpm analyze` "
    "counts only those that someone will hit and fix, so its total can be far lower."
)


def clone_document(clone: CloneComplexity, question: Question, top: int | None) -> Document:
    """Return the complexity report on a repository's functions or files.

    If the user gave their defect counts with --defects, it is the report that --components gives.
    """
    question = replace(question, kloc=question.kloc or clone.lines / 1000 or None)
    if clone.shares is None:
        document = report.complexity_document(clone.study, question, top)
        notes = [_OTHER_COUNT] if clone.study.defects else []
        if clone.paths:
            notes.insert(0, _ONLY_PATHS.format(", ".join(clone.paths)))
        document = replace(document, summary=[*document.summary, *notes])
    else:
        document = _shares_document(clone.study, clone.shares, question, clone.level, top)
    return replace(document, data={**document.data, "paths": clone.paths})


def _shares_document(
    study: ComplexityStudy, shares: Shares, question: Question, noun: str, top: int | None
) -> Document:
    """Return the report of a rating's defects by component. `noun` is "function" or "file"."""
    plan = None
    if question.target_density is not None and question.kloc and study.bands:
        asked = question.kloc, question.target_density, question.hours_per_defect
        plan = shares.plan(study.positions, *asked)
    bands, components = _band_rows(study, shares), _component_rows(study, shares, plan)
    records = Records.of([*report.header(study), "untested_defects"], components[:top])
    in_order = sorted((row for row in components if row["rank"]), key=lambda row: row["rank"])
    first = in_order[: top or report.SHORT_LIST]
    totals = shares.total, defective(shares.expected, shares.total)
    data = report.data(study, question, plan, *totals) | {
        "model": shares.rating.model.name,
        "has_enough_history": shares.rating.has_enough_history,
        "defects_outside_components": shares.outside,
        "bands": bands,
        "components": records,
    }
    tables = [
        _first_table(first, shares, noun),
        _band_table(bands if len(bands) > 1 else [], shares, noun),
        report.suggestion_table(components, top),
    ]
    return Document(
        command="complexity",
        title="What to test first, and defects by complexity",
        summary=text.summary(study, shares, question, plan, noun, len(first)),
        data=data,
        records=records,
        tables=tables,
        charts=[report.prediction_chart(bands)] if bands else [],
        notes=text.notes(study, shares, question, plan, noun),
    )


def _band_rows(study: ComplexityStudy, shares: Shares) -> list[Row]:
    """Return a row for each band. Keys that start with base_ count past fixes, not defects.

    The estimates come from the rating.
    """
    if not study.bands:
        return []
    rows: list[Row] = []
    estimates, positions = shares.estimates(study.positions, len(study.bands)), study.positions
    for position, (row, defects) in enumerate(zip(report.band_rows(study), estimates, strict=True)):
        inside = np.equal(positions, position)
        expected = shares.expected[inside]
        holders = defective(expected, defects)
        rows.append(
            {
                **row,
                "defective_probability": holders.value / len(expected),
                "mean_defects": defects.value / len(expected),
                **report.estimate_keys("predicted_defects", defects),
                **report.estimate_keys("predicted_defective_components", holders),
                "by_count": _by_count(expected),
                "lines": int(shares.lines[inside].sum()),
            }
        )
    return rows


def _by_count(expected: Floats) -> list[Row]:
    """Return how many components probably hold 1, 2, ... defects, if each count is Poisson."""
    from scipy.special import gammaln, xlogy

    rows: list[Row] = []
    most = float(expected.max())
    for count in range(1, math.ceil(most + 6 * math.sqrt(most)) + 6):
        holders = float(np.exp(xlogy(count, expected) - expected - gammaln(count + 1)).sum())
        if holders >= LEAST_CHANCE:
            rows.append(
                {
                    "defects": count,
                    "probability": holders / len(expected),
                    "predicted_components": holders,
                    "predicted_defects": holders * count,
                }
            )
    return rows


def _component_rows(study: ComplexityStudy, shares: Shares, plan: Plan | None) -> list[Row]:
    """Return the suggested first, and then the order of testing. `rank` is 0 without a defect."""
    ranks = np.zeros(shares.count, int)
    ranks[shares.order] = np.arange(1, len(shares.order) + 1)
    rows: list[Row] = [
        {
            **row,
            "expected_defects": float(shares.expected[at]),
            "defective_probability": -math.expm1(-shares.expected[at]),
            "untested_defects": None if shares.untested is None else float(shares.untested[at]),
            "planned": plan is not None and 0 < int(ranks[at]) <= plan.components,
            "rank": int(ranks[at]),
        }
        for at, row in enumerate(report.plain_rows(study))
    ]
    return sorted(rows, key=lambda row: (-row["suggested"], row["rank"] or math.inf))


def _first_table(rows: Sequence[Row], shares: Shares, noun: str) -> Table:
    columns = [Column("expected_defects", "Defects", ",.2f")]
    if shares.untested is not None:
        columns.insert(0, Column("untested_defects", "Not run", ",.2f"))
    columns += [Column("band", "Band", "d"), Column("label", noun.capitalize())]
    return Table("Test these first", columns, rows)


def _band_table(bands: Sequence[Row], shares: Shares, noun: str) -> Table:
    rows = [
        {**row, "interval": " to ".join(map(amount, row["predicted_defects_interval"]))}
        for row in bands
    ]
    outside = shares.all_lines - int(shares.lines.sum())
    if rows and outside:
        rows.append({"band": "none", "lines": outside, "predicted_defects": shares.outside})
    for row in rows:
        row["density"] = 1000 * row["predicted_defects"] / row["lines"] if row["lines"] else None
    columns = [
        Column("band", "Band", "d"),
        Column("base_components", plural_of(noun).capitalize(), ",d"),
        Column("lines", "Lines", ",d"),
        Column("base_defects", "Past fixes", ",d"),
        Column("predicted_defects", "Defects", ",.1f"),
        Column("interval", "90% interval", "s"),
        Column("density", "Per 1,000 lines", ",.1f"),
    ]
    return Table("The defects by band of complexity, simplest first", columns, rows)
