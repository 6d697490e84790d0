"""Fit the calibrated model's weights on clones, and write them to the package's weights.json.

    python benchmarks/fit.py CLONE...

Each clone is cut on 1 July of four years. The line weights are those under which the fixes of the
next two years were most likely to land where they did. The change-set weights predict which of the
next year's change sets a fix was traced to. Each recall is for a clone left out of the fit.
"""

import json
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import click
import numpy as np
from scipy.optimize import minimize

from sdpm_miner.analysis.backtest.outcomes import follow_lines
from sdpm_miner.analysis.line_model.change_risk import change_factors
from sdpm_miner.analysis.line_model.factors import line_factors
from sdpm_miner.analysis.line_model.factors.code_lines import CodeLines
from sdpm_miner.analysis.line_model.places import expected_by
from sdpm_miner.analysis.line_model.rating import calibrate, rate_by_paper
from sdpm_miner.analysis.line_model.traces import trace_fixes
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.mining.snapshot import take_snapshot
from sdpm_miner.analysis.mining.workspace import open_workspace
from sdpm_miner.models import hazard, ranking

WEIGHTS = Path(__file__).parents[1] / "sdpm_miner" / "analysis" / "line_model" / "weights.json"
CUT_YEARS = (2024, 2022, 2020, 2018)
FEWEST_FIXES = 15
MOST_LINES_IN_A_FIX = 60  # a larger one is mostly something else
LINES_SAMPLED = 4000
RIDGE = 0.04  # on weights in units of their factors' spread
# Complexity is held above its fitted weight, which is near 0 once the other factors are known:
# a repository without history has little else.
LEAST = {"complexity.composite": 0.1}


@dataclass
class Sample:
    """Rows of one cut. `found` and `size` are each row's share of the fixes and of all rows."""

    clone: str
    names: list[str]
    factors: np.ndarray
    found: np.ndarray
    size: np.ndarray
    fixes: float


@dataclass
class Year:
    """What a cut knew of its level, and how many fixes came in the next twelve months."""

    level_inputs: tuple
    exposure: float
    actual: int
    place_error: float | None = None


def sample_of(clone, factors, found, seed):
    keep = np.minimum(1, LINES_SAMPLED / len(found) + 8 * found)
    rows = np.flatnonzero(np.random.default_rng(seed).random(len(found)) < keep)
    names, columns = zip(*((name, values[rows]) for name, values in factors), strict=True)
    weight, size = found[rows] / keep[rows], 1 / keep[rows]
    table = np.stack(columns, axis=1).astype(float)
    table -= table.mean(axis=0)
    return Sample(clone, list(names), table, weight / weight.sum(), size / size.sum(), found.sum())


def study(clone: Path):
    lines, changes, years = [], [], []
    with open_workspace(Request(clone)) as workspace:
        today = take_snapshot(workspace)
        blamed, commits = trace_fixes(today).blamed > 0, today.history.commits
        for year in CUT_YEARS:
            dates = [datetime(year + n, 7, 1, tzinfo=UTC).timestamp() for n in range(3)]
            cut, next_year, end = np.searchsorted(today.times, dates) - 1
            if cut < 50 or today.times[-1] < dates[1]:
                continue
            snapshot = take_snapshot(workspace, commits[cut])
            # A line edited since the cut may have got its defect from that edit.
            outcome = follow_lines(snapshot, commits[end], through_edits=False)
            traces = trace_fixes(snapshot)
            code = CodeLines(snapshot, traces)
            known = snapshot.ages[traces.traced], traces.oldest_line_age, snapshot.ages[0]
            years.append(
                Year(
                    (*known, traces.lag),
                    code.exposure,
                    follow_lines(snapshot, commits[next_year]).count,
                )
            )
            if outcome.count < FEWEST_FIXES:
                continue
            small = np.bincount(outcome.fixes)[outcome.fixes] <= MOST_LINES_IN_A_FIX
            found = np.bincount(outcome.lines[small], outcome.shares[small], len(snapshot))
            lines.append(sample_of(clone.name, line_factors(code), found[code.lines], year))
            years[-1].place_error = place_error(
                calibrate(rate_by_paper(workspace, snapshot)), outcome
            )
            later = np.arange(cut + 1, next_year + 1)
            later = later[today.changes_lines[later]]
            if blamed[later].sum() >= 5:
                table = [(name, values[later]) for name, values in change_factors(today)]
                changes.append(sample_of(clone.name, table, blamed[later].astype(float), year))
    return lines, changes, years


def place_error(rating, outcome):
    """From how much more often than chance two fixes hit one function; by the shipped weights."""
    expected = expected_by(rating, "function")
    places = rating.snapshot.line_place[outcome.lines]
    pairs, pair = np.unique(np.stack([places, outcome.fixes]), axis=1, return_inverse=True)
    shares = np.bincount(pair, outcome.shares)
    together = (np.bincount(pairs[0], shares) ** 2).sum() - (shares**2).sum()
    chance = ((expected / expected.sum()) ** 2).sum() * outcome.count * (outcome.count - 1)
    return float(np.sqrt(np.log(max(together / chance, 1.01))))


def importance(samples):
    """A clone counts as the root of its fixes, so that a few busy ones do not decide."""
    totals = {s.clone: sum(t.fixes for t in samples if t.clone == s.clone) for s in samples}
    weights = np.array(
        [s.fixes / totals[s.clone] * min(totals[s.clone], 400) ** 0.5 for s in samples]
    )
    return weights / weights.sum()


def fit(samples, bounds=None, start=None):
    shares = importance(samples)
    penalty = RIDGE * np.maximum(np.mean([s.factors.var(axis=0) for s in samples], axis=0), 0.04)

    def loss(weights):
        value, slope = penalty / 2 @ weights**2, penalty * weights
        for share, sample in zip(shares, samples, strict=True):
            score = sample.factors @ weights
            chance = sample.size * np.exp(score)
            value += share * (np.log(chance.sum()) - sample.found @ score)
            slope += share * (chance / chance.sum() - sample.found) @ sample.factors
        return value, slope

    start = np.zeros(len(samples[0].names)) if start is None else start
    return minimize(loss, start, jac=True, method="L-BFGS-B", bounds=bounds).x


def recalls(sample, score):
    positions = ranking.positions(score, sample.size)
    return [positions.found_within(effort) @ sample.found for effort in (0.01, 0.05, 0.2)]


def left_out(samples, bounds, weights):
    """Recall at 1%, 5% and 20% for each clone, under weights fitted on the others."""
    figures = {}
    for clone in dict.fromkeys(sample.clone for sample in samples):
        others = fit([s for s in samples if s.clone != clone], bounds, weights)
        own = [s for s in samples if s.clone == clone]
        scores = [recalls(s, s.factors @ others) for s in own]
        figures[clone] = np.average(scores, axis=0, weights=[s.fixes for s in own])
    return figures


def report_level(years, rate):
    levels = [hazard.fit_level(*year.level_inputs, rate * year.exposure) for year in years]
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


@click.command(help=__doc__)
@click.argument("clones", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
def main(clones):
    studies = [study(clone) for clone in clones]
    lines, changes, years = ([x for each in studies for x in each[part]] for part in range(3))
    bounds = [(LEAST.get(name), None) for name in lines[0].names]
    line_weights, change_weights = fit(lines, bounds), fit(changes)
    rate = float(np.median([year.actual / year.exposure for year in years]))
    fitted = {
        "fitted_on": sorted(clone.name for clone in clones),
        "default_yearly_fixes": round(rate, 5),
        "lines": dict(zip(lines[0].names, line_weights.round(3).tolist(), strict=True)),
        "change_sets": dict(zip(changes[0].names, change_weights.round(3).tolist(), strict=True)),
    }
    WEIGHTS.write_text(json.dumps(fitted, indent=2) + "\n")
    figures = left_out(lines, bounds, line_weights)
    for clone, row in {**figures, "mean": np.mean(list(figures.values()), axis=0)}.items():
        click.echo(f"{clone:20}" + "".join(f"{value:7.3f}" for value in row))
    click.echo(f"{sum(sample.fixes for sample in lines):.0f} fixes in {len(lines)} cuts")
    report_level(years, rate)
    spread = np.median([year.place_error for year in years if year.place_error])
    click.echo(f"log error of a single function: {spread:.2f}")


if __name__ == "__main__":
    main()
