"""Better or worse since a release: the balance, its base, and its parts."""

import math

import pytest

from sdpm_miner import analyze
from sdpm_miner.models.balance import Balance
from tests.analysis.records.suites import junit, lcov
from tests.helpers import sdpm, sdpm_json, sdpm_rows

FILES = [f"{folder}/m{n}.py" for folder in ("api", "web") for n in range(3)]


def code(name, limit):
    body = [f"    {name}_{n} = step({name}, {n})" for n in range(12)]
    return [f"def {name}(x):", f"    if x > {limit}:", "        return 0", *body, "    return x"]


class Project:
    def __init__(self, repo, fixes):
        self.repo, self.edits = repo, 0
        repo.commit("Start", {path: code(f"f{n}", 0) for n, path in enumerate(FILES)})
        for number in range(fixes):
            self.fix(number % len(FILES), days=30)
        repo.git("tag", "v1.0.0")

    def fix(self, file, days=1):
        self.edits += 1
        files = {
            FILES[file]: code(f"f{file}", self.edits),
            "tests/test_a.py": [f"x = {self.edits}"],
        }
        return self.repo.commit(f"Fix a crash on input {self.edits}", files, days=days)

    def feature(self, path):
        self.edits += 1
        return self.repo.commit("Add a feature", {path: code(f"g{self.edits}", 1)})

    def json(self, *options):
        return sdpm_json("release", self.repo, "--jobs", 1, *options)

    def text(self, *options, command="release"):
        return " ".join(sdpm(command, self.repo, "--jobs", 1, *options).stdout.split())


@pytest.fixture
def project(repo):
    return Project(repo, 12)


def test_a_balance_worked_by_hand():
    none, one = 0.8**4, 4 * 0.2 * 0.8**4  # the chances, for a mean of 1 and a shape of 4
    balance = Balance(fixed=3, known=2, latent=1.0)
    assert (balance.chance_better, balance.chance_worse) == pytest.approx((none, 1 - none - one))
    assert (balance.written.estimate, balance.written.low, balance.written.high) == (3, 2, 5)
    assert math.isclose(Balance(10**6, 0, 900.0).chance_better, 1)


@pytest.mark.parametrize("before", [8, 30])
@pytest.mark.parametrize("files", [[0], [0, 1, 2, 3], [0, 0, 0, 0, 0]])
def test_fixes_alone_are_better_and_features_alone_worse_whatever_came_before(repo, before, files):
    project = Project(repo, before)
    for file in files:
        project.fix(file)
    report = project.json()
    assert report["fixed_defects"] == len(files) > report["written_defects"]
    assert "Probably better" in project.text() and report["chance_better"] > 0.65
    repo.git("tag", "v1.1.0")
    for file in files:
        project.feature(f"api/new{project.edits}_{file}.py")
    report = project.json()
    assert (report["since"]["name"], report["fixed_defects"]) == ("v1.1.0", 0)
    assert report["chance_better"] == 0 < report["written_defects"]
    assert "orse" in project.text().partition(":")[0]
    assert [row["fixed_defects"] for row in report["trend"]] == [before, len(files), 0]


def test_the_base_is_the_latest_earlier_release_and_nothing_later_counts(project):
    repo = project.repo
    project.fix(0)
    repo.git("tag", "v1.1.0-rc1"), repo.git("tag", "nightly-2021.01")
    project.fix(1)
    repo.git("tag", "-am", "Release", "v1.1.0")
    before = project.json()
    assert (before["since"]["name"], before["fixed_defects"]) == ("v1.0.0", 2)
    project.fix(1)
    repo.git("tag", "v1.2.0")
    assert project.json("--rev", "v1.1.0") == before


def test_a_fix_picked_onto_a_maintenance_branch_is_not_new(project):
    repo = project.repo
    picked, own = project.fix(0), project.fix(1)
    repo.git("checkout", "-qb", "stable", "v1.0.0")
    repo.git("cherry-pick", picked)
    repo.git("commit", "-q", "--amend", "-m", "[1.0] Backport", "--reset-author")
    repo.git("tag", "v1.0.1")
    repo.git("checkout", "-q", "main")
    project.feature("api/new.py")
    report = project.json()
    assert report["since"]["name"] == "v1.0.1" and report["since"]["fork_date"]
    assert [fix["commit"] for fix in report["fixes"]] == [own]
    assert "is on a branch that left this one on" in project.text()


@pytest.mark.parametrize("from_the_root", [False, True])
def test_a_tag_on_a_rewritten_history_stands_for_the_commit_with_its_files(project, from_the_root):
    repo = project.repo
    for _ in range(10):
        project.fix(0)
    repo.git("tag", "v1.1.0")
    repo.git("checkout", "-q", *(["--orphan", "new"] if from_the_root else ["-b", "new"]))
    if not from_the_root:
        repo.git("reset", "-q", "--soft", "v1.0.0")
    copy = repo.commit("Fix ten crashes", {"tests/test_a.py": [f"x = {project.edits}"]})
    own = project.fix(2)
    report = project.json()
    assert (report["since"]["name"], report["since"]["revision"]) == ("v1.1.0", copy)
    assert [fix["commit"] for fix in report["fixes"]] == [own] and not report["since"]["fork_date"]
    assert "1 bug fix in 1 commit since v1.1.0" in project.text("--since=v1.1.0", command="fixes")


def test_it_counts_only_changes_to_source_and_owns_up_to_possible_fixes(project, tmp_path):
    project.repo.commit("Describe it", {"README.md": ["A shop."]})
    typed = ["def f0(x: int) -> int:", *code("f0", 7)[1:]]
    project.repo.commit("Fix the signature of f0", {FILES[0]: typed})
    text = project.text()
    assert "no defect was fixed" in text and "1 change set wrote 1 line" in text
    assert "Not counted: 1 possible fix" in text
    project.text("--output", page := tmp_path / "release.html")
    assert "which <code>sdpm fixes</code> lists" in page.read_text()


def test_the_parts_add_up_and_a_move_writes_nothing(project):
    repo = project.repo
    project.fix(0), project.fix(1), project.feature("web/new.py")
    repo.git("mv", FILES[2], "api/moved.py")
    repo.commit("Move", {".github/CODEOWNERS": "/api/ @org/api\n"})
    report = project.json()
    assert [each["path"] for each in report["passages"]].count("api/moved.py") == 0
    for key, name, parts in [
        ("directories", "path", ("web", "api")),
        ("owners", "owner", ("", "@org/api")),
    ]:
        assert [(row[name], row["fixed_defects"]) for row in report[key]] == [
            *zip(parts, (0, 2), strict=True)
        ]
        for figure in ("written_defects", "lines"):
            assert sum(row[figure] for row in report[key]) == pytest.approx(report[figure])
    assert list(sdpm_rows("release", repo, "--level", "owner")[0])[:2] == ["owner", "lines"]
    assert project.json("--path", "web")["fixed_defects"] == 0
    assert "`@org/api`" in project.text("--format", "markdown")
    found = analyze(repo, jobs=1).release()
    assert (found.since, found.fixed, len(found.owners)) == ("v1.0.0", 2, 2)
    assert found.written.estimate == pytest.approx(report["written_defects"])


def test_it_says_what_is_left_to_test_and_read(project, tmp_path):
    project.feature("web/new.py")
    verdicts = "--by", "ana", "--to", tmp_path / "verdicts"
    sdpm(
        "record",
        project.repo,
        "--inspected",
        "api/m0.py:2",
        "--defect",
        "Off",
        "--line",
        2,
        *verdicts,
    )
    options = (
        *("--coverage", lcov(tmp_path / "c.info", "web/new.py", [1, 2], range(3, 17))),
        *("--test-results", junit(tmp_path / "j.xml", ["fine"], one="api/m1.py:3")),
        *("--inspections", tmp_path / "verdicts"),
    )
    text = project.text(*options)
    for said in ("1 of 2 tests fails.", "No test runs 14 of the 16 new lines", "; not inspected"):
        assert said in text
    assert "1 known defect is open." in text and "api/m1.py:3" in text
    page = project.text(*options, "--format", "html")
    assert "Defects fixed and written" in page and "web/new.py" in page


def test_with_too_few_fixes_it_gives_counts_and_no_chance(repo):
    project = Project(repo, 0)
    project.fix(0)
    report, text = project.json(), project.text()
    assert (report["chance_better"], report["fixed_defects"], report["lines"]) == (None, 1, 1)
    assert "1 defect was fixed. Too little is known" in text and "%" not in text


def test_without_tags_it_asks_for_a_base_and_shows_quarters(project):
    project.repo.git("tag", "-d", "v1.0.0")
    assert "Give --since" in sdpm("release", project.repo, code=2).stderr
    assert (
        "after the analysed" in sdpm("release", project.repo, "--since=2999-01-01", code=2).stderr
    )
    trend = project.json("--since", "2021-01-01")["trend"]
    assert trend[0]["name"] == "2020 Q3" and sum(row["fixed_defects"] for row in trend) == 12


def test_analyze_gives_the_balance_and_sets_no_totals_side_by_side(project):
    project.fix(0), project.fix(1)
    text = project.text("--since", "v1.0.0", command="analyze")
    assert "riskier since v1.0.0 (2021-" in text and "Probably better" in text
    assert "the total was" not in text and "mending bugs raises it" in text
    assert "0 changed functions" in project.text("--since", "2024-01-01", command="analyze")


def test_the_backtest_scores_the_balance(troubled):
    balance = sdpm_json("backtest", troubled)["balance"]
    assert 0 < balance["periods"] >= max(balance["right"], balance["better"])
    assert f"leaned the right way for {balance['right']} of" in " ".join(
        sdpm("backtest", troubled).stdout.split()
    )


def test_a_fix_does_not_count_while_it_is_reverted(project):
    repo, kept, undone = project.repo, project.fix(1), project.fix(0)
    repo.git("revert", "--no-edit", undone)
    cited = [each["commit"] for each in project.json()["fixes"]]
    assert kept in cited and undone not in cited
    assert project.json()["fixed_defects"] == len(cited)
    repo.git("revert", "--no-edit", "HEAD")
    assert undone in [each["commit"] for each in project.json()["fixes"]]


def test_a_new_defect_that_fails_a_test_counts_as_written(project, tmp_path):
    project.feature("api/new.py")
    run = junit(tmp_path / "run.xml", one="api/new.py:5")
    more = (
        project.json("--test-results", run)["written_defects"] - project.json()["written_defects"]
    )
    assert 0.5 < more <= 1 + 1e-9
    assert project.json("--test-results", run, "--path", "web")["written_defects"] == 0
