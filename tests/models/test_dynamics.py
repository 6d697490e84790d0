import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sdpm_miner.errors import InputError
from sdpm_miner.models.dynamics import Module, Steps, closed_form, simulate

rates = st.floats(0, 2)
stocks = st.floats(0, 1000)


@pytest.mark.parametrize(("fix_rate", "active"), [(0.05, 46.509), (0.1, 27.067)])
def test_both_forms_give_the_check_values(fix_rate, active):
    expected = pytest.approx([13.534, active], abs=0.0005)
    course = simulate(Module(100, 0.1, fix_rate), 20)
    assert list(closed_form(20, 100, 0.1, fix_rate)) == expected
    assert [course.latent[0], course.active[0]] == expected


def test_nearly_equal_rates_lose_no_digits():
    assert closed_form(20, 100, 0.1, 0.1 + 1e-13)[1] == pytest.approx(200 * math.exp(-2), rel=1e-9)


@given(stocks, stocks, rates, rates, rates, st.floats(0, 1))
def test_the_forms_agree_and_no_defect_is_lost(latent, active, find, fix, reclassify, botched):
    times = [0, 0.5, 7, 60]
    more = {
        "reclassification_rate": reclassify,
        "injection_rate": botched * fix,
        "active_defects": active,
    }
    course = simulate(Module(latent, find, fix, **more), times)
    exact = np.array(closed_form(times, latent, find, fix, **more))
    assert np.array([course.latent, course.active]) == pytest.approx(exact, rel=1e-5, abs=1e-5)
    accounted = course.remaining + course.fixed + course.reclassified - course.introduced
    assert accounted == pytest.approx(latent + active, rel=1e-6, abs=1e-5)


def test_developers_who_start_late_meet_all_that_was_found():
    course = simulate(Module(100, 0.1, Steps([10], [0.2])), [10, 25])
    latent, active = 100 / math.e, 100 - 100 / math.e
    later = closed_form(15, latent, 0.1, 0.2, active_defects=active)[1]
    assert course.active == pytest.approx([active, later])


def test_a_short_pause_in_a_long_run_delays_everything_by_its_length():
    paused = Steps([0, 500, 500.25], [0.002, 0, 0.002])
    course = simulate(Module(100, paused, paused), 1000.25)
    assert course.remaining[0] == pytest.approx(sum(closed_form(1000, 100, 0.002, 0.002)), rel=1e-6)


def test_a_rate_may_be_a_function_of_time():
    course = simulate(Module(100, lambda time: 0.01 * time, 0.1, start=5), 20)
    assert course.latent[0] == pytest.approx(100 * math.exp(-0.005 * (20**2 - 5**2)))


def test_a_vanishingly_short_stretch_changes_nothing():
    course = simulate(Module(100, 0.1, Steps([1e-308], [0.05])), 20)
    assert (course.latent[0], course.active[0]) == pytest.approx(closed_form(20, 100, 0.1, 0.05))


def test_rates_that_stall_the_solver_are_refused(monkeypatch):
    monkeypatch.setattr("sdpm_miner.models.dynamics.MOST_EVALUATIONS", 1000)
    with pytest.raises(InputError, match="cannot be solved"):
        simulate(Module(100, 1e200, 0.05), 20)


def test_modules_add_up_from_their_own_starts():
    course = simulate([Module(100, 0.1, 0.05), Module(50, 0.2, 0.05, start=10)], [20, 5, 10])
    first = 100 * np.exp([-2, -0.5, -1])
    assert course.latent == pytest.approx(first + np.array([50 * math.exp(-2), 0, 50]))


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda: closed_form(1, 100, -0.1, 0.1), "detection_rate"),
        (lambda: Module(math.nan, 0.1, 0.1), "initial_defects"),
        (lambda: Steps([5, 5], [1, 2]), "in order"),
        (lambda: simulate(Module(1, 0.1, lambda time: 1 - time), 5), "fix_rate"),
    ],
)
def test_an_impossible_parameter_is_named(call, name):
    with pytest.raises(InputError, match=name):
        call()
