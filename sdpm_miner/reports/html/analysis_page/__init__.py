"""The HTML report of `sdpm analyze`. Its markup, styles and scripts are in templates/analysis/."""

from sdpm_miner.analysis.backtest.trials import Backtest
from sdpm_miner.analysis.planning.components import function_components
from sdpm_miner.analysis.survey import Survey
from sdpm_miner.reports.defects import overview
from sdpm_miner.reports.defects.analysis import summary_of, title_of
from sdpm_miner.reports.defects.backtest import document as backtest_document
from sdpm_miner.reports.document import Writable
from sdpm_miner.reports.html import page
from sdpm_miner.reports.html.analysis_page import embedded
from sdpm_miner.reports.html.analysis_page.headlines import headlines
from sdpm_miner.reports.html.analysis_page.listing import SHADE_BOUNDS, Listing
from sdpm_miner.reports.html.analysis_page.matrix import picture_of
from sdpm_miner.reports.planning.complexity import band_table_and_chart

__all__: list[str] = []

EMBEDDED_BYTES = 9_000_000  # the rest of 10 MB is for the markup and the charts
_STYLES = ("overview", "treemap", "viewer")
_SCRIPTS = ("dom", "data", "squarify", "treemap", "table", "details", "source", "viewer", "main")


def write(survey: Survey, backtest: Backtest | None, stream: Writable) -> None:
    rating, title = survey.rating, title_of(survey)
    if not len(rating.snapshot):
        stream.write(page.render("analysis/empty.html", title=title, summary=summary_of(survey)))
        return
    listing = Listing(survey)
    index = embedded.pack(listing.index())
    html = page.render(
        "analysis/report.html",
        title=title,
        styles=[f"analysis/{name}.css" for name in _STYLES],
        scripts=[f"analysis/{name}.js" for name in _SCRIPTS],
        headlines=headlines(survey),
        basis=[overview.basis_of(rating), *overview.caveats(rating)],
        model=rating.model,
        trend=survey.trend,
        has_what_if=survey.what_if is not None,
        listing=listing,
        shade_bounds=[f"{bound:g}" for bound in SHADE_BOUNDS],
        matrix=picture_of(rating),
        bands=band_table_and_chart(function_components(rating.snapshot)),
        backtest=backtest and backtest_document(backtest),
        index=index,
        sources=embedded.riskiest_sources(survey, EMBEDDED_BYTES - len(index)),
        file_count=len(rating.snapshot.paths),
    )
    stream.write(html)
