import pytest
from pytest import approx

from sdpm_miner.errors import InputWarning
from sdpm_miner.models.lifecycle import defect_potential, industry_phase


def test_defect_potential_is_interpolated_by_the_logarithm_of_size():
    assert defect_potential(59.28) == approx(2.89, abs=0.005)
    assert defect_potential(147.34) == approx(3.219, abs=0.0005)
    assert defect_potential(59.28, year=1996) == approx(4.55, abs=0.005)
    assert defect_potential(10**3.5, "military") == approx((6.75 + 7.5) / 2)


def test_the_surveys_are_weighted_by_year():
    # The thesis's 3.17 comes from rounding both surveys to two places first.
    old, new = (round(defect_potential(59.28, year=year), 2) for year in (1996, 2008))
    assert old + (new - old) * 10 / 12 == approx(3.17, abs=0.005)
    assert defect_potential(59.28, year=2006) == approx(3.163, abs=0.0005)
    assert defect_potential(59.28, year=2030) == defect_potential(59.28, year=2008)


def test_a_size_beyond_the_table_takes_its_end_and_warns():
    with pytest.warns(InputWarning, match="10 to 1,000 function points"):
        assert defect_potential(5000) == 4.3


@pytest.mark.parametrize(
    ("activity", "printed"),
    [
        ("requirements", 5.13),
        ("design", 5.67),
        ("coding", 5.76),
        ("project_plan", 5.18),
        # Table 23 has these two the other way round.
        ("initial_design", 5.39),
        ("architecture", 4.34),
    ],
)
def test_sli_effect_follows_from_the_bounds(activity, printed):
    assert industry_phase("X", activity, 100).sli_effect == approx(printed, abs=0.03)
