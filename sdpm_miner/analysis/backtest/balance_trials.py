"""This module sets the balance that `release` gave at a past cut against what is known today."""

from typing import NamedTuple

import numpy as np

from sdpm_miner.analysis.line_model.ledger import Ledger
from sdpm_miner.analysis.line_model.rating import Rating
from sdpm_miner.models.balance import Balance


class BalanceTrial(NamedTuple):
    """A trial has one period's balance as it seemed at its end, and as it seems today."""

    then: Balance
    today: Balance

    @property
    def was_better(self) -> bool:
        return self.today.written.estimate < self.then.fixed

    @property
    def was_right(self) -> bool:
        return (self.then.chance_better > 0.5) == self.was_better


def balance_trial(past: Rating, today: Rating, seconds: float) -> BalanceTrial | None:
    """Return the trial of the time before a cut, or None if it would have given no chance."""
    ledger, snapshot = Ledger(past), past.snapshot
    chosen = snapshot.times > snapshot.now - seconds
    if not ledger.can_tell or not (then := ledger.of_change_sets(chosen)).fixed:
        return None
    numbers, chronicle = today.snapshot.history.numbers, today.snapshot.chronicle
    heads = [numbers[snapshot.chronicle.hashes[each]] for each in np.flatnonzero(chosen).tolist()]
    same = np.bincount(chronicle.of_commit[heads], minlength=len(chronicle)) > 0
    return BalanceTrial(then, Ledger(today).of_change_sets(same))
