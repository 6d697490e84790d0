"""The short lists as a user meets them: levels, reports of tests, --path and [[dismiss]]."""

import json
import re

import numpy as np
import pytest

from sdpm_miner import analyze
from sdpm_miner.analysis.ranking.places import LEVELS
from tests.analysis.records.suites import junit, lcov
from tests.helpers import Repo, sdpm, sdpm_json, sdpm_rows
from tests.stories import branchy, simple

IMPORTS = ["from __future__ import annotations", "from os import (", "    path,", ")", ""]


def cart(value):
    return [*IMPORTS, *branchy("total", value=value), *simple("count"), "LIMIT = read(3)"]


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    repo = Repo(tmp_path_factory.mktemp("shop") / "repo")
    files = {"src/cart.py": cart(0), "lib/a.py": simple("calm"), "run.py": ["if x:", "    go()"]}
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GIT_CONFIG_GLOBAL", str(repo.path / "none"))
        repo.commit("Start", files | {"tests/one.py": ["x"], "docs/a.md": ["It shall pay."] * 3})
        repo.git("tag", "v1")
        for value in (1, 2):
            repo.commit("Fix the limit", {"src/cart.py": cart(value)}, days=200)
    return repo


@pytest.fixture
def dismiss(shop):
    def write(*tables):
        settings.write_text("".join(f"[[dismiss]]\n{table}\n" for table in tables))

    settings = shop.path / "sdpm.toml"
    yield write
    settings.unlink()


def locations(text):
    """Of the entries, or else of the table's rows."""
    entries = re.findall(r"^(?:\d+\. )?([\w/.]+:[\d-]+)  ", text, re.M)
    return entries or re.findall(r"^ *[\d.]+  .*  (\S+(?: level\))?)$", text, re.M)


@pytest.mark.parametrize("model", ["calibrated", "paper"])
def test_a_function_has_one_passage_inside_it_with_its_fingerprint(shop, model):
    profile = analyze(shop, model=model)
    functions = profile.functions.set_index("fingerprint")
    assert profile.passages["fingerprint"].is_unique and len(profile.passages) == 5
    for passage in profile.passages.itertuples():
        function = functions.loc[passage.fingerprint]
        assert (passage.path, passage.function) == (function.path, function.function)
        assert function.start_line <= passage.start_line <= passage.line
        assert passage.line <= passage.end_line <= function.end_line
        assert passage.lines <= 10


def test_a_reason_does_not_repeat_the_fix_as_a_change(repo):
    repo.commit("Start", {"a.py": simple("f"), "b.py": branchy("g")})
    fix = repo.commit("Fix the size", {"a.py": simple("f", 1)}, days=900)
    reasons = sdpm_json("explain", "a.py:2", "--repo", repo)["reasons"]
    assert reasons[0].startswith("1 bug fix changed it") and "".join(reasons).count(fix[:7]) == 1


def test_imports_carry_no_risk(shop):
    lines = analyze(shop).lines
    assert lines[lines.path == "src/cart.py"].line.min() == len(IMPORTS) + 1
    text = sdpm("explain", "src/cart.py:1-4", "--repo", shop).stdout
    assert "no code here, or only imports" in text and "average line" not in text


def test_a_passage_and_its_message_stay_put_while_its_function_does(repo):
    def alert():
        text = sdpm("analyze", repo, "--format=rdjsonl", "--path=src/cart.py").stdout
        return next(line for line in text.splitlines() if "`total`" in line)

    repo.commit("Start", {"src/cart.py": cart(0), "b.py": branchy("b")})
    lines = cart(1)
    repo.commit("Fix the limit", {"src/cart.py": lines}, days=300)
    lines[35] = lines[35].replace(">", ">=")
    repo.commit("Tune", {"src/cart.py": lines, "b.py": branchy("b", value=1)}, days=30)
    before = alert()
    lines[-1] = "LIMIT = read(4)"
    repo.commit("Fix a crash", {"src/cart.py": lines, "b.py": branchy("b", value=2)})
    assert alert() == before
    repo.commit("Add more", {"c.py": branchy("c")}, days=2000)
    assert alert() == before and "Fix the limit" in before


@pytest.mark.parametrize("level", LEVELS)
def test_explain_takes_each_location_as_printed_and_gives_the_same_figure(shop, level):
    places = locations(sdpm("analyze", shop, "--level", level, "--top=3").stdout)
    rows = sdpm_rows("analyze", shop, "--level", level)
    assert len(places) == 3
    for place in places:
        report = sdpm_json("explain", place, "--repo", shop)
        [row] = [
            row
            for row in rows
            if row["path"] == report["path"]
            and int(row.get("start_line") or row.get("line") or 0) in (0, report["start_line"])
            and row.get("function", report["function"]) == report["function"]
        ]
        assert float(row["expected_defects"]) == report["expected_defects"]


@pytest.mark.parametrize("level", LEVELS)
def test_a_failing_test_comes_first(shop, tmp_path, level):
    run = junit(tmp_path / "run.xml", one="lib/a.py:2")
    text = sdpm("analyze", shop, "--level", level, "--test-results", run, "--top=1").stdout
    assert [place[:3] for place in locations(text)] == ["lib"]
    assert "ne fails at line 2" in text


def test_risky_untested_code_is_listed_though_the_top_passage_is_covered(shop, tmp_path):
    report = lcov(tmp_path / "lcov", "src/cart.py", range(6, 41), [43, 44])
    text = sdpm("analyze", shop, "--coverage", report, "--top=1").stdout
    passages, untested = text.split("Most expected defects on lines that no test runs")
    assert "  total  " in passages and "count" not in passages
    assert re.search(r"count +src/cart.py:42-44\n +No test runs 43-44\n", untested)
    text = sdpm("analyze", shop, "--coverage", report, "--path=src").stdout
    assert "; no test runs 43-44" in text and " !43 | " in text
    assert "In the whole repository, no test runs 2 " in text


def test_included_prose_stands_in_the_short_list(shop):
    assert "docs/a.md:1-3" in sdpm("analyze", shop, "--include=*.md").stdout


@pytest.mark.parametrize("model", ["calibrated", "paper"])
def test_the_totals_of_paths_add_up(shop, model):
    options = ("analyze", shop, "--model", model, "--since=v1", "--what-if-test=0.9")
    whole = sdpm_json(*options)
    parts = [
        sdpm_json(*options, *paths) for paths in (["--path=src/"], ["--path=lib", "--path=run.py"])
    ]
    for key in ("expected_defects", "what_if_defects", "forecast_fixes", "total_lines"):
        assert sum(part[key] or 0 for part in parts) == pytest.approx(whole[key] or 0)
    earlier = sum(part["since"]["expected_defects"] for part in parts)
    assert earlier == pytest.approx(whole["since"]["expected_defects"])
    assert {row["path"] for row in parts[0]["functions"]} == {"src/cart.py"}
    assert parts[1]["paths"] == ["lib", "run.py"]
    profile = analyze(shop, model=model, paths="src")
    assert profile.total.estimate == pytest.approx(parts[0]["expected_defects"])
    assert set(profile.what_if(test_efficiency=0.9).lines.path) == {"src/cart.py"}
    assert "With the what-if efficiencies" in sdpm(*options).stdout


@pytest.mark.parametrize("format_", ["table", "csv", "markdown", "sarif", "gitlab", "github"])
def test_a_path_limits_every_format(shop, format_):
    text = sdpm("analyze", shop, "--path=lib", "--format", format_).stdout
    assert "lib/a.py" in text and "cart.py" not in text


def test_a_path_limits_the_matrix(shop, tmp_path):
    assert [row["path"] for row in sdpm_rows("matrix", shop, "--path=lib")] == ["lib/a.py"] * 4
    sdpm("matrix", shop, "--path=lib", "--output", tmp_path / "m.npz")
    saved = np.load(tmp_path / "m.npz")
    assert (list(saved["shape"]), list(saved["row_line"])) == ([4, 3], [1, 2, 3, 4])


@pytest.mark.parametrize(
    ("path", "remedy"), [("nowhere", "no folder or file"), ("docs", "--include")]
)
def test_a_wrong_path_names_the_remedy(shop, path, remedy):
    assert remedy in sdpm("analyze", shop, "--path", path, code=2).stderr


def test_a_subfolder_as_repo_reports_all_and_names_path(shop):
    result = sdpm("analyze", shop.path / "lib")
    assert "src/cart.py" in result.stdout and "--path lib" in result.stderr
    assert sdpm_json("analyze", shop.path / "lib", "--path=.")["paths"] == ["lib"]


def test_a_dismissed_place_is_hidden_and_counted_but_stays_in_the_data(shop, dismiss):
    before = sdpm_json("analyze", shop)
    dismiss('path = "src/cart.py"\nfunction = "total"', 'path = "lib"', 'path = "gone.py"')
    result = sdpm("analyze", shop)
    assert "  total  " not in result.stdout and "lib/a.py" not in result.stdout
    assert "  count  " in result.stdout and "2 dismissed places are hidden." in result.stdout
    assert "[[dismiss]] names gone.py" in result.stderr
    assert len(json.loads(sdpm("analyze", shop, "--format=gitlab").stdout)) == 2
    assert sdpm_json("analyze", shop) == before
    dismiss('path = "lib"')  # which would not stand first
    assert "dismissed" not in sdpm("analyze", shop, "--top=1").stdout


@pytest.mark.parametrize("function", ["", 'function = "total"'])
def test_an_empty_path_dismisses_nothing(shop, dismiss, function):
    dismiss(f'path = ""\n{function}')
    result = sdpm("analyze", shop)
    assert "dismissed" not in result.stdout and "has an empty path" in result.stderr


def test_a_dismissal_does_not_hide_a_failing_test(shop, dismiss, tmp_path):
    dismiss('path = "*.py"')
    run = junit(tmp_path / "run.xml", one="lib/a.py:2")
    assert locations(sdpm("analyze", shop, "--test-results", run).stdout) == ["lib/a.py:1-3"]
