"""What 5,000 verdicts cost, on the command line and in a running server.

    python benchmarks/verdicts.py CURL

The verdicts are of the code 200 change sets back, so some of it has moved or changed since. The
unit is the time of `git log --first-parent -p -U0 -M` in the same run.
"""

import itertools
import os
import re
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import anyio
import click
from mcp import Client, StdioServerParameters
from speed import CLONE, SDPM, measure, run_once

from sdpm_miner.analysis.mining.clone import ask_once
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.records.whereabouts import whereabouts_of
from sdpm_miner.inputs.records.verdict_files import CodeMark, Event, EventKind, write_event

VERDICTS, RUNS = 5000, 5


def write_verdicts(workspace, folder: Path) -> None:
    snapshot = workspace.snapshot()
    whereabouts = whereabouts_of(workspace, snapshot)
    units = whereabouts.units.all[: len(snapshot.functions) * 9 // 10]
    readings = itertools.cycle(zip(units, whereabouts.digests(range(len(units))), strict=True))
    for number, (unit, digest) in enumerate(itertools.islice(readings, VERDICTS)):
        hints = workspace.commit, snapshot.blobs[unit.path]
        mark = CodeMark(*unit[:4], *hints, digest.whole, digest.lines)
        event = Event(EventKind.CLEAN, f"inspector {number // len(units)}", code=mark)
        if number % 25 == 0:
            event = event._replace(kind=EventKind.DEFECT, text="It is wrong", line=unit.first)
        write_event(event, folder)


async def in_server(clone: Path, folder: Path) -> dict[str, float]:
    arguments = ["mcp", str(clone), "--to", str(folder)]
    server = StdioServerParameters(command=SDPM, args=arguments, env=dict(os.environ))
    times: dict[str, list[float]] = {}
    async with Client(server) as client:

        async def call(label: str, tool: str = "next_to_inspect", **arguments) -> str:
            start = time.perf_counter()
            result = await client.call_tool(tool, arguments)
            times.setdefault(label, []).append(time.perf_counter() - start)
            assert not result.is_error, result.content
            return result.content[0].text

        await call("first answer")
        for run in range(RUNS):
            briefs = await call("next_to_inspect", top=10)
            path, line = re.search(r"## \*\*`(.*):\d+-(\d+)`", briefs).groups()
            place = f"{path}:{line}"
            await call("explain", "explain", place=place)
            said = {"id": place, "verdict": "unsure", "by": "me", "text": f"Doubt {run}"}
            await call("record_inspection", "record_inspection", **said)
            await call("next_to_inspect, after a verdict")
            lines = (clone / path).read_bytes().split(b"\n")
            lines.insert(int(line) - 1, b"  check(%d);" % run)
            (clone / path).write_bytes(b"\n".join(lines))
            await call("next_to_inspect, after an edit")
    return {label: statistics.median(each) for label, each in times.items()}


@click.command(help=__doc__)
@click.argument("source", type=CLONE)
def main(source: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        clone, folder = Path(scratch, "clone"), Path(scratch, "verdicts")
        os.environ.setdefault("SDPM_CACHE_DIR", str(Path(scratch, "cache")))
        subprocess.run(["git", "clone", "-q", "--shared", source, clone], check=True)
        unit = measure(["git", "-C", clone, "log", "--first-parent", "-p", "-U0", "-M"], 1).seconds
        ask_once(Request(clone, rev="HEAD~200"), lambda each: write_verdicts(each, folder))
        inspect = [SDPM, "inspect", clone, "--inspections", folder]
        run_once(inspect)
        rows = subprocess.check_output([*inspect, "--format", "csv"], text=True).splitlines()
        ids = [row.partition(",")[0] for row in rows if ",uninspected," in row]
        record = [SDPM, "record", clone, "--to", folder, "--clean", "--by", "me", "--inspected"]
        times = {
            "inspect, without verdicts": measure(inspect[:3], RUNS).seconds,
            "inspect": measure(inspect, RUNS).seconds,
            "record": statistics.median(run_once([*record, id_]).seconds for id_ in ids[:RUNS]),
        }
        served = anyio.run(in_server, clone, folder)
        for label, seconds in (times | {f"server: {k}": v for k, v in served.items()}).items():
            click.echo(f"{label:45}{seconds:7.2f} s {seconds / unit:7.3f} units")


if __name__ == "__main__":
    main()
