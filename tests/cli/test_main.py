import os
import subprocess
import sys
from types import SimpleNamespace

import pytest

from sdpm_miner.cli.main import COMMANDS, main
from tests.helpers import sdpm
from tests.stories import simple


def modules_loaded_by(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "sdpm_miner", *map(str, arguments)]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    return {line.rpartition("|")[2].strip() for line in log.splitlines()}


def test_commands_import_only_what_they_use(repo):
    assert not modules_loaded_by("--help") & {"numpy", "git", "rich"}
    repo.commit("Start", {"a.py": simple("f")})
    loaded = modules_loaded_by("analyze", repo)
    assert "numpy" in loaded and not loaded & {"pandas", "scipy", "lizard", "pydriller", "jinja2"}


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_help_with_an_example(name):
    assert f"  sdpm {name}" in sdpm(name, "--help").stdout


def test_a_bug_of_ours_exits_3_without_a_traceback(repo, monkeypatch):
    repo.commit("Start", {"a.py": "x = 1\n"})
    monkeypatch.delenv("SDPM_DEBUG")
    monkeypatch.setattr("sdpm_miner.cli.changes.rate_revision", lambda workspace: 1 / 0)
    assert sdpm("changes", repo, code=3).stderr.startswith("Internal error: ZeroDivisionError")


def test_a_reader_that_leaves_early_causes_no_complaint(repo):
    repo.commit("Start", {"a.py": [f"x{number} = 1" for number in range(5000)]})
    command = [sys.executable, "-m", "sdpm_miner", "matrix", repo, "--format", "csv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


def test_a_glob_reaches_us_as_typed_on_windows(repo, monkeypatch, capsys):
    repo.commit("Start", {name: simple("f") for name in ("a.py", "old/b.py", "old/c.py")})
    monkeypatch.chdir(repo)
    monkeypatch.setattr("click.core.os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr(sys, "argv", ["sdpm", "matrix", "--exclude", "old/*", "--format=csv"])
    main(standalone_mode=False)
    printed = capsys.readouterr().out
    assert "a.py" in printed and "old/" not in printed
