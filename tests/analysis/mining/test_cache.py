"""Whatever has happened to the cache or the history, a run prints what a cold one does."""

import os
import random
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import sdpm_miner
from sdpm_miner import workers
from sdpm_miner.analysis.mining import cache, history_cache, measure_cache
from sdpm_miner.analysis.mining.clone import ask_once
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.survey import survey
from sdpm_miner.source.measure import measure
from tests.helpers import Repo, sdpm
from tests.history.random_histories import random_commits
from tests.history.views import PAPER, cached, fast_import, in_a_row, numbered, report, story
from tests.stories import in_c

MATRIX = ("matrix", *PAPER, "--format", "csv")


def work_done(repo, run=survey, rev="HEAD"):
    """How many change sets a run mines, and how many blobs it measures."""
    totals = Counter()
    ask_once(
        Request(repo.path, rev=rev, jobs=1, progress=lambda task, _, n: totals.update({(task, n)})),
        run,
    )
    tasks = ("Reading history", "Measuring source")
    return tuple(sum(total for task, total in totals if task == name) for name in tasks)


def growing(length, name="a"):
    return [{"a.py": numbered(name, n + 3), "b.py": numbered("b")} for n in range(length)]


def own_process(repo, *before):
    command = [*before, sys.executable, "-m", "sdpm_miner", *MATRIX, repo]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE)


def test_a_warm_run_does_only_the_new_work(repo, tmp_path, monkeypatch):
    assert work_done(in_a_row(repo, *growing(5))) == (5, 2)
    assert work_done(repo) == (0, 0)
    assert work_done(in_a_row(repo, *growing(7))) == (2, 1)
    assert work_done(repo, rev="HEAD~2") == (0, 0)
    repo.git("branch", "before")
    assert work_done(in_a_row(repo, *growing(3), *growing(1, "forced"))) == (1, 1)
    assert work_done(repo, rev="before") == (0, 0)

    monkeypatch.setenv("SDPM_CACHE_DIR", str(shutil.move(cached()[0].parent, tmp_path / "there")))
    repo.path = repo.path.rename(tmp_path / "moved")
    assert work_done(repo) == (0, 0)
    monkeypatch.setattr(cache, "_code_version", lambda: "another")
    assert work_done(repo) == (4, 2)


@pytest.fixture
def given(monkeypatch):
    """The blobs that workers are given to measure."""
    blobs, submit = [], workers.Workers.submit

    def spy(self, function, task, **options):
        blobs.extend([task] if function is measure else [])
        return submit(self, function, task, **options)

    monkeypatch.setattr(workers.Workers, "submit", spy)
    return blobs


@pytest.mark.parametrize("jobs", ["--jobs=1", "--jobs=2"])
def test_an_edit_to_a_c_file_is_measured_from_its_earlier_version(repo, given, jobs):
    repo.commit("Start", {"a.c": in_c(range(30))})
    sdpm("analyze", repo)
    repo.commit("Grow", {"a.c": in_c([99, *range(30)])})
    given.clear()
    warm = sdpm("complexity", repo, "--format", "csv", jobs).stdout
    assert [len(blob.earlier.functions) for blob in given] == [30]
    assert warm == sdpm("complexity", repo, "--format", "csv", "--no-cache").stdout


@pytest.mark.parametrize(("jobs", "early"), [(1, 0), (2, 1)])
def test_a_changed_file_is_measured_while_the_history_is_read(repo, given, jobs, early):
    work_done(in_a_row(repo, *growing(2)))
    given.clear()
    by_then = {}
    request = Request(
        in_a_row(repo, *growing(3)).path,
        jobs=jobs,
        progress=lambda task, *_: by_then.setdefault(task, len(given)),
    )
    ask_once(request, survey)
    assert by_then["Reading history"] == early and len(given) == 1
    assert work_done(repo) == (0, 0)


def test_a_file_that_no_longer_counts_is_measured_in_vain_only_once(repo, given):
    counts = []
    for size, marks in enumerate(["", *["b.py linguist-generated\n"] * 2], 3):
        files = {f"{name}.py": numbered(name, size) for name in "ab"}
        repo.commit("Grow", files | {".gitattributes": marks})
        given.clear()
        warm = sdpm(*MATRIX, repo, "--jobs=2").stdout
        counts.append(len(given))
        assert warm == sdpm(*MATRIX, repo, "--no-cache").stdout
    assert counts == [2, 2, 1]


def test_repositories_that_share_a_cache_keep_their_own_measures(repo, tmp_path):
    other = in_a_row(Repo(tmp_path / "other"), *growing(3, "other"))
    for each in (in_a_row(repo, *growing(2)), other, repo):
        assert report(each, "--jobs=2") == report(each, "--no-cache")
    assert len(cached("measures-*")) == 2
    assert work_done(other) == work_done(repo) == (0, 0)


def test_a_run_that_reads_a_few_old_blobs_evicts_no_others(repo, monkeypatch):
    monkeypatch.setattr(measure_cache, "SPARE_BLOBS", 0)
    tree = {f"{name}.py": numbered(name) for name in "abcdef"}
    in_a_row(repo, {"a.py": numbered("a", 5)}, tree)
    assert work_done(repo)[1] == 6
    assert work_done(repo, rev="HEAD~1")[1] == 1
    assert work_done(repo)[1] == 0


@pytest.mark.parametrize("seed", range(int(os.environ.get("SDPM_FUZZ", "2"))))
def test_cached_and_cold_runs_agree_over_rewrites(repo, tmp_path, seed):
    rng, commits = random.Random(seed), random_commits(seed, 25)
    for attempt in range(3):
        fast_import(repo, commits)
        revision = ("--rev", rng.choice(["HEAD", "HEAD~2"]))
        assert report(repo, *revision) == report(
            repo, *revision, "--cache-dir", tmp_path / str(attempt)
        )
        kept = commits[: rng.randint(10, len(commits))]
        commits = random_commits(rng.random(), len(kept) + 10, start=kept)


def test_each_setting_has_its_own_history(repo):
    in_a_row(repo, {"a.py": ["x = 1"], "b.txt": ["b"]}, {"a.py": [" x = 1"], "b.txt": ["b"]})
    choices = [(), ("--literal",), ("--include=*.txt",), ("--exclude=a.py",), ("--fix-pattern=W",)]
    assert len({tuple(report(repo, *options)) for options in choices}) == len(choices)


def test_a_damaged_cache_is_rebuilt(repo):
    cold, rng = report(story(repo)), random.Random(0)

    def flipped(content):
        return bytes(byte ^ (rng.random() < 0.01) for byte in content)

    for damage in (lambda content: content[: len(content) // 2], flipped, lambda _: b""):
        for path in cached():
            path.write_bytes(damage(path.read_bytes()))
        assert report(repo) == cold
    assert work_done(repo) == (0, 0)


def test_damage_to_the_length_of_a_large_array_is_noticed(tmp_path):
    store, name = cache.Cache(tmp_path), f"history-{'0' * 16}"
    store.save(name, lambda: {"values": np.arange(90_000)})
    assert store.load(name, lambda arrays: len(arrays["values"])) == 90_000
    path = tmp_path / f"{name}.npz"
    path.write_bytes(path.read_bytes().replace(b"(90000,)", b"(10000,)"))
    assert store.load(name, lambda arrays: len(arrays["values"])) is None


def test_an_unwritable_cache_is_a_warning(repo, tmp_path):
    cold = sdpm(*MATRIX, story(repo), "--no-cache").stdout_bytes
    assert not cached()
    (tmp_path / "file").touch()
    result = sdpm(*MATRIX, repo, "--cache-dir", tmp_path / "file" / "cache")
    assert result.stdout_bytes == cold and result.stderr.count("Cannot write the cache") == 1


@pytest.mark.skipif(sys.platform != "linux", reason="a limit on file size stands for a full disk")
def test_a_full_disk_leaves_no_half_of_a_file(repo, tmp_path):
    in_a_row(repo, {"a.py": numbered("a", 300)})
    limited = ["sh", "-c", 'ulimit -f 4 && exec "$@"', "sh"]
    printed, said = own_process(repo, *limited).communicate()
    assert b"Cannot write the cache" in said and not cached()
    assert printed == sdpm(*MATRIX, repo).stdout_bytes

    target = tmp_path / "reports" / "matrix.csv"
    target.parent.mkdir()
    target.write_text("yesterday's")
    command = [*limited, sys.executable, "-m", "sdpm_miner", *MATRIX, repo, "--output", target]
    done = subprocess.run(command, capture_output=True)
    assert done.returncode == 2 and b"Cannot write" in done.stderr
    assert [path.read_text() for path in target.parent.iterdir()] == ["yesterday's"]


def test_two_runs_at_once(repo):
    runs = [own_process(story(repo)), own_process(repo)]
    cold = sdpm(*MATRIX, repo, "--no-cache").stdout_bytes
    assert [run.communicate() for run in runs] == [(cold, b"")] * 2
    assert work_done(repo) == (0, 0)


KILLED_WHILE_SAVING = """
import os, sys, numpy
from sdpm_miner.cli.main import main

def save_half(stream, **arrays):
    stream.write(b"PK")
    stream.flush()
    os.kill(os.getpid(), 9)

numpy.savez = save_half
main(sys.argv[1:])
"""


def test_a_kill_while_saving_spoils_nothing_and_its_remains_are_swept(repo, tmp_path):
    work_done(in_a_row(repo, *growing(3)))
    command = [sys.executable, "-c", KILLED_WHILE_SAVING, *MATRIX, in_a_row(repo, *growing(4))]
    assert subprocess.run(command, env=os.environ | {"TMPDIR": str(tmp_path)}).returncode == -9
    [remains] = cached(".*")
    os.utime(remains, (0, 0))
    assert work_done(repo) == (1, 1) and not cached(".*")


def test_growth_is_bounded_and_only_our_files_are_removed(repo, monkeypatch):
    monkeypatch.setattr(measure_cache, "SPARE_BLOBS", 0)
    for number in range(history_cache.TIPS_KEPT + 1):
        work_done(in_a_row(repo, *growing(1), *growing(1, f"branch{number}")))
    assert len(cached("history-*")) == history_cache.TIPS_KEPT
    with np.load(cached("measures-*")[0]) as archive:
        assert len(archive["sizes"]) == 4

    folder = cached()[0].parent
    (folder / "mine.npz").touch()
    cache.Cache(folder).save(f"outlines-{'0' * 16}", dict)
    for limit, value, left in (("MAX_FILES", 5, 5), ("MAX_BYTES", 1, 4)):
        monkeypatch.setattr(cache, limit, value)
        cache.Cache(folder).save(f"history-{'0' * 16}", dict)
        assert len(cached()) == left + 1 and (folder / "mine.npz").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="other systems name the folder in other ways")
def test_a_user_without_a_home_gets_no_cache_in_the_clone(monkeypatch):
    for name in ("SDPM_CACHE_DIR", "XDG_CACHE_HOME", "HOME"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(os, "getuid", lambda: 2**31 - 5)
    assert cache.default_folder() is None


@pytest.mark.parametrize(
    "module", ["history/steps.py", "source/shape.py", "analysis/mining/measure_cache.py"]
)
def test_an_edit_to_the_code_that_fills_the_cache_changes_its_keys(tmp_path, module):
    package = shutil.copytree(Path(sdpm_miner.__file__).parent, tmp_path / "sdpm_miner")
    script = "from sdpm_miner.analysis.mining.cache import key_of; print(key_of())"
    command = [sys.executable, "-c", script]
    before = subprocess.check_output(command, cwd=tmp_path)
    with (package / module).open("a") as source:
        source.write("# edited\n")
    assert subprocess.check_output(command, cwd=tmp_path) != before
