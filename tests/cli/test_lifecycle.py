import re
import shutil

import pytest
from pytest import approx

from tests.helpers import FIXTURES, sdpm, sdpm_json, sdpm_rows

WATERFALL = FIXTURES / "lifecycle" / "waterfall.toml"
FDD = FIXTURES / "lifecycle" / "fdd.toml"


def test_the_table_leads_with_the_answer():
    text = sdpm("lifecycle", WATERFALL).stdout
    assert "Expect 7.1 severe faults to remain after AT (90% interval: 3 to 12)" in text
    assert re.search(r"DR +design +7 +7\.92 +5\.54", text)


def test_json_gives_the_mean_the_distribution_and_the_agreement():
    report = sdpm_json("lifecycle", WATERFALL)
    assert report["remaining_faults"] == approx(7.06, abs=0.005)
    mean = sum(row["faults"] * row["probability"] for row in report["distribution"])
    assert mean == approx(report["remaining_faults"])
    assert report["probability_of_none"] == report["distribution"][0]["probability"]
    assert report["agreement"]["removed"]["rmsd"] == approx(3.0769, abs=0.003)
    assert report["fit"] is None


def test_csv_has_a_row_for_each_phase():
    rows = sdpm_rows("lifecycle", FDD)
    assert (len(rows), rows[1]["observed"], rows[0]["observed"]) == (41, "2", "")
    assert float(rows[-1]["left"]) == approx(0.056, abs=0.0005)


def test_removal_slis_can_be_switched_on():
    report = sdpm_json("lifecycle", WATERFALL, "--removal-sli")
    assert report["remaining_faults"] == approx(4.48, abs=0.005)


def test_estimated_hours_replace_the_actual_ones():
    first = sdpm_json("lifecycle", WATERFALL, "--hours", "estimated")["phases"][0]
    actual = sdpm_json("lifecycle", WATERFALL)["phases"][0]
    assert first["actual_hours"] is None
    assert first["introduced"] == approx(actual["introduced"] * 59.28 / 80)


def test_the_fit_reaches_system_test_and_says_what_it_is():
    report = sdpm_json("lifecycle", WATERFALL, "--fit")
    scores = report["agreement"]
    assert scores["detected"]["rmsd"] < 0.548 < scores["detected_before_fit"]["rmsd"]
    assert report["fit"]["slis"][-1]["phase"] == "ST"
    assert "This is a fit" in sdpm("lifecycle", WATERFALL, "--fit").stdout


def test_html_has_charts_and_keeps_names_as_text(tmp_path):
    plan = tmp_path / "plan.toml"
    plan.write_text(WATERFALL.read_text().replace('"RR"', '"<script>x</script>"'))
    page = sdpm("lifecycle", plan, "--fit", "--format", "html").stdout
    assert page.count("<svg") >= 6 and "How many faults remain" in page
    assert "<script>x" not in page


def test_a_large_project_gets_a_page(tmp_path):
    plan = tmp_path / "plan.toml"
    plan.write_text(
        'industry = "mis"\nfunction_points = 90000\nphases = [{name = "CO", activity = "coding"}]'
    )
    assert "How many faults remain" in sdpm("lifecycle", plan, "--format", "html").stdout
    low, high = (report := sdpm_json("lifecycle", plan))["remaining_faults_interval"]
    assert high - low == approx(2 * 1.645 * report["remaining_faults"] ** 0.5, abs=2)


@pytest.mark.parametrize("preset", ["waterfall", "fdd"])
def test_a_starter_file_runs_as_it_is_but_cannot_be_fitted(tmp_path, preset):
    plan = tmp_path / "plan.toml"
    sdpm("lifecycle", "--preset", preset, plan)
    assert plan.read_text() == sdpm("lifecycle", "--preset", preset).stdout
    result = sdpm("lifecycle", plan)
    assert "Expect" in result.stdout and not result.stderr
    refusal = sdpm("lifecycle", plan, "--fit", code=2)
    assert "nothing to fit" in refusal.stderr and not refusal.stdout


def test_the_users_file_is_never_overwritten(tmp_path):
    plan = shutil.copy(WATERFALL, tmp_path / "plan.toml")
    assert "never overwrites" in sdpm("lifecycle", "--preset", "fdd", plan, code=2).stderr
    assert "would replace" in sdpm("lifecycle", plan, "--output", f"csv={plan}", code=2).stderr
    assert plan.read_bytes() == WATERFALL.read_bytes()


@pytest.mark.parametrize(
    ("args", "words"),
    [
        ([], "--preset"),
        (["missing.toml"], "missing.toml"),
        (["--preset", "fdd", "--fit"], "only writes a starter"),
        ([WATERFALL, "--spread", "0.1"], "Add --fit"),
        ([WATERFALL, "--fit", "--spread", "nan"], "spread is nan"),
        ([WATERFALL, "--fit", "--no-removal-sli"], "Drop --no-removal-sli"),
    ],
)
def test_bad_usage(args, words):
    assert words in sdpm("lifecycle", *args, code=2).stderr
