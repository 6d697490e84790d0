"""The report of `sdpm review`."""

from sdpm_miner.analysis.columns import place_columns
from sdpm_miner.analysis.line_model.reasons import count_of
from sdpm_miner.analysis.review import Review
from sdpm_miner.reports.defects import overview
from sdpm_miner.reports.defects.analysis import place_row, place_table
from sdpm_miner.reports.document import Column, Document
from sdpm_miner.reports.findings import Findings, why

SHORT_LIST = 3
FEW_TO_COMPARE = 20


def grade_of(review: Review) -> str:
    if not review.changes_code:
        return "none"
    return "high" if review.percentile >= 85 else "medium" if review.percentile >= 50 else "low"


def has_failed(review: Review, gate: float | None) -> bool:
    return gate is not None and review.percentile > gate


def findings(review: Review, top: int | None, gate: float | None) -> Findings:
    places = review.findings[: top or SHORT_LIST]
    if not review.changes_code:
        summary = ["This change touches no production code."]
    else:
        summary = [
            f"It writes {count_of(review.size, 'line')} and removes {review.removed:,}, in "
            f"{count_of(review.files, 'source file')}. That is riskier than "
            f"{min(review.percentile, 99):.0f}% of the last "
            f"{count_of(review.compared, 'change')} to source."
        ]
        if review.needed_a_fix is not None:
            summary.append(
                f"Of past changes about as risky, {review.needed_a_fix:.0%} needed a fix."
            )
        if review.compared < FEW_TO_COMPARE:
            summary.append("So short a history makes that comparison rough.")
        if not places:
            summary.append("No changed place stands out.")
    if failed := has_failed(review, gate):
        summary.append(f"The gate failed: {review.percentile:.1f} is above --fail-above {gate:g}.")
    more = len(review.findings) - len(places)
    return Findings(
        "review",
        f"Risk of {review.base[:7]}..{review.head[:7]}: {grade_of(review)}",
        summary + overview.caveats(review.rating),
        places,
        notes=[f"{count_of(more, 'lesser place')} not shown; --top N lists more."] if more else [],
        failed=failed,
    )


def document(review: Review, top: int | None, gate: float | None) -> Document:
    short, places = findings(review, top, gate), review.findings[:top]
    columns = {**place_columns(places, "function"), "line": [place.line for place in places]}
    records = overview.records_of(columns)
    data = {
        **overview.rating_keys(review.rating),
        "merge_base": review.base,
        "size": review.size,
        "removed_lines": review.removed,
        "changed_files": review.files,
        "risk": grade_of(review),
        "risk_percentile": review.percentile,
        "compared_change_sets": review.compared,
        "share_that_needed_a_fix": review.needed_a_fix,
        "expected_defects": review.expected_defects,
        "gate_failed": short.failed,
        "findings": records,
    }
    rows = [
        place_row(p) | {"where": f"{p.path}:{p.line}", "why": f"{why(p)} {p.next_step}"}
        for p in short.places
    ]
    table = place_table("Worth a second look", rows, Column("lines", "lines", ","))
    return Document("review", short.title, short.summary, data, records, [table], (), short.notes)
