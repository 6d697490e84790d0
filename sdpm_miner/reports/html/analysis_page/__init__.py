"""This package writes the HTML report of `sdpm analyze`.

Its markup, styles and scripts are in reports/html/templates/analysis/.
"""

import functools

from sdpm_miner.analysis.backtest.trials import Backtest
from sdpm_miner.analysis.records.defect_states import Defect
from sdpm_miner.analysis.survey import Survey
from sdpm_miner.reports.defects import known, overview
from sdpm_miner.reports.defects.analysis import SHORT_LIST, since_sentences, summary_of, title_of
from sdpm_miner.reports.defects.backtest import document as backtest_document
from sdpm_miner.reports.defects.effects import effect_sentences
from sdpm_miner.reports.document import Writable
from sdpm_miner.reports.entry import plain
from sdpm_miner.reports.html import page
from sdpm_miner.reports.html.analysis_page import embedded
from sdpm_miner.reports.html.analysis_page.bands import bands_of
from sdpm_miner.reports.html.analysis_page.headlines import headlines
from sdpm_miner.reports.html.analysis_page.listing import SHADE_BOUNDS, Listing, link_to
from sdpm_miner.reports.html.analysis_page.matrix import picture_of
from sdpm_miner.reports.html.analysis_page.passages import short_list_of
from sdpm_miner.reports.html.highlighting import Highlighter, open_highlighter

__all__: list[str] = []

PAGE_BYTES = 10_000_000
EMBEDDED_BYTES = 9_000_000  # or less, if the markup needs more than the rest of the page
_STYLES = ("overview", "passages", "code", "treemap", "viewer", "inspections")
_SCRIPTS = "dom data squarify boxes treemap table details source viewer main"


def write(survey: Survey, top: int | None, backtest: Backtest | None, stream: Writable) -> None:
    """Write the report as one page, with the source of as many of the riskiest files as fit."""
    title = title_of(survey)
    if not survey.focus.chosen.any():
        stream.write(page.render("analysis/empty.html", title=title, summary=summary_of(survey)))
        return
    with open_highlighter() as highlighter:
        stream.write(_page(survey, top or SHORT_LIST, backtest, highlighter))


def _page(survey: Survey, top: int, backtest: Backtest | None, highlighter: Highlighter) -> str:
    rating, listing = survey.rating, Listing(survey)
    index = embedded.pack(listing.index())
    render = functools.partial(
        page.render,
        "analysis/report.html",
        title=title_of(survey),
        styles=[f"analysis/{name}.css" for name in _STYLES],
        scripts=[f"analysis/{name}.js" for name in _SCRIPTS.split()],
        paths=survey.focus.paths,
        headlines=headlines(survey),
        basis=[overview.basis_of(rating), *overview.caveats(rating)],
        effects=effect_sentences(rating),
        verdicts=known.verdict_sentences(rating, survey.focus, with_total=True),
        defects=list(map(_defect_row, known.open_defects(rating, survey.focus))),
        unplaced_failures=rating.unplaced_failures,
        short_list=short_list_of(survey, top, highlighter),
        top=top,
        since=since_sentences(survey),
        base=survey.since and survey.since.period.name,
        has_coverage=rating.coverage is not None,
        has_what_if=survey.what_if is not None,
        listing=listing,
        shade_bounds=[f"{bound:g}" for bound in SHADE_BOUNDS],
        matrix=picture_of(rating, survey.focus.chosen),
        bands=bands_of(survey),
        backtest=backtest and backtest_document(backtest),
        index=index,
    )
    room = min(EMBEDDED_BYTES - len(index), PAGE_BYTES - len(render(sources={}).encode()))
    return render(sources=embedded.riskiest_sources(survey, listing.files, room, highlighter))


def _defect_row(defect: Defect) -> dict[str, str | None]:
    return {
        "name": defect.function,
        "where": f"{defect.path}:{defect.line}",
        "link": None if defect.unit is None else link_to(defect.path, defect.line),
        "text": plain(known.about_defect(defect)),
    }
