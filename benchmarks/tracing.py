"""Score tracing by lines on the fixes that name their cause, with that name hidden.

    python benchmarks/tracing.py CLONE... [--fit]

Precision is the share of the commits that we name which the message names too, and recall the
reverse. Reverts are left out, being too easy. --fit first writes the weights under which the stated
causes of these clones were the likeliest suspects.
"""

from dataclasses import dataclass
from pathlib import Path

import click
import numpy as np
from fitting import Sample, fit, save_weights

from sdpm_miner.analysis.line_model.culprit_scores import Suspects, grounds_of, likeliest
from sdpm_miner.analysis.line_model.culprits import telling_clues
from sdpm_miner.analysis.mining.clone import open_clone
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.history.steps.splices import Clue
from sdpm_miner.history.store.history import RECOGNITIONS

RIDGE = 0.003


@dataclass
class Study:
    name: str
    snapshot: Snapshot
    stated: set[tuple[int, int]]  # pairs of a fix and its cause

    @property
    def clues(self):
        clues = telling_clues(self.snapshot)
        return clues.where(np.isin(clues.fix, [fix for fix, _ in self.stated]))


def study(clone: Path) -> Study:
    with open_clone(Request(clone)) as opened:
        workspace = opened.workspace()
        snapshot = workspace.snapshot()
    causes, fixes = snapshot.history.causes, snapshot.all_fixes
    pairs = zip(fixes.of_commit[causes["fix"]].tolist(), causes["cause"].tolist(), strict=True)
    revert = RECOGNITIONS.index("revert")
    stated = {
        (fix, cause) for fix, cause in pairs if fix >= 0 and fixes.recognitions[fix] != revert
    }
    return Study(clone.name, snapshot, stated)


def samples(each: Study):
    """One for each fix whose cause is among its suspects."""
    suspects = Suspects(grounds_of(each.snapshot, each.clues))
    names, columns = zip(*suspects.factors(), strict=True)
    table = np.stack(columns, axis=1)
    pairs = zip(suspects.fix.tolist(), suspects.commit.tolist(), strict=True)
    is_cause = np.array([pair in each.stated for pair in pairs])
    for fix in np.unique(suspects.fix[is_cause]):
        rows = suspects.fix == fix
        found = is_cause[rows] / is_cause[rows].sum()
        yield Sample(each.name, list(names), table[rows], found, np.ones(len(found)), 1)


def most_recent(each: Study):
    """The usual rule: the last commit to touch a line that the fix changed or inserted beside."""
    clues = each.clues
    clues = clues.where(clues.kind <= Clue.BESIDE)
    latest = np.full(len(each.snapshot.all_fixes), -1)
    np.maximum.at(latest, clues.fix, each.snapshot.touch_commit[clues.touch])
    return np.flatnonzero(latest >= 0), latest[latest >= 0]


@click.command(help=__doc__)
@click.argument("clones", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option("--fit", "fits", is_flag=True)
def main(clones, fits):
    studies = [study(clone) for clone in clones]
    if fits:
        rows = [sample for each in studies for sample in samples(each)]
        save_weights(suspects=dict(zip(rows[0].names, fit(rows, RIDGE), strict=True)))
    click.echo(f"{'clone':<16}{'fixes':>6}  {'rule':<12}{'precision':>9}{'recall':>8}{'F1':>7}")
    for each in studies:
        rules = {
            "sdpm-miner": likeliest(grounds_of(each.snapshot, each.clues)),
            "most recent": most_recent(each),
        }
        for rule, (fix, cause) in rules.items():
            right = len(each.stated & set(zip(fix.tolist(), cause.tolist(), strict=True)))
            click.echo(
                f"{each.name:<16}{len(dict(each.stated)):>6}  {rule:<12}{right / len(fix):9.3f}"
                f"{right / len(each.stated):8.3f}{2 * right / (len(fix) + len(each.stated)):7.3f}"
            )


if __name__ == "__main__":
    main()
