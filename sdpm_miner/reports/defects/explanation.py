"""This module builds the report of `sdpm explain`."""

from typing import Any

from sdpm_miner.analysis.explain import Explanation
from sdpm_miner.plurals import count_of
from sdpm_miner.reports.defects import overview
from sdpm_miner.reports.defects.analysis import place_row, place_table
from sdpm_miner.reports.defects.changes import change_set_table
from sdpm_miner.reports.defects.entries import entry_of, function_name_of, legend, story_keys
from sdpm_miner.reports.defects.reasons import advice_of, clause_of, clauses_of, place_columns, why
from sdpm_miner.reports.document import Column, Document, Table
from sdpm_miner.reports.findings import location_of
from sdpm_miner.reports.text import amount

SHORT_LIST = 10
FAMILY_TITLES = {
    "changes": "changes here and nearby",
    "fixes": "past fixes",
    "origin": "commits that needed fixes",
    "file": "fixes in the file",
    "authors": "many authors",
    "folder": "busy folder",
    "complexity": "complexity",
    "shape": "shape of the code",
    "records": "records",
}


def document(explanation: Explanation, top: int | None) -> Document:
    rating, place = explanation.rating, explanation.place
    passage, remote = explanation.passage, rating.snapshot.remote
    line = place.line if explanation.level == "line" else None
    factors: list[dict[str, Any]] = [
        {
            "family": each.family,
            "multiplier": each.multiplier,
            "evidence": clause_of(each.reason) if each.reason else "",
        }
        for each in explanation.factors
    ]
    records = overview.records_of({k: v[:top] for k, v in explanation.change_sets.items()})
    data = {
        **overview.rating_keys(rating),
        "path": place.path,
        "line": line,
        "function": place.function,
        "start_line": place.start_line,
        "end_line": place.end_line,
        "lines": place.lines,
        "expected_defects": place.expected_defects,
        "expected_defects_interval": [place.low, place.high],
        "times_average": place.times_average,
        "reasons": clauses_of(place),
        "next_step": advice_of(place),
        "evidence_path": passage and passage.path,
        "evidence": story_keys(passage.story, remote) if passage and passage.story else None,
        "factors": factors,
        "change_sets": records,
        "functions": overview.records_of(place_columns(explanation.functions[:top], "function")),
    }
    shown = {name: values[: top or SHORT_LIST] for name, values in explanation.change_sets.items()}
    figures = [
        Column("share", "share", ".0%"),
        *([] if line else [Column("lines", "lines", ",")]),
        Column("size", "size", ","),
        # Only in the paper's model do the entries multiply to the line's own reliability.
        *([] if rating.level else [Column("reliability", "reliability", ".5f")]),
    ]
    count = len(explanation.change_sets["size"])
    part = f" ({len(shown['size'])} of {count:,})" if len(shown["size"]) < count else ""
    tables = [
        Table(
            "How each factor multiplies its risk, against the average line",
            [
                Column("title", "factor"),
                Column("multiplier", "times", ".2f"),
                Column("evidence", "evidence"),
            ],
            [factor | {"title": FAMILY_TITLES[factor["family"]]} for factor in factors],
        ),
        change_set_table(
            f"Change sets that touched it, by their share of its risk{part}", shown, figures
        ),
        place_table(
            "Its riskiest functions",
            [place_row(function) for function in explanation.functions[: top or SHORT_LIST // 2]],
            Column("lines", "lines", ","),
        ),
    ]
    title = location_of(place) + (f" in {name}" if (name := function_name_of(place)) else "")
    if explanation.level == "directory":
        title = f"The files directly in {'the root folder' if place.path == '.' else place.path}"
    entries = (
        [entry_of(passage, remote, rating.snapshot.commit, top or SHORT_LIST)] if passage else []
    )
    summary, notes = _summary(explanation), legend(entries)
    return Document("explain", title, summary, data, records, tables, (), notes, entries)


def _summary(explanation: Explanation) -> list[str]:
    rating, place = explanation.rating, explanation.place
    if rating.level and not place.expected_defects:
        return ["There is no code here, or only imports or inline tests, so no defect is expected."]
    figure = f"{amount(place.expected_defects)} expected defects"
    if explanation.level == "line":
        figure = f"Reliability {1 - place.expected_defects:.5f}, or {figure}"
    else:
        figure += f" in {count_of(place.lines, 'line')}"
    is_larger = explanation.passage and explanation.level not in ("line", "passage")
    return [
        f"{figure} (90% interval {overview.span(place.low, place.high)}): "
        f"{amount(place.times_average)} times the average line.",
        f"{why(place)} {advice_of(place)}".strip(),
        overview.basis_of(rating),
        *overview.caveats(rating),
        *["Its riskiest passage:"] * bool(is_larger),
    ]
