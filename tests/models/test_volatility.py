import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from sdpm_miner.errors import InputError
from sdpm_miner.models.volatility import Change, Project, assess, density_curve, detection_rate

BETA = 0.0007
FIGURE_4 = {  # Malaiya and Denton: replacement at 0, 500, ..., 3000
    0.05: [1.000, 1.021, 1.051, 1.093, 1.153, 1.238, 1.358],
    0.10: [1.000, 1.042, 1.101, 1.186, 1.306, 1.475, 1.717],
    0.15: [1.000, 1.063, 1.152, 1.279, 1.458, 1.713, 2.075],
}
times = st.floats(0, 3000)
fractions = st.floats(0, 0.5)
histories = st.lists(st.builds(Change, times, fractions, fractions), max_size=5)


def factor(*changes, **settings):
    return assess(Project(BETA, **settings), changes).equivalence_factor


@pytest.mark.parametrize("p", FIGURE_4)
def test_figure_4(p):
    assert [round(factor(Change(at, p, p)), 3) for at in range(0, 3001, 500)] == FIGURE_4[p]


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (Change(1500, added=0.1), 1.0625),
        (Change(1500, removed=0.1, interface=0.2), 1.1951),
        (Change(1500, 0.05, 0.15, interface=0.2, new_density=1.5), 1.4108),
    ],
)
def test_addition_removal_and_modification(change, expected):
    assert round(factor(change), 4) == expected


def test_added_density_of_equations_11_and_23():
    project = Project(BETA, release=3000, density=20)
    replaced = 20 * 0.1 * (math.exp(-BETA * 500) - math.exp(-BETA * 3000))
    assert assess(project, [Change(2500, 0.1, 0.1)]).added_density == pytest.approx(replaced)
    slower = BETA / 1.1
    bracket = math.exp((slower - BETA) * 1500) + 0.1 * math.exp(slower * 1500) - 1.1
    added = 20 / 1.1 * bracket * math.exp(-slower * 3000)
    assert assess(project, [Change(1500, added=0.1)]).added_density == pytest.approx(added)


def test_beta_of_equation_2():
    assert detection_rate(4e-7, 2e8, size=20_000, expansion=4) == pytest.approx(0.001)


def test_lost_time_brings_the_end_of_testing_forward_as_in_equation_15():
    change = [Change(1500, 0.1, 0.1)]
    delayed = assess(Project(BETA, release=3000, rewrite_time=2000), change)
    assert delayed.lost_time == pytest.approx(200)
    assert delayed.density_ratio == pytest.approx(assess(Project(BETA, 2800), change).density_ratio)


def test_an_addition_loses_no_time_and_no_change_more_than_is_left():
    project = Project(BETA, release=3000, rewrite_time=2000)
    assert assess(project, [Change(1500, added=0.1)]).lost_time == 0
    assert assess(project, [Change(2950, 0.1, 0.1)]).lost_time == pytest.approx(50)


def test_interface_defects_as_a_number_or_a_density_agree():
    grown = Change(100, added=1)  # to 20,000 lines, so that c p S D0 = 0.2 x 2 x 20
    counted = factor(grown, Change(900, 0.1, interface_defects=8), size=10_000, density=20)
    assert counted == pytest.approx(factor(grown, Change(900, 0.1, interface=0.2)))


@given(histories, st.floats(0, 0.3), st.floats(0, 2), st.sampled_from([0, 3000]))
def test_any_history_agrees_with_numerical_integration(changes, interface, new, rewrite_time):
    size = defects = 1.0
    now = resumes = 0.0
    for change in [*sorted(changes, key=lambda change: change.at), Change(3000)]:
        if (tested := change.at - max(now, resumes)) > 1e-9:
            slope = lambda _, n, rate=BETA / size: -rate * n  # noqa: E731
            defects = solve_ivp(slope, (0, tested), [defects], rtol=1e-9, atol=1e-30).y[0, -1]
        now = change.at
        resumes = max(now, resumes) + rewrite_time * change.removed * size
        brought = change.added * new + interface * (change.removed + change.added)
        defects = (1 - change.removed) * defects + size * brought
        size *= 1 - change.removed + change.added
    project = Project(BETA, 3000, interface=interface, new_density=new, rewrite_time=rewrite_time)
    ideal = size * math.exp(-BETA / size * 3000)
    assert assess(project, changes).equivalence_factor == pytest.approx(defects / ideal)
    assert density_curve(project, changes, 3000)[-1] == pytest.approx((3000, defects / size))


@given(histories)
def test_the_factor_needs_no_release_time(changes):
    assert factor(*changes) == pytest.approx(factor(*changes, release=1e9))


def test_costs_keep_the_order_given_and_a_later_change_costs_more():
    late, early, start = assess(Project(BETA), [Change(t, 0.1, 0.1) for t in (2500, 500, 0)]).costs
    assert late == pytest.approx(0.475, abs=5e-4)
    assert early == pytest.approx(0.9 * 0.042, abs=5e-4)  # the later one replaced a tenth of it
    assert start == pytest.approx(0)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Project(math.nan), "'beta'"),
        (lambda: Project(1, density=0), "'density'"),
        (lambda: Project(1, density=2000), "'density'"),
        (lambda: Change(-1), "'at'"),
        (lambda: Change(1, removed=1.5), "'removed'"),
        (lambda: Change(1, removed=1), "leaves no code"),
        (lambda: factor(Change(9, 0.1), release=8), "after the 'release'"),
        (lambda: factor(Change(9, interface_defects=1)), "'size' and 'density'"),
        (lambda: factor(Change(1e9, 0.1, 0.1)), "same unit"),
        (lambda: factor(*[Change(1, 0.99)] * 200), "multiply the size"),
    ],
)
def test_impossible_values_are_named(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()
