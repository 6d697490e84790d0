from datetime import UTC, datetime

import pytest

from sdpm_miner.errors import InputError, InputWarning
from tests.inputs.ci.junit.writing import element, outcomes, read

pytestmark = pytest.mark.filterwarnings("error")

STACK = (
    "   at Shop.Till.Add(Int32 n) in C:\\my work\\src\\Till.cs:line 4&#xD;\n"
    "   at Shop.TillTests.Adds(Int32 n) in C:\\my work\\tests\\TillTests.cs:line 9"
)
OUTPUT = (
    "<Output><StdOut>hello</StdOut><ErrorInfo><Message>Overflow&#xD;\nby 1</Message>"
    f"<StackTrace>{STACK}</StackTrace></ErrorInfo></Output>"
)


def result(name, outcome, *inside):
    return element("UnitTestResult", *inside, testName=name, outcome=outcome, testId="1")


def trx(*results, assembly="shop.dll", errors=()):
    method = element("TestMethod", className="Shop.TillTests, Shop, Version=1.0", name="Adds")
    infos = (element("RunInfo", element("Text", text), outcome="Error") for text in errors)
    return element(
        "TestRun",
        element("Times", start="2025-03-04T10:00:00.1234567+02:00"),
        element("Results", *results),
        element("TestDefinitions", element("UnitTest", method, id="1", storage=f"c:\\{assembly}")),
        element("ResultSummary", element("RunInfos", *infos)),
    )


def test_a_failure_is_read_in_full(tmp_path):
    name = "Shop.TillTests.Adds(n: 1)"
    run = read(tmp_path, trx(result(name, "Failed", OUTPUT), errors=[f"[xUnit.net] {name} [FAIL]"]))
    (test,) = run.tests
    assert (test.id, test.outcome) == ("Shop.TillTests::Adds(n: 1)", "failed")
    assert (test.name, test.group, test.message) == (name, "Shop.TillTests", "Overflow")
    assert [frame.line for frame in test.frames] == [4, 9]
    assert test.file == test.frames[1].path == "C:\\my work\\tests\\TillTests.cs"
    assert test.trace == f"Overflow\r\nby 1\n{STACK}".replace("&#xD;", "\r")
    assert run.started == datetime(2025, 3, 4, 8, 0, 0, 123456, tzinfo=UTC)


@pytest.mark.parametrize(
    ("stated", "outcome"),
    [("Passed", "passed"), ("Timeout", "failed"), ("NotExecuted", "skipped")],
)
def test_outcomes(stated, outcome, tmp_path):
    assert read(tmp_path, trx(result("Adds", stated))).tests[0].outcome == outcome


def test_rows_count_and_their_summary_does_not(tmp_path):
    rows = element("InnerResults", result("Adds", "Failed", OUTPUT), result("Adds", "Passed"))
    assert outcomes(read(tmp_path, trx(result("Adds", "Failed", rows)))) == {
        "Shop.TillTests::Adds": "failed",
        "Shop.TillTests::Adds #2": "passed",
    }


def test_a_rerun_is_flaky_and_another_assembly_is_not(tmp_path):
    failed, passed = trx(result("Adds", "Failed")), result("Adds", "Passed")
    assert outcomes(read(tmp_path, failed, trx(passed))) == {"Shop.TillTests::Adds": "flaky"}
    assert outcomes(read(tmp_path, failed, trx(passed, assembly="web.dll"))) == {
        "shop.dll::Shop.TillTests::Adds": "failed",
        "web.dll::Shop.TillTests::Adds": "passed",
    }


def test_what_did_not_finish_gets_a_warning(tmp_path):
    with pytest.warns(InputWarning, match="belongs to no test .'The host died'"):
        read(tmp_path, trx(result("Adds", "Passed"), errors=["The host died"]))
    with pytest.warns(InputWarning, match="left out: 'Adds'"):
        assert read(tmp_path, trx(result("Adds", "Aborted"))).tests[0].outcome == "skipped"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (trx(result("Adds", "Passed"))[:-30], "truncated"),
        (trx(), "lists no tests"),
        (trx("<UnitTestResult/>"), "'testName' is missing"),
    ],
    ids=["truncated", "no tests", "no name"],
)
def test_bad_input_names_its_cause(text, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)
