"""Fit the model of new lines on clones, and write the package's weights.json.

    python benchmarks/fit_review.py CLONE...

It learns from each clone's change sets that are one to seven years old, which of their lines had a
fix within five lines and a year. `sdpm backtest` scores the findings that come of it.
"""

from pathlib import Path

import click
import numpy as np
from fitting import Sample, fit, save_weights

from sdpm_miner.analysis.backtest.review_trials import fixed_within_a_year
from sdpm_miner.analysis.mining.clone import open_clone
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.review.changes import read_changes
from sdpm_miner.analysis.review.concerns import comparable
from sdpm_miner.analysis.review.new_lines import NewLines

OLDEST_YEARS = 7
MOST_CHANGES, FEWEST_FIXED_CHANGES = 1500, 10
RIDGE = 0.1


def study(clone: Path):
    with open_clone(Request(clone)) as opened:
        workspace = opened.workspace()
        snapshot = workspace.snapshot()
        change_sets = comparable(snapshot)
        ages = snapshot.ages[change_sets]
        change_sets = change_sets[(ages >= 1) & (ages < OLDEST_YEARS)][-MOST_CHANGES:]
        new = NewLines(
            snapshot, read_changes(opened.miner(snapshot.rules).git, snapshot, change_sets.tolist())
        )
        return sample_of(
            clone.name, new, fixed_within_a_year(opened.miner(snapshot.rules).git, snapshot, new)
        )


def sample_of(name, new, fixed):
    """A change counts as the root of its lines, since a review names only a few of them."""
    is_right = new.within_reach(fixed) > 0
    if (count := len(set(new.change_set[is_right]))) < FEWEST_FIXED_CHANGES:
        return None
    names, columns = zip(*new.factors(), strict=True)
    table = np.stack(columns, axis=1).astype(float)
    size = np.bincount(new.change_set)[new.change_set] ** -0.5
    found = size * is_right
    return Sample(
        name, list(names), table - table.mean(axis=0), found / found.sum(), size / size.sum(), count
    )


def finish(samples):
    save_weights(new_lines=dict(zip(samples[0].names, fit(samples, RIDGE), strict=True)))
    click.echo(f"{sum(each.fixes for each in samples):,} fixed changes in {len(samples)} clones")


@click.command(help=__doc__)
@click.argument("clones", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
def main(clones):
    finish([sample for clone in clones if (sample := study(clone))])


if __name__ == "__main__":
    main()
