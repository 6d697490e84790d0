"""This module rewinds a repository, predicts, and scores that against what was fixed next."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np

from sdpm_miner.analysis.backtest.balance_trials import BalanceTrial, balance_trial
from sdpm_miner.analysis.backtest.baselines import Scores, rankings
from sdpm_miner.analysis.backtest.later_hits import LaterHits, follow_lines
from sdpm_miner.analysis.backtest.list_trials import ListScore, list_score, list_trial
from sdpm_miner.analysis.backtest.review_trials import ReviewScore, review_score
from sdpm_miner.analysis.line_model.change_risk import change_risks
from sdpm_miner.analysis.line_model.rating import calibrate, rate_by_paper
from sdpm_miner.analysis.line_model.weights import fitted
from sdpm_miner.analysis.mining.gaps import checked_snapshot
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.analysis.pairs import Floats
from sdpm_miner.errors import ignore_warnings
from sdpm_miner.history.git.remotes import Remote
from sdpm_miner.history.store.clock import YEAR
from sdpm_miner.models import ranking
from sdpm_miner.models.hazard import Interval

MODEL, REVIEW = "calibrated", "review"
EFFORTS = (0.01, 0.05, 0.20)
CURVE = (0, *EFFORTS[:2], *(step / 20 for step in range(2, 21)))
TOP_FUNCTIONS = 10
ENOUGH_FIXES = 20
USUAL_CUTS, MOST_CUTS = 3, 12
WANTED_FIXES = 2 * ENOUGH_FIXES  # with fewer after the usual cuts, it goes further back


@dataclass(frozen=True)
class Cut:
    """A cut is a past revision from which the backtest predicts.

    `actual` counts the next twelve months' fixes of its lines, or is None if the history ends
    sooner.
    """

    revision: str
    date: str
    lines: int
    fixes: int
    forecast: Interval
    actual: int | None
    has_enough_history: bool  # else `analyze` would have stated no forecast
    balance: BalanceTrial | None = None


@dataclass(frozen=True)
class LineScore:
    """A line score says how well one ranking of lines did over all cuts.

    `lead` is its recall at 20% less the model's, fix by fix.
    """

    name: str
    recalls: list[Interval]
    area: Interval
    false_alarms: Interval
    top_functions: Interval | None
    lead: Interval
    curve: list[float]


@dataclass(frozen=True)
class ChangeScore:
    """A change score says how well one ranking of change sets did.

    `recall` is the share of those that needed a fix which it puts in its top 20%.
    """

    name: str
    recall: Interval
    area: Interval
    lead: Interval


@dataclass(frozen=True)
class Backtest:
    """A backtest holds the cuts, and how the model and each simple rule scored."""

    revision: str
    is_shallow: bool
    horizon_months: float
    cuts: list[Cut]
    lines: list[LineScore]
    change_sets: list[ChangeScore]
    change_sets_ranked: int
    change_sets_blamed: int
    short_list: ListScore | None
    review: ReviewScore | None
    remote: Remote
    has_earlier_cuts: bool  # whether the history would allow more

    @property
    def fixes(self) -> int:
        return sum(cut.fixes for cut in self.cuts)


@dataclass(frozen=True)
class _Trial:
    """A trial scores one ranking at one cut. `found` and `area` have a row for each fix."""

    found: Floats
    area: Floats
    false_alarms: float
    top_hits: float
    top_count: int


def backtest(
    workspace: Workspace, cuts: int | None = None, months: float | None = None
) -> Backtest:
    """Answer `backtest`. Without a number of `cuts`, make as many as show enough fixes."""
    today = checked_snapshot(workspace)
    rate_by_paper(workspace, today)  # checks the records once, against the whole history
    with ignore_warnings():  # later records match nothing yet
        return _run(workspace, today, cuts, months)


def _run(
    workspace: Workspace, today: Snapshot, most_cuts: int | None, months: float | None
) -> Backtest:
    times, commits = today.times, today.history.commits
    horizon = months * YEAR / 12 if months else min(YEAR, float(today.now - times[0]) / 3)

    hindsight = calibrate(rate_by_paper(workspace, today))
    cuts: list[Cut] = []
    trials: dict[str, list[_Trial]] = defaultdict(list)
    first, lists, has_earlier_cuts = len(times), [], False
    for number in count(1):
        time = float(today.now) - number * horizon
        cut = today.chronicle.tip_at(time)
        if not horizon or cut < 0 or (number > 1 and time - times[0] < horizon / 2):
            break
        has_enough = number > USUAL_CUTS and sum(each.fixes for each in cuts) >= WANTED_FIXES
        if number > (most_cuts or MOST_CUTS) or (has_enough and not most_cuts):
            has_earlier_cuts = True
            break
        snapshot = workspace.snapshot(commits[cut], keep=False)
        if not snapshot.is_code.any():
            break
        first = int(np.searchsorted(times, time, "right"))
        paper = rate_by_paper(workspace, snapshot)
        model = calibrate(paper)
        assert model.level
        later = follow_lines(
            workspace.clone.miner(snapshot.rules), snapshot, today, time + max(horizon, YEAR)
        )
        hits = later.until(time + horizon).sure
        actual = later.until(time + YEAR).likely_count if time + YEAR <= today.now else None
        date = str(np.datetime64(int(time), "s").astype("M8[D]"))
        lines = int(snapshot.is_code.sum())
        forecast, is_own = model.level.forecast, model.level.is_own
        balance = balance_trial(model, hindsight, horizon)
        cuts.insert(
            0, Cut(commits[cut], date, lines, hits.count, forecast, actual, is_own, balance)
        )
        if hits.count:
            lists.append(list_trial(model, hits))
            for name, scores in rankings(model, paper).items():
                trials[name].append(_trial(snapshot, scores, hits))

    ranked = first + np.flatnonzero(today.changes_lines[first:])
    blamed = hindsight.traces.blamed[ranked] > 0
    rules = {
        REVIEW: change_risks(today, fitted()["change_sets"])[ranked],
        "most lines added": today.sizes[ranked].astype(float),
        "random": np.zeros(len(ranked)),
    }
    return Backtest(
        today.commit,
        today.is_shallow,
        12 * horizon / YEAR,
        cuts,
        [_line_score(name, trials[name], trials[MODEL]) for name in trials],
        _change_scores(rules, blamed) if 0 < blamed.sum() < len(blamed) else [],
        len(ranked),
        int(blamed.sum()),
        list_score(lists),
        review_score(workspace.clone, today),
        today.remote,
        has_earlier_cuts,
    )


def _trial(snapshot: Snapshot, scores: Scores, hits: LaterHits) -> _Trial:
    code = snapshot.is_code
    positions = ranking.positions(scores.lines[code]).of(np.cumsum(code)[hits.lines] - 1)
    _, fix = np.unique(hits.fixes, return_inverse=True)
    shares = hits.shares
    hit = np.bincount(hits.lines, minlength=len(snapshot)) > 0
    hit_functions = np.bincount(snapshot.line_function + 1, hit, len(scores.functions) + 1)[1:] > 0
    top = min(TOP_FUNCTIONS, len(scores.functions))
    return _Trial(
        np.stack([np.bincount(fix, shares * positions.found_within(e)) for e in CURVE], axis=1),
        np.bincount(fix, shares * positions.area).astype(float),
        ranking.false_alarms(scores.lines[code], hit[code]),
        top * ranking.hit_rate(scores.functions, hit_functions, top) if top else 0,
        top,
    )


def _line_score(name: str, trials: Sequence[_Trial], model: Sequence[_Trial]) -> LineScore:
    found = np.concatenate([trial.found for trial in trials])
    lead = found - np.concatenate([trial.found for trial in model])
    alarms = [trial.false_alarms for trial in trials]
    tops = sum(trial.top_count for trial in trials)
    return LineScore(
        name,
        [ranking.mean_interval(found[:, CURVE.index(effort)]) for effort in EFFORTS],
        ranking.mean_interval(np.concatenate([trial.area for trial in trials])),
        Interval(float(np.mean(alarms)), min(alarms), max(alarms)),
        ranking.share_interval(sum(trial.top_hits for trial in trials), tops) if tops else None,
        ranking.mean_interval(lead[:, CURVE.index(EFFORTS[-1])]),
        found.mean(axis=0).tolist(),
    )


def _change_scores(rules: dict[str, Floats], blamed: np.ndarray) -> list[ChangeScore]:
    reached = {name: ranking.positions(scores).of(blamed) for name, scores in rules.items()}
    return [
        ChangeScore(
            name,
            ranking.mean_interval(positions.found_within(EFFORTS[-1])),
            ranking.mean_interval(positions.area),
            ranking.mean_interval(positions.area - reached[REVIEW].area),
        )
        for name, positions in reached.items()
    ]
