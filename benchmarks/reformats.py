"""Measure the share of the files in formatters' commits that are recognised as layout.

    python benchmarks/reformats.py CLONE... [--against CHECKOUT] [--list]

The commits are those that .git-blame-ignore-revs lists, and those whose subject says that a
formatter was run. Many also sort imports or edit by hand, so no judge should reach 100%.
--against judges the same files with another checkout, and fails if ours is over three points lower.
"""

import json
import os
import random
import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import click

from sdpm_miner.source.lexing.languages import COMMENT_STYLES, extension_of

FILES_OF_A_CLONE = 100
POINTS_ALLOWED = 3
TOOL = "black|prettier|rustfmt|gofmt|gofumpt|go fmt|cargo fmt|clang-format|ruff format|spotless"
RAN_A_FORMATTER = re.compile(
    rf"(?:^|: )(?:(?:run|ran|apply|use|(?:re)?format\w*) (?:\w+ ){{0,3}})?(?:{TOOL})(?![\w-])"
    r"|^(?:blacken|reformat\w*)\b",
    re.IGNORECASE,
)
JUDGE = """
import json, sys
from pathlib import Path
try:
    from sdpm_miner.source.edits.judge import code_edits
except ImportError:  # an earlier release
    from sdpm_miner.source.edits import code_edits
folder, paths = json.load(sys.stdin)
print(json.dumps([
    not code_edits(path, *(Path(folder, f"{n}.{side}").read_bytes() for side in "ab")).changes_code
    for n, path in enumerate(paths)
]))
"""


def git(clone: Path, *arguments: str) -> bytes:
    return subprocess.run(["git", "-C", clone, *arguments], capture_output=True).stdout


def formatted_files(clone: Path) -> list[tuple[str, str]]:
    """Return a seeded sample of the commits and paths of the source files that were formatted."""
    listed = git(clone, "show", "HEAD:.git-blame-ignore-revs").decode()
    files = []
    for row in git(clone, "log", "--no-merges", "--format=%H %s").split(b"\n"):
        commit, _, subject = row.decode(errors="replace").partition(" ")
        if commit and (commit in listed or RAN_A_FORMATTER.search(subject)):
            paths = git(clone, "diff-tree", "-r", "-z", "--name-only", "--diff-filter=M", commit)
            names = os.fsdecode(paths).split("\0")[1:]
            files += [(commit, path) for path in names if extension_of(path) in COMMENT_STYLES]
    return random.Random(0).sample(files, min(len(files), FILES_OF_A_CLONE))


def verdicts(checkout: Path, folder: str, paths: list[str]) -> list[bool]:
    """Return, for each file, whether the judge of a checkout calls its edit layout."""
    answer = subprocess.check_output(
        [sys.executable, "-P", "-c", JUDGE],
        input=json.dumps([folder, paths]).encode(),
        env={**os.environ, "PYTHONPATH": str(checkout)},
    )
    return json.loads(answer)


@click.command()
@click.argument("clones", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option("--against", type=click.Path(exists=True, path_type=Path))
@click.option("--list", "lists", is_flag=True, help="Name the files on which the two disagree.")
def main(clones: tuple[Path, ...], against: Path | None, lists: bool) -> None:
    files = [(clone, *each) for clone in clones for each in formatted_files(clone)]
    if not files:
        raise click.ClickException("No commit of these clones is a formatter's.")
    checkouts = [Path(__file__).resolve().parents[1], *[against] * bool(against)]
    with tempfile.TemporaryDirectory() as folder:
        for number, (clone, commit, path) in enumerate(files):
            for side, revision in (("a", f"{commit}^"), ("b", commit)):
                content = git(clone, "cat-file", "blob", f"{revision}:{path}")
                Path(folder, f"{number}.{side}").write_bytes(content)
        columns = [verdicts(each, folder, [path for *_, path in files]) for each in checkouts]
    groups = defaultdict(list)
    for (clone, commit, path), *row in zip(files, *columns, strict=True):
        groups[extension_of(path)].append(row)
        if lists and row[0] != row[-1]:
            print("layout" if row[0] else "change", clone, commit[:10], path)
    print("kind   files   ours" + "  other" * bool(against))
    for kind, rows in [*sorted(groups.items()), ("all", list(zip(*columns, strict=True)))]:
        shares = [100 * sum(column) / len(rows) for column in zip(*rows, strict=True)]
        print(f"{kind:6}{len(rows):6}", *(f"{share:5.1f}%" for share in shares))
    sys.exit(shares[0] < shares[-1] - POINTS_ALLOWED)


if __name__ == "__main__":
    main()
