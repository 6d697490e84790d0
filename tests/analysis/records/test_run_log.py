"""The defects of a table of runs, whatever the order in which the runs come."""

import random
from itertools import permutations

import pytest

from sdpm_miner.analysis.records.run_joins import reconcile
from sdpm_miner.analysis.records.run_log import Cause, Position, add_run
from sdpm_miner.analysis.records.run_order import RunOrder
from sdpm_miner.inputs.ci.junit import CaseOutcome, FailureSite, Result, Run
from sdpm_miner.inputs.records.run_table import (
    HEADER,
    RunTable,
    digest_of,
    read_run_table,
    run_table_bytes,
)
from sdpm_miner.inputs.tables.table import read_table

COMMITS = [f"c{number}" for number in range(9)]
ORDER = RunOrder(([each, *COMMITS[:at][-1:]] for at, each in enumerate(COMMITS)), COMMITS)
OUTCOMES = {"P": CaseOutcome.PASSED, "-": CaseOutcome.SKIPPED}


def recorded(runs, table=None):
    """A run is a commit's number and a letter a test: P, - for skipped, or a cause's letter."""
    table = table or RunTable()
    for at, letters in runs:
        tests = [
            Result(f"test{number}", OUTCOMES.get(letter, CaseOutcome.FAILED), None)
            for number, letter in enumerate(letters)
        ]
        causes = [
            Cause([t for t, own in zip(tests, letters, strict=True) if own == cause], site)
            for cause in sorted(set(letters) - set(OUTCOMES))
            for site in [FailureSite(f"{cause}.py", 1)]
        ]
        reconcile(table, ORDER)
        add_run(table, Run(tuple(tests), None), causes, Position(COMMITS[at], ORDER))
    return table


def spans(table):
    return sorted((d.test, d.since, d.commit, d.passed_again, d.failing) for d in table.defects)


def stored(folder, *tables):
    (folder / "runs.csv").write_bytes(b"".join(map(run_table_bytes, tables)))
    return read_run_table(read_table(folder / "runs.csv", HEADER))


def random_runs(chance):
    """Three tests, each with a cause of its own, pass at first and then do as they please."""
    later = ["".join(chance.choice(["P", cause]) for cause in "abc") for _ in COMMITS[1:]]
    return list(enumerate(["PPP", *later]))


def expected_spans(runs):
    found = []
    for number in range(3):
        name, fails = f"test{number}", [letters[number] != "P" for _, letters in runs]
        for at in (at for at in range(1, len(runs)) if fails[at] and not fails[at - 1]):
            end = next((COMMITS[each] for each in range(at, len(runs)) if not fails[each]), "")
            found.append(
                (
                    name,
                    COMMITS[at - 1],
                    COMMITS[at],
                    end,
                    {digest_of(name)} - {end and digest_of(name)},
                )
            )
    return sorted(found)


def test_any_order_of_the_same_runs_gives_the_same_defects():
    chance = random.Random(1)
    for _ in range(400):
        runs = random_runs(chance)
        shuffled = chance.sample(runs, len(runs))
        assert spans(recorded(shuffled)) == expected_spans(runs), shuffled


def test_the_stored_rows_hold_all_that_a_late_run_needs(tmp_path):
    chance = random.Random(2)
    for _ in range(40):
        runs = random_runs(chance)
        shuffled = chance.sample(runs, len(runs))
        table = recorded(shuffled[5:], stored(tmp_path, recorded(shuffled[:5])))
        assert spans(table) == expected_spans(runs), shuffled


def test_two_copies_that_grew_apart_join_to_the_defects_of_their_runs(tmp_path):
    """Only a test's last pass is stored, so `passed_again` may be later than the first."""
    chance = random.Random(3)
    for _ in range(100):
        runs, fork = random_runs(chance), chance.randint(1, 7)
        cut = chance.randint(fork, 8)
        sides = [runs[:cut], runs[:fork] + runs[cut:]]
        table = stored(tmp_path, *map(recorded, chance.sample(sides, 2)))
        reconcile(table, ORDER)
        found, expected = (
            [(*s[:3], s[4]) for s in each] for each in (spans(table), expected_spans(runs))
        )
        assert found == expected, sides


@pytest.mark.parametrize(
    ("runs", "expected"),
    [
        ([(0, "P"), (1, "a"), (2, "a"), (3, "P")], [("c0", "c1", "c3")]),
        ([(0, "P"), (1, "a"), (1, "P"), (2, "P")], []),
        ([(0, "P"), (1, "a"), (1, "P"), (2, "a")], [("c1", "c2", "")]),
        ([(0, "P"), (1, "a"), (2, "a"), (2, "P"), (3, "P")], [("c0", "c1", "c2")]),
        ([(0, "PP"), (1, "aa"), (2, "PP"), (3, "aa")], [("c0", "c1", "c2"), ("c2", "c3", "")]),
        ([(0, "PP"), (1, "aa"), (2, "Pa"), (3, "PP")], [("c0", "c1", "c3")]),
        ([(0, "PP"), (1, "aP"), (2, "PP"), (3, "-P")], [("c0", "c1", "c2")]),
    ],
    ids=["mended", "flaky", "flaky at first", "flaky at last", "pair", "half mended", "skipped"],
)
def test_every_order_of_these_runs_gives_these_defects(runs, expected):
    for shuffled in permutations(runs):
        assert [each[1:4] for each in spans(recorded(shuffled))] == expected, shuffled


def test_reconciling_changes_nothing_in_a_table_that_grew_in_order():
    chance = random.Random(4)
    for _ in range(300):
        table = RunTable()
        for at in sorted(chance.choices(range(9), k=10)):
            before = run_table_bytes(recorded([(at, chance.choices("PP-ab", k=4))], table))
            reconcile(table, ORDER)
            assert run_table_bytes(table) == before


def test_two_causes_at_one_site_are_two_defects():
    tests = tuple(Result(name, CaseOutcome.FAILED, None) for name in "ab")
    causes = [Cause([test], FailureSite("a.py", 1)) for test in tests]
    assert add_run(RunTable(), Run(tests, None), causes, Position("c0", ORDER)).defects == 2


def test_a_run_adds_one_short_row_however_many_tests_pass_or_still_fail():
    table, letters = RunTable(), "P" * 10_000 + "abc"
    sizes = [len(run_table_bytes(recorded([(at, letters)], table))) for at in range(3)]
    assert sizes[0] < 135_000 and sizes[2] - sizes[1] < 80
