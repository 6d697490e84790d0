"""`sdpm record`, and what `--inspections` makes of its table."""

import csv
import signal
import subprocess
import sys

import pytest

from sdpm_miner import analyze
from sdpm_miner.inputs.records.run_table import digest_of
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

    def rows(self, kind=None):
        with self.table.open(newline="") as stream:
            return [row for row in csv.DictReader(stream) if kind in (None, row["kind"])]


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
    # The table also says when the test passed, which shares the one defect a little differently.
    assert total(inspections=nightly.table, **failing) == pytest.approx(total(**failing), abs=1e-3)


def test_runs_at_once_lose_no_row(nightly):
    runs = [nightly.arguments(3, **{f"test{n}": f"d.py:{n}"}) for n in range(1, 5)]
    # Each waits between reading the table and writing it, so that without a lock they overlap.
    script = (
        "import time; from sdpm_miner.analysis import recording as r; read = r._read\n"
        "r._read = lambda path: (read(path), time.sleep(0.3))[0]\n"
        "from sdpm_miner.cli.main import main; main()"
    )
    started = [subprocess.Popen([sys.executable, "-c", script, *map(str, run)]) for run in runs]
    assert [each.wait() for each in started] == [0] * 4
    assert nightly.charged() == [-1, -1, -1, 4]


def test_a_kill_while_writing_leaves_the_table_whole_and_unlocked(nightly):
    nightly.record(0, ["one"])
    before, run = nightly.table.read_bytes(), nightly.arguments(1, one="a.py:3")
    analyze(nightly.repo, rev="HEAD~2")  # so that the table is the first file to be written
    script = (
        "import os; os.fsync = lambda _: os.kill(os.getpid(), 9)\n"
        "from sdpm_miner.cli.main import main; main()"
    )
    killed = subprocess.run([sys.executable, "-c", script, *map(str, run)])
    assert (killed.returncode, nightly.table.read_bytes()) == (-signal.SIGKILL, before)
    sdpm(*run)
    assert list(nightly.table.parent.iterdir()) == [nightly.table]
    assert nightly.charged() == [0, 1, -1, -1]


def test_another_table_is_left_as_it_is(nightly):
    nightly.table.write_text(counts := "change_set,inspection_defects,test_defects\n#1,2,3\n")
    assert "a file of its own" in sdpm(*nightly.arguments(0, ["one"]), code=2).stderr
    assert nightly.table.read_text() == counts


def test_a_failure_beside_uncommitted_edits_gets_a_warning(repo, tmp_path):
    repo.commit("Add a", {"a.py": source("a")})
    report = junit(tmp_path / "junit.xml", one="a.py:3")
    command = ("record", repo, "--test-results", report, "--to", tmp_path / "runs.csv")
    assert not sdpm(*command).stderr
    repo.write({"a.py": source("b")})
    assert "uncommitted edits" in sdpm(*command).stderr


def test_a_pass_that_arrives_late_between_two_failures_makes_two_defects(nightly):
    nightly.record(0, ["one"])
    nightly.record(1, one="b.py:3")
    nightly.record(3, one="d.py:5")
    assert "1 defect added for tests that fail again" in nightly.record(2, ["one"])
    assert [(row["line"], row["passed_again"]) for row in nightly.rows("defect")] == [
        ("3", nightly.commits[2]),
        ("5", ""),
    ]
    assert nightly.charged() == [0, 1, 0, 1]


def record_on_two_branches(nightly, on_side, on_main):
    """Record a run on each branch in its own copy of the table, and merge them as commit 6."""
    repo, base, tables = nightly.repo, nightly.table.read_text(), []
    for branch, (passed, failed) in (("side", on_side), ("main", on_main)):
        repo.git("switch", "-qC", branch, nightly.commits[3])
        nightly.commits.append(repo.commit("Work", {f"{branch}.py": source(branch, 10)}))
        nightly.table.write_text(base)
        nightly.record(-1, passed, **failed)
        tables.append(nightly.table.read_text())
    nightly.commits.append(repo.merge("side"))
    nightly.table.write_text("".join(tables))
    return tables


def total(nightly, *tables):
    counts = analyze(nightly.repo, inspections=[nightly.table, *tables]).change_sets
    return pytest.approx(counts["test_defects"].sum())


def test_a_failure_that_two_branches_recorded_is_one_defect(nightly):
    nightly.record(2, ["one"])
    tables = record_on_two_branches(nightly, *[([], {"one": "d.py:3"})] * 2)
    assert total(nightly) == 1
    assert "no new defect" in nightly.record(6, one="d.py:3")
    assert (len(nightly.rows("run")), len(nightly.rows("defect"))) == (4, 1)
    nightly.table.write_text(tables[0])
    (other := nightly.folder / "other.csv").write_text(tables[1])
    assert total(nightly, other) == 1


def test_a_defect_that_one_branch_mended_stays_mended_in_the_joined_rows(nightly):
    nightly.record(2, ["one"])
    nightly.record(3, one="d.py:3")
    record_on_two_branches(nightly, (["one"], {}), (["two"], {}))
    assert total(nightly) == 1
    assert "1 new defect" in nightly.record(6, one="d.py:3")
    assert total(nightly) == 2


def name_whose_digest(fits):
    return next(name for n in range(100_000) if fits(digest_of(name := f"test{n}")))


@pytest.mark.parametrize(
    ("fits", "saved"),
    [
        (lambda digest: digest.isdigit() and digest[0] == "0", lambda digest: str(int(digest))),
        (str.isdigit, lambda digest: f"{float(digest):.5E}"),
        (
            lambda digest: digest[-3] == "e" and digest.replace("e", "", 1).isdigit(),
            lambda digest: f"{float(digest):.2E}".replace(".", ","),
        ),
    ],
    ids=["zero lost", "digits rounded", "exponent"],
)
def test_a_table_that_a_spreadsheet_saved_keeps_its_defects_and_grows(nightly, fits, saved):
    name = name_whose_digest(fits)
    nightly.commits.append(nightly.repo.commit("Add notes", {"NOTES": ["x"]}))
    nightly.record(2, [name])
    nightly.record(3, **{name: "d.py:33"})
    rows = nightly.rows()
    for row in rows:
        row["digests"] = row["digests"] and saved(row["digests"])
        row["line"] = row["line"] and "3.3E+01"
    lines = [";".join(cells).upper() + ";\r\n" for cells in (rows[0], *map(dict.values, rows))]
    nightly.table.write_text("".join(lines), "utf-8-sig")
    assert nightly.charged() == [-1, -1, 0, 1, -1]
    failing = {"test_results": nightly.report}
    both = analyze(nightly.repo, inspections=nightly.table, **failing).total.estimate
    assert both == pytest.approx(analyze(nightly.repo, **failing).total.estimate, abs=1e-3)
    assert "already recorded" in nightly.record(2, [name])
    assert "no new defect" in nightly.record(4, **{name: "d.py:33"})
    [defect] = nightly.rows("defect")
    assert (defect["line"], defect["digests"]) == ("33", digest_of(name))


def test_conflict_markers_are_named_and_left_as_they_are(nightly):
    nightly.record(0, ["one"])
    header, rows = nightly.table.read_text().split("\n", 1)
    nightly.table.write_text(text := f"{header}\n<<<<<<< HEAD\n{rows}=======\n{rows}>>>>>>> side\n")
    reading = ["changes", nightly.repo, "--inspections", nightly.table]
    for command in (nightly.arguments(1, ["one"]), reading):
        assert "row 2: it is a marker of a merge conflict" in sdpm(*command, code=2).stderr
    assert nightly.table.read_text() == text


def test_a_read_only_table_is_left_as_it_is(nightly):
    nightly.record(0, ["one"])
    nightly.table.chmod(0o444)
    before = nightly.table.read_bytes()
    assert "is read-only" in sdpm(*nightly.arguments(1, ["one"]), code=2).stderr
    assert nightly.table.read_bytes() == before


def test_a_link_that_loops_is_named(nightly):
    nightly.table.symlink_to(nightly.table.name)
    assert "a link that loops" in sdpm(*nightly.arguments(0, ["one"]), code=2).stderr
    assert "links" in sdpm("changes", nightly.repo, "--inspections", nightly.table, code=2).stderr
    assert nightly.table.is_symlink()
