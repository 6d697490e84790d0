"""Reading which tests ran each line: peak memory, and CPU time against a bare pass.

    python benchmarks/coverage_by_test.py --tests 20000 [FORMAT...]

The source is 200,000 lines of Python in 400 files. Each test runs one function of 8 statements in
each of `--reach` files. Our time includes matching paths and parsing the source. The bare pass
keeps nothing: it steps through SQLite's rows or ijson's events, or splits lines into fields.
"""

import json
import multiprocessing
import random
import resource
import sqlite3
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from itertools import pairwise
from pathlib import Path

import click
from coverage_reading import TIME_LIMIT, parse_barely

from sdpm_miner.collector import collect_rarely
from sdpm_miner.inputs.ci.coverage import read_coverage_by_test
from sdpm_miner.inputs.ci.path_matching import RepositoryFiles

MEMORY_LIMIT = 1024  # megabytes
PATHS = [f"src/part{n // 20}/file{n}.py" for n in range(400)]
FUNCTION = [
    "def price(items):",
    '    """Add the items up."""',
    "    total = 0",
    "    for item in items:",
    "        # Gifts are free.",
    "        if item.is_sold:",
    "            total += cost(",
    "                item,",
    "            )",
    "        else:",
    "            gifts.append(item)",
    "",
    "    if total > limit:",
    "        total = limit",
    "    return total",
    *[""] * 5,
]
FUNCTIONS, RUN = 25, (3, 4, 6, 7, 11, 13, 14, 15)
SOURCE = FUNCTION * FUNCTIONS
LINES = [[number * len(FUNCTION) + line for line in RUN] for number in range(FUNCTIONS)]
EMPTY = Path(__file__).parents[1] / "fixtures" / "contexts" / "reports" / "lines.coverage"
# The files that a test reaches by default. The other formats are larger, and may have 1 GB.
REACH = {"line_bits": 100, "arc": 25, "json": 10, "lcov": 25, "folder": 10}


def runs(tests: int, reach: int) -> Iterator[tuple[int, int, list[int]]]:
    chance = random.Random(0)
    for test in range(tests):
        for file in chance.sample(range(len(PATHS)), reach):
            yield test, file, chance.choice(LINES)


def context(test: int) -> str:
    return f"tests/test_part{test // 50}.py::test_case_{test}|run"


def write_data_file(report: Path, name: str, tests: int, reach: int) -> None:
    report.write_bytes(EMPTY.read_bytes())
    with closing(sqlite3.connect(report)) as database, database:
        database.executescript("DELETE FROM line_bits; DELETE FROM file; DELETE FROM context")
        database.execute("PRAGMA cache_size = -200000")
        database.executemany("INSERT INTO file VALUES (?, ?)", enumerate(PATHS))
        database.executemany(
            "INSERT INTO context VALUES (?, ?)", enumerate(map(context, range(tests)))
        )
        if name == "arc":
            arcs = ((f, t, *arc) for t, f, lines in runs(tests, reach) for arc in pairwise(lines))
            database.executemany("INSERT INTO arc VALUES (?, ?, ?, ?)", arcs)
        else:
            bits = {
                lines[0]: sum(1 << n for n in lines).to_bytes(lines[-1] // 8 + 1, "little")
                for lines in LINES
            }
            rows = ((file, test, bits[lines[0]]) for test, file, lines in runs(tests, reach))
            database.executemany("INSERT INTO line_bits VALUES (?, ?, ?)", rows)


def write_report(report: Path, name: str, tests: int, reach: int) -> None:
    if name in ("line_bits", "arc"):
        write_data_file(report, name, tests, reach)
    elif name == "json":
        by_line: list[dict[int, list[str]]] = [defaultdict(list) for _ in PATHS]
        for test, file, lines in runs(tests, reach):
            for line in lines:
                by_line[file][line].append(context(test))
        files = {
            path: {"executed_lines": sorted(found), "missing_lines": [], "contexts": found}
            for path, found in zip(PATHS, by_line, strict=True)
        }
        report.write_text(json.dumps({"meta": {}, "files": files}))
    else:
        texts: dict[int, str] = defaultdict(str)
        for test, file, lines in runs(tests, reach):
            rows = "".join(f"DA:{line},1\n" for line in lines)
            texts[test] += f"TN:case_{test}\nSF:{PATHS[file]}\n{rows}end_of_record\n"
        if name == "lcov":
            report.write_text("".join(texts.values()))
        else:
            report.mkdir()
            for test, text in texts.items():
                (report / f"case_{test}.info").write_text(text)


def pass_barely(report: Path, name: str) -> None:
    if name in ("line_bits", "arc"):
        with closing(sqlite3.connect(report)) as database:
            for _ in database.execute(f"SELECT * FROM {name}"):
                pass
    else:
        for path in report.iterdir() if name == "folder" else [report]:
            parse_barely(path, "coverage.py" if name == "json" else "lcov")


def measure(report: Path, name: str, rows: int) -> tuple[float, float, float]:
    """Our seconds, our peak megabytes, and the bare pass's seconds."""
    collect_rarely()  # as the command line does
    start = time.process_time()
    _, found = read_coverage_by_test([report], RepositoryFiles(PATHS, bool, lambda _: SOURCE))
    ours = time.process_time() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    assert found is not None
    assert sum(len(each.tests) for each in found.files.values()) == rows
    start = time.process_time()
    pass_barely(report, name)
    return ours, peak / (2**20 if sys.platform == "darwin" else 2**10), time.process_time() - start


@click.command(help=__doc__)
@click.option("--tests", default=20_000, show_default=True)
@click.option("--reach", type=click.IntRange(1, len(PATHS)), help="Files that each test runs.")
@click.argument("formats", nargs=-1, type=click.Choice(list(REACH)))
def main(tests: int, reach: int | None, formats: tuple[str, ...]) -> None:
    is_met = True
    for name in formats or REACH:
        files = reach or REACH[name]
        fresh = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1)
        with tempfile.TemporaryDirectory() as folder, fresh:
            report = Path(folder, "report")
            fresh.submit(write_report, report, name, tests, files).result()
            ours, peak, bare = fresh.submit(measure, report, name, tests * files).result()
        click.echo(f"{name:12}{ours:6.1f} s, {ours / bare:.2f} times the bare pass, {peak:.0f} MB")
        is_met &= ours <= TIME_LIMIT * bare and peak <= MEMORY_LIMIT
    sys.exit(not is_met)


if __name__ == "__main__":
    main()
