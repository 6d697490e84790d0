"""This module words how the short list, `review` and the forecast did in a backtest."""

from typing import Any

from sdpm_miner.analysis.backtest.balance_trials import BalanceTrial
from sdpm_miner.analysis.backtest.list_trials import LISTED, ListScore
from sdpm_miner.analysis.backtest.review_trials import ReviewScore
from sdpm_miner.analysis.backtest.trials import ENOUGH_FIXES, Backtest, Cut
from sdpm_miner.plurals import count_of
from sdpm_miner.reports.defects.overview import interval_keys

FEWEST_FOR_A_BIAS = 2  # forecasts
FEWEST_TO_COMPARE = 20  # findings that came true, of review and the simple rule together


def seen_sentences(result: Backtest) -> list[str]:
    """Say how often the short list and `review` were right, and if the forecast ran high or low.

    Each gets a sentence only where the history has enough to judge it by.
    """
    sentences = []
    if result.short_list and result.fixes >= ENOUGH_FIXES:
        sentences.append(_of_list(result.short_list))
    if result.review and result.review.spoken:
        sentences.append(_of_review(result.review))
    if trials := _balances(result):
        sentences.append(_of_balances(trials))
    if bias := forecast_bias(result):
        cuts = _judged(result)
        forecast, actual = sum(c.forecast.estimate for c in cuts), sum(c.actual or 0 for c in cuts)
        sentences.append(
            f"Every forecast was too {bias}: {forecast:,.0f} fixes were forecast over "
            f"{count_of(len(cuts), 'cut')}, and {actual:,} came. Today's totals may be too {bias} "
            "as well."
        )
    return sentences


def seen_keys(result: Backtest) -> dict[str, Any]:
    """Return the JSON keys on the short list, `review` and the forecast's bias."""
    listed, review, balances = result.short_list, result.review, _balances(result)
    return {
        "balance": {
            "periods": len(balances),
            "right": sum(each.was_right for each in balances),
            "better": sum(each.was_better for each in balances),
        },
        "forecast_bias": forecast_bias(result),
        "short_list": listed
        and {
            **interval_keys("lift", listed.lift),
            "passages": listed.passages,
            "passages_fixed": listed.passages_fixed,
        },
        "review": review
        and {
            "changes": review.changes,
            "changes_with_findings": review.spoken,
            "findings": review.findings.total(),
            "came_true": review.came_true.total(),
            "simple_rule_came_true": review.rule_came_true,
        },
    }


def forecast_bias(result: Backtest) -> str | None:
    """Return "low" or "high" if there are enough forecasts and all erred that way, else None."""
    errors = [round(cut.forecast.estimate) - (cut.actual or 0) for cut in _judged(result)]
    if len(errors) < FEWEST_FOR_A_BIAS:
        return None
    return "low" if max(errors) < 0 else "high" if min(errors) > 0 else None


def _judged(result: Backtest) -> list[Cut]:
    """Return the cuts whose forecast would have been stated, and has had its year."""
    return [cut for cut in result.cuts if cut.actual is not None and cut.has_enough_history]


def _balances(result: Backtest) -> list[BalanceTrial]:
    return [cut.balance for cut in result.cuts if cut.balance]


def _of_balances(trials: list[BalanceTrial]) -> str:
    right, better = (sum(getattr(t, name) for t in trials) for name in ("was_right", "was_better"))
    return (
        f"By what is known today, `release` leaned the right way for {right:,} of the "
        f"{count_of(len(trials), 'period')} before the cuts; always saying better was right for "
        f"{better:,}."
    )


def _of_list(score: ListScore) -> str:
    lift = score.lift
    return (
        f"The first {LISTED} passages drew {lift.estimate:.1f} times the fixes of as many random "
        f"lines (90% interval {lift.low:.1f} to {lift.high:.1f}): a fix came to "
        f"{score.passages_fixed:,} of the {score.passages:,} listed."
    )


def _of_review(score: ReviewScore) -> str:
    findings, right = score.findings.total(), score.came_true.total()
    sentence = (
        f"`review` would have spoken on {score.spoken:,} of "
        f"{count_of(score.changes, 'past change')}, and a fix followed at {right:,} of its "
        f"{count_of(findings, 'finding')} ({right / findings:.0%})."
    )
    if right + score.rule_came_true < FEWEST_TO_COMPARE:
        return f"{sentence} That is too few to compare with a simple rule."
    rule = score.rule_came_true / score.spoken
    return f"{sentence} Pointing at the largest hunk of the largest changes got {rule:.0%}."
