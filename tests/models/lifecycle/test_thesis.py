"""The figures of Johnson (2011), computed from its inputs.

Cases 40 and 41 come out to 0.01, and Tables 29 and 33 to 0.015. These figures differ:

    figure                                      printed                 here
    Case 39, detections; left                   6.01, 6.96, 7.95; 4.38  6.00, 7.00, 8.11; 4.47
    Case 27, left                               0.063                   0.056
    Case 28, ST3; left                          0.11; 0.095             0.19; 0.17
    Case 40's RMSD (printed from rounded ones)  3.0769                  3.079
    Waterfall DP (likewise)                     3.17                    3.163
    F of system design, system model (swapped?) 4.34, 5.39              5.42, 4.31
    F of requirements, design, detailed design  5.13, 5.67, 6.74        5.10, 5.69, 6.63
    Table 26, DR3's hours                       29.65                   38.28

The fixtures hold cases 40 and 27, with the printed DP and F where results rest on them. CI3 covers
51.73 function points in case 27, and 159 in case 28.
"""

from dataclasses import replace

import pytest
from pytest import approx

from sdpm_miner.inputs.lifecycle import read_lifecycle
from sdpm_miner.models.lifecycle import agreement, fit_slis, forecast
from tests.helpers import FIXTURES

WATERFALL = read_lifecycle(FIXTURES / "lifecycle" / "waterfall.toml")
FDD = read_lifecycle(FIXTURES / "lifecycle" / "fdd.toml")
TABLE_29 = [2.62, 1.26, 0.08, 0.79, 5.21, 2.75, 2.80, 0.36, 2.78, 0.18, 6.78, 26.46, 0.01]
TABLE_33 = [2.12, 0.93, 0.06, 0.62, 4.04, 9.60, 1.80, 0.78, 2.17, 0.48, 5.46, 19.81, 0.11]


def with_removal_slis(lifecycle, **changes):
    phases = [replace(phase, **changes.get(phase.name, {})) for phase in lifecycle.phases]
    return replace(lifecycle, phases=phases, removal_sli=True)


def expected(lifecycle, basis="removed"):
    steps = [step for step in forecast(lifecycle).phases if step.phase.observed is not None]
    return [getattr(step, f"expected_{basis}") for step in steps]


def score(lifecycle, basis="removed"):
    observed = [phase.observed for phase in lifecycle.phases if phase.observed is not None]
    return agreement(expected(lifecycle, basis), observed)


def test_waterfall_case_40():
    assert expected(WATERFALL) == approx([4.05, 5.54, 2.26], abs=0.005)
    assert forecast(WATERFALL).remaining_faults == approx(7.06, abs=0.005)


def test_waterfall_case_41():
    case = with_removal_slis(WATERFALL)
    assert expected(case) == approx([4.20, 5.22, 5.69], abs=0.006)
    assert forecast(case).remaining_faults == approx(4.48, abs=0.005)


def test_waterfall_case_39():
    slis = {"RQ": 0.21, "RR": 0.65, "DE": 0.43, "DR": 0.53}
    case = with_removal_slis(WATERFALL, **{name: {"sli": sli} for name, sli in slis.items()})
    assert expected(case, "detected") == approx([6.00, 7.00, 8.11], abs=0.01)
    assert forecast(case).remaining_faults == approx(4.47, abs=0.005)


def test_fdd_case_27():
    assert expected(FDD) == approx(TABLE_29, abs=0.015)
    assert forecast(FDD).remaining_faults == approx(0.056, abs=0.0005)


def test_fdd_case_28():
    case = with_removal_slis(FDD, CI3={"function_points": 159})
    *first_twelve, last_system_test = expected(case)
    assert first_twelve == approx(TABLE_33[:12], abs=0.015)
    assert last_system_test == approx(0.19, abs=0.005)
    assert forecast(case).remaining_faults == approx(0.17, abs=0.005)


def test_function_points():
    assert WATERFALL.phases[0].function_points == approx(59.28)
    assert FDD.phases[0].function_points == approx(147.34)


def test_defect_potential_follows_each_iterations_size():
    potentials = {phase.name: phase.defect_potential for phase in FDD.phases}
    found = [potentials[name] for name in ("RQ", "DE0", "CO1", "DE2", "CO3")]
    assert found == approx([3.219, 2.912, 2.648, 2.719, 2.857], abs=0.0005)


def test_slis_of_tables_46_to_51():
    slis = [phase.sli for phase in WATERFALL.phases if phase.sli is not None]
    assert slis == approx([0.212963, 0.662037, 0.412963, 0.536111, 0.383333, 0.675], abs=5e-7)


def test_estimated_hours_of_table_14():
    table = [59.28, 43.87, 200.96, 43.87, 198.00, 56.32, 56.91, 50.39, 41.50, 34.38]
    assert [phase.estimated_hours for phase in WATERFALL.phases] == approx(table, abs=0.005)


def test_table_41_compares_figures_rounded_to_two_places():
    rounded = [round(value, 2) for value in expected(WATERFALL)]
    found = agreement(rounded, [6, 7, 7])
    assert found.rmsd == approx(3.0769, abs=5e-5)
    assert found.r_squared == approx(0.003, abs=5e-4)
    assert found.percent_error == approx(40.75)


def test_table_42():
    found = score(FDD)
    assert (found.rmsd, found.r_squared) == approx((2.4642, 0.888), abs=0.002)
    assert found.percent_error == approx(5.31, abs=0.1)


@pytest.mark.parametrize(("project", "thesis"), [(WATERFALL, 0.548), (FDD, 2.2478)])
def test_the_fit_is_closer_than_the_thesis_search(project, thesis):
    assert score(fit_slis(project).fitted, "detected").rmsd < thesis


@pytest.mark.parametrize(("project", "rmsd"), [(WATERFALL, 0.67), (FDD, 5.15)])
def test_the_documented_error_on_counts_left_out_of_the_fit(project, rmsd):
    predicted, observed = [], []
    for index, phase in enumerate(project.phases):
        if phase.observed is not None:
            fit = fit_slis(with_removal_slis(project, **{phase.name: {"observed": None}}))
            predicted.append(forecast(fit.fitted).phases[index].expected_detected)
            observed.append(phase.observed)
    assert agreement(predicted, observed).rmsd == approx(rmsd, abs=0.01)
