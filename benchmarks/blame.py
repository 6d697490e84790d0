"""How often `--literal` names the same last change set for a line as `git blame --first-parent`.

python benchmarks/blame.py CLONE... [--files N]
"""

import csv
import io
import os
import random
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import click

from sdpm_miner.history.git import ALWAYS


def output_of(*command: str | Path) -> str:
    done = subprocess.run(command, stdout=subprocess.PIPE, check=True, env=os.environ | ALWAYS)
    return done.stdout.decode(errors="surrogateescape")


def last_change_sets(clone: Path) -> dict[str, dict[int, str]]:
    options = ("--literal", "--model", "paper", "--level", "line", "--format", "csv")
    text = output_of(sys.executable, "-P", "-m", "sdpm_miner", "analyze", clone, *options)
    files: dict[str, dict[int, str]] = defaultdict(dict)
    for row in csv.DictReader(io.StringIO(text, newline="")):
        files[row["path"]][int(row["line"])] = row["last_change_set"]
    return files


def blame(clone: Path, path: str) -> dict[int, str]:
    options = ("--first-parent", "--porcelain", "--no-ignore-revs-file")
    text = output_of("git", "-C", clone, "blame", *options, "HEAD", "--", path)
    headers = re.findall(r"^([0-9a-f]{40,64}) \d+ (\d+)", text, re.M)
    return {int(line): commit for commit, line in headers}


@click.command(help=__doc__)
@click.argument("clones", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option("--files", type=int, help="Files sampled from each clone [default: all].")
def main(clones: tuple[Path, ...], files: int | None) -> None:
    click.echo(f"{'clone':<16}{'commit':<9}{'files':>6}{'lines':>9}{'differ':>8}{'agree':>9}")
    for clone in clones:
        ours = last_change_sets(clone)
        sample = random.Random(0).sample(sorted(ours), min(files or len(ours), len(ours)))
        same = [
            ours[path].get(line) == commit
            for path in sample
            for line, commit in blame(clone, path).items()
        ]
        head = output_of("git", "-C", clone, "rev-parse", "HEAD")[:7]
        click.echo(
            f"{clone.resolve().name:<16}{head:<9}{len(sample):>6}{len(same):>9,}"
            f"{same.count(False):>8,}{sum(same) / max(len(same), 1):>9.2%}"
        )


if __name__ == "__main__":
    main()
