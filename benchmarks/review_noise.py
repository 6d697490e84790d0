"""How much `sdpm review` says: replay it over a clone's last change sets.

python benchmarks/review_noise.py CLONE
"""

import statistics
import subprocess
from collections import Counter
from pathlib import Path

import click

from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.review import review

DOCS = (".md", ".rst", ".txt")


@click.command(help=__doc__)
@click.argument("clone", type=click.Path(exists=True, path_type=Path))
@click.option("--last", default=100, show_default=True)
def main(clone: Path, last: int) -> None:
    counts, on_code, on_docs = [], [], []
    for back in range(last):
        head, base = f"HEAD~{back}", f"HEAD~{back + 1}"
        result = review(Request(clone, rev=head), base)
        diff = ["git", "-C", clone, "diff", "--name-only", base, head]
        paths = subprocess.check_output(diff, text=True).splitlines()
        counts.append(len(result.findings))
        if result.changes_code:
            on_code.append(counts[-1])
        if all(path.startswith("docs/") or path.endswith(DOCS) for path in paths):
            on_docs.append(counts[-1])
    click.echo(f"findings before --top, and how often: {sorted(Counter(counts).items())}")
    click.echo(f"median {statistics.median(counts)} over all {last} change sets")
    click.echo(f"median {statistics.median(on_code)} over the {len(on_code)} that change code")
    click.echo(f"{sum(on_docs)} findings on the {len(on_docs)} that change docs alone")


if __name__ == "__main__":
    main()
