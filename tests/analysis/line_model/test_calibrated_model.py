import math
from collections import defaultdict

import pytest

from tests.helpers import Repo, sdpm, sdpm_json, sdpm_rows
from tests.stories import branchy, module, simple, troubled_project


def by_file(*arguments):
    rows = sdpm_rows("analyze", *arguments, "--level", "file")
    return {row["path"]: float(row["expected_defects"]) for row in rows}


def test_a_new_repository_gets_an_answer_that_says_it_rests_on_defaults(repo):
    repo.commit("Start", {"a.py": ["# A comment.", "", *simple("easy"), *branchy("hard")]})
    report = sdpm_json("analyze", repo)
    assert (report["model"], report["basis"]) == ("calibrated", "defaults")
    hard, easy = report["functions"]
    assert (hard["function"], easy["function"]) == ("hard", "easy")
    assert hard["defects_per_kloc"] > easy["defects_per_kloc"] > 0
    assert "rests on defaults" in sdpm("analyze", repo).stdout
    assert not {"1", "2"} & {row["line"] for row in sdpm_rows("analyze", repo, "--level", "line")}


def test_fixed_code_leads_and_the_reason_names_the_latest_fix(troubled):
    report = sdpm_json("analyze", troubled)
    assert report["basis"] == "history"
    assert {row["function"] for row in report["functions"][:4]} == {"hot0", "hot1", "hot2", "hot3"}
    first = report["functions"][0]
    fixes = troubled.git("log", "--format=%H", f"-G{first['function']}_size", "--grep=Fix").split()
    assert f"{len(fixes)} bug fixes changed it (latest {fixes[0][:7]}" in "; ".join(
        first["reasons"]
    )
    for row in report["functions"]:
        assert row["path"] == "hot.py" or "bug fix" not in "; ".join(row["reasons"])


def test_the_level_follows_the_repositorys_own_fixes(troubled, tmp_path):
    quiet = troubled_project(Repo(tmp_path / "quiet"), months=36, fixes_a_month=1)
    reports = {24: sdpm_json("analyze", troubled), 12: sdpm_json("analyze", quiet)}
    for yearly, report in reports.items():
        low, high = report["forecast_fixes_interval"]
        # The default for so few lines is far lower, and may pull the forecast down.
        assert yearly / 2 < report["forecast_fixes"] < yearly * 1.25
        assert low < yearly < high
        assert report["expected_defects"] > report["forecast_fixes"]
    assert reports[24]["forecast_fixes"] / reports[12]["forecast_fixes"] == pytest.approx(
        2, rel=0.2
    )


def test_old_undisturbed_code_is_safer_than_new(repo):
    repo.commit("Start", {"old.py": module("old", [0] * 5)})
    repo.commit("Add more", {"new.py": module("new", [0] * 5)}, days=1500)
    figures = by_file(repo)
    assert figures["new.py"] > 1.5 * figures["old.py"]


def test_records_move_both_models_the_same_way(repo, tmp_path):
    repo.commit("Add one", {"one.py": module("one", [0] * 25)})
    inspected = repo.commit("Add two", {"two.py": module("two", [0] * 25)})
    for model in ("paper", "calibrated"):
        figures = []
        for found in (0, None, 12):
            records = tmp_path / "counts.csv"
            records.write_text(
                f"change_set,inspection_defects,test_defects\n{inspected},{found},0\n"
            )
            options = () if found is None else ("--inspections", records)
            figures.append(by_file(repo, "--model", model, *options))
        for path in ("one.py", "two.py"):
            assert figures[0][path] < figures[1][path] < figures[2][path]
    assert figures[0]["two.py"] > 0, "a clean inspection does not make code perfect"
    first = sdpm_rows("analyze", repo, "--level", "file", "--inspections", records)[0]
    assert f"inspection and test of {inspected[:7]} found 12" in first["reasons"]


def test_a_lines_reliability_is_the_product_of_its_matrix_entries(troubled):
    products = defaultdict(lambda: 1.0)
    for row in sdpm_rows("matrix", troubled):
        products[row["path"], row["line"]] *= float(row["reliability"])
    for row in sdpm_rows("analyze", troubled, "--level", "line"):
        assert float(row["reliability"]) == pytest.approx(products[row["path"], row["line"]])


def test_a_change_set_that_needed_a_fix_is_less_reliable(repo):
    sound = repo.commit("Add one", {"one.py": module("one", [0] * 5)})
    faulty = repo.commit("Add two", {"two.py": module("two", [0] * 5)}, days=0)
    repo.commit("Fix a crash", {"two.py": module("two", [1, 0, 0, 0, 0])}, days=200)
    rows = {row["change_set"]: row for row in sdpm_json("changes", repo)["change_sets"]}
    assert rows[faulty]["reliability"] < rows[sound]["reliability"] < 1
    assert (rows[faulty]["evidence"], rows[sound]["evidence"]) == ("history", "prior")
    for row in rows.values():
        assert row["reliability_low"] < row["reliability"] < row["reliability_high"]


def test_the_factors_that_explain_shows_multiply_to_the_figure(troubled):
    bases = []
    for target in ("hot.py:2", "calm3.py:7"):
        report = sdpm_json("explain", target, "--repo", troubled)
        hazard = -math.log1p(-report["expected_defects"])
        bases.append(hazard / math.prod(factor["multiplier"] for factor in report["factors"]))
    assert bases[0] == pytest.approx(bases[1])


@pytest.mark.parametrize(
    "command",
    [
        ("analyze", "--level", "line", "--format", "csv"),
        ("analyze", "--format", "json"),
        ("analyze", "--format", "html"),
        ("changes", "--format", "csv"),
        ("backtest", "--format", "json"),
        ("complexity", "--format", "json"),
    ],
)
def test_nothing_after_the_revision_changes_the_output(repo, command):
    troubled_project(repo, months=6)
    revision = repo.git("rev-parse", "HEAD")
    before = sdpm(*command, repo, "--no-cache").stdout
    later = {
        "hot.py": module("hot", [9] * 3),
        "calm0.py": None,
        ".gitattributes": "calm1.py linguist-generated\n",
        ".git-blame-ignore-revs": f"{revision}\n",
    }
    repo.commit("Fix a crash\n\nInspection-Defects: 1", later, days=400)
    assert sdpm(*command, repo).stdout != before
    assert sdpm(*command, repo, "--rev", revision).stdout == before


def test_a_cache_filled_from_the_future_does_not_leak_it(repo):
    troubled_project(repo, months=6)
    cold = sdpm("analyze", repo, "--rev", "HEAD~7", "--format", "json", "--no-cache").stdout
    sdpm("analyze", repo)
    assert sdpm("analyze", repo, "--rev", "HEAD~7", "--format", "json").stdout == cold


def test_since_lists_only_what_changed_and_rose(repo):
    repo.commit("Start", {"a.py": [*simple("kept"), *simple("grown")], "b.py": simple("moved")})
    repo.git("tag", "v1")
    repo.git("mv", "b.py", "c.py")
    repo.commit("Grow", {"a.py": ["import os", *simple("kept"), *branchy("grown")]})
    report = sdpm_json("analyze", repo, "--since", "v1")
    assert [row["function"] for row in report["riskier"]] == ["grown"]
    before = {r["function"]: r for r in sdpm_json("analyze", repo, "--rev", "v1")["functions"]}
    assert report["riskier"][0]["expected_defects_before"] == before["grown"]["expected_defects"]
    assert "Riskier since" in sdpm("analyze", repo, "--since", "v1").stdout


def test_the_short_list_sends_readers_to_functions_and_scripts(repo):
    constants = [f"LIMIT_{number} = compute({number})" for number in range(60)]
    script = ["(setq total (reduce (function add) (remove-if (function late) (load-items path))))"]
    declarations = [f"int field{number};" for number in range(200)]
    repo.commit(
        "Start", {"a.py": [*constants, *simple("small")], "run.lisp": script, "b.h": declarations}
    )
    table = sdpm("analyze", repo, "--level=function").stdout
    assert "a.py:61" in table and "run.lisp" in table
    assert table.count("(top level)") == 1
    assert [row["function"] for row in sdpm_rows("analyze", repo)].count("(top level)") == 3
