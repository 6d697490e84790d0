"""The report of `sdpm explain`."""

from dataclasses import asdict

from sdpm_miner.analysis.columns import place_columns
from sdpm_miner.analysis.explain import Explanation
from sdpm_miner.analysis.line_model.reasons import count_of
from sdpm_miner.reports.defects import overview
from sdpm_miner.reports.defects.analysis import place_row, place_table
from sdpm_miner.reports.defects.changes import change_set_table
from sdpm_miner.reports.document import Column, Document, Table
from sdpm_miner.reports.findings import why
from sdpm_miner.reports.text import amount

SHORT_LIST = 10
FAMILY_TITLES = {
    "changes": "recent change",
    "fixes": "past fixes",
    "origin": "its change sets",
    "file": "fixes in the file",
    "authors": "many hands",
    "folder": "busy folder",
    "complexity": "complexity",
    "shape": "shape of the code",
    "records": "records",
}


def document(explanation: Explanation, top: int | None) -> Document:
    rating, place = explanation.rating, explanation.place
    line = None if explanation.source is None else place.line
    factors = [asdict(factor) for factor in explanation.factors]
    records = overview.records_of({k: v[:top] for k, v in explanation.change_sets.items()})
    data = {
        **overview.rating_keys(rating),
        "path": place.path,
        "line": line,
        "function": place.function,
        "lines": place.lines,
        "expected_defects": place.expected_defects,
        "expected_defects_interval": [place.low, place.high],
        "times_average": explanation.times_average,
        "reasons": place.reasons,
        "next_step": place.next_step,
        "factors": factors,
        "change_sets": records,
        "functions": overview.records_of(place_columns(explanation.functions[:top], "function")),
    }
    shown = {name: values[: top or SHORT_LIST] for name, values in explanation.change_sets.items()}
    figures = [
        Column("share", "share", ".0%"),
        *([] if line else [Column("lines", "lines", ",")]),
        Column("size", "size", ","),
        Column("reliability", "reliability", ".5f"),
    ]
    count = len(explanation.change_sets["size"])
    tables = [
        Table(
            "Factors, against an average line",
            [
                Column("title", "factor"),
                Column("multiplier", "times", ".2f"),
                Column("evidence", "evidence"),
            ],
            [factor | {"title": FAMILY_TITLES[factor["family"]]} for factor in factors],
        ),
        change_set_table(
            f"Change sets, by their share ({len(shown['size'])} of {count:,})", shown, figures
        ),
        place_table(
            "Its riskiest functions",
            [place_row(function) for function in explanation.functions[: top or SHORT_LIST // 2]],
            Column("lines", "lines", ","),
        ),
    ]
    title = f"{place.path}:{line} in {place.function}" if line else place.path
    return Document("explain", title, _summary(explanation), data, records, tables)


def _summary(explanation: Explanation) -> list[str]:
    rating, place, source = explanation.rating, explanation.place, explanation.source
    quoted = [f"> {source.strip()[:200].expandtabs(1)}"] if source else []
    if rating.level and not place.expected_defects:
        return [*quoted, "There is no code here, so the calibrated model expects no defect."]
    figure = f"{amount(place.expected_defects)} expected defects"
    if source is None:
        figure += f" in {count_of(place.lines, 'line')}"
    else:
        figure = f"Reliability {1 - place.expected_defects:.5f}, or {figure}"
    return [
        *quoted,
        f"{figure} (90% interval {overview.span(place.low, place.high)}): "
        f"{amount(explanation.times_average)} times the repository's average for a line.",
        f"{why(place)} {place.next_step}",
        overview.basis_of(rating),
        *overview.caveats(rating),
    ]
