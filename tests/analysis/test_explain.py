import pytest

from tests.helpers import sdpm, sdpm_json, sdpm_rows
from tests.stories import simple


@pytest.fixture
def commits(repo):
    first = repo.commit(
        "Start", {"pkg/a.py": simple("f"), "odd:1.py": ["x = 1"], "README.md": "Hi\n"}
    )
    return first, repo.commit("Fix a crash", {"pkg/a.py": simple("f", 1)})


def test_a_line_shows_its_change_sets_and_the_figure_of_analyze(repo, commits):
    report = sdpm_json("explain", "pkg/a.py:2", "--repo", repo)
    assert {row["change_set"] for row in report["change_sets"]} == set(commits)
    assert sum(row["share"] for row in report["change_sets"]) == pytest.approx(1)
    top = sdpm_rows("analyze", repo, "--level", "line")[0]
    assert (top["line"], float(top["expected_defects"])) == ("2", report["expected_defects"])
    text = sdpm("explain", "pkg/a.py:2", "--repo", repo).stdout
    assert "total = item.f_size + 1" in text and "[fix] Fix a crash" in text


def test_a_file_counts_the_lines_of_each_change_set(repo, commits):
    report = sdpm_json("explain", "pkg/a.py", "--repo", repo, "--model", "paper")
    assert [(row["change_set"], row["lines"]) for row in report["change_sets"]] == [
        (commits[0], 4),
        (commits[1], 1),
    ]
    assert [row["function"] for row in report["functions"]] == ["f"]


@pytest.mark.parametrize("target", ["a.py:2", "./a.py:2", "pkg/a.py:2", "../pkg/a.py:2"])
def test_a_path_counts_from_the_current_folder_or_the_root(repo, commits, monkeypatch, target):
    monkeypatch.chdir(repo.path / "pkg")
    assert sdpm_json("explain", target)["path"] == "pkg/a.py"


def test_a_colon_may_be_part_of_a_name(repo, commits):
    assert sdpm_json("explain", "odd:1.py:1", "--repo", repo)["line"] == 1


@pytest.mark.parametrize(
    ("target", "remedy"),
    [
        ("pkg/b.py", "Did you mean 'pkg/a.py'"),
        ("pkg/a.py:5", "from 1 to 4"),
        ("README.md", "--include"),
    ],
)
def test_a_wrong_target_names_the_remedy(repo, commits, target, remedy):
    assert remedy in sdpm("explain", target, "--repo", repo, code=2).stderr


def test_a_function_by_its_name_or_its_class(repo):
    methods = [f"    {line}" for line in simple("total")]
    repo.commit("Start", {"pkg/x/a.py": ["class Cart:", *methods, "class Bill:", *methods]})

    def explain(place, code):
        return sdpm("explain", place, "--repo", repo, code=code).output

    assert explain("pkg/x/a.py::Bill.total", 0).startswith("pkg/x/a.py:7-9 in Bill.total\n")
    assert explain("pkg/x/a.py::(top level)", 0).startswith("pkg/x/a.py::(top level)\n")
    choices = "pkg/x/a.py:2-4 (Cart.total), pkg/x/a.py:7-9 (Bill.total)"
    assert choices in explain("pkg/x/a.py::total", 2)
    assert "Did you mean 'Cart.total'?" in explain("pkg/x/a.py::Cart.totl", 2)
    assert "has no function 'zzz'" in explain("pkg/x/a.py::zzz", 2)
    assert "run backwards" in explain("pkg/x/a.py:4-2", 2)
    assert "--path pkg" in explain("pkg", 2)


def test_outside_a_clone_it_names_the_option(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "--repo" in sdpm("explain", "a.py", code=2).stderr


@pytest.mark.parametrize("name", ["Cart.price", "Cart::price"])
@pytest.mark.parametrize(
    "files",
    [
        {"Cart.java": ["class Cart {", "  int price(int n) {", "    return n * 2;", "  }", "}"]},
        {"cart.py": ["class Cart:", "    def price(self, n):", "        return n * 2"]},
    ],
)
def test_a_dot_and_two_colons_name_the_same_method(repo, files, name):
    [path] = files
    dismiss = f'[[dismiss]]\npath = "{path}"\nfunction = "{name}"\nreason = "Read."\n'
    repo.commit("Start", files | {"sdpm.toml": dismiss})
    assert sdpm_json("explain", f"{path}::{name}", "--repo", repo)["start_line"] == 2
    assert "1 dismissed place is hidden" in sdpm("analyze", repo).stdout
