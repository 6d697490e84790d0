import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import solve_ivp

from sdpm_miner.errors import InputError
from sdpm_miner.models.lifecycle import Lifecycle, forecast, industry_phase, remaining_distribution
from sdpm_miner.models.lifecycle.industry import ACTIVITIES
from sdpm_miner.models.lifecycle.phases import ORIGINS

START = 1e-9  # desk checking's rate is a / t, so integration starts just after t = 0


@st.composite
def lifecycles(draw):
    activities = ["coding", *draw(st.lists(st.sampled_from(list(ACTIVITIES)), max_size=5))]
    phases = [
        industry_phase(
            f"phase {number}",
            activity,
            draw(st.floats(10, 1000)),
            hours=draw(st.floats(1, 300)),
            efficiency={origin: draw(st.floats(0, 0.9)) for origin in ORIGINS},
            sli=draw(st.floats(0, 1)) if ACTIVITIES[activity].makes else None,
        )
        for number, activity in enumerate(activities)
    ]
    change = draw(st.floats(-1, -0.1))
    return Lifecycle(
        phases,
        repair_change=change,
        bad_repair_share=draw(st.floats(0, 0.99)) * (1 + change) / 2,
        faults_per_error=draw(st.floats(1, 4)),
    )


def fault_rate(lifecycle, phase):
    usual = phase.defect_potential * phase.origin_share / phase.hours_per_function_point
    return lifecycle.severe_share * usual * phase.sli_effect ** (1 - 2 * phase.sli)


def integrate(slope, start, hours, rtol=1e-8):
    return solve_ivp(slope, (START, hours), start, rtol=rtol, atol=1e-12).y[:, -1]


def integrate_phase(lifecycle, phase, origin, faults):
    """Equation 2.6: dU/dt = introduction + z mu U."""
    efficiency, change = phase.efficiency[origin], lifecycle.repair_change
    if origin == phase.makes:
        rate, odds = fault_rate(lifecycle, phase), efficiency / (1 - efficiency)
        return faults + integrate(lambda t, u: rate + change * odds / t * u, [0], phase.hours)[0]
    detection = -math.log(1 - efficiency) / phase.estimated_hours
    return integrate(lambda t, u: change * detection * u, [faults], phase.hours)[0]


@settings(max_examples=15)
@given(lifecycles())
def test_the_closed_form_solves_the_differential_equation(lifecycle):
    left = dict.fromkeys(ORIGINS, 0.0)
    for step in forecast(lifecycle).phases:
        left = {o: integrate_phase(lifecycle, step.phase, o, left[o]) for o in ORIGINS}
        assert step.left == approx(left, rel=1e-5, abs=1e-7)


@given(lifecycles())
def test_every_fault_is_removed_or_left(lifecycle):
    result = forecast(lifecycle)
    net = sum(step.introduced - sum(step.removed.values()) for step in result.phases)
    assert net == approx(result.remaining_faults, abs=1e-9)


@given(lifecycles())
def test_the_distribution_has_the_forecasts_mean(lifecycle):
    found = remaining_distribution(lifecycle)
    mean = forecast(lifecycle).remaining_faults
    assert found.probabilities.sum() == approx(1, abs=1e-6)
    assert found.probabilities @ found.counts == approx(mean, rel=1e-5, abs=1e-5)
    spread = found.probabilities @ (found.counts - mean) ** 2
    assert spread == approx(found.variance, rel=1e-3, abs=1e-3)


@pytest.mark.parametrize("hours", [0, 30, 3000, 3e7])
def test_single_faults_and_harmless_repairs_give_a_poisson_count(hours):
    from scipy.special import gammaln, xlogy

    found = remaining_distribution(Lifecycle([industry_phase("CO", "coding", 50, hours=hours)]))
    poisson = np.exp(xlogy(found.counts, found.mean) - found.mean - gammaln(found.counts + 1))
    assert found.probabilities == approx(poisson, abs=1e-9)
    assert found.at_most(found.quantile(0.95)) >= 0.95 > found.at_most(found.quantile(0.95) - 1)


def test_the_distribution_solves_the_kolmogorov_equations():
    coding = industry_phase("CO", "coding", 20, hours=60, sli=0.5, efficiency={"coding": 0.4})
    test = industry_phase("ST", "system_test", 20, hours=30)
    lifecycle = Lifecycle([coding, test], bad_repair_share=0.15, faults_per_error=2)
    states = np.arange(90)
    repairs = np.diag(0.85 * states[1:], 1) + np.diag(0.15 * states[:-1], -1) - np.diag(states)
    errors = sum(0.5**k * np.eye(90, k=-k) for k in states[1:]) - np.eye(90)
    errors *= fault_rate(lifecycle, coding) / 2

    chances = integrate(lambda t, p: (errors + 0.4 / 0.6 / t * repairs) @ p, np.eye(90)[0], 60)
    chances = integrate(lambda t, p: -math.log(0.65) / 14 * repairs @ p, chances, 30)

    found = remaining_distribution(lifecycle)
    assert found.probabilities[:25] == approx(chances[:25], abs=2e-5)
    assert found.variance > 1.5 * found.mean


def test_a_reviews_sli_acts_only_on_its_target():
    work = [industry_phase("RQ", "requirements", 50), industry_phase("DE", "design", 50)]
    review = industry_phase("DR", "design_review", 50)
    plain = forecast(Lifecycle([*work, review])).phases
    best = forecast(Lifecycle([*work, replace(review, sli=1)])).phases
    assert best[2].left["requirements"] == plain[2].left["requirements"]
    assert best[2].left["design"] == approx(best[1].left["design"] * (1 - 0.65) ** 0.7)


@pytest.mark.parametrize(
    ("activity", "fields"),
    [
        ("coding", {"efficiency": {"coding": 1}}),
        ("coding", {"efficiency": {"testing": 0.1}}),
        ("coding", {"hours": math.nan}),
        ("coding", {"origin_share": 1.1}),
        ("coding", {"defect_potential": None}),
        ("unit_test", {"efficiency_range": (0.6, 0.5)}),
        ("unit_test", {"targets": ()}),
        ("acceptance_test", {"sli": 0.5}),
    ],
)
def test_the_api_refuses_impossible_phases_by_field(activity, fields):
    with pytest.raises(InputError, match=f"^{next(iter(fields))}"):
        industry_phase("X", activity, 50, **fields)


def test_absurdly_many_faults_are_refused():
    with pytest.raises(InputError, match="units of hours"):
        remaining_distribution(Lifecycle([industry_phase("CO", "coding", 50, hours=1e9)]))
