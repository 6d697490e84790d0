"""This module words what a review says of the change as a whole."""

from collections.abc import Iterator, Sequence
from itertools import count
from math import floor
from typing import assert_never

from sdpm_miner.analysis.line_model.change_risk import HIGH_PERCENTILE, MEDIUM_PERCENTILE
from sdpm_miner.analysis.review.assessment import Review
from sdpm_miner.analysis.review.drivers import Driver, IsFix, Large, OftenFixed
from sdpm_miner.analysis.review.extent import Extent
from sdpm_miner.analysis.suspects.records import LIKELY
from sdpm_miner.plurals import count_of

FEW_TO_COMPARE = 20
PATHS_NAMED = 3


def grade_of(review: Review) -> str:
    """Return a change's risk as "high", "medium" or "low", or "none" if it changes no code."""
    if not review.extent.changes_code:
        return "none"
    if review.percentile >= HIGH_PERCENTILE or _probably_fails_a_test(review):
        return "high"
    return "medium" if review.percentile >= MEDIUM_PERCENTILE else "low"


def has_failed(review: Review, gate: float | None) -> bool:
    """Tell whether the change's percentile of risk is above `gate`, if there is one."""
    return gate is not None and review.percentile > gate


def title(review: Review) -> str:
    proposal = review.proposal
    edits = " and uncommitted edits" * proposal.has_uncommitted_edits
    change = f"{proposal.merge_base[:7]}..{proposal.head[:7]}{edits}"
    if proposal.head == proposal.merge_base and edits:
        change = "the uncommitted edits"
    tests = ", and no test changed" * review.extent.lacks_tests
    if failures := [each for finding in review.findings for each in finding.failures]:
        tests = ", and the changed code is suspected of failing a test"
        if any(each.ends_here for each in failures):
            tests = ", and a test fails in the changed code"
    return f"Risk of {change} in {review.rating.snapshot.remote.name}: {grade_of(review)}{tests}"


def _fails_a_test(review: Review) -> bool:
    return any(finding.failures for finding in review.findings)


def _probably_fails_a_test(review: Review) -> bool:
    return any(each.chance >= LIKELY for finding in review.findings for each in finding.failures)


def summary(review: Review, gate: float | None) -> list[str]:
    return [*_of_the_change(review, gate), *_of_the_rest(review)]


def _of_the_change(review: Review, gate: float | None) -> Iterator[str]:
    proposal, extent = review.proposal, review.extent
    if proposal.is_empty and proposal.base_name == "HEAD" and proposal.is_base_guessed:
        yield f"There is nothing to review: no edit is made on top of {proposal.head[:7]}."
    elif proposal.is_empty:
        yield f"There is nothing to review: {proposal.head[:7]} is already in {proposal.base_name}."
    elif not extent.changes_code:
        yield from _no_code(extent)
    else:
        opening = f"Against {proposal.base_name}, it" if proposal.is_base_guessed else "It"
        verb = "writes or moves" if extent.moved else "writes"
        yield (
            f"{opening} {verb} {count_of(extent.size, 'line')} and removes {extent.removed:,}, "
            f"in {count_of(extent.files, 'source file')}. {_comparison(review)}"
        )
        if review.drivers:
            yield f"What makes it high: {'; '.join(map(_driver, review.drivers))}."
        if (alike := review.alike) is not None and not _fails_a_test(review):
            needed = alike.sum() or "none"
            yield f"Of {len(alike)} past changes about as risky, {needed} needed a fix."
        if extent.is_substantial and not (
            review.findings or review.dismissed or review.outside_paths
        ):
            yield "No changed place stands out."
    if gate is not None and has_failed(review, gate):
        yield gate_sentence(review, gate)


def gate_sentence(review: Review, gate: float) -> str:
    return f"The gate failed: {_above(review.percentile, gate)} is above --fail-above {gate:g}."


def _comparison(review: Review) -> str:
    if not review.extent.is_substantial:
        return "It only renames, mends wording or edits imports."
    past = f"{count_of(review.compared, 'change')} to source"
    if review.compared < FEW_TO_COMPARE:
        return f"With {past} to compare it with, the grade is rough."
    if review.percentile > 100 * review.compared / (review.compared + 1):
        return f"That is riskier than each of the last {past}."
    if review.percentile < 1:
        return f"That is less risky than nearly all of the last {past}."
    # Rounded down, so that 84.97 does not read as the 85 at which "high" begins.
    return f"That is riskier than about {floor(review.percentile)}% of the last {past}."


def _driver(driver: Driver) -> str:
    match driver:
        case Large(usual):
            return f"its size, where the median change wrote {count_of(usual, 'line')}"
        case OftenFixed(path, fixes):
            return f"{count_of(fixes, 'fix')} edited {path} in the last year"
        case IsFix():
            return "it reads as a fix, and fixes often need another"
    assert_never(driver)


def _above(percentile: float, gate: float) -> str:
    """Return the percentile with enough decimals to show that it is above the gate."""
    texts = (f"{floor(percentile * 10**n) / 10**n:.{n}f}" for n in count(1))
    return next(text for text in texts if float(text) > gate or len(text) > 16)


def _no_code(extent: Extent) -> Iterator[str]:
    if extent.renamed:
        files = count_of(len(extent.renamed), "source file")
        yield f"It renames {files}, and changes no code in scope."
    elif extent.touches_source:
        yield "In source files it changes no code: at most comments, layout or inline tests."
    elif not (extent.unread or extent.out_of_scope):
        yield "This change touches no production code."
    if extent.out_of_scope:
        yield f"Not reviewed, being out of scope: {_some(extent.out_of_scope)}."


def _of_the_rest(review: Review) -> Iterator[str]:
    if review.extent.unread:
        yield f"Not reviewed, being binary or too large: {_some(review.extent.unread)}."
    if review.outside_paths:
        findings = count_of(review.outside_paths, "finding lies", "findings lie")
        yield f"The risk is that of the whole change, and {findings} outside --path."
    if review.failing_elsewhere:
        more = "more " * _fails_a_test(review)
        tests = count_of(review.failing_elsewhere, f"{more}test fails", f"{more}tests fail")
        yield f"{tests}, with no changed function among the first suspects."


def _some(paths: Sequence[str]) -> str:
    more = len(paths) - PATHS_NAMED
    return ", ".join(paths[:PATHS_NAMED]) + f" and {more:,} more" * (more > 0)
