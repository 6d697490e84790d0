"""`sdpm record`, and what `--inspections` makes of its table."""

import os
import signal
import subprocess
import sys
from itertools import permutations
from pathlib import Path

import pytest

from sdpm_miner import analyze
from sdpm_miner.analysis.records.run_log import Position, add_run
from sdpm_miner.inputs.ci.junit import CaseOutcome, Result, Run
from sdpm_miner.inputs.records.run_table import RunTable, run_table_bytes
from tests.analysis.records.suites import junit, source
from tests.helpers import sdpm


class Nightly:
    """Four change sets, of 40, 10, 30 and 40 lines, each with a file of its own."""

    def __init__(self, repo, folder):
        self.repo, self.folder = repo, folder
        self.commits = [
            repo.commit(f"Add {name}", {f"{name}.py": source(name, size), "tests/one.py": ["x"]})
            for name, size in zip("abcd", (40, 10, 30, 40), strict=True)
        ]
        self.table = folder / "kept" / "runs.csv"
        self.table.parent.mkdir()

    def arguments(self, at, *lists, **failed):
        report = junit(self.folder / f"{len(list(self.folder.iterdir()))}.xml", *lists, **failed)
        self.report, options = report, ["--rev", self.commits[at], "--to", self.table]
        return ["record", self.repo, "--test-results", report, *options]

    def record(self, at, *lists, **failed):
        return sdpm(*self.arguments(at, *lists, **failed)).stdout

    def charged(self):
        counts = analyze(self.repo, inspections=self.table).change_sets["test_defects"]
        return pytest.approx(list(counts.fillna(-1)))


@pytest.fixture
def nightly(repo, tmp_path):
    return Nightly(repo, tmp_path)


def test_a_failure_is_charged_once_to_the_change_sets_since_its_last_pass(nightly):
    nightly.record(0, ["one", "two"])
    nightly.record(1, ["other"], ["one"])
    said = nightly.record(2, one="a.py:3", two="a.py:3")
    assert "1 new defect, from 2 failing tests" in said
    written = nightly.table.read_bytes()
    assert "already recorded" in nightly.record(2, one="a.py:3", two="a.py:3")
    assert nightly.table.read_bytes() == written
    assert "no new defect" in nightly.record(3, one="a.py:3", three="a.py:3")
    assert nightly.charged() == [0, 0.25, 0.75, 0]
    assert list(nightly.table.parent.iterdir()) == [nightly.table]


def test_a_test_that_breaks_again_is_another_defect(nightly):
    for at in (0, 2):
        nightly.record(at, ["one"])
        nightly.record(at + 1, one="")
    assert nightly.charged() == [0, 1, 0, 1]


def test_a_test_that_never_passed_is_charged_to_its_place_or_else_the_newest_change(nightly):
    nightly.record(2, one="b.py:3", two="")
    assert nightly.charged() == [-1, 1, 1, -1]


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_a_test_that_passes_and_fails_at_one_commit_is_no_defect(nightly, order):
    nightly.record(0, ["one"])
    for passes in order:
        nightly.record(1, ["one"]) if passes else nightly.record(1, one="a.py:3")
    assert nightly.charged() == [0, 0, -1, -1]


def test_a_broken_fixture_is_one_defect_however_many_tests_use_it(nightly):
    said = nightly.record(1, one="tests/conftest.py:9", two="tests/conftest.py:9", other="")
    assert "2 new defects, from 3 failing tests" in said


def test_a_failure_is_shared_with_a_merged_branch(nightly):
    repo = nightly.repo
    repo.git("switch", "-qc", "topic", nightly.commits[0])
    repo.commit("Draft", {"e.py": source("e", 10)})
    repo.commit("Finish", {"e.py": source("e", 120)})
    repo.git("switch", "-q", "main")
    nightly.commits.append(repo.merge("topic"))
    nightly.record(2, ["one"])
    nightly.record(4, one="")
    assert nightly.charged() == [-1, -1, 0, 0.25, 0.75]


def test_shards_that_fail_at_one_place_are_one_defect(nightly):
    nightly.record(1, one="b.py:3")
    nightly.record(1, two="b.py:3")
    assert nightly.charged() == [-1, 1, -1, -1]


@pytest.mark.parametrize("order", list(permutations(range(4))))
def test_runs_in_any_order_count_one_defect(order):
    table, outcomes = (
        RunTable(),
        [CaseOutcome.PASSED, CaseOutcome.FAILED, CaseOutcome.FAILED, CaseOutcome.PASSED],
    )
    for at in order:
        seen = sorted((commit for commit, _ in table.runs.values()), reverse=True)
        earlier, later = [c for c in seen if int(c) < at], [c for c in seen if int(c) > at]
        run = Run((Result("one", outcomes[at], None),), None)
        add_run(table, run, {}, Position(str(at), earlier, later))
    assert [(each.since, each.commit, each.failing) for each in table.defects] == [
        ("0", "1", set())
    ]


def test_a_run_that_arrives_late_narrows_the_charge(nightly):
    nightly.record(0, ["one"])
    nightly.record(3, one="a.py:3")
    nightly.record(1, ["one"])
    nightly.record(2, one="a.py:3")
    assert nightly.charged() == [0, 0, 1, 0]


@pytest.mark.parametrize("model", ["paper", "calibrated"])
def test_clean_runs_lower_nothing_and_a_failure_does_not_count_twice(nightly, model):
    def total(**reports):
        return analyze(nightly.repo, model=model, **reports).total.estimate

    nightly.record(0, ["one"])
    nightly.record(2, ["one"])
    assert total(inspections=nightly.table) == pytest.approx(total())
    nightly.record(3, one="d.py:3")
    assert total(inspections=nightly.table) > total()
    failing = {"test_results": nightly.report}
    assert total(inspections=nightly.table, **failing) == pytest.approx(total(**failing))


def test_runs_at_once_lose_no_row(nightly):
    runs = [nightly.arguments(3, **{f"test{n}": f"d.py:{n}"}) for n in range(1, 5)]
    # Each waits between reading the table and writing it, so that without a lock they overlap.
    script = (
        "import time; from sdpm_miner.analysis.records import recording as r; read = r._read\n"
        "r._read = lambda path: (read(path), time.sleep(0.3))[0]\n"
        "from sdpm_miner.cli.main import main; main()"
    )
    started = [subprocess.Popen([sys.executable, "-c", script, *map(str, run)]) for run in runs]
    assert [each.wait() for each in started] == [0] * 4
    assert nightly.charged() == [-1, -1, -1, 4]


def test_a_kill_while_writing_leaves_the_table_whole_and_unlocked(nightly):
    nightly.record(0, ["one"])
    before, run = nightly.table.read_bytes(), nightly.arguments(1, one="a.py:3")
    script = (
        "import os; os.fsync = lambda _: os.kill(os.getpid(), 9)\n"
        "from sdpm_miner.cli.main import main; main()"
    )
    killed = subprocess.run([sys.executable, "-c", script, *map(str, run)])
    assert (killed.returncode, nightly.table.read_bytes()) == (-signal.SIGKILL, before)
    sdpm(*run)
    assert list(nightly.table.parent.iterdir()) == [nightly.table]
    assert not list(Path(os.environ["SDPM_CACHE_DIR"]).iterdir())
    assert nightly.charged() == [0, 1, -1, -1]


def test_another_table_is_left_as_it_is(nightly):
    nightly.table.write_text(counts := "change_set,inspection_defects,test_defects\n#1,2,3\n")
    assert "a file of its own" in sdpm(*nightly.arguments(0, ["one"]), code=2).stderr
    assert nightly.table.read_text() == counts


def test_a_clean_run_adds_one_short_row_however_many_tests_it_has():
    table, sizes = RunTable(), []
    run = Run(tuple(Result(f"test_{n}", CaseOutcome.PASSED, None) for n in range(10_000)), None)
    for night in range(3):
        add_run(table, run, {}, Position(f"{night:040}", [], []))
        sizes.append(len(run_table_bytes(table)))
    assert sizes[0] < 135_000 and sizes[2] - sizes[1] < 80


def test_a_failure_beside_uncommitted_edits_gets_a_warning(repo, tmp_path):
    repo.commit("Add a", {"a.py": source("a")})
    report = junit(tmp_path / "junit.xml", one="a.py:3")
    command = ("record", repo, "--test-results", report, "--to", tmp_path / "runs.csv")
    assert not sdpm(*command).stderr
    repo.write({"a.py": source("b")})
    assert "uncommitted edits" in sdpm(*command).stderr
