import pytest

from sdpm_miner.errors import InputWarning
from sdpm_miner.inputs.ci.junit import failure_sites
from sdpm_miner.inputs.ci.junit.stack_traces import frames_of
from tests.inputs.ci.junit.writing import case, read, suite
from tests.shop import files_of

pytestmark = pytest.mark.filterwarnings("error")

CODE = "x = 1\n" * 9
TRACES = {
    "Jest's cause": (
        "Error: a\n    at f (/w/a.js:5:1)\n\n[cause]: Error: b\n    at g (/w/b.js:2:1)",
        "/w/b.js:2 /w/a.js:5",
    ),
    "Node's causes": (
        "Error: a {\n  cause: Error: b\n      at f (/w/a.js:5:1) {\n"
        "    [cause]: Error: c\n        at /w/b.js:2:1\n        at run (node:internal/t:7:2)\n}",
        "/w/b.js:2 /w/a.js:5",
    ),
    "Vitest": (
        "Error: a\n \u276f new Till src/a.ts:5:1\n \u276f a.test.ts:3:9\n"
        "Caused by: Error: b\n \u276f pay src/b.ts:2:1",
        "src/b.ts:2 src/a.ts:5 a.test.ts:3",
    ),
    "Babel": (
        "SyntaxError: /w/a.js: Missing semicolon. (4:7)\n    at Object.f (/w/b.js:1:1)",
        "/w/a.js:4 /w/b.js:1",
    ),
    "Python's syntax error": (
        'E     File "/w/b.py", line 2\nE       def\nE   SyntaxError: no\n\na.py:1: SyntaxError',
        "/w/b.py:2 a.py:1",
    ),
    "a file that a message quotes": ('E     File "/w/b.py", line 2\n\na.py:1: OSError', "a.py:1"),
    "Python in one line": ("/w/a.py:4: KeyError: 'price'", "/w/a.py:4"),
    "Rust's backtrace": (
        "thread 't' (77) panicked at src/a.rs:2:5:\nno\nstack backtrace:\n   0: core::panic\n"
        "      at /rustc/1f/library/core/src/option.rs:9:1\n   1: a::f\n      at ./src/a.rs:2:5\n"
        "   2: t\n      at ./tests/t.rs:6:1",
        "src/a.rs:2 tests/t.rs:6",
    ),
    "older Rust": ("thread 't' panicked at 'left\n right', src/a.rs:2:5", "src/a.rs:2"),
    "xUnit's inner exception": (
        "   at A.F(Int32 n) in /w/A.cs:line 5\n----- Inner Stack Trace -----\n"
        "   at System.Math.Abs(Int32 n)\n   at B.<G>d__1.MoveNext() in /w/B.cs:line 2",
        "/w/B.cs:2 /w/A.cs:5",
    ),
    "NUnit's inner exception": (
        "   at A.F() in /w/A.cs:line 5\n--IOException\n   at B.G() in /w/B.cs:line 2",
        "/w/B.cs:2 /w/A.cs:5",
    ),
    ".NET in German": ("   bei A.F(String[] a) in C:\\w\\A.cs:Zeile 5.", "C:\\w\\A.cs:5"),
    "PHPUnit": (
        "T::t\nError: a\n\n/w/A.php:5\n/w/T.php:9\n\nCaused by\nError: b\n\n/w/B.php:2",
        "/w/B.php:2 /w/A.php:5 /w/T.php:9",
    ),
    "RSpec": (
        "KeyError:\n  no\n./lib/a.rb:2:in `fetch'\n./spec/a_spec.rb:7:in 'block in <top>'",
        "./lib/a.rb:2 ./spec/a_spec.rb:7",
    ),
    "Minitest": ("Failure:\ntest_a(T) [test/a_test.rb:7]:\nExpected 1", "test/a_test.rb:7"),
    "GoogleTest": ("/w/a_test.cc:12\nValue of: ok\n  Actual: false", "/w/a_test.cc:12"),
    "Catch2": ("FAILED:\n  REQUIRE( ok )\nat /w/a_test.cpp:12", "/w/a_test.cpp:12"),
    "Go without roots": (
        "goroutine 6 [running]:\nsort.Sort(...)\n\tsort/sort.go:4 +0x1\n"
        "x.io/y.F()\n\tx.io/y@v1.0.0/y.go:3\nm/a.F()\n\tm/a/a.go:2\nm/a.TestA()\n\tm/a/a_test.go:8",
        "m/a/a.go:2 m/a/a_test.go:8",
    ),
    "Go's race": (
        "WARNING: DATA RACE\nWrite at 0x1 by goroutine 9:\n  runtime.mapassign()\n"
        "      /sdk/src/runtime/map.go:1 +0x0\n  m/a.F()\n      /w/a/a.go:2 +0x1\n\n"
        "Previous read at 0x1 by goroutine 8:\n  m/a.G()\n      /w/a/a.go:7 +0x1\n\n"
        "Goroutine 9 (running) created at:\n  m/a.H()\n      /w/a/a.go:9 +0x1",
        "/w/a/a.go:2 /w/a/a.go:7",
    ),
    "Go's timeout": (
        "panic: test timed out after 9s\n\ngoroutine 3 [select]:\nm/a.Idle()\n\t/w/a/a.go:9\n\n"
        "goroutine 4 [chan receive]:\nm/a.TestA(0x1)\n\t/w/a/a_test.go:3\n\n"
        "goroutine 5 [sleep]:\ntime.Sleep(0x1)\n\t/sdk/src/runtime/time.go:1\n"
        "m/a.F()\n\t/w/a/a.go:2\nm/a.TestA.func1(0x1)\n\t/w/a/a_test.go:4\n"
        "testing.tRunner()\n\t/sdk/src/testing/testing.go:1",
        "/w/a/a.go:2 /w/a/a_test.go:4",
    ),
    "Go's compiler": ("# m/a\na/a.go:4:2: undefined: x\nFAIL\tm/a [build failed]", "a/a.go:4"),
}


def sites_of(folder, texts, *traces):
    cases = (case("K", str(number), trace) for number, trace in enumerate(traces))
    return list(failure_sites(read(folder, suite("s", *cases)), files_of(texts)).values())


@pytest.mark.parametrize("kind", TRACES)
def test_frames_come_deepest_first(kind):
    trace, expected = TRACES[kind]
    assert " ".join(f"{f.path}:{f.line}" for f in frames_of(trace, "m/a", "TestA/b")) == expected


@pytest.mark.parametrize(
    ("path", "package", "is_ours"),
    [
        ("src/main/kotlin/pay/Till.kt", "org.shop.pay", True),
        ("src/org.shop.pay/Till.kt", "org.shop.pay", True),
        ("src/main/kotlin/pay/Till.kt", "org.bank.pay", False),
        ("src/my/org/shop/pay/Till.kt", "my.org.shop.pay", False),
    ],
)
def test_a_class_is_found_by_the_package_that_it_declares(path, package, is_ours, tmp_path):
    trace = "\tat org.shop.pay.Till.add(Till.kt:3)\n\tat org.Main.run(Main.kt:2)"
    texts = {path: f"package {package}\n{CODE}", "org/Main.kt": CODE}
    assert sites_of(tmp_path, texts, trace) == [(path, 3) if is_ours else ("org/Main.kt", 2)]


def test_an_assertion_in_a_kotlin_test_is_not_called_foreign(tmp_path):
    texts = {"src/test/kotlin/TillTest.kt": CODE}
    assert sites_of(tmp_path, texts, "\tat org.shop.TillTest.adds(TillTest.kt:3)") == []


def test_inlined_kotlin_is_named_as_a_cause_of_a_line_past_the_end(tmp_path):
    with pytest.warns(InputWarning, match="inlined"):
        assert sites_of(tmp_path, {"a/B.kt": CODE}, "\tat a.B.f(B.kt:40)") == []


@pytest.mark.parametrize(
    ("trace", "namesake", "ours"),
    [
        ("/w/vendor/x/y/src/A.php:1\n/w/src/B.php:2", "src/A.php", "src/B.php"),
        ("/g/gems/x-1.2.0/lib/a.rb:1:in 'f'\n./lib/b.rb:2:in 'g'", "lib/a.rb", "lib/b.rb"),
        (
            "thread 't' panicked at /h/.cargo/registry/x-1/src/lib.rs:1:1:\n   at ./src/b.rs:2:1",
            "src/lib.rs",
            "src/b.rs",
        ),
    ],
)
def test_a_library_is_not_our_namesake(trace, namesake, ours, tmp_path):
    assert sites_of(tmp_path, {namesake: CODE, ours: CODE}, trace) == [(ours, 2)]


def test_absolute_frames_are_matched_beside_relative_ones(tmp_path):
    texts = dict.fromkeys(("app/a.py", "app/b.py", "app/c.py"), CODE)
    traces = ("app/a.py:1: in f\napp/b.py:2: OSError", '  File "/w/app/c.py", line 3, in f')
    assert sites_of(tmp_path, texts, *traces) == [("app/b.py", 2), ("app/c.py", 3)]
    stranger = '  File "/opt/other/c.py", line 3, in f'
    assert sites_of(tmp_path, texts, traces[0], stranger) == [("app/b.py", 2)]
