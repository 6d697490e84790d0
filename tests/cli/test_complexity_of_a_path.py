"""`complexity --path` reports on a folder, and learns from the whole repository."""

import pytest

from tests.helpers import FIXTURES, sdpm, sdpm_json
from tests.histories import function


def module(prefix, count, limit=0):
    lines = (function(f"{prefix}{n}", limit * (n == 0), 1 + n % 7) for n in range(count))
    return ["SIZE = max(1, 2)", *(line for each in lines for line in each)]


@pytest.fixture
def folders(repo):
    files = {"app/a.py": module("a", 40), "lib/b.py": module("b", 6), "data/c.py": ["N = f(1)"]}
    repo.commit("Start", files)
    repo.commit("Fix a crash", {"app/a.py": module("a", 40, 1)})
    return repo


@pytest.mark.parametrize("level", ["function", "file"])
def test_the_figures_are_those_of_analyze(folders, level):
    command = ("complexity", folders, "--level", level, "--target-density", 0)
    whole, part = sdpm_json(*command), sdpm_json(*command, "--path", "lib")
    analysis = sdpm_json("analyze", folders, "--path", "lib")
    assert part["paths"] == ["lib"] and part["composite"] == whole["composite"]
    assert part["predicted_defects"] == pytest.approx(analysis["expected_defects"])
    assert part["predicted_defects_interval"] == pytest.approx(
        analysis["expected_defects_interval"]
    )
    assert {row["name"]: row["expected_defects"] for row in part["components"]} == {
        row["name"]: row["expected_defects"]
        for row in whole["components"]
        if row["path"] == "lib/b.py"
    }
    in_bands = sum(band["predicted_defects"] for band in part["bands"])
    outside = part["defects_outside_components"]
    assert in_bands + outside == pytest.approx(part["predicted_defects"])
    assert part["kloc"] == len(module("b", 6)) / 1000
    assert part["plan"]["density_after"] * part["kloc"] == pytest.approx(outside)
    assert "in lib" in sdpm(*command, "--path", "lib").stdout


def test_counts_from_elsewhere_predict_the_folder(folders, tmp_path):
    counts = tmp_path / "counts.csv"
    rows = "".join(f"app/a.py,a{n},2\n" for n in range(30))
    counts.write_text(f"path,function,defects\n{rows}")
    command = ("complexity", folders, "--defects", counts, "--path", "lib", "--suggest", 2)
    report = sdpm_json(*command)
    assert (report["base_components"], report["components_to_predict"]) == (30, 6)
    assert report["predicted_defects"] == pytest.approx(12)
    assert [row["suggested"] for row in report["components"]] == [True] * 2 + [False] * 4
    assert "in the 6 untested components" in " ".join(sdpm(*command).stdout.split())
    assert "no components" in sdpm(*command[:4], "--path", "data").stdout


def test_a_path_without_components_says_so(folders):
    assert "try --level file" in sdpm("complexity", folders, "--path", "data").stdout
    assert "no folder or file" in sdpm("complexity", folders, "--path", "nil", code=2).stderr
    table = ("--components", FIXTURES / "components.csv")
    assert "--path does not go" in sdpm("complexity", *table, "--path", "lib", code=2).stderr
