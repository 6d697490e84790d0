"""How `review` grows with a change that undoes fixes: ten times the size, in time and memory.

    python benchmarks/review_scaling.py

One change rewrites many fixes in one file. Another undoes one fix in many hunks. Each is reviewed
from a warm cache, with every finding written as JSON.
"""

import subprocess
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import click
from speed import SDPM, Cost, measure, run_once, show

Commits = Iterator[tuple[str, list[str]]]


def module(ends: list[str]) -> str:
    padding = "    total += step(items)\n" * 2
    return "".join(
        f"def part{n}(items, limit):\n    total = {n}{end}\n{padding}    return total\n\n"
        for n, end in enumerate(ends)
    )


def many_fixes(size: int) -> Commits:
    for fixed in range(size + 1):
        ends = [" + len(items)"] * fixed + [""] * (size - fixed)
        yield f"Fix crash number {fixed}" if fixed else "Start", ends
    yield "Rework", [" - limit"] * size


def many_hunks(size: int) -> Commits:
    yield "Start", [" * limit"] * size
    yield "Fix a crash", [" + len(items)"] * size
    yield "Rework", [" * limit"] * size


def build(folder: Path, commits: Commits) -> None:
    subprocess.run(["git", "init", "-q", "-b", "main", folder], check=True)
    importer = subprocess.Popen(
        ["git", "-C", folder, "fast-import", "--quiet"], stdin=subprocess.PIPE, text=True
    )
    for number, (subject, ends) in enumerate(commits):
        text = module(ends)
        importer.stdin.write(
            f"commit refs/heads/main\ncommitter dev <> {1_600_000_000 + 3600 * number} +0000\n"
            f"data {len(subject)}\n{subject}\nM 100644 inline big.py\ndata {len(text)}\n{text}\n"
        )
    importer.communicate()


def cost_of(commits: Callable[[int], Commits], size: int) -> Cost:
    with tempfile.TemporaryDirectory() as folder:
        repo, cache = Path(folder, "repo"), Path(folder, "cache")
        build(repo, commits(size))
        command = [SDPM, "review", repo, "--base=HEAD~", "--format=json", "--cache-dir", cache]
        run_once(command)
        return measure(command, 1)


@click.command(help=__doc__)
def main() -> None:
    for commits, size in ((many_fixes, 200), (many_hunks, 1000)):
        small, large = cost_of(commits, size), cost_of(commits, 10 * size)
        seconds, memory = large.seconds / small.seconds, large.megabytes / small.megabytes
        show(f"{commits.__name__}: {size:,}", small)
        ratio = f"{seconds:.1f} times the time, {memory:.1f} the memory"
        show(f"{commits.__name__}: {10 * size:,}", large, ratio)


if __name__ == "__main__":
    main()
