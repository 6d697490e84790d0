"""The few large figures at the top of the page."""

from dataclasses import dataclass

import numpy as np

from sdpm_miner.analysis.line_model.places import expected_by
from sdpm_miner.analysis.line_model.rating import Rating
from sdpm_miner.analysis.line_model.reasons import count_of
from sdpm_miner.analysis.survey import Survey
from sdpm_miner.analysis.trend import Trend
from sdpm_miner.models.hazard import Interval
from sdpm_miner.reports.defects.overview import span
from sdpm_miner.reports.text import amount


@dataclass(frozen=True)
class Headline:
    """`figure` and `label` read as one phrase. `gauge` is in percent of its width."""

    figure: str
    label: str
    detail: str
    gauge: Interval | None = None


def headlines(survey: Survey) -> list[Headline]:
    rating, total = survey.rating, survey.rating.total
    detail = f"90% interval {span(total.low, total.high)}"
    found = [_estimate(total, "defects probably remain", detail, total.high)]
    if rating.level:
        forecast = rating.level.forecast
        detail = f"90% interval {forecast.low:,.0f} to {forecast.high:,.0f}"
        found.append(_estimate(forecast, "bug fixes expected in a year", detail, forecast.high))
    if total.estimate:
        found.append(_concentration(rating))
    if survey.what_if and total.estimate:
        better = survey.what_if.total
        fewer = 1 - better.estimate / total.estimate
        detail = f"{fewer:.0%} fewer; 90% interval {span(better.low, better.high)}"
        found.append(_estimate(better, "with the what-if efficiencies", detail, total.high))
    if survey.trend:
        found.append(_change(survey.trend, total.estimate))
    return found


def _estimate(interval: Interval, label: str, detail: str, widest: float) -> Headline:
    scale = 100 / (max(widest, interval.estimate, interval.high) or 1)
    gauge = Interval(scale * interval.estimate, scale * interval.low, scale * interval.high)
    return Headline(amount(interval.estimate), label, detail, gauge)


def _concentration(rating: Rating) -> Headline:
    snapshot, expected = rating.snapshot, expected_by(rating, "file")
    order = np.argsort(-expected, kind="stable")
    shares = np.cumsum(expected[order]) / expected.sum()
    count = int(np.searchsorted(shares, 0.5)) + 1
    lines = np.diff(snapshot.file_starts)[order[:count]].sum()
    verb = "holds" if count == 1 else "hold"
    return Headline(
        f"{count:,}",
        f"of {count_of(len(order), 'file')} {verb} {shares[count - 1]:.0%} of the risk",
        f"in {lines / len(snapshot):.0%} of the {count_of(len(snapshot), 'line')}",
    )


def _change(trend: Trend, total: float) -> Headline:
    change = total - trend.total_before
    return Headline(
        f"{'+' if change > 0 else ''}{amount(change)}",
        f"since {trend.revision[:7]}",
        f"from {amount(trend.total_before)}, over {count_of(trend.change_sets, 'change set')}; "
        f"{count_of(len(trend.riskier), 'changed function')} got riskier",
    )
