"""Try each limit that the docs state, just under it and far over it, with memory and time capped.

python benchmarks/limits.py [PART-OF-A-NAME...]

A trial is right if it ends with the expected exit code and words, and leaves the expected files.
The caps hold for each process. Peak memory is that of the largest one. Needs Linux.
"""

import os
import resource
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import click
import limit_inputs
import limit_readers
import limit_results
from limit_inputs import Limit

LIMITS = [*limit_inputs.LIMITS, *limit_readers.LIMITS, *limit_results.LIMITS]
ADDRESS_SPACE = 4 * 2**30
CPU_SECONDS = 90


def cap() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (ADDRESS_SPACE, ADDRESS_SPACE))
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))


def build(limit: Limit, size: int, folder: Path) -> list[str]:
    """Write the input in another process, since a child's peak memory starts at its parent's."""
    with ProcessPoolExecutor(1) as pool:
        return pool.submit(limit.write, folder, size).result()


def attempt(limit: Limit, size: int, code: int, words: str) -> bool:
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as output:
        command = [sys.executable, "-m", "sdpm_miner", *build(limit, size, Path(folder))]
        environment = os.environ | {"SDPM_CACHE_DIR": folder, "OPENBLAS_NUM_THREADS": "1"}
        process = subprocess.Popen(
            command, env=environment, stdout=output, stderr=output, preexec_fn=cap
        )
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        text = output.read().decode(errors="replace")
        holds = limit.holds is None or (not process.returncode and limit.holds(Path(folder), size))
    is_right = process.returncode == code and words in text and holds
    outcome = ("refused" if code else "warned" if words else "read") if is_right else "WRONG"
    seconds, megabytes = usage.ru_utime + usage.ru_stime, usage.ru_maxrss // 1024
    click.echo(f"| {limit.name} | {size:,} | {outcome} | {seconds:.1f} | {megabytes} |")
    if not is_right:
        click.echo(f"Exit {process.returncode}: {text[:400]}", err=True)
    return is_right


@click.command(help=__doc__)
@click.argument("names", nargs=-1)
def main(names: tuple[str, ...]) -> None:
    click.echo("| limit | tried | outcome | CPU seconds | peak MiB |\n|---|---|---|---|---|")
    results = []
    for limit in LIMITS:
        if not names or any(name in limit.name for name in names):
            results.append(attempt(limit, limit.under, 0, ""))
            results.append(attempt(limit, limit.over, limit.code, limit.words))
    sys.exit(not all(results))


if __name__ == "__main__":
    main()
