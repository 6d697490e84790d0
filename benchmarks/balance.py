"""How well `sdpm release` knew, at the end of each year, the defects that the year had written.

    python benchmarks/balance.py CLONE...

The truth is the sure fixes that have since been traced to that year's change sets. A year counts
if it fixed five defects or wrote five, and its size is judged if it wrote five.
"""

import warnings
from datetime import UTC, datetime
from pathlib import Path

import click
import numpy as np

from sdpm_miner.analysis.line_model.culprits import trace_fixes
from sdpm_miner.analysis.line_model.ledger import Ledger
from sdpm_miner.analysis.line_model.rating import rate_by_history
from sdpm_miner.analysis.mining.clone import ask_once
from sdpm_miner.analysis.mining.request import Request

YEARS = range(2022, 2016, -1)
FEWEST = 5


def years_of(workspace):
    today = workspace.snapshot()
    blamed = dict(zip(today.chronicle.hashes, trace_fixes(today).blamed, strict=True))
    for year in YEARS:
        start, end = (datetime(each, 1, 1, tzinfo=UTC).timestamp() for each in (year, year + 1))
        if today.times[0] > start:
            return
        then = workspace.snapshot(today.history.commits[today.chronicle.tip_at(end)], keep=False)
        ledger, chosen = Ledger(rate_by_history(workspace, then)), then.times >= start
        truth = sum(blamed.get(then.chronicle.hashes[n], 0) for n in np.flatnonzero(chosen))
        balance = ledger.of_change_sets(chosen)
        if ledger.can_tell and max(truth, balance.fixed) >= FEWEST:
            yield balance, truth


@click.command(help=__doc__)
@click.argument("clones", nargs=-1, type=click.Path(exists=True, path_type=Path))
def main(clones: list[Path]) -> None:
    warnings.simplefilter("ignore")
    years = [year for c in clones for year in ask_once(Request(c), lambda w: list(years_of(w)))]
    sized = [(balance.written, truth) for balance, truth in years if truth >= FEWEST]
    near = sum(truth / 2 <= written.estimate <= 2 * truth for written, truth in sized)
    held = sum(written.low <= truth <= written.high for written, truth in sized)
    bias = sum(written.estimate for written, _ in sized) / sum(truth for _, truth in sized)
    click.echo(f"{len(sized)} years: {near} within 2x, {held} in the interval, {bias:.2f}x in all")
    chances = np.array([balance.chance_better for balance, _ in years])
    better = np.array([truth < balance.fixed for balance, truth in years])
    click.echo(
        f"{len(years)} years: Brier score {np.mean((chances - better) ** 2):.3f}, always better "
        f"{np.mean(~better):.3f}, the usual share {np.var(better):.3f}"
    )
    band = np.digitize(chances, [0.35, 0.65])
    for number in np.unique(band):
        given, were = chances[band == number], better[band == number]
        click.echo(f"    given {given.mean():.2f}: {were.sum()} of {len(were)} were better")


if __name__ == "__main__":
    main()
