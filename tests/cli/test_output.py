import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.helpers import FIXTURES, sdpm
from tests.histories import fix_prone

COMMAND = ["lifecycle", FIXTURES / "lifecycle" / "fdd.toml"]
only_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and rlimits")


def run(*args, **options):
    command = [sys.executable, "-m", "sdpm_miner", *COMMAND, *args]
    return subprocess.run(command, **{"stderr": subprocess.PIPE, "text": True, **options})


def test_several_reports_equal_those_written_one_by_one(repo, tmp_path):
    names = {"sarif": "a.sarif", "markdown": "a.MD", "rdjsonl": "a.rdjsonl", "csv": "a=b.csv"}
    options = [f"--output={tmp_path / name}" for name in names.values()]
    names["gitlab"] = "quality.json"
    options += [f"--output=gitlab={tmp_path / 'quality.json'}", "--format=github"]
    assert sdpm("analyze", fix_prone(repo), *options).stdout.startswith("::notice ")
    for format_, name in names.items():
        alone = sdpm("analyze", repo, "--format", format_).stdout_bytes
        assert (tmp_path / name).read_bytes() == alone


def test_format_names_the_only_unlabelled_output(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert sdpm(*COMMAND, "--format=json", "--output=csv").stdout == ""
    assert json.loads(Path("csv").read_bytes())["command"] == "lifecycle"


@pytest.mark.parametrize(
    ("targets", "message"),
    [
        (["a.xyz"], "Cannot tell the format"),
        (["a.sarif"], "Cannot tell the format"),
        (["json="], "names no file"),
        (["json=."], "is a folder"),
        (["json=new/"], "is a folder"),
        (["new/a.json"], "does not exist"),
        (["a.json", "csv=old/../a.json"], "same place"),
        (["json=-", "csv=/dev/stdout"], "same place"),
    ],
)
def test_a_bad_output_is_refused(tmp_path, monkeypatch, targets, message):
    monkeypatch.chdir(tmp_path)
    Path("old").mkdir()
    assert message in sdpm(*COMMAND, *(f"--output={each}" for each in targets), code=2).stderr
    assert list(Path().iterdir()) == [Path("old")]


@only_linux
def test_a_full_disk_leaves_the_old_report_and_nothing_else(tmp_path):
    import resource

    report = tmp_path / "report.json"
    report.write_text("old")
    done = run(
        f"--output={report}",
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500)),
    )
    assert done.returncode == 2 and f"Cannot write '{report}'" in done.stderr
    assert list(tmp_path.iterdir()) == [report] and report.read_text() == "old"


@only_linux
@pytest.mark.parametrize("option", ["--format=table", "--format=csv", "--output=json=/dev/full"])
def test_a_full_device_is_one_clear_error(option):
    with Path("/dev/full").open("wb") as full:
        done = run(option, stdout=full)
    [line] = done.stderr.splitlines()
    assert done.returncode == 2 and "No space left" in line


@only_linux
def test_a_closed_pipe_is_not_taken_for_the_gate():
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer) as pipe:
        done = run(stdout=pipe)
    assert (done.returncode, done.stderr) == (141, "")


@only_linux
def test_a_log_behind_a_stream_is_added_to(tmp_path):
    log = tmp_path / "log"
    log.write_text("earlier\n")
    with log.open("a") as stream:
        run("--output=csv=/dev/stderr", "--output=json=/dev/stdout", stdout=stream, stderr=stream)
    assert log.read_text().startswith("earlier\nphase,") and log.read_text().endswith("}\n")
