"""This module holds the sentences and JSON keys that the reports of a rating share."""

from collections.abc import Iterator, Sequence
from typing import Any

from sdpm_miner.analysis.columns import Columns
from sdpm_miner.analysis.line_model.rating import Rating
from sdpm_miner.history.git.remotes import Remote
from sdpm_miner.history.store.clock import DAY, YEAR
from sdpm_miner.models.hazard import Interval
from sdpm_miner.plurals import count_of
from sdpm_miner.reports.defects.effects import effect_sentences
from sdpm_miner.reports.document import Records, Row
from sdpm_miner.reports.text import amount

ROWS_AT_A_TIME = 20_000
YOUNG_YEARS = 0.5
SHALLOW = "This clone is shallow: its oldest commit stands for all earlier history."


def records_of(columns: Columns) -> Records:
    """Return columns as records, converted a batch at a time to spare memory."""

    def rows() -> Iterator[Sequence[Any]]:
        for start in range(0, len(next(iter(columns.values()))), ROWS_AT_A_TIME):
            parts = (values[start : start + ROWS_AT_A_TIME] for values in columns.values())
            yield from zip(
                *(getattr(part, "tolist", part.__iter__)() for part in parts), strict=True
            )

    return Records(list(columns), rows)


def rows_of(columns: Columns) -> list[Row]:
    return [dict(zip(columns, row, strict=True)) for row in records_of(columns).rows()]


def span(low: float, high: float) -> str:
    return f"{amount(low)} to {amount(high)}"


def interval_keys(key: str, interval: Interval | None) -> dict[str, Any]:
    """Return an estimate under `key`, and its bounds under `key` with "_interval" added."""
    if interval is None:
        return {key: None, f"{key}_interval": None}
    return {key: interval.estimate, f"{key}_interval": [interval.low, interval.high]}


def rating_keys(rating: Rating) -> dict[str, Any]:
    """Return the JSON keys that say what was rated, and by which model."""
    snapshot = rating.snapshot
    keys = {"revision": snapshot.commit, "model": rating.model.name, "shallow": snapshot.is_shallow}
    return keys | repository_keys(snapshot.remote)


def repository_keys(remote: Remote) -> dict[str, Any]:
    return {"repository": remote.name, "repository_url": remote.url}


def latest(shown: int, total: int) -> str:
    """Return the title of a table that keeps the last rows, or "" if it has them all."""
    return "" if shown == total else "The latest" + f" {shown:,}" * (shown > 1)


def caveats(rating: Rating) -> list[str]:
    """Return a sentence of warning if the clone is shallow."""
    return [SHALLOW] if rating.snapshot.is_shallow else []


def totals(rating: Rating) -> list[str]:
    """Return the sentences on the whole: its total, forecast, basis and the evidence's effects."""
    snapshot, total = rating.snapshot, rating.total
    if not snapshot.product_lines:
        return ["No source files are in scope."]
    files = count_of(int((snapshot.file_sizes > 0).sum()), "file")
    where = f"{count_of(snapshot.product_lines, 'line')} of {files}"
    if not rating.has_total:
        return [no_total(rating, where), *effect_sentences(rating)]
    sentences = [
        f"About {amount(total.estimate)} defects probably remain (90% interval "
        f"{span(total.low, total.high)}) in {where}."
    ]
    if rating.level and rating.has_enough_history:
        sentences.append(forecast_sentence(rating.level.forecast))
    return [*sentences, basis_of(rating), *effect_sentences(rating)]


def no_total(rating: Rating, where: str = "") -> str:
    """Return the sentence that stands for a total which the history cannot carry."""
    return (
        f"History cannot say how many defects remain{f' in {where}' if where else ''}: "
        f"{_lack_of_history(rating)}. Each figure rests on defaults, and only ranks the code."
    )


def _lack_of_history(rating: Rating) -> str:
    snapshot, lack = rating.snapshot, "no bug fix was recognised"
    if len(snapshot.all_fixes):
        lack = f"it shows {'only ' * bool(len(snapshot.fixes))}{_history(rating)}"
    if (years := float(snapshot.ages[0])) >= YOUNG_YEARS:
        return lack
    days = round(years * YEAR / DAY)
    return f"it covers {count_of(days, 'day') if days else 'less than a day'}, and {lack}"


def _history(rating: Rating) -> str:
    fixes = len(rating.snapshot.fixes)
    text = f"{count_of(fixes, 'bug fix') if fixes else 'no sure fix'} in {_change_sets(rating)}"
    if (traced := len(rating.traces.sure.traced)) < fixes:
        text += f", {traced:,} traced to a cause"
    possible = len(rating.snapshot.all_fixes) - fixes
    return text + f", and {count_of(possible, 'possible fix')}" * bool(possible)


def _change_sets(rating: Rating) -> str:
    return f"{count_of(len(rating.snapshot.times), 'change set')} (commits or merged branches)"


def forecast_sentence(forecast: Interval) -> str:
    return (
        f"Expect about {amount(forecast.estimate)} bug fixes to touch these lines in the next "
        f"twelve months ({forecast.low:,.0f} to {forecast.high:,.0f})."
    )


def basis_of(rating: Rating) -> str:
    """Return a sentence on what the total rests on: records, history or defaults."""
    recorded, change_sets = int(rating.is_recorded.sum()), _change_sets(rating)
    if rating.basis == "records":
        return f"The total rests on inspection and test counts for {recorded:,} of {change_sets}."
    if rating.basis == "history":
        return f"The total rests on this repository's history: {_history(rating)}."
    if not rating.has_total:
        return no_total(rating)
    if recorded:
        lack = f"inspection or test counts exist for only {recorded:,} of {change_sets}"
    else:
        lack = "there are no inspection or test records"
        lack = (
            "test runs alone cannot set it" if rating.evidence and rating.evidence.charges else lack
        )
    return f"The total rests on defaults, as {lack}: trust the order more than the amounts."
