"""This module scores a ranking by the effort that it asks for. Ties share their finds evenly."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sdpm_miner.models.hazard import Floats, Interval

RESAMPLES = 400


@dataclass(frozen=True)
class Positions:
    """Positions give, for each item, the share of all effort spent before its ties, and after."""

    before: Floats
    after: Floats

    def found_within(self, effort: float) -> Floats:
        """Return the chance that each item is reached with this share of the effort."""
        return np.clip((effort - self.before) / (self.after - self.before), 0, 1)

    @property
    def area(self) -> Floats:
        """Return each item's part in the area under the effort curve, where chance gets 0.5."""
        return 1 - (self.before + self.after) / 2

    def of(self, items: NDArray[Any]) -> "Positions":
        """Return the positions of just these items."""
        return Positions(self.before[items], self.after[items])


def positions(scores: ArrayLike, efforts: ArrayLike | None = None) -> Positions:
    """Rank items with the highest score first; without `efforts`, all take the same effort."""
    _, group = np.unique(-np.asarray(scores, float), return_inverse=True)
    spent = np.cumsum(np.append(0, np.bincount(group, efforts)))
    return Positions(spent[group] / spent[-1], spent[group + 1] / spent[-1])


def false_alarms(scores: ArrayLike, hits: ArrayLike) -> float:
    """Return how many items come before the first hit, on average over the orders of ties."""
    score, hit = np.asarray(scores, float), np.asarray(hits, bool)
    if not hit.any():
        return float(len(score))
    best = score[hit].max()
    tied = score == best
    return float((score > best).sum() + (tied & ~hit).sum() / ((tied & hit).sum() + 1))


def hit_rate(scores: ArrayLike, hits: ArrayLike, top: int) -> float:
    """Return the share of hits among the first `top` items."""
    hit = np.asarray(hits, bool)
    top = min(top, len(hit))
    return float(positions(scores).found_within(top / len(hit)) @ hit) / top


def mean_interval(values: Floats) -> Interval:
    """Return the mean and its 90% interval, by a seeded bootstrap."""
    random = np.random.default_rng(0)
    means = [random.choice(values, len(values)).mean() for _ in range(RESAMPLES)]
    low, high = np.quantile(means, [0.05, 0.95]).tolist()
    mean = float(values.mean())
    return Interval(mean, min(low, mean), max(high, mean))


def share_interval(hits: float, trials: int) -> Interval:
    """Return the share of hits and Jeffreys' 90% interval for it."""
    from scipy.special import betaincinv

    low, high = betaincinv(hits + 0.5, max(trials - hits, 0) + 0.5, [0.05, 0.95]).tolist()
    return Interval(hits / trials, min(low, hits / trials), max(high, hits / trials))
