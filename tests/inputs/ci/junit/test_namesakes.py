import pytest

from sdpm_miner.inputs.ci.junit import read_test_results
from tests.helpers import Repo
from tests.inputs.ci.junit.writing import case, element, outcomes, read, suite, suites
from tests.shop import written

pytestmark = pytest.mark.filterwarnings("error")

BAD, GOOD = case("K", "t", "boom"), case("K", "t")
SPEC = "pay.spec.ts"
NAMESAKES = {
    "suites": ([suites("", suite("a", BAD), suite("b", GOOD))], "a::K::t", "b::K::t"),
    "files": (
        [suite("s", case("K", "t", "boom", file="a/k.rb")), suite("s", GOOD, file="./b/k.rb")],
        "a/k.rb::K::t",
        "b/k.rb::K::t",
    ),
    "Jest's shards": (
        [suite("pay", case("t", "t", "boom")), suite("ship", case("t", "t"))],
        "pay::t",
        "ship::t",
    ),
    "Node's nested suites": (
        [suites("", suite("a", suite("b", case("test", "t", "boom"))), case("test", "t"))],
        "a > b::test::t",
        "test::t",
    ),
    "Go's packages": (
        [suite("m/a", case("", "TestMain", "boom")), suite("m/b", case("", "TestMain"))],
        "m/a::TestMain",
        "m/b::TestMain",
    ),
    "browsers in two jobs": (
        [
            suite(SPEC, case(SPEC, "t", "boom"), hostname="firefox"),
            suite(SPEC, case(SPEC, "t"), hostname="webkit"),
        ],
        f"firefox::{SPEC}::t",
        f"webkit::{SPEC}::t",
    ),
    "projects": (
        [
            suites(
                "",
                suite(SPEC, case(SPEC, "t", "boom"), hostname="admin"),
                suite(SPEC, case(SPEC, "t"), hostname="guest"),
            )
        ],
        f"admin::{SPEC}::t",
        f"guest::{SPEC}::t",
    ),
    "Vitest's each": ([suites("vitest tests", suite(SPEC, BAD, GOOD))], "K::t", "K::t #2"),
    "RSpec": ([suite("rspec", GOOD, BAD)], "K::t #2", "K::t"),
}
RERUNS = {
    "a retry": [suite("s", BAD, GOOD)],
    "shards": [suite("one", BAD, hostname="ci-1"), suite("two", GOOD, hostname="ci-2")],
    "merged shards": [
        suites("", suite("pytest", BAD, hostname="ci-1"), suite("pytest", GOOD, hostname="ci-2"))
    ],
    "merged attempts": [suites("", suite("rspec1", BAD), suite("rspec2", GOOD))],
    "other roots": [
        suite("s", BAD, file="/w/1/tests/K.php"),
        suite("s", GOOD, file="/w/2/tests/K.php"),
    ],
    "Vitest's machines": [
        suites("vitest tests", suite(SPEC, each, hostname=host))
        for host, each in (("ci-1", BAD), ("ci-2", GOOD))
    ],
}


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("kind", NAMESAKES)
def test_namesakes_are_two_tests(kind, order, tmp_path):
    reports, failed, passed = NAMESAKES[kind]
    assert outcomes(read(tmp_path, *reports[::order])) == {failed: "failed", passed: "passed"}


@pytest.mark.parametrize("kind", RERUNS)
def test_a_rerun_is_one_flaky_test(kind, tmp_path):
    assert outcomes(read(tmp_path, *RERUNS[kind])) == {"K::t": "flaky"}


def test_a_namesake_can_be_rerun_and_others_keep_their_ids(tmp_path):
    first = suites("", suite("a", BAD, case("K", "u")), suite("b", BAD))
    assert outcomes(read(tmp_path, first, suite("b", GOOD))) == {
        "a::K::t": "failed",
        "b::K::t": "flaky",
        "K::u": "passed",
    }


def test_a_longer_id_never_takes_another_tests(tmp_path):
    run = read(tmp_path, suite("rspec", GOOD, GOOD, case("K", "t #2", "boom")))
    assert outcomes(run) == {"K::t": "passed", "K::t #2": "failed", "K::t #2'": "passed"}


def test_jests_numbers_do_not_follow_which_file_finished_first(tmp_path):
    one = suite("undefined", case("a", "a"), case("t", "t", "boom"))
    other = suite("undefined", case("b", "b"), case("t", "t"))
    run = read(tmp_path, suites("jest tests", one, other), suites("jest tests", other, one))
    assert outcomes(run) == {"a": "passed", "b": "passed", "t": "failed", "t #2": "passed"}


def test_two_passing_runs_of_pytest_in_one_file_are_not_flaky(tmp_path):
    run = read(tmp_path, suites("", suite("pytest", GOOD), suite("pytest", GOOD)))
    assert outcomes(run) == {"K::t": "passed"}


def test_a_test_without_a_class_keeps_the_id_that_was_stored(tmp_path):
    run = read(tmp_path, suite("outer", suite("inner"), element("testcase", name="t")))
    assert [(test.id, test.group) for test in run.tests] == [("inner::t", "outer")]


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("api", "jobs", {"api::K::t": "failed", "jobs::K::t": "passed"}),
        ("web/out/unit", "api/logs", {"web::K::t": "failed", "api::K::t": "passed"}),
        ("api/try-1", "api/try-2", {"K::t": "flaky"}),
        ("shards/1", "shards/2", {"K::t": "flaky"}),
        ("api", "api/tests", {"K::t": "flaky"}),
        ("api", "../elsewhere", {"K::t": "flaky"}),
    ],
)
def test_a_reports_folder_tells_packages_apart_and_not_reruns(first, second, expected, tmp_path):
    repo = Repo(tmp_path / "repo")
    code = ("api/app/a.py", "api/tests/test_a.py", "jobs/run.py", "web/package.json")
    repo.commit("Start", dict.fromkeys(code, "1\n"))
    repo.write({f"shards/{number}/html/sorter.js": "1\n" for number in (1, 2)})
    reports = [
        written(repo.path / folder, suite("pytest", each))
        for folder, each in ((first, BAD), (second, GOOD))
    ]
    assert outcomes(read_test_results(reports)) == expected
