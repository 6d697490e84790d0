import os
import re
import subprocess
import sys
from pathlib import Path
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
    assert "pygments.lexers" not in loaded


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_help_with_an_example(name):
    assert f"  sdpm {name}" in sdpm(name, "--help").stdout


def test_a_bug_of_ours_exits_3_without_a_traceback(repo, monkeypatch):
    repo.commit("Start", {"a.py": "x = 1\n"})
    monkeypatch.delenv("SDPM_DEBUG")
    monkeypatch.setattr("sdpm_miner.cli.changes.list_changes", lambda *_, **__: 1 / 0)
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


def test_help_groups_the_commands_and_lists_each_once():
    sections = [each.splitlines() for each in sdpm("--help").stdout.split("\n\n")]
    listed = {title: re.findall(r"(?m)^  (\w+)  ", "\n".join(rows)) for title, *rows in sections}
    assert listed["Check a change or a release:"] == ["review", "locate", "release"]
    modules = Path(sys.modules[main.callback.__module__].__file__).parent.glob("*.py")
    commands = [each.stem for each in modules if "\ndef command(" in each.read_text("utf-8")]
    assert sorted(name for names in listed.values() for name in names) == sorted(commands)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a full device")
@pytest.mark.parametrize(
    ("line", "code", "printed"),
    [
        ("analyze --include 'nothing*' 2>/dev/full", 0, "Remaining defects"),
        ("analyze --include 'nothing*' 2>&- <&-", 0, "Remaining defects"),
        ("analyze --rev none 2>/dev/full", 2, ""),
        ("analyze --no-such-option 2>/dev/full", 2, ""),
        ("analyze 2>&1 >&-", 2, "Error: Cannot write to standard output"),
        ("analyze --output /dev/null --format json >&-", 0, ""),
        ("--help 2>&1 >/dev/full", 2, "Error: Cannot write to standard output"),
        ("analyze --help 2>&1 >/dev/full", 2, "Error: [Errno 28]"),
    ],
)
def test_a_full_or_closed_stream_never_gives_the_gates_exit_code(repo, line, code, printed):
    repo.commit("Start", {"a.py": simple("f")})
    command = ["sh", "-c", f'"$0" -m sdpm_miner {line}', sys.executable]
    env = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "PYTHONUNBUFFERED": ""}
    done = subprocess.run(command, cwd=repo, env=env, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (code, "")
    assert done.stdout.startswith(printed)


INTERRUPTED_AT = """
import runpy, signal, sys

def interrupt(event, arguments):
    if event == "import" and arguments[0] == {module!r}:
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            raise {seen_as}

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.addaudithook(interrupt)
runpy.run_module("sdpm_miner", run_name="__main__")
"""


@pytest.mark.parametrize(
    ("module", "seen_as"),
    [("click", "KeyboardInterrupt"), ("numpy", "ImportError"), ("git", "ImportError")],
)
def test_ctrl_c_during_start_up_is_not_taken_for_an_error(repo, module, seen_as):
    repo.commit("Start", {"a.py": simple("f")})
    script = INTERRUPTED_AT.format(module=module, seen_as=seen_as)
    done = subprocess.run([sys.executable, "-c", script, "analyze", repo], capture_output=True)
    assert (done.returncode, done.stderr) == (130, b"")
