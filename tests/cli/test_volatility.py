import math

import pytest

from tests.helpers import FIXTURES, sdpm, sdpm_json, sdpm_rows

SCENARIO = FIXTURES / "volatility" / "late_changes.toml"
REPLACE = ("--removed", 0.1, "--added", 0.1, "--at", 2500, "--beta", 0.0007)


def module(name, count=10):
    return [f"{name}_{number} = load('{name}', {number})" for number in range(count)]


@pytest.fixture
def tagged(repo):
    """100 lines on 2020-09-14, tagged v1."""
    repo.commit("Start", {"core.py": module("core", 80), "a.py": module("a"), "b.py": module("b")})
    repo.git("tag", "v1")
    return repo


def test_one_change():
    report = sdpm_json("volatility", *REPLACE, "--release", 3000, "--density", 20)
    assert round(report["equivalence_factor"], 3) == 1.475
    assert report["added_density"] == pytest.approx(2 * (math.exp(-0.35) - math.exp(-2.1)))
    assert "is 47.5% higher" in sdpm("volatility", *REPLACE).stdout


def test_a_modification_with_interface_defects_and_untested_code():
    change = ("--removed", 0.05, "--added", 0.15, "--at", 1500, "--beta", 0.0007)
    [row] = sdpm_rows("volatility", *change, "--interface", 0.2, "--new-density", 1.5)
    assert round(float(row["equivalence_factor"]), 4) == 1.4108


def test_a_scenario_lists_the_costliest_first_and_options_override_it():
    report = sdpm_json("volatility", "--scenario", SCENARIO)
    assert report["changes"][0]["name"] == "Rework billing"
    costs = [change["cost"] for change in report["changes"]]
    assert sum(costs) == pytest.approx(report["equivalence_factor"] - 1)
    later = sdpm_json("volatility", "--scenario", SCENARIO, "--release", 100)
    assert later["added_density"] < report["added_density"]


@pytest.mark.parametrize("mode", [REPLACE, ("--scenario", SCENARIO)])
def test_the_page_has_its_charts(mode):
    assert sdpm("volatility", *mode, "--format", "html").stdout.count('role="img"') == 2


def test_a_change_set_is_the_papers_replacement(tagged):
    rewrite = tagged.commit("Rewrite a", {"a.py": module("other")}, days=25)
    tagged.commit("Describe it", {"README.md": "Words"})
    report = sdpm_json("volatility", tagged, "--since", "v1", "--beta", 0.07)
    assert round(report["equivalence_factor"], 3) == 1.475
    assert [change["change_set"] for change in report["changes"]] == [rewrite]


def test_the_later_of_two_equal_change_sets_costs_more_unless_it_misses_the_release(tagged):
    early = tagged.commit("Rewrite a", {"a.py": module("other")}, days=5)
    late = tagged.commit("Rewrite <b>", {"b.py": module("new")}, days=20)
    command = ("volatility", tagged, "--since", "v1", "--beta", 0.07)
    assert [row["change_set"] for row in sdpm_rows(*command)] == [late, early]
    assert [row["change_set"] for row in sdpm_rows(*command, "--release", "2020-09-19")] == [early]
    assert "Rewrite &lt;b&gt;" in sdpm(*command, "--format", "html").stdout
    assert "before testing" in sdpm(*command, "--release", "2019-01-01", code=2).stderr


def test_beta_is_fitted_from_fixes_that_die_down(tagged):
    for number, days in enumerate([1, 1, 2, 2, 3, 4, 6, 11]):
        tagged.commit(
            "Fix a crash on load", {"a.py": [*module("a", 9), f"x = {number}"]}, days=days
        )
    tagged.commit("Rewrite b", {"b.py": module("new")}, days=30)
    report = sdpm_json("volatility", tagged, "--since", "v1")
    assert report["fit"] == "significant"
    rate = report["beta"]  # at the maximum likelihood, the model's mean time is that of the fixes
    assert 1 / rate - 60 / math.expm1(60 * rate) == pytest.approx(84 / 8)
    assert report["changes"][0]["subject"] == "Rewrite b"
    assert "90% interval" in sdpm("volatility", tagged, "--since", "v1").stdout


def test_a_slowing_that_may_be_chance_gives_people_no_factor(tagged):
    for number, days in enumerate([1, 2, 2, 3, 4]):
        tagged.commit(
            "Fix a crash on load", {"a.py": [*module("a", 9), f"x = {number}"]}, days=days
        )
    tagged.commit("Rewrite b", {"b.py": module("new")})
    report = sdpm_json("volatility", tagged, "--since", "v1")
    assert report["fit"] == "weak" and "die down" in report["no_factor_reason"]
    text = sdpm("volatility", tagged, "--since", "v1").stdout
    assert "cannot tell what that costs" in text and "(equivalence factor" not in text


def test_without_a_fit_there_is_no_factor_but_a_remedy_and_a_ranking(tagged):
    tagged.commit("Rewrite a", {"a.py": module("other")}, days=25)
    report = sdpm_json("volatility", tagged, "--since", "v1")
    assert (report["equivalence_factor"], report["beta"]) == (None, None)
    assert report["changes"][0]["line_days"] == 20 * 25
    assert "--beta" in sdpm("volatility", tagged, "--since", "v1").stdout


def test_the_share_rewritten_counts_a_line_once_and_says_when(tagged):
    tagged.commit("Rewrite a", {"a.py": module("other")}, days=5)
    tagged.commit("Rewrite more", {"a.py": module("third"), "b.py": module("new", 10)}, days=35)
    assert sdpm_json("volatility", tagged, "--since", "v1")["rewritten_share"] == 0.2
    text = " ".join(sdpm("volatility", tagged, "--since", "v1").stdout.split())
    assert "20% of the code was written or edited from v1" in text
    assert "from 2020-10-14, had 67% of the changed lines" in text
    early = sdpm_json("volatility", tagged, "--since", "v1", "--release", "2020-09-30")
    assert early["rewritten_share"] is None


def test_without_since_testing_starts_with_the_first_code(tagged):
    tagged.commit("Rewrite a", {"a.py": module("other")}, days=25)
    assert round(sdpm_json("volatility", tagged, "--beta", 0.07)["equivalence_factor"], 3) == 1.475


def test_no_change_since_the_tag(tagged):
    assert "No code in scope changed" in sdpm("volatility", tagged, "--since", "v1").stdout
    assert sdpm_json("volatility", tagged, "--since", "v1", "--beta", 1)["equivalence_factor"] == 1


@pytest.mark.parametrize(
    ("args", "message"),
    [
        ((*REPLACE, "--removed", 1.5), "--removed"),
        ((*REPLACE, "--added", 10), "--added"),
        ((*REPLACE, "--added", "nan"), "'--added'"),
        ((*REPLACE, "--beta", 0), "--beta"),
        ((*REPLACE, "--beta", 7), "same unit"),
        ((*REPLACE, "--release", 100), "after the 'release'"),
        ((*REPLACE, "--release", "2025-01-01"), "not a number"),
        ((*REPLACE, "--since", "v1"), "--since does not go with"),
        ((*REPLACE, "."), "REPO does not go with"),
        (("--scenario", SCENARIO, "--at", 1), "--at does not go with"),
        (("--removed", 0.1), "needs --at, --beta"),
        (("--release", "soon"), "not a date"),
    ],
)
def test_bad_input_is_named(args, message):
    assert message in sdpm("volatility", *args, code=2).stderr
