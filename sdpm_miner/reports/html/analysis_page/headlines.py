"""This module words the few large figures at the top of the page.

They are of the chosen lines, unless they say otherwise.
"""

from dataclasses import dataclass

import numpy as np

from sdpm_miner.analysis.ranking.trend import Trend
from sdpm_miner.analysis.survey import Survey
from sdpm_miner.inputs.ci.coverage import LineState
from sdpm_miner.plurals import count_of
from sdpm_miner.reports.defects.overview import span
from sdpm_miner.reports.text import amount


@dataclass(frozen=True)
class Headline:
    """A headline is one large figure. `figure` and `label` read as one phrase."""

    figure: str
    label: str
    detail: str


def headlines(survey: Survey) -> list[Headline]:
    total, found = survey.total(), [_total(survey)]
    if forecast := survey.forecast():
        label = "bug fixes expected in the next twelve months"
        detail = f"90% interval {forecast.low:,.0f} to {forecast.high:,.0f}"
        found.append(Headline(amount(forecast.estimate), label, detail))
    found += _untested(survey)
    if survey.what_if and total.estimate:
        better = survey.total(survey.what_if)
        label = "defects would remain with the what-if inspection and testing"
        fewer = 1 - better.estimate / total.estimate
        detail = f"{fewer:.0%} fewer; 90% interval {span(better.low, better.high)}"
        found.append(Headline(amount(better.estimate), label, detail))
    if survey.trend:
        found.append(_earlier(survey.trend, is_part=bool(survey.focus.paths)))
    return found


def _total(survey: Survey) -> Headline:
    total, (paths, chosen) = survey.total(), (survey.focus.paths, survey.focus.chosen)
    files = count_of(len(np.unique(survey.rating.snapshot.line_file[chosen])), "file")
    label = f"defects probably remain in {count_of(int(chosen.sum()), 'line')} of {files}"
    detail = f"90% interval {span(total.low, total.high)}"
    if paths:
        detail += f"; {amount(survey.rating.total.estimate)} in the whole repository"
    return Headline(amount(total.estimate), label, detail)


def _untested(survey: Survey) -> list[Headline]:
    """Return the headline on the lines that no test runs.

    There is none if coverage measures no chosen line: such lines are unknown, not tested.
    """
    rating = survey.rating
    if rating.coverage is None:
        return []
    code = rating.snapshot.is_code & survey.focus.chosen
    measured = int((code & (rating.coverage != LineState.UNKNOWN)).sum())
    untested = code & (rating.coverage == LineState.UNTESTED)
    figure = amount(float(rating.latent.expected[untested].sum()))
    detail = f"{untested.sum():,} of the {count_of(measured, 'line')} measured"
    return [Headline(figure, "defects are in lines that no test runs", detail)] * bool(measured)


def _earlier(trend: Trend, *, is_part: bool) -> Headline:
    where = " in the whole repository" if is_part else ""
    when = f"{trend.revision[:7]}, {count_of(trend.change_sets, 'change set')} earlier"
    riskier = count_of(len(trend.riskier), "changed function")
    return Headline(
        amount(trend.total_before),
        f"defects{where} at {when}",
        f"{riskier}{' here' if is_part else ''} got riskier since",
    )
