"""How often a line's `last_commit` is what `git blame -w` names, with or without `-M -C`.

    python benchmarks/blame.py CLONE... [--files N]

With --literal, how often `last_change_set` is what `git blame --first-parent` names.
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

from sdpm_miner.history.git.processes import ALWAYS


def output_of(*command: str | Path) -> str:
    done = subprocess.run(command, stdout=subprocess.PIPE, check=True, env=os.environ | ALWAYS)
    return done.stdout.decode(errors="surrogateescape")


def last_commits(clone: Path, literal: bool) -> dict[str, dict[int, str]]:
    options = ("--model", "paper", "--level", "line", "--format", "csv", *["--literal"] * literal)
    text = output_of(sys.executable, "-P", "-m", "sdpm_miner", "analyze", clone, *options)
    files: dict[str, dict[int, str]] = defaultdict(dict)
    for row in csv.DictReader(io.StringIO(text, newline="")):
        files[row["path"]][int(row["line"])] = row["last_change_set" if literal else "last_commit"]
    return files


def blame(clone: Path, path: str, options: list[str]) -> dict[int, str]:
    always = ("--porcelain", "--no-ignore-revs-file")
    text = output_of("git", "-C", clone, "blame", *always, *options, "HEAD", "--", path)
    headers = re.findall(r"^([0-9a-f]{40,64}) \d+ (\d+)", text, re.M)
    return {int(line): commit for commit, line in headers}


@click.command(help=__doc__)
@click.argument("clones", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option("--files", type=int, help="Files sampled from each clone [default: all].")
@click.option("--literal", is_flag=True)
@click.option("--show", default=0, help="Print this many of the lines that differ.")
def main(clones: tuple[Path, ...], files: int | None, literal: bool, show: int) -> None:
    ways = [["--first-parent"]] if literal else [["-w"], ["-w", "-M", "-C"]]
    click.echo(f"{'clone':<16}{'commit':<9}{'files':>6}{'lines':>9}{'differ':>8}{'agree':>9}")
    for clone in clones:
        ours, differing, count = last_commits(clone, literal), [], 0
        sample = random.Random(0).sample(sorted(ours), min(files or len(ours), len(ours)))
        for path in sample:
            theirs = [blame(clone, path, options) for options in ways]
            count += len(theirs[0])
            differing += [
                f"{path}:{line} {ours[path][line][:8]}, where blame has {commit[:8]}"
                for line, commit in theirs[0].items()
                if all(each[line] != ours[path][line] for each in theirs)
            ]
        head = output_of("git", "-C", clone, "rev-parse", "HEAD")[:7]
        click.echo(
            f"{clone.resolve().name:<16}{head:<9}{len(sample):>6}{count:>9,}"
            f"{len(differing):>8,}{1 - len(differing) / max(count, 1):>9.2%}"
        )
        for difference in random.Random(0).sample(differing, min(show, len(differing))):
            click.echo(f"  {difference}")


if __name__ == "__main__":
    main()
