from datetime import UTC, datetime
from xml.sax.saxutils import escape

import pytest

from sdpm_miner.errors import InputError, InputWarning
from sdpm_miner.inputs.ci.junit import failure_sites, read_test_results
from tests.shop import REPORTS, files_of, shop_files, written

pytestmark = pytest.mark.filterwarnings("error")

PYTHON = ("python/shop/cart.py", 16)
JAVA = ("java/src/main/java/org/shop/Cart.java", 14)
PYTEST_ERRORS = {"test_split_among_nobody": ("failed", PYTHON), "test_wrapped": ("failed", PYTHON)}
REAL = {
    "pytest.xml": {
        **PYTEST_ERRORS,
        "test_total": ("passed", None),
        "test_wrong_total": ("failed", None),
        "test_flaky": ("flaky", None),
        "test_refund": ("skipped", None),
    },
    "pytest-short.xml": PYTEST_ERRORS,
    "pytest-native.xml": PYTEST_ERRORS,
    "surefire.xml": {
        "total": ("passed", None),
        "wrongTotal": ("failed", None),
        "splitAmongNobody": ("failed", JAVA),
        "wrapped": ("failed", JAVA),
        "flaky": ("flaky", None),
        "refund": ("skipped", None),
    },
    "jest.xml": {
        "cart total": ("passed", None),
        "cart wrong total": ("failed", None),
        "cart split among nobody": ("failed", ("js/src/cart.js", 12)),
        "cart same title": ("failed", None),
        "cart same title #2": ("passed", None),
        "cart refund": ("skipped", None),
    },
    "gotestsum.xml": {
        "TestTotal": ("passed", None),
        "TestWrongTotal/guest": ("failed", None),
        "TestFlaky": ("flaky", None),
        "TestRefund": ("skipped", None),
    },
    "gotestsum-panic.xml": {"TestSplitAmongNobody": ("failed", ("go/cart/cart.go", 14))},
}
CODE = "x = 1\n\n" * 9


def suite(folder, body, name="junit.xml"):
    case = f'<testcase classname="A" name="b">{body}</testcase>'
    return written(folder, f"<testsuite>{case}</testsuite>", name)


def site_of(folder, trace, *paths):
    run = read_test_results([suite(folder, f"<failure>{escape(trace)}</failure>")])
    return failure_sites(run, files_of(dict.fromkeys(paths, CODE))).get("A::b")


@pytest.mark.parametrize("name", REAL)
def test_outcomes_and_sites_in_a_real_report(name):
    run = read_test_results([REPORTS / name])
    sites = failure_sites(run, shop_files())
    assert {t.id.split("::")[-1]: (t.outcome, sites.get(t.id)) for t in run.tests} == REAL[name]


def test_ids_messages_and_frames():
    tests = {test.id: test for test in read_test_results([REPORTS]).tests}
    assert tests["tests.test_cart::test_wrong_total"].message == "assert 3 == 4"
    assert tests["cart split among nobody"].message.startswith("TypeError: Cannot read")
    go = "example.com/shop/v2/cart::Test"
    assert tests[f"{go}WrongTotal/guest"].message == "cart_test.go:16: got 3, want 4"
    assert tests[f"{go}SplitAmongNobody"].message.startswith("panic: runtime error: integer")
    flaky = tests["org.shop.CartTest::flaky"]
    assert flaky.frames[0] == ("org/shop/Cart.java", 14, "org.shop.Cart$Shares")


def test_a_run_starts_at_its_earliest_timestamp():
    run = read_test_results([REPORTS / "gotestsum.xml", REPORTS / "jest.xml"])
    assert run.started == datetime(2026, 12, 21, 4, 56, 21, tzinfo=UTC)
    assert read_test_results([REPORTS / "surefire.xml"]).started is None


@pytest.mark.parametrize(
    ("first", "second", "outcome"),
    [
        ("<failure/>", "", "flaky"),
        ("<failure/>", "<error/>", "failed"),
        ("<failure/>", "<skipped/>", "failed"),
        ("<skipped/>", "", "passed"),
        ("", "", "passed"),
    ],
)
def test_a_test_in_two_files(first, second, outcome, tmp_path):
    suite(tmp_path, first, "1.xml")
    suite(tmp_path, second, "2.xml")
    assert [test.outcome for test in read_test_results([tmp_path]).tests] == [outcome]


def test_colours_and_printed_output_are_not_the_trace(tmp_path):
    body = "<failure>\x1b[31mboom\x1b[0m</failure><system-out>a.py:1: in f</system-out>"
    (test,) = read_test_results([suite(tmp_path, body)]).tests
    assert (test.message, test.frames) == ("boom", ())


def test_an_exception_that_was_being_handled_is_not_the_site(tmp_path):
    trace = "a.py:1: KeyError\n\nDuring handling of the above exception, another\n\na.py:3: OSError"
    assert site_of(tmp_path, trace, "a.py") == ("a.py", 3)


def test_a_failed_doctest_has_no_site(tmp_path):
    assert site_of(tmp_path, "/ci/a.py:2: DocTestFailure", "a.py") is None


def test_a_library_frame_is_not_our_namesake(tmp_path):
    trace = "\tat java.base/java.util.List.of(List.java:1)\n\tat app//org.Cart.add(Cart.java:3)"
    assert site_of(tmp_path, trace, "org/util/List.java", "org/Cart.java") == ("org/Cart.java", 3)
    trace = "goroutine 1 [running]:\nf()\n\t/sdk/src/runtime/panic.go:1\ng()\n\t/ci/a.go:3 +0x1"
    assert site_of(tmp_path, trace, "runtime/panic.go", "a.go") == ("a.go", 3)
    trace = "shop/a.py:3: in f\n../venv/lib/python3.12/site-packages/other/a.py:1: OSError"
    assert site_of(tmp_path, trace, "shop/a.py") == ("shop/a.py", 3)


@pytest.mark.parametrize(
    ("trace", "cause"),
    [
        ("a.py:1: OSError", r"could mean x/a\.py or y/a\.py"),
        ("x/a.py:2: OSError", "another revision"),
        ("x/a.py:99: OSError", "another revision"),
        ("b.py:1: OSError", "match no file"),
    ],
)
def test_a_doubtful_frame_gives_a_warning_and_no_site(trace, cause, tmp_path):
    with pytest.warns(InputWarning, match=cause):
        assert site_of(tmp_path, trace, "x/a.py", "y/a.py") is None


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ((REPORTS / "pytest.xml").read_text()[:900], "truncated"),
        ("<testsuites/>", "lists no tests"),
        ("<coverage/>", "not JUnit XML"),
        ('<!DOCTYPE testsuite [<!ENTITY e "x">]><testsuite name="&e;"/>', "declares entities"),
    ],
    ids=["truncated", "no tests", "coverage", "entity"],
)
def test_bad_input_names_its_cause(text, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        read_test_results([written(tmp_path, text)])
