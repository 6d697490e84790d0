"""Were the lines that no test ran fixed more often, in the two years after a revision?

    python benchmarks/coverage_effect.py CLONE REV REPORT [CLONE REV REPORT]...

REPORT is the coverage of REV. Each later fix weighs 1, shared among the lines that it changed. A
ratio is the fixes of untested lines over those of covered ones: "raw" for each line, and "given the
model" for each unit of the calibrated hazard. The pool's last figure is UNTESTED_RISK's evidence.

docs/accuracy.md gives the figures of flask at 19610a9e, tqdm at 74722959, black at c2042324, pytest
at 7cb7cfc7, poetry at 5bab98c9, urllib3 at 07f236ba, click at e16088a8 and rich at 26152e9c. Each
report is coverage.py's of the whole package, with the dependencies of that date.
"""

import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sdpm_miner.analysis.backtest.later_hits import follow_lines
from sdpm_miner.analysis.line_model.rating import rate
from sdpm_miner.analysis.mining.clone import open_clone
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.records.testing import read_testing
from sdpm_miner.history.store.clock import YEAR
from sdpm_miner.inputs.ci.coverage import LineState
from sdpm_miner.inputs.settings import Settings

HORIZON = 2 * YEAR
RESAMPLES = 4000


class Sample(NamedTuple):
    """One repository. Each array's last axis is: untested, covered."""

    name: str
    lines: np.ndarray
    hazard: np.ndarray
    fixes: np.ndarray  # a row for each fix that hit such a line


def measure(clone: str, revision: str, report: str) -> Sample:
    options = Settings(model="calibrated", coverage=(Path(report),))
    with open_clone(Request(Path(clone), options=options)) as opened:
        workspace = opened.workspace()
        today = workspace.snapshot()
        snapshot = workspace.snapshot(workspace.repository.resolve(revision))
        coverage = read_testing(workspace, snapshot).coverage
        hazard = rate(workspace, snapshot, tested=False).hazard
        outcome = follow_lines(
            opened.miner(snapshot.rules), snapshot, today, snapshot.now + HORIZON
        )
    states = (LineState.UNTESTED, LineState.COVERED)
    kinds = np.stack([(coverage == state) & snapshot.is_code for state in states], axis=1)
    fixes = np.zeros((len(today.all_fixes), 2))
    np.add.at(
        fixes, outcome.fixes, (outcome.shares * outcome.weights)[:, None] * kinds[outcome.lines]
    )
    return Sample(Path(clone).name, kinds.sum(axis=0), hazard @ kinds, fixes[fixes.any(axis=1)])


def ratio(samples: list[Sample], exposure: str) -> str:
    """Mantel and Haenszel's rate ratio, with a 90% interval from resampling each one's fixes."""
    random = np.random.default_rng(0)
    sums = np.zeros((1 + RESAMPLES, 2))
    for sample in samples:
        if count := len(sample.fixes):
            draws = random.multinomial(count, np.full(count, 1 / count), RESAMPLES)
            exposed = getattr(sample, exposure)
            sums += np.vstack([np.ones(count), draws]) @ sample.fixes * exposed[::-1] / sum(exposed)
    if not sums[0].all():
        return "too few fixes"
    with np.errstate(divide="ignore"):
        ratios = sums[:, 0] / sums[:, 1]
    low, high = np.quantile(ratios[1:], [0.05, 0.95], method="nearest")
    return f"{ratios[0]:.2f} ({low:.2f} to {high:.2f})"


def row(name: str, samples: list[Sample]) -> str:
    lines, fixes = sum(each.lines for each in samples), np.vstack([each.fixes for each in samples])
    return (
        f"| {name} | {lines[0]:,} of {lines.sum():,} | {fixes[:, 0].sum():.1f} of "
        f"{fixes.sum():.1f} | {ratio(samples, 'lines')} | {ratio(samples, 'hazard')} |"
    )


def main(arguments: list[str]) -> None:
    if not arguments or len(arguments) % 3:
        sys.exit(__doc__)
    print("| repository | untested lines | fixes on them | raw | given the model |")
    samples = []
    for at in range(0, len(arguments), 3):
        samples.append(measure(*arguments[at : at + 3]))
        print(row(samples[-1].name, samples[-1:]), flush=True)
    print(row("pooled", samples))


if __name__ == "__main__":
    main(sys.argv[1:])
