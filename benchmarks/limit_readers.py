"""For `limits.py`: the readers of verdicts, owners, changelogs, and reports that name tests."""

import sqlite3
from contextlib import closing
from itertools import chain

from limit_inputs import CODE, MIB, Limit, analyze, given

from sdpm_miner.inputs.records.verdict_files import CodeMark, Event, EventKind, write_event


def verdicts(folder, count, text=""):
    """Each is of code that is gone, so that it is searched for in vain."""
    for n in range(count):
        code = CodeMark("a.py", f"f{n}", 1, 2, "0" * 40, "0" * 40, f"{n:024x}", f"{n:08x} -")
        write_event(Event(EventKind.DEFECT, "a", f"Wrong{text}", line=1, code=code), folder / "v")
    return [*analyze(folder), f"--inspections={folder / 'v'}"]


def verdict_bytes(folder, size):
    return verdicts(folder, 1, " x" * (size // 2))


def owners(folder, size, path=".github/CODEOWNERS"):
    rules = "".join(
        f"**/p{n:07}/*a*{n % 97:02}*.py @team{n % 1000:03}\n" for n in range(size // 32)
    )
    files = {f"src/p{n:07}/a{n % 97:02}.py": CODE for n in range(1000)}
    return [*analyze(folder, files | {path: rules}), "--level=owner"]


def gitlab_owners(folder, size):
    return owners(folder, size, ".gitlab/CODEOWNERS")


def changelog(folder, size):
    old = "".join(f"- Mend the case {n:07}\n" for n in range(size // 24))
    trees = (
        {
            "a.py": CODE.replace("1", str(n)),
            "CHANGELOG.md": "## Fixed\n" + f"- Crash {n}\n" * n + old,
        }
        for n in range(4)
    )
    return analyze(folder, *trees, message="Adjust the size")


def trx(folder, results):
    parts = chain(["<TestRun><Results>"], results, ["</Results></TestRun>"])
    return given(folder, "--test-results", parts)


def trx_tests(folder, count):
    result = '<UnitTestResult testId="{0}" testName="Adds{0}" outcome="Passed"/>\n'
    return trx(folder, map(result.format, range(count)))


def trx_depth(folder, depth):
    start = '<UnitTestResult testName="Adds" outcome="Passed"><InnerResults>'
    return trx(folder, [start * depth, "</InnerResults></UnitTestResult>" * depth])


def trx_trace(folder, size):
    start = '<UnitTestResult testName="Adds" outcome="Failed"><Output><ErrorInfo><StackTrace>'
    frames = ["   at Shop.Till.Add(Int32 size) in /a.py:line 2\n" * 1000] * (size // 48_000)
    return trx(folder, [start, *frames, "</StackTrace></ErrorInfo></Output></UnitTestResult>"])


def failures(folder, count):
    tree = {f"a{n}.py": CODE for n in range(count)}
    cases = "".join(
        f'<testcase name="test_{n}"><failure message="E{n}">Traceback (most recent call last):\n'
        f'  File "a{n}.py", line 2, in part\nKeyError</failure></testcase>'
        for n in range(count)
    )
    (folder / "junit.xml").write_text(f"<testsuite>{cases}</testsuite>")
    return [*analyze(folder, tree), f"--test-results={folder / 'junit.xml'}"]


def located(folder, report):
    """The file has 80,000 lines, so a test that runs its last needs 10,000 bytes."""
    (folder / "junit.xml").write_text(
        '<testsuite><testcase name="test_0"><failure message="no"/></testcase></testsuite>'
    )
    clone = analyze(folder, {"a.py": CODE + "\n" * 79_997 + "x = 1\n"})[1]
    reports = [f"--test-results={folder / 'junit.xml'}", f"--coverage={report}"]
    return ["locate", clone, "--rev=HEAD", "--jobs=1", *reports]


def lcov_by_test(folder, size):
    record = "TN:test_{}\nSF:a.py\nDA:2,1\nDA:80000,1\nend_of_record\n"
    (folder / "lcov.info").write_text("".join(map(record.format, range(size // 10_000))))
    return located(folder, folder / "lcov.info")


def data_file_by_test(folder, size):
    tests = range(size // 10_000)
    with closing(sqlite3.connect(folder / ".coverage")) as database, database:
        database.executescript("""
            CREATE TABLE coverage_schema (version); INSERT INTO coverage_schema VALUES (7);
            CREATE TABLE file (id, path); INSERT INTO file VALUES (1, 'a.py');
            CREATE TABLE context (id, context);
            CREATE TABLE line_bits (file_id, context_id, numbits);
            CREATE TABLE arc (file_id, context_id, fromno, tono);""")
        database.executemany("INSERT INTO context VALUES (?, ?)", ((n, f"test_{n}") for n in tests))
        database.executemany("INSERT INTO arc VALUES (1, ?, 2, 80000)", zip(tests))
    return located(folder, folder / ".coverage")


LIMITS = [
    Limit("verdicts: 4 MiB a file", verdict_bytes, 4 * MIB - 1000, 100 * MIB, 2, "too large"),
    Limit("verdicts: any number", verdicts, 1000, 20_000),
    Limit("owners: 3 MB on GitHub", owners, 2_990_000, 15_000_000, 0, "3 MB"),
    Limit("owners: 16 MiB on GitLab", gitlab_owners, 16_000_000, 50_000_000, 0, "16 MB"),
    Limit("changelog: 2 MiB", changelog, 2 * MIB - 1000, 50 * MIB),
    Limit("TRX: any number of tests", trx_tests, 10_000, 500_000),
    Limit("TRX: any nesting", trx_depth, 10, 100_000),
    Limit("TRX: any length of a trace", trx_trace, 48_000, 100_000_000),
    Limit("report: 100 groups of failures", failures, 99, 5000),
    Limit("by test: 640 MB from lcov", lcov_by_test, 630_000_000, 5 * 10**9, 0, "640 MB"),
    Limit("by test: 640 MB from .coverage", data_file_by_test, 630_000_000, 5 * 10**9, 0, "640 MB"),
]
