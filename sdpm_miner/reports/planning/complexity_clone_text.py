"""This module writes the sentences of the complexity report on a repository."""

from collections.abc import Iterator

import numpy as np

from sdpm_miner.analysis.planning.complexity import ComplexityStudy
from sdpm_miner.analysis.planning.components import Shares, defective
from sdpm_miner.models.complexity_bands import Estimate, Plan
from sdpm_miner.plurals import count_of, plural_of
from sdpm_miner.reports.defects import overview
from sdpm_miner.reports.planning.complexity_text import Question, hours_basis
from sdpm_miner.reports.text import amount

__all__: list[str] = []


def summary(
    study: ComplexityStudy,
    shares: Shares,
    question: Question,
    plan: Plan | None,
    noun: str,
    listed: int,
) -> list[str]:
    """Return the opening sentences. `listed` is how many components the first table shows."""
    if not shares.count:
        remedy = " No function was found: try --level file." if shares.all_lines else ""
        return [f"There are no components to measure.{remedy}"]
    total, where = shares.total, ", ".join(shares.focus.paths)
    inside = f" in {where}" if where else ""
    sentences = [
        f"About {amount(total.value)} defects probably remain{inside} (90% interval "
        f"{_span(total)}), as `sdpm analyze` says."
        if shares.rating.has_total
        else overview.no_total(shares.rating, where),
        *_first(shares, noun, listed),
    ]
    if known := shares.known_defects:
        sentences.insert(
            1,
            f"The total includes {count_of(known, 'known defect')} that failing tests show; "
            "`sdpm locate` lists the suspects.",
        )
    if plan:
        sentences += _plan(plan, shares, question, noun)
    if question.found is not None:
        left = _about(total.less(question.found))
        sentences.append(f"Less the {question.found:,} found, that leaves {left}.")
    if question.found_components is not None:
        left = _about(defective(shares.expected, total).less(question.found_components))
        sentences.append(
            f"Of the {plural_of(noun)} with a defect, less the {question.found_components:,} "
            f"found, that leaves {left}."
        )
    if len(study.bands) > 1 and total.value:
        top = np.flatnonzero(np.equal(study.positions, len(study.bands) - 1))
        count, verb = (f"{len(top):,} ", "hold") if len(top) > 1 else ("", "holds")
        sentences.append(
            f"The {count}most complex of {shares.count:,} {plural_of(noun)} {verb} "
            f"{_part(shares, top.tolist())}."
        )
    if shares.rating.basis == "defaults" and shares.rating.has_total:
        sentences.append(overview.basis_of(shares.rating))
    return sentences + overview.caveats(shares.rating)


def _span(estimate: Estimate) -> str:
    return f"{amount(estimate.low)} to {amount(estimate.high)}"


def _about(estimate: Estimate, unit: str = "") -> str:
    return f"about {amount(estimate.value)}{unit} ({_span(estimate)})"


def _part(shares: Shares, components: list[int]) -> str:
    defects = shares.expected[components].sum() / shares.total.value
    lines = shares.lines[components].sum() / shares.all_lines
    return f"{defects:.0%} of the defects in {lines:.0%} of the lines"


def _first(shares: Shares, noun: str, listed: int) -> Iterator[str]:
    first = shares.order[:listed].tolist()
    if not first:
        return
    these = f"the {noun}" if listed == 1 else f"the {count_of(listed, noun)}"
    yield f"Start with {these} below, with {_part(shares, first)}."
    if shares.untested is None:
        return
    if not (untested := float(shares.untested.sum())):
        yield f"The coverage report shows no line of any {noun} that the tests miss."
        return
    yield (
        f"Lines of {plural_of(noun)} that no test runs hold about {amount(untested)} defects, and "
        f"this list has {shares.untested[first].sum() / untested:.0%} of those."
    )


def _plan(plan: Plan, shares: Shares, question: Question, noun: str) -> Iterator[str]:
    before, target = amount(plan.density_before.value), f"{question.target_density:g}"
    if not plan.defects_to_find:
        yield f"At {before} defects per 1,000 lines, the target of {target} is already met."
        return
    after = amount(plan.density_after.value)
    if plan.density_after.value > (question.target_density or 0) * (1 + 1e-9):
        yield (
            f"Testing {plural_of(noun)} cannot reach {target} defects per 1,000 lines: what lies "
            f"outside them keeps it at {after}. --level file plans for those lines too."
        )
    if plan.components:
        hours = _about(plan.hours, " hours") if plan.hours.value >= 1 else "under an hour"
        which = f"the first {plan.components:,} of {count_of(shares.count, noun)}"
        yield (
            f"To go from {before} to {after} defects per 1,000 lines, test "
            f"{which if plan.components < shares.count else f'every {noun}'}. That finds "
            f"{_about(plan.defects_found, ' defects')} in {hours}."
        )


def notes(
    study: ComplexityStudy, shares: Shares, question: Question, plan: Plan | None, noun: str
) -> list[str]:
    """Return the closing sentences: assumptions, what the tables mean, and options to try."""
    if not shares.count:
        return []
    sentences = []
    if plan and plan.components:
        sentences += [
            f"The plan assumes that testing a {noun} finds all its defects, so it is a best case. "
            "--format csv marks it in the column `planned`.",
            hours_basis(question),
        ]
    if plan and question.found:
        sentences.append("The plan does not know where defects were found, so it leaves them in.")
    if (question.found or 0) > shares.total.high:
        sentences.append("More were found than the interval allows, so more may be left.")
    if shares.untested is not None:
        sentences.append("Not run: the defects on lines that no test runs. They set the order.")
    if len(study.bands) > 1:
        outside = f' Band "none" is the lines outside {plural_of(noun)}.' * bool(shares.outside)
        sentences.append(f"A past fix counts once in each {noun} that it changed.{outside}")
    if shares.untested is None:
        sentences.append("--coverage FILE puts first the code that no test runs.")
    if not plan:
        sentences.append("--target-density D plans for D defects per 1,000 lines, with hours.")
    return sentences
