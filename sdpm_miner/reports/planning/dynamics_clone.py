"""This module reports `sdpm dynamics` on a repository, with a date only where the model suits."""

from dataclasses import replace

from sdpm_miner.analysis.planning.clone_dynamics import CloneDynamics
from sdpm_miner.models.growth import GrowthFit
from sdpm_miner.reports.document import Column, Document, Table
from sdpm_miner.reports.period import fork_sentences, period_keys
from sdpm_miner.reports.planning.dynamics import fit_document
from sdpm_miner.reports.planning.misfit import misfit_clause
from sdpm_miner.reports.planning.pace import pace_data, pace_sentences, quarter_bounds
from sdpm_miner.reports.text import amount

__all__: list[str] = []

_QUARTER_COLUMNS = (Column("from", "From"), Column("to", "To"), Column("fixes", "Fixes", ",d"))
_EFFORT = "Fixes follow effort as well as defects: a quiet team looks like sound code."
_BELIEVE_ANALYZE = (
    "Believe `analyze`: the fit counts only those that the present effort would reach, so its date "
    "is when the fixes dry up."
)
_BELIEVE_THE_FIT = (
    "Believe the fit, as a lower bound: it counts those that the present effort would reach, while "
    "`analyze` rests on defaults here."
)
_LOWER_BOUND = "By this fit, the present effort would still reach {} defects."
_NO_TOTAL = "The history is too thin for `sdpm analyze` to say how many remain in all."
_ELSEWHERE = (
    "For a date, give --since and --rev around one test campaign, or a tracker's export as --bugs."
)


def clone_document(clone: CloneDynamics, target: float) -> Document:
    """Return the fit's report beside `analyze`'s total, or the pace of fixes if it misfits."""
    dynamics, misfit, total = clone.dynamics, misfit_clause(clone.misfit), clone.total
    document = fit_document(dynamics, target, may_forecast=misfit is None)
    remain = f"{amount(total.estimate)} (90% interval {amount(total.low)} to {amount(total.high)})"
    data = {
        **document.data,
        **period_keys(clone.since),
        "no_date_reason": misfit,
        **pace_data(clone.pace),
        "rewritten_share": clone.rewritten_share,
        "expected_defects": total.estimate,
        "expected_defects_interval": [total.low, total.high],
        "has_enough_history": clone.has_enough_history,
    }
    if misfit is None and isinstance(dynamics.growth, GrowthFit):
        answer, _, *doubts = document.summary
        believe = _BELIEVE_THE_FIT if clone.total_rests_on_defaults else _BELIEVE_ANALYZE
        which = (
            f"The defects that remain are {amount(dynamics.growth.latent)} by this fit, and "
            f"{remain} by `sdpm analyze`. {believe}"
        )
        if not clone.has_total:
            which = f"{_LOWER_BOUND.format(amount(dynamics.growth.latent))} {_NO_TOTAL}"
        summary = [
            answer,
            *fork_sentences(clone.since),
            *pace_sentences(clone.pace),
            which,
            *doubts,
        ]
        return replace(document, summary=summary, data=data)
    bounds = quarter_bounds(dynamics.clock.origin, dynamics.duration)
    rows = [{**row, "fixes": n} for row, n in zip(bounds, clone.pace.quarters, strict=True)]
    return replace(
        document,
        summary=[
            f"No date can be given for when the defects run out: {misfit}.",
            *fork_sentences(clone.since),
            *pace_sentences(clone.pace),
            f"The defects that remain, by `sdpm analyze`, are about {remain}."
            if clone.has_total
            else _NO_TOTAL,
        ],
        data=data,
        tables=[Table("Fixes over the period", _QUARTER_COLUMNS, rows if clone.pace.p else [])],
        charts=[replace(chart, series=chart.series[:1]) for chart in document.charts],
        notes=[_EFFORT, _ELSEWHERE],
    )
