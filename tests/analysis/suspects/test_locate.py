"""From a failing test to the function at fault, on what pytest and coverage.py really write."""

import os
import subprocess
import sys

import pytest

from tests.analysis.records.suites import junit, lcov
from tests.helpers import sdpm, sdpm_json, sdpm_rows

PRICES = """\
def share(amount, count):
    return amount / count


def discount(net, coupon):
    if coupon == "half":
        return net * 0.5
    return net


def mean_price(prices):
    return share(sum(prices), len(prices) or 1)
"""
POST = """\
def postage(weight):
    if weight > 10:
        return weight * 2
    return 5


def label(name):
    return name.strip().title()
"""
TESTS = """\
from shop.post import *
from shop.prices import *

def run(step, value):
    return [lambda: discount(value, "half"), lambda: postage(value)][step]()

def test_01():
    assert run(0, 8) == 4

def test_02():
    assert run(0, 2) == 1

def test_03():
    assert run(1, 1) == 5 and discount(3, None) == 3

def test_mean_of_nothing():
    assert mean_price([]) == 0 and share(4, 2) == 2

def test_label_is_stripped():
    assert label(" ann ") == "Ann"
"""
HALF, STRIP = ("shop/prices.py", "0.5", "0.6"), ("shop/post.py", ".strip()", ".lstrip()")


class Project:
    def __init__(self, repo, folder):
        self.repo, self.folder = repo, folder
        files = {"shop/prices.py": PRICES, "shop/post.py": POST, "tests/test_all.py": TESTS}
        self.first = repo.commit("Start", files)
        self.results = "--test-results", folder / "junit.xml", "--jobs", 1
        self.coverage = "--coverage", folder / ".coverage"

    def plant(self, *bugs, commit=True):
        for path, old, new in bugs:
            self.repo.write({path: (self.repo.path / path).read_text().replace(old, new)})
        if commit:
            self.repo.commit("Tune")
        settings = self.folder / "coverage.ini"
        settings.write_text("[run]\nsource = shop\ndynamic_context = test_function\n")
        command = ["coverage", "run", f"--rcfile={settings}", "-m", "pytest", "-pno:cacheprovider"]
        subprocess.run(
            [sys.executable, "-Bm", *command, f"--junitxml={self.results[1]}"],
            cwd=self.repo.path,
            env=os.environ | {"COVERAGE_FILE": str(self.coverage[1])},
            capture_output=True,
        )

    def ask(self, command, *options, how=sdpm_rows):
        return how(command, self.repo, *self.results, *options)

    def text(self, command, *options):
        return " ".join(self.ask(command, *options, how=sdpm).stdout.split())


@pytest.fixture
def project(repo, tmp_path):
    return Project(repo, tmp_path)


def test_words_alone_find_a_plain_assertions_function(project):
    project.plant(STRIP)
    rows = project.ask("locate")
    assert list(rows[0])[:7] == [
        "path",
        "function",
        "start_line",
        "end_line",
        "chance",
        "tests",
        "reasons",
    ]
    assert (rows[0]["function"], rows[0]["start_line"], rows[0]["line"]) == ("label", "7", "8")
    chances = [float(row["chance"]) for row in rows]
    assert chances == sorted(chances, reverse=True) and 0.99 < sum(chances) <= 1 + 1e-9
    assert len({(row["path"], row["function"]) for row in rows}) == len(rows)


def test_coverage_by_test_finds_what_no_word_names_and_every_command_agrees(project, tmp_path):
    project.plant(HALF)
    first = project.ask("locate", *project.coverage)[0]
    assert (first["function"], first["line"]) == ("discount", "7") and float(first["chance"]) > 0.8
    assert "only the 2 failing tests run line 7" in first["reasons"]
    assert first["tests"] == "tests.test_all::test_01; tests.test_all::test_02"

    report = project.ask("analyze", *project.coverage, how=sdpm_json)
    effect = report["test_results"]
    assert (effect["failing"], effect["known_defects"]) == (2, 1)
    assert effect["total_after"] - effect["total_before"] == pytest.approx(1, abs=0.1)
    assert report["functions"][0]["function"] == "discount"
    assert project.ask("inspect", *project.coverage)[0]["function"] == "discount"
    review = project.ask("review", "--base", "HEAD^", *project.coverage, how=sdpm_json)
    assert (review["risk"], review["findings"][0]["kind"]) == ("high", "failing-test")
    said = project.text("record", *project.coverage, "--to", tmp_path / "runs.csv")
    assert "1 new defect, from 2 failing tests" in said
    assert "shop/prices.py,7" in (tmp_path / "runs.csv").read_text()


def test_two_bugs_are_two_defects(project):
    project.plant(HALF, STRIP)
    report = project.ask("locate", *project.coverage, how=sdpm_json)
    assert report["test_results"]["known_defects"] == 2
    assert {row["function"] for row in report["suspects"][:2]} == {"discount", "label"}
    assert "3 of 5 tests fail, probably for 2 defects." in project.text("locate", *project.coverage)


@pytest.mark.parametrize("source", ["since", "table", "edits"])
def test_what_changed_outweighs_an_innocent_callee(project, tmp_path, source):
    table = tmp_path / "runs.csv"
    if source == "table":
        project.plant(commit=False)
        project.text("record", "--to", table)
    project.plant(("shop/prices.py", " or 1", ""), commit=source != "edits")
    options = {"since": ("--since", project.first), "table": ("--inspections", table), "edits": ()}
    first, second, *_ = project.ask("locate", *options[source])
    assert (first["function"], second["function"]) == ("mean_price", "share")
    assert f"it changed at line 12 since {project.first[:7]}" in first["reasons"]
    assert ("where the tests passed" in first["reasons"]) == (source != "edits")


def test_weak_evidence_says_what_would_help(repo, tmp_path):
    code = [f"def price_{n}(order):\n    return order.net + {n}\n" for n in range(20)]
    repo.commit("Start", {"a.py": code, "b.py": ["def other():", "    return 1"]})
    run = junit(tmp_path / "j.xml", test_price="", test_zzz="")
    text = " ".join(sdpm("locate", repo, "--test-results", run).stdout.split())
    assert "The evidence is weak" in text and "--cov-context=test" in text and "--since" in text
    assert "1 failure points to no code in scope" in text


def test_plain_coverage_clears_a_function_that_never_ran(repo, tmp_path):
    repo.commit("Start", {"a.py": [f"def price_{n}(x):\n    return x + {n}" for n in range(3)]})
    run = "--test-results", junit(tmp_path / "j.xml", test_price_1="")
    report = lcov(tmp_path / "c.info", "a.py", [1, 3, 5, 6], [2, 4])
    first, second, _ = sdpm_rows("locate", repo, *run, "--coverage", report)
    assert first["function"] == "price_2" and "no failing test runs it" in second["reasons"]


def test_a_folder_of_reports_is_matched_to_the_tests_by_name(repo, tmp_path):
    repo.commit("Start", {"a.py": [f"def f{n}(x):\n    return x + {n}" for n in range(3)]})
    (folder := tmp_path / "each").mkdir()
    for name, ran in {"TestOne": [2, 4], "TestTwo": [2, 6]}.items():
        lcov(folder / f"{name}.info", "a.py", ran, {2, 4, 6} - set(ran))
    run = junit(tmp_path / "j.xml", ["TestTwo"], TestOne="")
    first = sdpm_rows("locate", repo, "--test-results", run, "--coverage", folder)[0]
    assert (first["function"], first["reasons"]) == ("f1", "only the failing test runs line 4")


def test_more_failures_than_can_be_weighed_keep_their_traces(repo, tmp_path):
    repo.commit("Start", {"a.py": [f"def f{n}(x):\n    return x / {n}" for n in range(130)]})
    case = '<testcase name="t{}"><failure>a.py:{}: in f</failure></testcase>'
    cases = "".join(case.format(n, 2 * n + 2) for n in range(130))
    (run := tmp_path / "j.xml").write_text(f"<testsuite>{cases}</testsuite>")
    report = sdpm_json("locate", repo, "--test-results", run)
    assert report["test_results"]["known_defects"] == len(report["suspects"]) == 130


def test_without_a_failure_or_a_report_it_says_so(project):
    assert "--test-results" in sdpm("locate", project.repo, code=2).stderr
    project.plant(commit=False)
    assert "No test fails, of 5" in project.text("locate") and project.ask("locate") == []
    wrong = sdpm("locate", project.repo, *project.results, "--since", "nowhere", code=2)
    assert "--since" in wrong.stderr


def test_a_change_since_the_tests_passed_outweighs_any_words(repo, tmp_path):
    first = repo.commit("Start", {"shop/post.py": POST, "shop/prices.py": PRICES})
    repo.commit("Tune", {"shop/prices.py": PRICES.replace("0.5", "0.6")})
    run = "--test-results", junit(tmp_path / "j.xml", test_label_strip_title="shop/post.py:8")
    assert sdpm_rows("locate", repo, *run)[0]["function"] == "label"
    top = sdpm_rows("locate", repo, *run, "--since", first)[0]
    assert (top["function"], float(top["chance"])) == ("discount", pytest.approx(0.9))


def test_a_stray_word_in_one_change_does_not_make_it_all_but_certain(repo, tmp_path):
    first = repo.commit("Start", {"shop/post.py": POST, "shop/prices.py": PRICES})
    stray = PRICES.replace("0.5", "0.6  # title")
    repo.commit("Tune", {"shop/prices.py": stray, "shop/post.py": POST.replace("* 2", "* 3")})
    report = junit(tmp_path / "j.xml", test_label_name_strip_title="")
    rows = sdpm_rows("locate", repo, "--test-results", report, "--since", first)
    chances = {row["function"]: float(row["chance"]) for row in rows}
    assert chances["postage"] > chances["discount"] / 4


def test_neither_filler_nor_the_host_of_a_go_package_is_a_shared_word(repo, tmp_path):
    code = "package cart\n\nfunc Sum(a int) int {\n\t// It comes first, because of rounding.\n"
    others = "".join(f"\nfunc Step{n}() int {{\n\treturn {n}\n}}\n" for n in range(30))
    repo.commit("Start", {"cart.go": f"{code}\treturn a\n}}\n{others}"})
    report = tmp_path / "j.xml"
    report.write_text(
        '<testsuite><testcase classname="example.com/acme/cart" name="TestRoundingBecauseOdd">'
        '<failure message="Failed"/></testcase></testsuite>'
    )
    top = sdpm_json("locate", repo, "--test-results", report)["suspects"][0]
    assert top["reasons"] == ["it shares words with the test or its message: rounding"]
