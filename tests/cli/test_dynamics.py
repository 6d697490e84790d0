from datetime import datetime, timedelta

import numpy as np
import pytest

from tests.helpers import FIXTURES, sdpm, sdpm_json, sdpm_rows

JIRA = FIXTURES / "dynamics" / "jira.csv"
WEEKS = FIXTURES / "dynamics" / "weekly_failures.csv"
PLAN = FIXTURES / "dynamics" / "release_plan.toml"
FITTED = ("initial_defects", "detection_rate", "fix_rate")


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "input").write_text(text)
        return tmp_path / "input"

    return write


def stamp(day):
    return "" if day is None else (datetime(2024, 1, 1) + timedelta(day)).isoformat()


def table(bugs):
    return "opened,closed\n" + "".join(f"{stamp(a)},{stamp(b)}\n" for a, b in bugs)


def counts(*failures):
    return "period,failures\n" + "".join(f"{at},{n}\n" for at, n in enumerate(failures, 1))


def campaign(closings_until=100):
    """3,000 defects, found at 0.02 a day for 100 days, and fixed at 0.03 a day."""
    random = np.random.default_rng(5)
    found = random.exponential(50, 3000)
    closed = found + random.exponential(1 / 0.03, 3000)
    pairs = zip(found, closed, strict=True)
    return [(a, b if b < closings_until else None) for a, b in pairs if a < 100]


@pytest.mark.parametrize("closings_until", [100, 1000])
def test_an_export_gives_back_its_parameters_even_if_closings_go_on(file, closings_until):
    result = sdpm_json("dynamics", "--bugs", file(table(campaign(closings_until))))
    assert [result[key] for key in FITTED] == pytest.approx([3000, 0.02, 0.03], rel=0.06)
    earliest, latest = result["forecast"]["date_interval"]
    assert result["end_date"] < earliest < result["forecast"]["date"] < latest


def test_blanks_may_be_unknown_instead_of_open(file):
    path = file(table((a, b if at % 3 else None) for at, (a, b) in enumerate(campaign())))
    unknown = sdpm_json("dynamics", "--bugs", path, "--blank-closed", "unknown")
    assert unknown["fix_rate"] == pytest.approx(0.03, rel=0.1)
    assert sdpm_json("dynamics", "--bugs", path)["fix_rate"] < 0.02


def test_nothing_after_until_has_any_effect(file):
    bugs = campaign()[:300]
    earlier = [(a, b if b and b < 60 else None) for a, b in bugs if a < 60]
    results = [
        sdpm_json("dynamics", "--bugs", file(table(each)), "--until", "2024-02-29")
        for each in (bugs, earlier)
    ]
    assert results[0] == results[1]
    assert results[0]["found_defects"] == len(earlier)


def test_bugs_from_before_since_are_a_backlog_and_not_finds(file):
    path = file(table([(0, 5), (1, None), (2, 14), (12, 20)]))
    result = sdpm_json("dynamics", "--bugs", path, "--since", "2024-01-11")
    assert (result["found_defects"], result["active_defects"]) == (1, 1)
    assert result["fix_rate"] == pytest.approx(2 / (10 + 4 + 8))


def test_a_mistyped_year_gets_a_warning(file):
    path = file(table([*campaign()[:50], (-7300, 3)]))
    assert "2004-01-06 is far from the others" in sdpm("dynamics", "--bugs", path).stderr


@pytest.mark.parametrize(
    "text", [counts(2, 3, 5, 4), counts(), "[]", table([]), table([(0, 0)] * 9), "opened\n"]
)
def test_without_a_finite_fit_there_is_no_forecast(file, text):
    path = file(text)
    result = sdpm_json("dynamics", "--bugs", path)
    assert [result[key] for key in (*FITTED, "forecast")] == [None] * 4
    assert not any(row["is_forecast"] for row in result["course"])
    for format_ in "table", "html":
        assert (
            "No date can be forecast"
            in sdpm("dynamics", "--bugs", path, "--format", format_).stdout
        )


def test_a_slowing_that_may_be_chance_gets_only_a_lower_bound(file):
    path = file(counts(6, 5, 6, 5, 4, 5))
    result = sdpm_json("dynamics", "--bugs", path)
    assert (result["fit"], result["forecast"]["time"]) == ("weak", None)
    assert result["forecast"]["time_interval"][0] > 6
    assert "may be chance" in sdpm("dynamics", "--bugs", path).stdout


def test_a_bad_fit_is_called_one(file):
    path = file(counts(90, 10, 80, 5, 40, 2, 20, 1, 5, 0, 1, 0))
    assert "fits badly" in sdpm("dynamics", "--bugs", path).stdout
    assert "fits badly" not in sdpm("dynamics", "--bugs", WEEKS).stdout


def test_the_forecast_rows_cross_the_target_at_the_forecast_time():
    args = ("dynamics", "--bugs", JIRA, "--target", 5)
    time = sdpm_json(*args)["forecast"]["time"]
    rows = [row for row in sdpm_rows(*args) if row["is_forecast"] == "true"]
    assert {(float(row["time"]) > time, float(row["remaining"]) < 5) for row in rows} == {
        (False, False),
        (True, True),
    }


def test_the_public_failure_data(public_data):
    def result(name, *options):
        return sdpm_json("dynamics", "--bugs", public_data / "failures" / name, *options)

    assert result("tohma.csv")["initial_defects"] == pytest.approx(497.29, abs=0.005)
    assert result("sys1g.csv")["forecast"] is None
    zookeeper = result("zookeeper_bugs_opened_fixed.csv", "--blank-closed", "unknown")
    assert (zookeeper["found_defects"], zookeeper["end_date"]) == (859, "2019-12-27")
    assert zookeeper["fits_badly"] and zookeeper["active_defects"] < 30


def test_a_scenario_gives_the_check_values(file):
    plan = file("initial_defects = 100\ndetection_rate = 0.1\nfix_rate = 0.05\ndays = 20\n")
    result = sdpm_json("dynamics", "--scenario", plan)
    assert [result[key] for key in FITTED] == [100, 0.1, 0.05]
    left = [result["latent_defects"], result["active_defects"]]
    assert left == pytest.approx([13.534, 46.509], abs=0.0005)


def test_the_target_on_the_command_line_overrides_the_plans():
    own, strict = (
        sdpm_json("dynamics", "--scenario", PLAN, *more) for more in ([], ["--target", 1])
    )
    assert own["target"] == 5 and own["forecast"]["date"] < strict["forecast"]["date"]


@pytest.mark.parametrize(("args", "charts"), [(["--bugs", JIRA], 3), (["--scenario", PLAN], 2)])
def test_the_page_has_charts_and_the_same_bytes_each_time(args, charts):
    first, second = (sdpm("dynamics", *args, "--format", "html").stdout for _ in range(2))
    assert first == second and first.count("<figure") == charts


def test_a_repositorys_fixes_since_a_tag(repo):
    repo.commit("Add the module", {"app.py": "x = 0\n"})
    repo.commit("Fix a crash at start", {"app.py": "x = 1\n"})
    repo.git("tag", "v1")
    for value, days in enumerate([1, 1, 1, 2, 2, 3, 5, 10], 2):
        repo.commit("Fix a crash on save", {"app.py": f"x = {value}\n"}, days=days)
    repo.commit("Add an option", {"app.py": "x = 9\ny = 1\n"}, days=75)
    result = sdpm_json("dynamics", repo, "--since", "v1")
    assert (result["found_defects"], result["duration"], result["fix_rate"]) == (8, 100, None)
    assert result["detection_rate"] == pytest.approx(8 / (1 + 2 + 3 + 5 + 7 + 10 + 15 + 25), 1e-3)


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (["--bugs", JIRA, "--scenario", PLAN], "--bugs does not go with --scenario"),
        (["--bugs", JIRA, "."], "REPO does not go with --bugs"),
        (["--bugs", WEEKS, "--since", "2025-01-01"], "--since does not go with"),
        (["--until", "2025-01-01"], "--until needs --bugs"),
        ([JIRA], "is a file"),
        (["--bugs", JIRA, "--target", "nan"], "--target"),
        (["--bugs", JIRA, "--since", "v1.0"], "not a clear date"),
        (["--bugs", JIRA, "--since", "2025-03-01", "--until", "2025-02-01"], "not before"),
        (["--bugs", JIRA, "--column", "opened"], "opened=Raised"),
        (["--bugs", JIRA, "--column", "opened=Raised"], "no column 'Raised'"),
        (["--bugs", JIRA, "--bug-label", "Fehler"], "no issue has"),
    ],
)
def test_bad_usage_exits_2(args, message):
    assert message in sdpm("dynamics", *args, code=2).stderr
