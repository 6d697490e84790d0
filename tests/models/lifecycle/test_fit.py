from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from sdpm_miner.errors import InputError, InputWarning
from sdpm_miner.models.lifecycle import Lifecycle, agreement, fit_slis, forecast, industry_phase

ACTIVITIES = ("requirements", "requirements_review", "design", "design_review", "coding")
ACTIVITIES += ("code_inspection", "system_test")


def project(size=60, **fields):
    return Lifecycle(
        [industry_phase(name, name, size, year=1996, **fields.get(name, {})) for name in ACTIVITIES]
    )


@pytest.mark.parametrize("seed", range(5))
def test_known_slis_are_recovered_from_simulated_counts(seed):
    random = np.random.default_rng(seed)
    truth = dict(zip(ACTIVITIES, random.uniform(0.15, 0.85, len(ACTIVITIES)), strict=True))
    real = forecast(project(100_000, **{name: {"sli": sli} for name, sli in truth.items()}))
    counts = {s.phase.name: {"observed": random.poisson(s.expected_detected)} for s in real.phases}

    fit = fit_slis(project(100_000, **counts))

    assert fit.slis == approx(truth, abs=0.06)
    assert forecast(fit.fitted).remaining_faults == approx(real.remaining_faults, rel=0.05)


def test_a_tight_spread_keeps_the_experts_values():
    lifecycle = project(coding={"sli": 0.7}, code_inspection={"observed": 12})
    assert fit_slis(lifecycle, spread=0.001).slis["coding"] == approx(0.7, abs=0.001)
    assert fit_slis(lifecycle).slis["coding"] < 0.65


def test_the_fit_leaves_an_sli_of_zero():
    fit = fit_slis(project(coding={"sli": 0}, code_inspection={"observed": 10}))
    assert fit.slis["coding"] > 0.2


def test_phases_after_the_last_count_are_not_fitted():
    fit = fit_slis(project(requirements_review={"observed": 3}, system_test={"sli": 0.9}))
    assert list(fit.slis) == ["requirements", "requirements_review"]
    assert fit.fitted.phases[-1].sli == 0.9


def test_counts_that_cannot_support_a_fit_are_refused():
    with pytest.raises(InputError, match="nothing to fit"):
        fit_slis(project())
    with pytest.raises(InputError, match="cannot support a fit: phase 'design_review'"):
        fit_slis(project(requirements_review={"observed": 2}, design_review={"observed": 900}))
    review_first = project(requirements_review={"observed": 3})
    with pytest.raises(InputError, match="detect nothing"):
        fit_slis(replace(review_first, phases=review_first.phases[::-1]))


def test_a_strained_fit_warns():
    with pytest.warns(InputWarning) as warnings:
        fit_slis(project(1000, requirements_review={"observed": 500}))
    misses, pinned = (str(warning.message) for warning in warnings)
    assert "more than chance" in misses and "at its limit in requirements" in pinned


def test_undefined_measures_are_none():
    assert agreement([1, 2], [2, 4]).r_squared is None
    assert agreement([1, 2, 3], [5, 5, 5]).r_squared is None
    nothing_seen = agreement([2, 2, 2], [0, 0, 0])
    assert (nothing_seen.percent_error, nothing_seen.rmsd) == (None, approx(2))
    with pytest.raises(InputError, match="same number"):
        agreement([1], [])
