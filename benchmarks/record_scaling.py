"""How `record` grows with the failures, and what dismissals cost, in processor time.

    python benchmarks/record_scaling.py

Each test fails at a line of its own. The runs are recorded out of order, and then read back.
"""

import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import click
from click.testing import CliRunner

from sdpm_miner.analysis.ranking.dismissals import PathFinder
from sdpm_miner.cli.main import main as sdpm

LINES = 100
STEPS = (
    ("first failures", 3, True),
    ("the same again", 1, True),
    ("a late pass", 2, False),
    ("all mended", 0, False),
)


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def build(clone: Path, size: int) -> None:
    def git(*words: str) -> None:
        identity = ("-c", "user.name=dev", "-c", "user.email=dev@example.org")
        subprocess.run(["git", "-C", clone, *identity, *words], check=True)

    clone.mkdir()
    git("init", "-q")
    for file in range(size // LINES):
        text = "".join(f"part{file}_{n} = compute({n})\n" for n in range(LINES))
        (clone / f"part{file}.py").write_text(text)
    git("add", ".")
    for _ in STEPS:
        git("commit", "-q", "--allow-empty", "-m", "Work")


def report(size: int, fails: bool) -> str:
    failure = '<failure message="Boom">part{}.py:{}: in f</failure>' * fails
    cases = (
        f'<testcase name="test{n}">{failure.format(n // LINES, n % LINES + 1)}</testcase>'
        for n in range(size)
    )
    return f"<testsuite>{''.join(cases)}</testsuite>"


def record_times(size: int) -> Iterator[float]:
    with tempfile.TemporaryDirectory() as name:
        clone, junit, table = (Path(name, each) for each in ("clone", "junit.xml", "runs.csv"))
        build(clone, size)
        for _, back, fails in STEPS:
            junit.write_text(report(size, fails))
            words = ["record", clone, f"--rev=HEAD~{back}", "--test-results", junit, "--to", table]
            yield seconds(partial(run, words))
        yield seconds(partial(run, ["changes", clone, "--no-cache", "--inspections", table]))


def run(words: list) -> None:
    result = CliRunner().invoke(sdpm, list(map(str, words)))
    assert result.exit_code == 0, result.output


def main() -> None:
    list(record_times(LINES))  # loads the modules
    names = [name for name, _, _ in STEPS] + ["--inspections"]
    click.echo(f"{'failures':28}{'1,000':>8}{'10,000':>10}")
    for name, small, large in zip(names, record_times(1000), record_times(10_000), strict=True):
        click.echo(f"{name:28}{small:6.2f} s{large:8.2f} s{large / small:6.1f} times")
    paths = [f"src/package{n // 100}/module{n}.py" for n in range(20_000)]

    def dismiss(form: str) -> None:
        finder = PathFinder(paths)
        for n in range(0, len(paths), 20):
            assert finder.find(form.format(n // 100, n))

    click.echo("1,000 dismissals over 20,000 files")
    for form in ("src/package{0}/module{1}.py", "src/package{0}/*.py", "*/module{1}.py"):
        click.echo(f"{form:28}{seconds(partial(dismiss, form)):6.2f} s")


if __name__ == "__main__":
    main()
