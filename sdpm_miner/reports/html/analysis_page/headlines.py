"""This module words the few large figures at the top of the page.

They are of the chosen lines, unless they say otherwise.
"""

from dataclasses import dataclass

import numpy as np

from sdpm_miner.analysis.line_model.effects import failures_effect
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
    figures = _with_totals(survey) if survey.rating.has_total else _without_totals(survey)
    return figures + _failing(survey)


def _failing(survey: Survey) -> list[Headline]:
    effect = failures_effect(survey.rating)
    if not effect or not effect.failing:
        return []
    label = f"of {count_of(effect.tests, 'test')} {'fails' if effect.failing == 1 else 'fail'}"
    detail = "in the whole repository" if survey.focus.paths else ""
    return [Headline(f"{effect.failing:,}", label, detail)]


def _with_totals(survey: Survey) -> list[Headline]:
    total, found = survey.total(), [_total(survey)]
    if survey.rating.has_enough_history and (forecast := survey.forecast()):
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
    return found


def _without_totals(survey: Survey) -> list[Headline]:
    """Return only the counts and shares, for a history that cannot carry a total."""
    chosen, total = survey.focus.chosen, survey.total().estimate
    files = count_of(len(np.unique(survey.rating.snapshot.line_file[chosen])), "file")
    label, detail = f"lines of {files} are ranked", "too little history to count their defects"
    found = [Headline(f"{chosen.sum():,}", label, detail), *_untested(survey)]
    if survey.what_if and total:
        fewer = 1 - survey.total(survey.what_if).estimate / total
        label = "fewer defects would remain with the what-if inspection and testing"
        found.append(Headline(f"{fewer:.0%}", label, ""))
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
    defects = float(rating.latent.expected[untested].sum())
    figure, label = amount(defects), "defects are in lines that no test runs"
    if not rating.has_total:
        figure = f"{defects / (rating.latent.expected[code].sum() or 1):.0%}"
        label = "of the risk is in lines that no test runs"
    detail = f"{untested.sum():,} of the {count_of(measured, 'line')} measured"
    return [Headline(figure, label, detail)] * bool(measured)
