"""The planning commands agree with `analyze` and `fixes` on the same clone."""

import pytest
from pytest import approx

from tests.helpers import sdpm, sdpm_json, sdpm_rows


def said(*args):
    return " ".join(sdpm(*args).stdout.split())


@pytest.mark.parametrize("level", ["function", "file"])
@pytest.mark.parametrize("model", ["calibrated", "paper"])
def test_complexity_shares_out_the_total_of_analyze(troubled, model, level):
    options = (troubled, "--model", model, "--level", level)
    analysis, result = sdpm_json("analyze", *options), sdpm_json("complexity", *options)
    total = analysis["expected_defects"]
    assert result["predicted_defects"] == approx(total)
    assert result["predicted_defects_interval"] == approx(analysis["expected_defects_interval"])
    inside = approx(total - result["defects_outside_components"])
    assert sum(band["predicted_defects"] for band in result["bands"]) == inside
    counts = [part for band in result["bands"] for part in band["by_count"]]
    assert sum(part["predicted_defects"] for part in counts) == approx(inside.expected, rel=1e-3)
    assert sum(row["expected_defects"] for row in result["components"]) == inside
    theirs = {(r["path"], r.get("function")): r["expected_defects"] for r in analysis[f"{level}s"]}
    for row in result["components"]:
        assert row["expected_defects"] == approx(theirs[row["path"], row["function"]])


def test_the_plan_takes_no_more_than_the_target_needs(troubled):
    whole = sdpm_json("complexity", troubled)
    target = 0.7 * whole["predicted_defects"] / whole["kloc"]
    result = sdpm_json("complexity", troubled, "--target-density", target, "--hours-per-defect", 2)
    plan, rows = result["plan"], result["components"]
    planned = [row["expected_defects"] for row in rows[: plan["components"]] if row["planned"]]
    assert len(planned) == plan["components"] == sum(row["planned"] for row in rows)
    assert sum(planned[:-1]) < 0.3 * whole["predicted_defects"] <= sum(planned)
    assert plan["density_after"] <= target
    assert plan["hours"] == approx(2 * sum(planned))


@pytest.fixture
def cart(repo):
    """The method on lines 3 to 15 is far riskier than the function on lines 16 and 17."""
    branches = [
        f"        {text}" for n in range(6) for text in (f"if x > {n}:", f"    x -= rate_{n}(x)")
    ]
    lines = ["LIMIT = load(3)", "class Cart:", "    def total(self, x):", *branches]
    repo.commit("Add the cart", {"cart.py": [*lines, "def plain(x):", "    return x + 1"]})
    return repo


def test_coverage_puts_first_what_no_test_runs(cart, tmp_path):
    report = tmp_path / "lcov.info"
    runs = "".join(f"DA:{line},{int(line != 17)}\n" for line in range(1, 18))
    report.write_text(f"SF:cart.py\n{runs}end_of_record\n")
    assert [row["function"] for row in sdpm_rows("complexity", cart)] == ["total", "plain"]
    plain, total = sdpm_json("complexity", cart, "--coverage", report)["components"]
    assert (plain["function"], total["untested_defects"]) == ("plain", 0)
    assert 0 < plain["untested_defects"] < plain["expected_defects"]


def test_a_method_has_its_class_in_text_and_may_have_it_in_counts(cart, tmp_path):
    assert "Cart.total (cart.py:3)" in said("complexity", cart)
    assert sdpm_rows("complexity", cart)[0]["name"] == "cart.py:3 total"
    (tmp_path / "d.csv").write_text("path,function,defects\ncart.py,Cart.total,3\n")
    command = ("complexity", cart, "--defects", tmp_path / "d.csv")
    assert sdpm_json(*command)["base_defects"] == 3
    assert "--model does not go with" in sdpm(*command, "--model", "paper", code=2).stderr


def test_a_target_that_functions_cannot_reach_is_called_so(cart):
    assert "cannot reach 0" in said("complexity", cart, "--target-density", 0)
    by_file = said("complexity", cart, "--target-density", 0, "--level", "file")
    assert "cannot reach" not in by_file and "test every file" in by_file


def core(name):
    return [f"{name}_{number} = load('{name}', {number})" for number in range(50)]


def fix(repo, days):
    repo.commit("Fix a crash on load", {"app.py": f"x = {repo.time}\n"}, days=days)


@pytest.fixture
def tagged(repo):
    repo.commit("Start", {"core.py": core("old"), "app.py": "x = 0\n"})
    fix(repo, 1)
    repo.git("tag", "v1")
    return repo


def test_a_pull_request_with_two_fixes_counts_as_two_everywhere(tagged):
    tagged.git("checkout", "-q", "-b", "topic")
    fix(tagged, 1)
    fix(tagged, 1)
    tagged.git("checkout", "-q", "main")
    tagged.merge("topic", message="Merge pull request #7 from dev/topic")
    listed = len(sdpm_rows("fixes", tagged)) - len(sdpm_rows("fixes", tagged, "--rev", "v1"))
    volatility = sdpm_json("volatility", tagged, "--since", "v1")
    assert len(volatility["changes"]) == 1
    dynamics = sdpm_json("dynamics", tagged, "--since", "v1")
    assert (listed, volatility["fixes"], dynamics["found_defects"]) == (2, 2, 2)


def test_without_since_both_rates_count_from_the_first_code(repo):
    repo.commit("Describe the idea", {"README.md": "Words"})
    repo.commit("Start", {"app.py": "x = 0\n"}, days=500)
    fix(repo, 365.25)
    for command in "dynamics", "volatility":
        assert sdpm_json(command, repo)["fixes_per_year"] == approx(1)


def test_steady_fixes_get_their_rate_and_no_date(tagged):
    for _ in range(12):
        fix(tagged, 365.25 / 6)
    result = sdpm_json("dynamics", tagged, "--since", "v1")
    assert (result["fixes_per_year"], result["fix_trend"]) == (approx(6), "unclear")
    assert result["expected_defects"] == sdpm_json("analyze", tagged)["expected_defects"]
    for command in "dynamics", "volatility":
        text = said(command, tagged, "--since", "v1")
        assert "12 bug fixes in 730 days, or 6.0 a year" in text
        assert "the model needs fixes that die down" in text


def test_fixes_that_die_down_get_a_date_only_while_the_code_stays_frozen(tagged):
    for days in [1, 1, 1, 2, 2, 3, 5, 10, 15]:
        fix(tagged, 10 * days)
    tagged.commit("Describe it", {"README.md": "Words"}, days=300)
    command = ("dynamics", tagged, "--since", "v1", "--target", 0.05)
    assert sdpm_json(*command)["forecast"]["date"] is not None
    assert "Believe `analyze`" in said(*command)
    assert "Believe the fit" in said(*command, "--model", "paper")
    tagged.commit("Rewrite the core", {"core.py": core("new")})
    result = sdpm_json(*command)
    assert (result["fix_trend"], result["forecast"]["date"]) == ("falling", None)
    assert "frozen code" in result["no_date_reason"]
    assert not any(row["is_forecast"] for row in result["course"])


def test_a_top_band_of_one_function_is_singular(cart):
    edge = min(float(row["composite"]) for row in sdpm_rows("complexity", cart)) + 0.01
    assert "The most complex of 2 functions holds" in said("complexity", cart, "--edges", edge)
