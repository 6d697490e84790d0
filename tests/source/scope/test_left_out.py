from sdpm_miner.source.scope.omissions import left_out_notice
from sdpm_miner.source.scope.selection import Scope


def files(pattern, count):
    return [pattern.format(number) for number in range(count)]


def test_notebooks_are_named_until_the_user_decides():
    paths = [*files("{}.py", 4), *files("work/{}.ipynb", 6), "report.Rmd", "README.md"]
    assert left_out_notice(paths, Scope()) == (
        "Files left out for their language: 6 .ipynb, 1 .Rmd, against 4 in scope. "
        '--include "*.ipynb" --include "*.Rmd" brings them in.'
    )
    assert left_out_notice(paths, Scope(include=("*.ipynb", "*.Rmd"))) is None
    assert left_out_notice(paths, Scope(exclude=("work/",))) is None


def test_a_few_files_or_examples_are_not_worth_a_word():
    paths = [*files("{}.py", 20), *files("{}.bat", 2), *files("examples/{}.ipynb", 50)]
    assert left_out_notice(paths, Scope()) is None


def test_pages_and_settings_only_when_there_is_little_else():
    assert left_out_notice([*files("{}.py", 10), *files("{}.html", 15)], Scope()) is None
    assert "15 .yml" in left_out_notice(["a.py", *files("roles/{}.yml", 15)], Scope())


def test_release_notes_are_no_missed_source():
    def notice(folder):
        return left_out_notice(["a.py", *(f"{folder}/{n}.yaml" for n in range(9))], Scope())

    assert notice("releasenotes/notes") is None and "9 .yaml" in notice("playbooks")
