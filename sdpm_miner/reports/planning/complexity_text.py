"""This module writes the sentences of the complexity report on the user's counts of defects."""

from dataclasses import dataclass

from sdpm_miner.analysis.planning.complexity import ComplexityStudy
from sdpm_miner.models import complexity_bands as model
from sdpm_miner.models.complexity_bands import Estimate, Plan
from sdpm_miner.plurals import count_of, plural_of

__all__ = ["Question", "notes", "summary"]

PAPER_HOURS = 3.0

_ADVICE = {
    "low": "plan for little testing",
    "average": "plan for a moderate amount of testing",
    "high": "plan to test most components, whatever their complexity",
}


@dataclass(frozen=True)
class Question:
    """A question is what the user asks beyond the bands.

    `found` and `found_components` count what was found so far outside the base.
    """

    kloc: float | None = None
    target_density: float | None = None
    hours_per_defect: float = PAPER_HOURS
    found: int | None = None
    found_components: int | None = None


def summary(study: ComplexityStudy, question: Question, plan: Plan | None) -> list[str]:
    """Return the opening sentences: what the base predicts, and what finding that takes."""
    if not len(study.values):
        return ["There are no components to measure."]
    defects, defective = study.defects, study.defective
    if not (defects and defective):
        return [
            "No component has a defect count yet, so nothing can be predicted.",
            f"Test the {len(study.suggested):,} suggested below, which span the range of "
            "complexity. Enter their defects, with 0 for a clean one, and run again.",
        ]
    sentences = _findings(study, defects, defective)
    if study.mode == "complete":
        return sentences
    if question.found is not None:
        left = _with_range(defects.less(question.found))
        share = f" ({question.found / defects.value:.0%} of the estimate)" if defects.value else ""
        sentences.append(
            f"With {count_of(question.found, 'defect')} found{share}, {left} are left."
        )
    if question.found_components is not None:
        left = _with_range(defective.less(question.found_components))
        found = count_of(question.found_components, "defective component")
        sentences.append(f"With {found} found, {left} are left.")
    hours = defects.less(question.found or 0).times(question.hours_per_defect)
    sentences.append(
        f"At {question.hours_per_defect:g} hour{'s' * (question.hours_per_defect != 1)} a defect, "
        "finding "
        f"{'the rest' if question.found else 'them all'} takes {_with_range(hours, ' hours')}."
    )
    return [*sentences, _plan(plan, question)] if plan else sentences


def _with_range(estimate: Estimate, unit: str = "", digits: int = 0) -> str:
    value, low, high = (f"{x:,.{digits}f}" for x in (estimate.value, estimate.low, estimate.high))
    return f"about {value}{unit} (90%: {low} to {high})"


def _findings(study: ComplexityStudy, defects: Estimate, defective: Estimate) -> list[str]:
    bands = study.bands
    base, known = sum(len(band.counts) for band in bands), sum(sum(band.counts) for band in bands)
    cbdd = model.cbdd(bands)
    grade = model.cbdd_grade(cbdd)
    hit = sum(band.defective for band in bands)
    tested = (
        f"Of {count_of(base, 'tested component')}, {hit:,} had defects, {known:,} in all. "
        f"That share, {cbdd:.1f}%, is {grade} by the paper's scale: {_ADVICE[grade]}."
    )
    if study.mode == "predict":
        return [
            f"Expect {_with_range(defects, ' defects')} in the "
            f"{count_of(sum(band.to_predict for band in bands), 'untested component')}, and "
            f"{_with_range(defective)} of those components to have one.",
            tested,
        ]
    sentences = [
        "Every component has a count, so none is predicted. Leave a count empty to predict it.",
        tested,
        *_concentration(study, known),
    ]
    if trial := study.trial:
        sentences.append(
            f"In {trial.draws} trials, a random base of {trial.base} predicted the defects of the "
            f"rest with a median error of {trial.defects_error:.0%}, and the 90% interval held "
            f"the true total {trial.defects_coverage:.0%} of the time."
        )
    return sentences


def _concentration(study: ComplexityStudy, known: int) -> list[str]:
    if len(study.bands) < 2 or not known:
        return []
    top = study.bands[-1]
    code = ""
    sizes = study.components.metrics.get("nloc") or study.components.metrics.get("loc")
    if sizes and sum(sizes) > 0:
        in_top = (position == len(study.bands) - 1 for position in study.positions)
        lines = sum(size for size, inside in zip(sizes, in_top, strict=True) if inside)
        code = f" and {lines / sum(sizes):.0%} of the code"
    return [
        f"The most complex {len(top.counts) / len(study.values):.0%} of the components have "
        f"{sum(top.counts) / known:.0%} of the defects{code}."
    ]


def _plan(plan: Plan, question: Question) -> str:
    before = _with_range(plan.density_before, " defects per 1,000 lines", 2)
    if not plan.bands:
        return f"At {before}, the estimate already meets the target of {question.target_density:g}."
    bands = plural_of("band") if len(plan.bands) > 1 else "band"
    numbers = ", ".join(str(position + 1) for position in plan.bands)
    return (
        f"To go from {before} to {question.target_density:g}, test the "
        f"{count_of(plan.components, 'component')} of {bands} {numbers}. "
        f"That finds {_with_range(plan.defects_found, ' defects')} in "
        f"{_with_range(plan.hours, ' hours')}, "
        f"and leaves {_with_range(plan.density_after, digits=2)}."
    )


def hours_basis(question: Question) -> str:
    """Return a sentence that says what the estimates of hours assume."""
    basis = f"Hours assume {question.hours_per_defect:g} to find each defect, and leave out fixing."
    if question.hours_per_defect != PAPER_HOURS:
        return basis
    return f"{basis} That figure is only a paper's example: give your own as --hours-per-defect."


def notes(study: ComplexityStudy, question: Question, plan: Plan | None) -> list[str]:
    """Return the closing sentences: how far to trust the prediction, and options to try."""
    sentences = []
    if study.mode == "predict":
        if study.components.sites:
            sentences.append(
                "This rests on your counts alone, and `sdpm analyze` on the history. Believe this "
                "one if you tested thoroughly, and not only what you suspected."
            )
        sentences.append(hours_basis(question))
        if not plan:
            sentences.append("--target-density D plans what to test for D defects per 1,000 lines.")
        elif plan.bands:
            sentences.append(
                "A plan tends to leave more than its estimate, as some bands look clean by luck. "
                "For a firm target, go by the upper end of the interval."
            )
        if plan and question.found:
            sentences.append(
                "The plan does not know in which bands the defects were found, so it leaves them "
                "in. To plan again, enter each tested component's count."
            )
        if study.defects and (question.found or 0) > study.defects.high:
            sentences.append(
                "More defects were found than the interval allows, so the base is not like the "
                "rest and more may be left. Enter the new counts and run again."
            )
    elif question.target_density is not None or question.found or question.found_components:
        sentences.append("With nothing predicted, there is no plan and nothing left to find.")
    return sentences
