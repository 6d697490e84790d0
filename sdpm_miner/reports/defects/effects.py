"""This module says what the records, the coverage and the failing tests changed, and why."""

from typing import Any

from sdpm_miner.analysis.line_model.effects import (
    CoverageEffect,
    FailuresEffect,
    RecordsEffect,
    coverage_effect,
    failures_effect,
    records_effect,
)
from sdpm_miner.analysis.line_model.rating import Rating
from sdpm_miner.plurals import count_of
from sdpm_miner.reports.text import amount, share_of

NOTABLE_SHARE = 0.005  # of the total


def effect_keys(rating: Rating) -> dict[str, Any]:
    """Return the effect of each kind of evidence for JSON, or None for a kind that has none."""
    effects = {
        "records": records_effect(rating),
        "coverage": coverage_effect(rating),
        "test_results": failures_effect(rating),
    }
    return {key: effect and effect._asdict() for key, effect in effects.items()}


def effect_sentences(rating: Rating) -> list[str]:
    """Return the sentences on the effect of each kind of evidence that was given."""
    sentences = []
    if failures := failures_effect(rating):
        sentences.append(_of_failures(failures, rating.has_total))
    if coverage := coverage_effect(rating):
        sentences += _of_coverage(coverage, rating.model.name, rating.has_total)
    if records := records_effect(rating):
        sentences.append(_of_records(records, rating.has_total))
    return sentences


def _of_failures(effect: FailuresEffect, has_total: bool) -> str:
    flaky = f" ({count_of(effect.flaky, 'flaky one')} not counted)" if effect.flaky else ""
    if not effect.tests:
        return "Every test was skipped, so the test results change nothing."
    if not effect.failing:
        return f"No test fails, of {effect.tests:,}{flaky}, so the test results change nothing."
    fail = "fails" if effect.failing == 1 else "fail"
    failing = f"{effect.failing:,} of {count_of(effect.tests, 'test')} {fail}{flaky}"
    if not effect.known_defects:
        return f"{failing}, but nothing points into the analysed code, so the total is unchanged."
    unplaced = f"; {effect.unplaced:,} of the failures point to no code"
    known = count_of(effect.known_defects, "defect")
    result = f"adds {known} to the total" if has_total else f"shows {known}"
    return f"{failing}, which {result}{unplaced if effect.unplaced else ''}."


def _of_coverage(effect: CoverageEffect, model: str, has_total: bool) -> list[str]:
    measured = effect.covered_lines + effect.untested_lines
    lines = f"{count_of(measured, 'line')} of code that the coverage report measures"
    if not effect.untested_lines:
        return [f"Tests run all of the {lines}, so it changes no figure."]
    share = share_of(effect.untested_lines / measured) if effect.covered_lines else "all"
    there = f"about {amount(effect.untested_defects)} of the remaining defects are there"
    if not has_total:
        there = f"{effect.untested_defects / (effect.total_after or 1):.0%} of the risk is there"
    untested = f"No test runs {effect.untested_lines:,} ({share}) of the {lines}; {there}."
    if model == "calibrated":
        return [
            untested,
            "Coverage barely moves the figures: in the projects that we measured, untested lines "
            "were not clearly fixed more often.",
        ]
    if amount(effect.untested_defects) == amount(effect.untested_defects_before):
        return [untested]
    before = amount(effect.untested_defects_before)
    return [untested, f"Coverage raises that from {before}, as tests find no defect in such lines."]


def _of_records(effect: RecordsEffect, has_total: bool) -> str:
    reasons = [_of_counts(effect)] if effect.change_sets else []
    if effect.test_runs or not reasons:
        reasons.append(_of_runs(effect))
    if effect.located_defects:
        reasons.append("each change set's risk moves towards where its defects were found")
    rise = effect.total_after - effect.total_before
    subject, size = "the total", amount(abs(rise))
    if not has_total:
        subject, size = "the risk", f"{abs(rise) / (effect.total_before or 1):.0%}"
    change = f"{'raise' if rise > 0 else 'lower'} {subject} by {size}"
    if abs(rise) <= NOTABLE_SHARE * effect.total_before:
        change = f"barely move {subject}"
    return f"The records {change}: {'; '.join(reasons)}."


def _of_counts(effect: RecordsEffect) -> str:
    where = f"{count_of(effect.lines, 'line')} of {count_of(effect.change_sets, 'change set')}"
    missed, assumed = effect.missed_defects, effect.assumed_missed_defects
    if not missed and not effect.found_defects:
        return f"finding no defect in {where} suggests that few were made there, and few missed"
    return (
        f"finding {_defects(effect.found_defects)} in {where} suggests that about "
        f"{amount(missed)} slipped through, where {amount(assumed)} are assumed without a record"
    )


def _of_runs(effect: RecordsEffect) -> str:
    runs = count_of(effect.test_runs, "recorded test run")
    if not effect.test_run_defects:
        return f"{runs} found no defect in the analysed code"
    found = f"{runs} found {_defects(effect.test_run_defects)}"
    if effect.test_run_defects == effect.test_run_defects_known:
        return f"{found}, already counted as known"
    return f"{found}, and a change that held one is likely to hold more"


def _defects(count: float) -> str:
    return count_of(round(count), "defect") if count == round(count) else f"{amount(count)} defects"
