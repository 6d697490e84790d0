from dataclasses import fields
from pathlib import Path

import pytest

from sdpm_miner.errors import InputError
from sdpm_miner.inputs.settings import Settings, read_settings
from tests.helpers import FIXTURES, sdpm, sdpm_rows

EXAMPLE = (FIXTURES / "sdpm.toml").read_text()
SOURCE = {"a.py": "a = 1\n", "b.py": "b = 1\n", "c.py": "c = 1\n"}


def read(own=None, pyproject=None, encoding="utf-8"):
    files = {"sdpm.toml": own, "pyproject.toml": pyproject}
    contents = {name: text.encode(encoding) for name, text in files.items() if text is not None}
    return read_settings(contents.get, FIXTURES.joinpath)


def paths(repo, *options):
    return sorted(row["path"] for row in sdpm_rows("analyze", repo, "--level", "file", *options))


def test_the_example_and_the_manual_have_every_key():
    settings = read(EXAMPLE)
    assert (settings.exclude, settings.defect_rate) == (("scripts/", "src/legacy/"), 0.03)
    assert all(path.is_file() for path in (settings.bug_keys, *settings.inspections))
    manual = (FIXTURES.parent / "docs" / "configuration.md").read_text("utf-8")
    for field in fields(Settings):
        assert getattr(settings, field.name) != field.default
        assert f"`{field.name}`" in manual


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_either_file_in_any_encoding(encoding):
    def under(name):
        return f"[{name}]\n" + EXAMPLE.replace("[[dismiss]]", f"[[{name}.dismiss]]")

    table = f"# é\n{under('tool.sdpm')}".replace("\n", "\r\n")
    assert read(pyproject=table, encoding=encoding) == read(EXAMPLE)
    assert read(table, encoding=encoding) == read(under("sdpm")) == read(EXAMPLE)


def test_sdpm_toml_wins_even_when_empty():
    assert read("", "[tool.sdpm]\nliteral = true") == Settings()


def test_a_pyproject_without_our_table_is_not_our_business():
    assert read(pyproject="not [ toml") == Settings()
    assert read(pyproject='[project]\ndependencies = ["sdpm-miner"]') == Settings()


@pytest.mark.parametrize(
    ("own", "pyproject", "message"),
    [
        ("exlude = []", None, "sdpm.toml, field 'exlude'.*Did you mean 'exclude'"),
        (None, "[tool.sdpm]\nfix-pattern = 'a'", "pyproject.toml.*Did you mean 'fix_pattern'"),
        (None, "[tool.sdpm-miner]\nliteral = true", r"Call it \[tool.sdpm\]"),
        ("[tool.sdmp]\nliteral = true", None, "tool.sdmp.*unknown key"),
        ("model = 'papr'", None, "Did you mean 'paper'"),
        ("literal = 'yes'", None, "true or false"),
        ("include = [1]", None, r"include\[1\]"),
        ("defect_rate = nan", None, "finite"),
        ("test_efficiency = 25", None, "at most 1"),
        ("format_version = 2", None, "Upgrade"),
    ],
)
def test_mistakes_are_named(own, pyproject, message):
    with pytest.raises(InputError, match=message):
        read(own, pyproject)


def test_options_win_and_lists_add_up():
    stored = Settings(model="paper", literal=True, exclude=("a",), bug_keys=Path("old"))
    options = Settings(literal=False, exclude=("b",), bug_keys=Path("new"))
    assert stored.under(options) == Settings("paper", (), ("a", "b"), False, None, Path("new"))


def test_the_work_tree_has_the_say_and_a_bare_clone_reads_the_revision(repo, tmp_path):
    first = repo.commit("Add", SOURCE | {"pyproject.toml": "[tool.sdpm]\nexclude = 'c.py'"})
    repo.commit("Set", {"sdpm.toml": "exclude = ['a.py']"})
    bare = tmp_path / "bare.git"
    repo.git("clone", "-q", "--bare", ".", str(bare))
    repo.write({"sdpm.toml": "exclude = ['b.py']"})
    assert paths(repo, "--rev", first) == ["a.py", "c.py"]
    assert paths(repo, "--exclude", "a.py") == ["c.py"]
    assert paths(bare) == ["b.py", "c.py"]
    assert paths(bare, "--rev", first) == ["a.py", "b.py"]


def test_files_are_named_from_the_root_and_stay_inside(repo, tmp_path):
    repo.commit("Add", SOURCE | {"sdpm.toml": "bug_keys = 'meta/bugs'", "meta/bugs": "APP-7\n"})
    repo.commit("APP-7", {"a.py": "a = 2\n"})
    bare = tmp_path / "bare.git"
    repo.git("clone", "-q", "--bare", ".", str(bare))
    for place in (repo.path / "meta", bare):
        fixes = [row["subject"] for row in sdpm_rows("changes", place) if row["is_fix"] == "true"]
        assert fixes == ["APP-7"]
    repo.write({"sdpm.toml": "bug_keys = '../bugs'"})
    assert "not inside the repository" in sdpm("changes", repo, code=2).stderr
