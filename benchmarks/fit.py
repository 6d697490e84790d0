"""Fit the weights of lines, passages and change sets on clones, and write weights.json.

    python benchmarks/fit.py CLONE...

Each clone is cut on 1 July of four years. The line weights are those under which the fixes of the
next two years were most likely to land where they did, and the passage weights do the same inside
each function. The change-set weights predict which of the next year's change sets a fix was traced
to. Each recall is for a clone left out of the fit.
"""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

import click
import numpy as np
from fitting import Sample, fit, save_weights

from sdpm_miner.analysis.backtest.later_hits import follow_lines
from sdpm_miner.analysis.line_model.calibrated import level_of
from sdpm_miner.analysis.line_model.change_risk import change_factors
from sdpm_miner.analysis.line_model.culprits import trace_fixes
from sdpm_miner.analysis.line_model.factors import line_factors
from sdpm_miner.analysis.line_model.factors.code_lines import CodeLines
from sdpm_miner.analysis.line_model.factors.local import local_factors
from sdpm_miner.analysis.mining.clone import open_clone
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.ranking.passages import PASSAGE_LINES
from sdpm_miner.models import ranking

CUT_YEARS = (2024, 2022, 2020, 2018)
FEWEST_COMMITS, FEWEST_FIXES, FEWEST_BLAMED = 50, 12, 5
MOST_LINES_IN_A_FIX = 60  # a larger one is mostly something else
LONGEST_FUNCTION = 400
LEAST_OF_A_FIX = 0.15  # that must have landed in a function, for it to count
LINES_SAMPLED = 2000
LINE_RIDGE, PASSAGE_RIDGE, CHANGE_RIDGE = 0.04, 0.02, 0.04
FOLDS = 6
# Complexity is held above its fitted weight, which is near 0 once the other factors are known:
# a repository without history has little else.
LEAST = {"complexity.composite": 0.1}


@dataclass
class Year:
    """What a cut knew of its level, and how many fixes came in the next twelve months."""

    level_inputs: tuple
    exposure: float
    actual: int

    def level(self, rate):
        return level_of(*self.level_inputs, rate * self.exposure)


@dataclass
class Studies:
    lines: list[Sample] = field(default_factory=list)
    passages: list[Sample] = field(default_factory=list)
    changes: list[Sample] = field(default_factory=list)
    years: list[Year] = field(default_factory=list)

    def add_clone(self, clone: Path):
        with open_clone(Request(clone)) as opened:
            workspace = opened.workspace()
            today = workspace.snapshot()
            for year in CUT_YEARS:
                dates = [datetime(year + n, 7, 1, tzinfo=UTC).timestamp() for n in range(3)]
                cut = today.chronicle.tip_at(dates[0])
                if cut >= FEWEST_COMMITS and today.now >= dates[1]:
                    snapshot = workspace.snapshot(today.history.commits[cut], keep=False)
                    self.add_cut(
                        clone.name,
                        snapshot,
                        follow_lines(opened.miner(snapshot.rules), snapshot, today, dates[2]),
                        dates,
                    )
                    self.add_changes(clone.name, today, dates)

    def add_cut(self, name, snapshot, outcome, dates):
        traces = trace_fixes(snapshot)
        code = CodeLines(snapshot, traces)
        known = (traces, snapshot.ages[0])
        self.years.append(Year(known, code.exposure, outcome.until(dates[1]).likely_count))
        outcome = outcome.where(~outcome.was_edited)  # such a line may owe its defect to that edit
        if outcome.count < FEWEST_FIXES:
            return
        small = np.bincount(outcome.fixes)[outcome.fixes] <= MOST_LINES_IN_A_FIX
        shares = outcome.shares * outcome.weights
        found = np.bincount(outcome.lines[small], shares[small], len(snapshot))[code.lines]
        self.lines.append(sample_of(name, line_factors(code), found))
        local = list(local_factors(snapshot, snapshot.is_code))
        sizes, fixes = np.bincount(code.place), np.bincount(code.place, found)
        is_telling = (fixes > LEAST_OF_A_FIX) & (sizes > PASSAGE_LINES) & (sizes < LONGEST_FUNCTION)
        for rows in (code.place == place for place in np.flatnonzero(is_telling)):
            self.passages.append(sample_of(name, [(k, v[rows]) for k, v in local], found[rows]))

    def add_changes(self, name, today, dates):
        later = today.changes_lines & (today.times >= dates[0]) & (today.times < dates[1])
        blamed = trace_fixes(today).blamed[later] > 0
        if blamed.sum() >= FEWEST_BLAMED:
            factors = [(factor, values[later]) for factor, values in change_factors(today)]
            self.changes.append(sample_of(name, factors, blamed.astype(float)))


def sample_of(clone, factors, found):
    keep = np.minimum(1, LINES_SAMPLED / len(found) + 8 * found)
    rows = np.flatnonzero(np.random.default_rng(0).random(len(found)) < keep)
    names, columns = zip(*((name, values[rows]) for name, values in factors), strict=True)
    weight, size = found[rows] / keep[rows], 1 / keep[rows]
    table = np.stack(columns, axis=1).astype(float)
    table -= table.mean(axis=0)
    return Sample(clone, list(names), table, weight / weight.sum(), size / size.sum(), found.sum())


def recalls(sample, score):
    positions = ranking.positions(score, sample.size)
    return [positions.found_within(effort) @ sample.found for effort in (0.01, 0.05, 0.2)]


def left_out(samples, bounds, weights):
    """Recall at 1%, 5% and 20% for each clone, under weights fitted without its fold."""
    figures, clones = {}, sorted({sample.clone for sample in samples})
    for fold in (clones[start::FOLDS] for start in range(min(FOLDS, len(clones)))):
        others = fit([s for s in samples if s.clone not in fold], LINE_RIDGE, bounds, weights)
        for clone in fold:
            own = [s for s in samples if s.clone == clone]
            scores = [recalls(s, s.factors @ others) for s in own]
            figures[clone] = np.average(scores, axis=0, weights=[s.fixes for s in own])
    return dict(sorted(figures.items()))


def report_level(years, rate):
    levels = [year.level(rate) for year in years]
    actual = np.array([year.actual for year in years])
    errors = np.log((actual + 1) / [level.yearly_fixes + 1 for level in levels])
    default_errors = np.log((actual + 1) / [rate * year.exposure + 1 for year in years])
    inside = [v.forecast.low <= n <= v.forecast.high for v, n in zip(levels, actual, strict=True)]
    click.echo(
        f"forecast over {len(years)} cuts: median actual/forecast {np.exp(np.median(errors)):.2f}, "
        f"log error {errors.std():.2f} (defaults alone {default_errors.std():.2f}), "
        f"within a factor of two {np.mean(np.abs(errors) < np.log(2)):.0%}, "
        f"inside the interval {np.mean(inside):.0%}"
    )


def finish(studies: Studies):
    lines = studies.lines
    bounds = [(LEAST.get(name), None) for name in lines[0].names]
    weights = fit(lines, LINE_RIDGE, bounds)
    rate = float(
        np.median(
            [
                year.actual / year.exposure / year.level_inputs[0].clock.activity
                for year in studies.years
            ]
        )
    )
    parts = {
        "lines": (lines, weights),
        "passages": (studies.passages, fit(studies.passages, PASSAGE_RIDGE)),
        "change_sets": (studies.changes, fit(studies.changes, CHANGE_RIDGE)),
    }
    save_weights(
        fitted_on=sorted({sample.clone for sample in lines}),
        default_yearly_fixes=round(rate, 5),
        **{part: dict(zip(s[0].names, w, strict=True)) for part, (s, w) in parts.items()},
    )
    figures = left_out(lines, bounds, weights)
    for clone, row in {**figures, "mean": np.mean(list(figures.values()), axis=0)}.items():
        click.echo(f"{clone:20}" + "".join(f"{value:7.3f}" for value in row))
    click.echo(f"{sum(sample.fixes for sample in lines):.0f} fixes in {len(lines)} cuts")
    report_level(studies.years, rate)


@click.command(help=__doc__)
@click.argument("clones", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
def main(clones):
    studies = Studies()
    for clone in clones:
        studies.add_clone(clone)
    finish(studies)


if __name__ == "__main__":
    main()
