import json

import pytest
from pytest import approx

from sdpm_miner.analysis.planning.components import Component
from sdpm_miner.reports.planning.complexity import band_table_and_chart
from tests.helpers import FIXTURES, sdpm, sdpm_json, sdpm_rows
from tests.models.test_complexity_bands import paper_bands

EXAMPLE = ("complexity", "--components", FIXTURES / "components.csv")


def table_of(tmp_path, rows):
    records = [{"name": f"c{at}", "loc": loc, "bugs": n} for at, (loc, n) in enumerate(rows)]
    (tmp_path / "c.json").write_text(json.dumps(records))
    return "complexity", "--components", tmp_path / "c.json"


def test_the_papers_example_from_a_table(tmp_path):
    bands = paper_bands()
    rows = [(b.upper, count) for b in bands for count in [*b.counts, *[None] * b.to_predict]]
    edges = ",".join(str(band.upper) for band in bands)
    asked = f"--edges {edges} --kloc 400 --target-density 0.5 --found 450 --found-components 300"
    result = sdpm_json(*table_of(tmp_path, rows), *asked.split())
    assert result["predicted_defects"] == approx(512.42, abs=0.005)
    low, high = result["predicted_defects_interval"]
    assert low < 625 - 98 < high  # the defects that xalan 2.6 really had outside the base
    assert result["remaining_defects"] == approx(62.42, abs=0.005)
    assert result["remaining_defective_components"] == approx(52.30, abs=0.005)
    assert (result["cbdd_grade"], result["plan"]["bands"]) == ("average", [9, 10, 8])
    assert sum(row["planned"] for row in result["components"]) == 274
    assert [part["predicted_defects"] for part in result["bands"][8]["by_count"]] == [6, 42, 9, 18]


def test_every_format_tells_the_same_total():
    total = sdpm_json(*EXAMPLE)["predicted_defects"]
    assert sum(float(row["expected_defects"] or 0) for row in sdpm_rows(*EXAMPLE)) == approx(total)
    assert f"about {total:.0f} defects" in sdpm(*EXAMPLE).stdout
    page = sdpm(*EXAMPLE, "--format", "html").stdout
    assert f"about {total:.0f} defects" in page
    assert "<svg" in page
    assert len(sdpm_rows(*EXAMPLE, "--top", 3)) == 3


@pytest.mark.parametrize("name", ["out.csv", "out.json"])
def test_the_output_can_be_filled_in_and_read_again(tmp_path, name):
    sdpm(*EXAMPLE, "--output", tmp_path / name)
    again = sdpm_json("complexity", "--components", tmp_path / name)
    assert again["predicted_defects"] == approx(sdpm_json(*EXAMPLE)["predicted_defects"])


def test_without_counts_a_base_is_suggested(tmp_path):
    result = sdpm_json(*table_of(tmp_path, [(loc, None) for loc in range(1000)]))
    assert (result["mode"], result["predicted_defects"]) == ("suggest", None)
    suggested = sorted(row["loc"] for row in result["components"] if row["suggested"])
    assert suggested == list(range(5, 1000, 10))


def test_more_of_a_base_is_suggested_from_the_untested():
    rows = [row for row in sdpm_rows(*EXAMPLE, "--suggest", 7) if row["suggested"] == "true"]
    assert [row["defects"] for row in rows] == [""] * 7


def test_with_every_count_the_method_is_tried_on_the_table(tmp_path):
    command = table_of(tmp_path, [(loc, loc // 50) for loc in range(300)])
    result = sdpm_json(*command)
    assert (result["mode"], result["predicted_defects"]) == ("complete", 0)
    assert result["trial"]["defects_error"] < 0.05
    assert "a random base of 135" in sdpm(*command).stdout


def test_finding_more_than_predicted_is_not_good_news():
    assert "more may be left" in " ".join(sdpm(*EXAMPLE, "--found", 500).stdout.split())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--kloc nan", "write a number"),
        ("--target-density inf", "not in the range 0 to 1,000,000,000."),
        ("--edges 2,x", "commas between"),
        ("--edges 2,1", "rising order"),
        ("--metric colour", "no column 'colour'"),
        ("--metric defects", "is the count"),
        ("--level file", "does not go with --components"),
        (".", "REPO does not go"),
    ],
)
def test_bad_options_are_refused(options, message):
    assert message in sdpm(*EXAMPLE, *options.split(), code=2).stderr


def test_a_plan_needs_the_size(tmp_path):
    (tmp_path / "c.csv").write_text("name,wmc,bug\nA,1,1\nB,2,\n")
    result = sdpm("complexity", "--components", tmp_path / "c.csv", "--target-density", 1, code=2)
    assert "--kloc" in result.stderr


def source(limit):
    return ["def plain():", "    return 1", "def hard(x):", f"    if x > {limit}:", "        x()"]


@pytest.fixture
def fixed_twice(repo):
    repo.commit("Add the module", {"app.py": source(1), "other.py": ["def other():", "    pass"]})
    repo.commit("Fix a crash on large input", {"app.py": source(2)})
    repo.commit("Fix the wrong limit", {"app.py": source(3)})
    return repo


def test_a_repositorys_past_fixes_are_counted(fixed_twice):
    result = sdpm_json("complexity", fixed_twice)
    fixes = {row["function"]: row["defects"] for row in result["components"]}
    assert fixes == {"hard": 2, "plain": 0, "other": 0}
    assert (result["mode"], result["base_defects"]) == ("history", 2)
    files = sdpm_rows("complexity", fixed_twice, "--level", "file")
    assert {row["path"]: row["defects"] for row in files} == {"app.py": "2", "other.py": "0"}


def test_test_results_replace_the_fixes(fixed_twice, tmp_path):
    (tmp_path / "d.csv").write_text("path,function,defects\napp.py,hard,3\napp.py,plain,0\n")
    result = sdpm_json("complexity", fixed_twice, "--defects", tmp_path / "d.csv")
    assert (result["components_to_predict"], result["predicted_defects"]) == (1, 1.5)


def test_a_repository_without_source_or_fixes_says_so(repo):
    repo.commit("Start", {"README.md": "Hello\n"})
    assert "no components" in sdpm("complexity", repo, "--target-density", 1).stdout
    assert sdpm_json("complexity", repo)["components"] == []
    repo.commit("Add the module", {"app.py": source(1)})
    assert "rests on defaults" in " ".join(sdpm("complexity", repo).stdout.split())


def test_the_bands_can_be_embedded_in_another_report():
    names = ("nloc", "complexity", "tokens", "parameters", "nesting")
    components = [
        Component("a.c", f"f{n}", n, n, 1, dict.fromkeys(names, n), n // 10) for n in range(30)
    ]
    table, chart = band_table_and_chart(components)
    assert [row["base_defects"] for row in table.rows] == [0, 10, 20]
    assert chart.series[0].y == [0, 1, 2]
    assert band_table_and_chart([]) is None
