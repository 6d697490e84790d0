"""This module measures how many more fixes came to the short list than to as many random lines."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sdpm_miner.analysis.backtest.later_hits import LaterHits
from sdpm_miner.analysis.line_model.rating import Rating
from sdpm_miner.analysis.pairs import Floats
from sdpm_miner.analysis.ranking.places import grouping, short_list
from sdpm_miner.models import ranking
from sdpm_miner.models.hazard import Interval

LISTED = 20


@dataclass(frozen=True)
class ListTrial:
    """A list trial scores the short list at one cut.

    `found` has, for each later fix, the share of its lines that were listed.
    """

    found: Floats
    share_of_code: float
    passages: int
    passages_fixed: int


@dataclass(frozen=True)
class ListScore:
    """A list score sums up the short list over all cuts. A `lift` of 1 is chance."""

    lift: Interval
    passages: int
    passages_fixed: int


def list_trial(rating: Rating, hits: LaterHits) -> ListTrial:
    passage_of_line, listed = grouping(rating, "passage")[0], short_list(rating, "passage")[:LISTED]
    is_listed, is_code = np.isin(passage_of_line, listed), rating.snapshot.is_code
    hit = is_listed[hits.lines]
    fixes = np.unique(hits.fixes, return_inverse=True)[1]
    return ListTrial(
        found=np.bincount(fixes, hits.shares * hit).astype(float),
        share_of_code=float(is_listed[is_code].mean()),
        passages=len(listed),
        passages_fixed=len(np.unique(passage_of_line[hits.lines[hit]])),
    )


def list_score(trials: Sequence[ListTrial]) -> ListScore | None:
    """Return the score over all trials, or None if chance would find no fix."""
    chance = sum(len(trial.found) * trial.share_of_code for trial in trials)
    if not chance:
        return None
    found = np.concatenate([trial.found for trial in trials])
    return ListScore(
        ranking.mean_interval(found * len(found) / chance),
        sum(trial.passages for trial in trials),
        sum(trial.passages_fixed for trial in trials),
    )
