"""For `limits.py`: each limit, and a function that writes an input of some size for it.

A function returns the arguments of the command that reads its input.
"""

import json
import subprocess
import zipfile
from collections.abc import Callable, Iterable
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import openpyxl

MIB = 2**20
CODE = "def part(size):\n    return size + 1\n"


class Limit(NamedTuple):
    """`code` and `words` are the exit code and a part of the output past the limit.

    `holds` tells from the folder and the size whether a run left what it should.
    """

    name: str
    write: Callable[[Path, int], list[str]]
    under: int
    over: int
    code: int = 0
    words: str = ""
    holds: Callable[[Path, int], bool] | None = None


def analyze(folder: Path, *trees: dict[str, str], message: str = "Fix a crash") -> list[str]:
    """A repository with a commit for each tree."""
    stream = []
    for number, tree in enumerate(trees or [{"a.py": CODE}]):
        stream.append(f"commit refs/heads/main\ncommitter a <a@example.org> {10**9 + number} +0000")
        stream += [f"data {len(message)}\n{message}", "deleteall"]
        stream += [f"M 644 inline {path}\ndata {len(text)}\n{text}" for path, text in tree.items()]
    return imported(folder, stream)


def imported(folder: Path, stream: list[str]) -> list[str]:
    """A repository from commands of `git fast-import`."""
    git = ["git", "-c", "pack.compression=1", "-C", folder]
    subprocess.run([*git, "init", "-q", "--bare", "-b", "main", "clone"], check=True)
    importer = [*git, "-C", "clone", "fast-import", "--quiet"]
    subprocess.run(importer, input="\n".join([*stream, ""]).encode(), check=True)
    return ["analyze", str(folder / "clone"), "--jobs=1"]


def given(folder: Path, option: str, parts: Iterable[str]) -> list[str]:
    with (folder / "input").open("w") as file:
        file.writelines(parts)
    return [*analyze(folder), f"{option}={folder / 'input'}"]


def statements(count: int, name: str = "total") -> str:
    """Each has 64 bytes."""
    return "".join(f"{name}_{n} = add(size, {n})".ljust(63) + "\n" for n in range(count))


def blob(folder, size):
    text = statements(size // 64)
    return analyze(folder, {"a.py": text}, {"a.py": text.replace("add", "sub", 1)})


def parsed_file(folder, size):
    return analyze(
        folder, {"a.py": (CODE + statements(16).replace("total", "    t")) * (size // 1100)}
    )


def nesting(folder, depth):
    return analyze(folder, {"a.js": "run(function () {\n" * depth + "});\n" * depth})


def slow_parse(folder, depth):
    """lizard's time grows with the square of the depth."""
    return analyze(folder, {"a.cpp": "namespace a {\n" * depth + "}\n" * depth})


def line(folder, length):
    trees = ({"a.py": f"{statements(99)}x = [{gap * (length // 3)}]\n"} for gap in ("10,", "10, "))
    return analyze(folder, *trees)


def minified(folder, length):
    return analyze(folder, {"a.js": f"{'f(a);' * (length // 5)}\n" * 20})


def hunk(folder, lines):
    return analyze(folder, *({"a.py": statements(lines, name)} for name in ("total", "amount")))


def renames(folder, files):
    trees = (
        {f"{name}{n}.sql": f"select {n * 7919} from stock;\n-- {name}\n" for n in range(files)}
        for name in ("a", "b")
    )
    return analyze(folder, *trees)


def message(folder, length):
    return analyze(folder, message="fix (#1 " * (length // 8))


def subject(folder, length):
    return analyze(folder, message="Merge " + "[a " * (length // 3))


def settings(folder, size):
    fixes, others = ([f"{kind}{n:06x}" for n in range(size // 23)] for kind in "ab")
    return analyze(folder, {"a.py": CODE, "sdpm.toml": f"fixes = {fixes}\nnot_fixes = {others}\n"})


def table(folder, rows, columns=0, cell="x"):
    header = "change_set,inspection_defects" + "".join(f",c{n}" for n in range(columns))
    rest = f",{cell}" * columns
    lines = (f"a{n:09x},1{rest}\n" for n in range(rows))
    return given(folder, "--inspections", chain([header, "\n"], lines))


def table_bytes(folder, size):
    return table(folder, size // 10_020, 1, "x" * 10_000)


def table_columns(folder, count):
    return table(folder, 2, count - 2)


def table_cells(folder, count):
    return table(folder, count // 1000, 998)


def table_lines(folder, count):
    return given(folder, "--inspections", ["change_set,inspection_defects\n#1,1", "\n" * count])


def workbook(folder, elements):
    book = openpyxl.Workbook()
    book.active.append(["change_set", "inspection_defects"])
    book.active.append(["#1", 1])
    book.save(folder / "small.xlsx")
    rows = b"<row><c/><c/></row>" * (elements // 3)
    with (
        zipfile.ZipFile(folder / "small.xlsx") as small,
        zipfile.ZipFile(folder / "large.xlsx", "w", zipfile.ZIP_DEFLATED) as large,
    ):
        for name in small.namelist():
            large.writestr(name, small.read(name).replace(b"</sheetData>", rows + b"</sheetData>"))
    return [*analyze(folder), f"--inspections={folder / 'large.xlsx'}"]


def json_table(folder, extra):
    row = ['[{"change_set": "#1", "inspection_defects": 1, "extra": ', extra, "}]"]
    return given(folder, "--inspections", row)


def json_values(folder, count):
    return json_table(folder, json.dumps([0] * count))


def json_depth(folder, depth):
    return json_table(folder, '{"a":' * depth + "1" + "}" * depth)


def report(folder, size):
    """Mostly the output of a test, since `coverage_reading.py` measures dense reports."""
    output = ["x" * 1023 + "\n"] * (size // 1024)
    start = '<testsuite><testcase name="a"><system-out>'
    return given(folder, "--test-results", [start, *output, "</system-out></testcase></testsuite>"])


def report_entry(folder, size):
    start = '{"meta": {}, "files": {"a.py": {"missing_lines": [], "executed_lines": ['
    return given(folder, "--coverage", [start, "1, " * (size // 3), "2]}}}"])


def report_tag(folder, size):
    parts = ['<testsuite><testcase name="', "x" * size, '"/></testsuite>']
    return given(folder, "--test-results", parts)


def entities(folder, depth):
    levels = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(depth))
    start, name = (
        (f'<!DOCTYPE testsuite [<!ENTITY e0 "x">{levels}]>', f"&e{depth};") if depth else ("", "a")
    )
    return given(
        folder, "--test-results", [start, f'<testsuite><testcase name="{name}"/></testsuite>']
    )


def phases(folder, count):
    (folder / "plan.toml").write_text(
        "function_points = 9\n"
        + "".join(f'[[phases]]\nname = "p{n}"\nactivity = "coding"\n' for n in range(count))
    )
    return ["lifecycle", str(folder / "plan.toml")]


LIMITS = [
    Limit("source: 16 MiB a file", blob, 16 * MIB - 64, 100 * MIB, 0, "over 16 MiB"),
    Limit("source: 2 MiB to parse", parsed_file, 2 * MIB - 50_000, 8 * MIB, 0, "Too large"),
    Limit("source: nesting", nesting, 100, 20_000, 0, "deeply nested"),
    Limit("source: 30 seconds to parse", slow_parse, 8000, 100_000, 0, "slow"),
    Limit("source: 400 characters a line", line, 390, 1_000_000),
    Limit("source: a mean line of 300", minified, 295, 500_000, 0, "No source files"),
    Limit("history: 30 by 30 lines a hunk", hunk, 30, 50_000),
    Limit("history: 5,000 renames", renames, 4990, 12_000),
    Limit("history: 100,000 characters a message", message, 99_000, 50_000_000),
    Limit("history: 1,000 characters a subject", subject, 990, 1_000_000),
    Limit("settings: 1 MB", settings, 999_000, 10_000_000, 2, "1 MB"),
    Limit("table: 128 MB", table_bytes, 127_000_000, 400_000_000, 2, "128 MB"),
    Limit("table: 1,000,000 rows", table, 999_000, 4_000_000, 2, "1,000,000"),
    Limit("table: 5,000 columns", table_columns, 4990, 2_000_000, 2, "5,000"),
    Limit("table: 10,000,000 cells", table_cells, 9_990_000, 50_000_000, 2, "10,000,000"),
    Limit("table: 5,000,000 lines", table_lines, 4_990_000, 100_000_000, 2, "5,000,000"),
    Limit("table: 2,000,000 xlsx elements", workbook, 1_990_000, 12_000_000, 2, "xlsx"),
    Limit("table: 5,000,000 JSON values", json_values, 4_990_000, 40_000_000, 2, "5,000,000"),
    Limit("table: 32 JSON levels", json_depth, 29, 1_000_000, 2, "32 levels"),
    Limit("report: 1,024 MB", report, 1_020_000_000, 1_500_000_000, 2, "1024 MB"),
    Limit("report: 64 MB a JSON entry", report_entry, 63_000_000, 300_000_000, 2, "64 MB"),
    Limit("report: 16 MB a tag", report_tag, 15_000_000, 200_000_000, 2, "16 MB"),
    Limit("report: no XML entities", entities, 0, 12, 2, "entit"),
    Limit("lifecycle: 1,000 phases", phases, 1000, 20_000, 2, "1,000"),
]
