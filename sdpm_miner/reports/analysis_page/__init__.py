"""The HTML report of `sdpm analyze`."""

from sdpm_miner.analysis.backtest import Backtest
from sdpm_miner.analysis.survey import Survey
from sdpm_miner.reports import analysis, page
from sdpm_miner.reports.document import Writable

__all__: list[str] = []


def write(survey: Survey, backtest: Backtest | None, stream: Writable) -> None:
    page.write(analysis.document(survey, "function", None, for_people=True), stream)
