"""Reading a large coverage report: peak memory, and CPU time against a bare streaming parse.

    python benchmarks/coverage_reading.py --megabytes 200 [FORMAT...]

The report lists a generated repository of 2,500 lines a megabyte, once for each of as many machines
as fill the size. Our time includes matching paths and checking line numbers against the source. The
bare parse keeps nothing: ElementTree's iterparse, ijson's events, or splitting lines into fields.
"""

import json
import multiprocessing
import re
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import count
from pathlib import Path
from xml.etree.ElementTree import iterparse

import click
import ijson

from sdpm_miner.inputs.ci.coverage import LineState, read_coverage
from sdpm_miner.inputs.ci.path_matching import RepositoryFiles

MEMORY_LIMIT = 300  # megabytes
TIME_LIMIT = 2  # times the bare parse
FILES_A_MEGABYTE = 5
SOURCE = ["// Adds the next item.", *["total += price(items[next], 1);"] * 3, ""] * 100
HITS = {line: line % 4 for line, text in enumerate(SOURCE, 1) if text.startswith("total")}


def each(template: str, separator: str = "") -> str:
    return separator.join(template.format(line=line, hits=hits) for line, hits in HITS.items())


def coverage_py_entry() -> str:
    """coverage.py lists each line three times: for its file, its function and its class."""
    ran = [line for line, hits in HITS.items() if hits]
    missed = [line for line, hits in HITS.items() if not hits]
    lines = {"executed_lines": ran, "missing_lines": missed, "excluded_lines": []}
    return json.dumps(lines | {"functions": {"": lines}, "classes": {"": lines}})


# A format's opening, its entry for the file NAME, what stands between entries, and its closing.
FORMATS = {
    "lcov": ("", "SF:NAME\n" + each("DA:{line},{hits}\n") + "end_of_record\n", "", ""),
    "go": ("mode: count\n", each("NAME:{line}.1,{line}.32 1 {hits}\n"), "", ""),
    "cobertura": (
        "<coverage><packages><package><classes>",
        '<class filename="NAME"><lines>'
        + each('<line number="{line}" hits="{hits}"/>\n')
        + "</lines></class>",
        "",
        "</classes></package></packages></coverage>",
    ),
    "clover": (
        "<coverage><project>",
        '<file path="NAME">'
        + each('<line num="{line}" count="{hits}" type="stmt"/>\n')
        + "</file>",
        "",
        "</project></coverage>",
    ),
    "jacoco": (
        '<report><package name="">',
        '<sourcefile name="NAME">'
        + each('<line nr="{line}" mi="1" ci="{hits}" mb="0" cb="0"/>')
        + "</sourcefile>",
        "",
        "</package></report>",
    ),
    "coverage.py": ('{"meta": {}, "files": {', f'"NAME": {coverage_py_entry()}', ",", "}}"),
    "istanbul": (
        "{",
        '"NAME":{"statementMap":{'
        + each(
            '"{line}":{{"start":{{"line":{line},"column":0}},"end":{{"line":{line},"column":31}}}}',
            ",",
        )
        + '},"s":{'
        + each('"{line}":{hits}', ",")
        + "}}",
        ",",
        "}",
    ),
}


def write_report(report: Path, name: str, paths: list[str], megabytes: int) -> None:
    opening, entry, separator, closing = FORMATS[name]
    with report.open("w") as stream:
        size = stream.write(opening)
        for number in count():
            machine, file = divmod(number, len(paths))
            if machine and size >= megabytes * 2**20:
                break
            text = entry.replace("NAME", f"/ci/{machine}/{paths[file]}")
            size += stream.write(separator * bool(number) + text)
        stream.write(closing)


def parse_barely(report: Path, name: str) -> None:
    with report.open("rb") as stream:
        if name in ("lcov", "go"):
            split = re.compile(rb"[:, ]").split
            for line in stream:
                split(line)
        elif name in ("coverage.py", "istanbul"):
            for _ in ijson.parse(stream):
                pass
        else:
            for _, element in iterparse(stream):
                element.clear()


def measure(report: Path, name: str, paths: list[str]) -> tuple[float, float, float]:
    """Our seconds, our peak megabytes, and the bare parse's seconds."""
    start = time.process_time()
    found = read_coverage([report], RepositoryFiles(paths, lambda _: True, lambda _: SOURCE))
    ours = time.process_time() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    covered = sum(int((states == LineState.COVERED).sum()) for states in found.values())
    assert covered == len(paths) * sum(map(bool, HITS.values()))
    start = time.process_time()
    parse_barely(report, name)
    return ours, peak / (2**20 if sys.platform == "darwin" else 2**10), time.process_time() - start


@click.command(help=__doc__)
@click.option("--megabytes", default=200, show_default=True)
@click.argument("formats", nargs=-1, type=click.Choice(list(FORMATS)))
def main(megabytes: int, formats: tuple[str, ...]) -> None:
    paths = [f"src/part{n // 20}/file{n}.go" for n in range(FILES_A_MEGABYTE * megabytes)]
    is_met = True
    for name in formats or FORMATS:
        fresh = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
        with tempfile.TemporaryDirectory() as folder, fresh:
            report = Path(folder, "report")
            write_report(report, name, paths, megabytes)
            ours, peak, bare = fresh.submit(measure, report, name, paths).result()
        click.echo(f"{name:12}{ours:6.1f} s, {ours / bare:.2f} times the bare parse, {peak:.0f} MB")
        is_met &= ours <= TIME_LIMIT * bare and peak <= MEMORY_LIMIT
    sys.exit(not is_met)


if __name__ == "__main__":
    main()
