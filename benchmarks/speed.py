"""Speed and memory, as ratios measured in one run. Run it on an otherwise idle machine.

    python benchmarks/speed.py --large CURL --medium SCRAPY --branches MBEDTLS --scaling

Times are medians of wall time. Memory is the peak of the resident sizes of all processes, summed.
"""

import compileall
import functools
import json
import shutil
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import click
import psutil
from generate import generate

import sdpm_miner

SDPM = str(Path(sys.executable).with_name("sdpm"))
SAMPLE_SECONDS = 0.1
EARLIER_REVIEWS = 3  # which are not timed
WALK = """
import sys, pydriller
for commit in pydriller.Repository(sys.argv[1]).traverse_commits():
    for file in commit.modified_files:
        file.diff_parsed
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def resident_bytes(process: psutil.Process) -> int:
    try:
        return sum(each.memory_info().rss for each in (process, *process.children(recursive=True)))
    except psutil.Error:  # one of them has just ended
        return 0


@functools.cache
def compile_as_installed() -> None:
    """Write the bytecode, which an editable install lacks under PYTHONDONTWRITEBYTECODE."""
    compileall.compile_dir(Path(sdpm_miner.__file__).parent, quiet=1)


def run_once(command: list) -> Cost:
    compile_as_installed()
    peak, done = 0, threading.Event()

    def watch() -> None:
        nonlocal peak
        while not done.wait(SAMPLE_SECONDS):
            peak = max(peak, resident_bytes(process))

    start = time.perf_counter()
    process = psutil.Popen([str(word) for word in command], stdout=subprocess.DEVNULL)
    threading.Thread(target=watch).start()
    process.communicate()
    seconds = time.perf_counter() - start
    done.set()
    if process.returncode:
        raise click.ClickException(f"{command} exited {process.returncode}")
    return Cost(seconds, peak / 1e6)


def measure(command: list, runs: int, prepare: Callable[[], object] = lambda: None) -> Cost:
    costs = []
    for _ in range(runs):
        prepare()
        costs.append(run_once(command))
    return summary(costs)


def summary(costs: list[Cost]) -> Cost:
    return Cost(statistics.median(c.seconds for c in costs), max(c.megabytes for c in costs))


def show(name: str, cost: Cost, ratio: str = "") -> None:
    memory = f"{cost.megabytes:6.0f} MB" if cost.seconds > 5 * SAMPLE_SECONDS else ""
    click.echo(f"{name:52}{cost.seconds:8.2f} s{memory:>10}   {ratio}")


def cold(clone: Path, cache: Path, runs: int) -> Cost:
    command = [SDPM, "analyze", clone, "--cache-dir", cache]
    return measure(command, runs, lambda: shutil.rmtree(cache, ignore_errors=True))


def start_up() -> None:
    floor, cost = measure([sys.executable, "-c", "import click"], 21), measure([SDPM, "--help"], 21)
    show("import click", floor)
    show("sdpm --help", cost, f"{cost.seconds / floor.seconds:.2f} times")


def against_the_log(clone: Path, scratch: Path, runs: int) -> None:
    unit = measure(["git", "-C", clone, "log", "--first-parent", "-p", "-U0", "-M"], runs)
    show(f"{clone.name}: git log -p, the unit", unit)
    cache, yesterday = scratch / "cache", scratch / "yesterday"
    costs = {"cold analyze": cold(clone, cache, runs)}

    def restore() -> None:
        shutil.rmtree(cache)
        shutil.copytree(yesterday, cache)

    run_once([SDPM, "analyze", clone, "--rev", "HEAD~20", "--cache-dir", yesterday])
    nightly = [SDPM, "analyze", clone, "--cache-dir", cache]
    costs["analyze after 20 new change sets"] = measure(nightly, runs + 2, restore)
    costs |= warm_reviews(clone, scratch, runs + 2)
    for name, cost in costs.items():
        show(f"{clone.name}: {name}", cost, f"{cost.seconds / unit.seconds:.3f} units")


def warm_reviews(clone: Path, scratch: Path, count: int) -> dict[str, Cost]:
    """Medians over the latest changes to source, each with its base in the cache and not itself."""
    listed = subprocess.check_output(
        [
            SDPM,
            "changes",
            clone,
            "--format",
            "json",
            "--top",
            "100",
            "--cache-dir",
            scratch / "cache",
        ]
    )
    heads = [row["change_set"] for row in json.loads(listed)["change_sets"] if row["size"]]
    heads = heads[-count - EARLIER_REVIEWS :]
    analysed, reviewed, own = (scratch / name for name in ("analysed", "reviewed", "own"))

    for cache in (analysed, reviewed):
        shutil.copytree(scratch / "yesterday", cache)

    def review(head: str, cache: Path) -> Cost:
        change = "--base", f"{head}^", "--head", head
        return run_once([SDPM, "review", clone, *change, "--cache-dir", cache])

    first, later = [], []
    for head in heads:
        for cache in (analysed, reviewed):
            run_once([SDPM, "analyze", clone, "--rev", f"{head}^", "--cache-dir", cache])
        shutil.rmtree(own, ignore_errors=True)
        first.append(review(head, shutil.copytree(analysed, own)))
        later.append(review(head, reviewed))
    return {
        "review, the first with this cache": summary(first[-count:]),
        "review, after those of earlier changes": summary(later[-count:]),
    }


def with_branches(clone: Path, scratch: Path, runs: int, other: str | None) -> None:
    cache = scratch / "cache"
    cost, ratio = cold(clone, cache, runs), ""
    if other:
        theirs = measure([other, "analyze", clone, "--no-cache"], runs)
        show(f"{clone.name}: cold analyze by the other release", theirs)
        ratio = f"{cost.seconds / theirs.seconds:.2f} times that"
    show(f"{clone.name}: cold analyze", cost, ratio)
    run_once([SDPM, "analyze", clone, "--rev", "HEAD~1", "--cache-dir", scratch / "earlier"])

    def restore() -> None:
        shutil.rmtree(cache)
        shutil.copytree(scratch / "earlier", cache)

    warm = measure([SDPM, "analyze", clone, "--cache-dir", cache], runs, restore)
    show(
        f"{clone.name}: analyze after one more merge",
        warm,
        f"{warm.seconds / cost.seconds:.2f} of cold",
    )


def against_pydriller(clone: Path, scratch: Path, runs: int) -> None:
    copy = scratch / "copy"  # PyDriller writes to the clone that it opens
    subprocess.run(["git", "clone", "-q", "--shared", clone, copy], check=True)
    walk, cost = (
        measure([sys.executable, "-c", WALK, copy], runs),
        cold(clone, scratch / "cache", runs),
    )
    show(f"{clone.name}: PyDriller walking the diffs", walk)
    show(f"{clone.name}: cold analyze", cost, f"{walk.seconds / cost.seconds:.1f} times faster")


def scaling(scratch: Path, runs: int) -> None:
    base = None
    for change_sets, files in ((5000, 200), (50_000, 200), (5000, 2000)):
        folder = scratch / f"generated-{change_sets}-{files}"
        generate(folder, change_sets, files)
        cost = cold(folder, scratch / "cache", runs)
        base = base or cost
        seconds, memory = cost.seconds / base.seconds, cost.megabytes / base.megabytes
        ratio = f"{seconds:.1f} times the time, {memory:.1f} the memory"
        show(f"generated: {change_sets:,} change sets, {files:,} files", cost, ratio)


CLONE = click.Path(exists=True, resolve_path=True, path_type=Path)


@click.command(help=__doc__)
@click.option("--large", type=CLONE, help="Cold, nightly and review, against `git log -p`.")
@click.option("--medium", type=CLONE, help="Cold, against PyDriller.")
@click.option("--branches", type=CLONE, help="Cold, and after one more merge.")
@click.option("--against", metavar="SDPM", help="Another release's command, for --branches.")
@click.option("--scaling", "scales", is_flag=True, help="Ten times the history, and the files.")
@click.option("--cold", "others", type=CLONE, multiple=True, help="One cold and one warm run.")
@click.option("--runs", default=3, show_default=True)
def main(
    large: Path,
    medium: Path,
    branches: Path,
    against: str | None,
    scales: bool,
    others: list[Path],
    runs: int,
) -> None:
    start_up()
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        if large:
            against_the_log(large, scratch, runs)
        if medium:
            against_pydriller(medium, scratch, runs)
        if branches:
            with_branches(branches, scratch, runs, against)
        if scales:
            scaling(scratch, runs)
        for clone in others:
            cache = scratch / "cache"
            show(f"{clone.name}: cold analyze", cold(clone, cache, 1))
            size = sum(file.stat().st_size for file in cache.iterdir()) / 1e6
            warm = run_once([SDPM, "analyze", clone, "--cache-dir", cache])
            show(f"{clone.name}: warm analyze", warm, f"cache {size:.0f} MB")


if __name__ == "__main__":
    main()
