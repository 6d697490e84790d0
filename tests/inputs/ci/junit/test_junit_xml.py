import os
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from sdpm_miner.errors import InputError, InputWarning, collect_warnings
from sdpm_miner.inputs.ci import streams
from sdpm_miner.inputs.ci.junit import read_test_results
from sdpm_miner.inputs.ci.junit.results import TRACE_LIMIT
from tests.inputs.ci.junit.writing import case, element, outcomes, read, suite, suites
from tests.shop import written

pytestmark = pytest.mark.filterwarnings("error")

GOOD = case("K", "t")


@pytest.mark.parametrize("status", ["disabled", "notrun"])
def test_a_disabled_test_has_not_passed(status, tmp_path):
    with pytest.warns(InputWarning, match="1 disabled test is left out: 'K::u'"):
        run = read(tmp_path, suite("s", GOOD, case("K", "u", status=status)))
    assert outcomes(run) == {"K::t": "passed", "K::u": "skipped"}


@pytest.mark.parametrize("class_name", ["test", "cart.totals"], ids=["Node 20", "Node 26"])
def test_a_namesake_in_one_of_nodes_suites_is_no_retry(tmp_path, class_name):
    facts = {"classname": class_name, "name": "adds %s", "file": "/ci/tests/cart.test.js"}
    cases = element("testcase", "<failure/>", **facts) + element("testcase", "", **facts)
    run = read(tmp_path, f"<testsuites>{suite('totals', cases)}</testsuites>")
    assert list(outcomes(run).values()) == ["failed", "passed"]


def test_a_todo_of_node_may_fail(tmp_path):
    todo = element("testcase", '<skipped type="todo"/><failure/>', classname="test", name="t")
    assert outcomes(read(tmp_path, suites("", todo))) == {"test::t": "skipped"}


@pytest.mark.parametrize(
    "report",
    [
        suites("", suite("s", GOOD), errors="2"),
        suites("", suite("s", GOOD), suite("broken", errors="1")),
        suite("s", GOOD, '<error message="no database"/>'),
    ],
)
def test_an_error_of_no_test_gets_a_warning(report, tmp_path):
    with pytest.warns(InputWarning, match="belongs to no test"):
        assert outcomes(read(tmp_path, report)) == {"K::t": "passed"}


def test_an_error_that_nested_suites_each_count_gets_none(tmp_path):
    broken = element("testcase", "<error/>", name="t")
    read(tmp_path, suites("", suite("", suite("b", broken, errors="1"), errors="1"), errors="1"))


@pytest.mark.parametrize("chunk", [*range(40, 52), 4096])
def test_forbidden_references_are_dropped_wherever_a_chunk_ends(chunk, tmp_path, monkeypatch):
    monkeypatch.setattr(streams, "CHUNK", chunk)
    failure = '<failure message="&#27;[1mcaf&#xE9;&#x001b;[0m&#0;&#xFFFF; &amp;#27;"/>'
    (test,) = read(tmp_path, suite("s", element("testcase", failure, name="t"))).tests
    assert test.message == test.trace == "café &#27;"


def test_a_long_trace_keeps_both_ends_and_every_frame(tmp_path):
    padding = "noise\n" * TRACE_LIMIT
    trace = f"start\n{padding}a.py:3: in f\n{padding}end"
    (test,) = read(tmp_path, suite("s", case("K", "t", trace))).tests
    assert (test.trace[:5], test.trace[-3:], test.frames) == ("start", "end", (("a.py", 3, ""),))
    assert len(test.trace) <= TRACE_LIMIT


@pytest.mark.parametrize(
    ("trace", "message"),
    [
        ("thread 't' panicked at src/a.rs:1:2:\nno price", "no price"),
        ("a_test.cc:4\nValue of: ok", "Value of: ok"),
        ("K::t\nTypeError: no price\n\n/w/A.php:3", "TypeError: no price"),
    ],
)
def test_a_message_says_why_and_not_where(trace, message, tmp_path):
    assert read(tmp_path, suite("s", case("K", "t", trace))).tests[0].message == message


@pytest.mark.parametrize(
    ("report", "file"),
    [
        (suite("s", case("K", "t", file="a.py"), file="b.py"), "a.py"),
        (suite("s", suite("rows", GOOD), file="/w/K.php"), "/w/K.php"),
        (suite("s", GOOD, filepath="spec/k.js"), "spec/k.js"),
        (suite("src/my cart.test.ts", GOOD), "src/my cart.test.ts"),
        (suite("Vue.js", GOOD), ""),
        (suite("example.org/shop/cart", GOOD), ""),
    ],
)
def test_a_tests_file(report, file, tmp_path):
    assert read(tmp_path, report).tests[0].file == file


@pytest.mark.parametrize("subset", ["[]", " [\n] "])
def test_a_doctype_that_declares_nothing_is_read(subset, tmp_path):
    report = f'<!DOCTYPE testsuite SYSTEM "t.dtd"{subset}>{suite("s", "<!-- c -->", GOOD)}'
    assert outcomes(read(tmp_path, report)) == {"K::t": "passed"}


@pytest.mark.parametrize("markup", ['<!ENTITY % e "x">', '<!ATTLIST a b CDATA "c">', "%e;"])
def test_a_doctype_that_holds_markup_is_refused(markup, tmp_path):
    with pytest.raises(InputError, match="declares entities"):
        read(tmp_path, f"<!DOCTYPE testsuite [ {markup} ]>{suite('s', GOOD)}")


@contextmanager
def without_privilege():
    """Root may read any folder, so it acts as an ordinary user meanwhile."""
    user = os.geteuid()
    os.seteuid(user or 65534)
    try:
        yield
    finally:
        os.seteuid(user)


@pytest.mark.skipif(os.name != "posix", reason="needs a folder's permission bits")
@pytest.mark.parametrize("mode", [0, 0o444])
@pytest.mark.parametrize("pattern", ["", "*", "*/r.xml", "**/*.xml"])
def test_a_folder_that_cannot_be_read_is_named(pattern, mode):
    with without_privilege(), tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        written(folder, suite("s", GOOD), "open/r.xml")
        locked = written(folder, suite("s", case("K", "u", "boom")), "locked/r.xml")
        locked.parent.chmod(mode)
        with collect_warnings() as warnings:
            assert outcomes(read_test_results([folder / pattern])) == {"K::t": "passed"}
        for source in (locked, locked.parent):
            with pytest.raises(InputError, match=r"locked': Permission denied"):
                read_test_results([source])
        locked.parent.chmod(0o700)
    (warning,) = warnings
    assert warning.startswith(f"Cannot read the folder '{locked.parent}'")


@pytest.mark.parametrize(
    ("declared", "actual"),
    [("utf8", "utf-8"), ("UTF-16", "utf-8"), ("utf-8", "utf-16"), ("ISO-8859-1", "latin-1")],
)
def test_a_declared_encoding_holds_only_if_it_can(declared, actual, tmp_path):
    text = f"<?xml version='1.0' encoding='{declared}'?>\n" + suite("s", case("K", "café"))
    assert outcomes(read(tmp_path, text.encode(actual))) == {"K::café": "passed"}
