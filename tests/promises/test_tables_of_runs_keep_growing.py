"""A table of test runs that any release's `record` wrote is read whole, and can be added to."""

import csv
import json
import shutil

import pytest

from tests.promises.releases import each_release
from tests.promises.shop import EXPORTS, TEST_RUNS

pytestmark = each_release("about")


@pytest.fixture
def table(product, release, tmp_path):
    """Copy the release's table."""
    return shutil.copy(product.expand(release["about"]["table"]), tmp_path / "runs.csv")


def rows(table, kind=None):
    with table.open(newline="", encoding="utf-8") as stream:
        return [row for row in csv.DictReader(stream) if kind in (None, row["kind"])]


def facts(table):
    """Return each filled cell with its row's identity, and each digest by itself."""
    return {
        (row["change_set"], row["kind"], row["run"], column, value)
        for row in rows(table)
        for column, cell in row.items()
        for value in (cell.split() if column == "digests" else filter(None, [cell]))
    }


def counted(product, table):
    """Return the runs and the defects that `--inspections` finds."""
    report = product.run("analyze SHOP --format json --inspections", table).stdout
    records = json.loads(report)["records"]
    return records["test_runs"], pytest.approx(records["test_run_defects"])


def test_inspections_counts_its_runs_and_defects(product, table):
    assert {row["kind"] for row in rows(table)} == {"run", "defect", "failing", "passed"}
    assert counted(product, table) == (len(rows(table, "run")), len(rows(table, "defect")))


def test_a_new_run_is_added_and_no_row_is_lost(product, table):
    before, runs, defects = facts(table), len(rows(table, "run")), len(rows(table, "defect"))
    product.record(table, "HEAD", {"refund": None, "discount": True})
    assert not before - facts(table)
    assert counted(product, table) == (runs + 1, defects + 1)


def test_a_run_that_it_holds_is_not_added_again(product, table):
    before = facts(table)
    product.record(table, *TEST_RUNS[2])
    assert facts(table) == before


def test_its_digests_still_name_the_same_tests(product, table):
    """An open defect is not charged twice, and ends when its tests pass."""
    stored = rows(table, "defect")
    product.record(table, "HEAD", {"postage": None} | dict.fromkeys(EXPORTS, True))
    head = rows(table, "run")[-1]["change_set"]
    assert [row["passed_again"] for row in stored[1:]] == ["", ""]
    ends = [row["passed_again"] for row in rows(table, "defect")]
    assert ends == [stored[0]["passed_again"], "", head]


def test_a_new_failure_is_charged_since_the_stored_pass(product, table):
    product.record(table, "HEAD", {"receipt": None})
    assert rows(table, "defect")[-1]["since"] == rows(table, "run")[1]["change_set"]
