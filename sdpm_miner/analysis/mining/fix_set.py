"""This module chooses the bug fixes of a history: the sure ones, and those that are possible."""

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.mining.chronicle import Chronicle
from sdpm_miner.analysis.pairs import Floats, Integers
from sdpm_miner.analysis.sharing import SetOnce
from sdpm_miner.history.fixes.chance import SURE
from sdpm_miner.history.messages.upkeep import is_about_checks
from sdpm_miner.history.steps.rules import BY_SETTINGS
from sdpm_miner.history.store.history import CERTAIN, RECOGNITIONS
from sdpm_miner.history.store.touches import NO_FIX

SWEEPING_FILES = 4
BEYOND_DOUBT = 0.9


class FixSet(SetOnce):
    """A fix set holds the commits that were recognised as fixes and do change code in scope.

    They are numbered oldest first. One that the settings list counts whatever it changed. With
    `only_sure`, those that are merely possible are left out.

    A fix that was picked onto several branches counts once, as the copy that was replayed first.
    """

    def __init__(self, chronicle: Chronicle, *, only_sure: bool) -> None:
        history = chronicle.history
        commits, originals = history.fixes["commit"], history.fixes["original"]
        recognitions = history.fixes["recognition"]
        repaired = np.isin(commits, history.edits["fix"][chronicle.edit_in_scope])
        is_listed = recognitions == RECOGNITIONS.index(BY_SETTINGS)
        is_sweep = (recognitions == RECOGNITIONS.index("wording")) & _is_sweep(chronicle, commits)
        counted = (repaired & ~is_sweep) | is_listed
        chances = history.fixes["chance"] / CERTAIN
        is_sure = chances >= SURE
        rows = np.flatnonzero(counted & (commits == originals) & (is_sure | (not only_sure)))
        rows = rows[np.argsort(chronicle.commit_times[commits[rows]], kind="stable")]

        #: For each fix: its commit, its change set, its time, and an index into RECOGNITIONS.
        self.commits: Integers = commits[rows]
        self.change_sets: Integers = chronicle.of_commit[self.commits]
        self.times = chronicle.commit_times[self.commits]
        self.recognitions: Integers = recognitions[rows]
        #: For each fix: how sure it is, and what it counts for in a model: 1, or its chance.
        self.is_sure: NDArray[np.bool_] = is_sure[rows]
        self.is_beyond_doubt: NDArray[np.bool_] = chances[rows] >= BEYOND_DOUBT
        self.weights: Floats = np.where(is_sure, 1.0, chances)[rows]
        #: The commits that read as fixes and are left out.
        self.without_code: Integers = commits[~counted & ~is_sweep]
        self.sweeps: Integers = commits[is_sweep]
        self.copies: Integers = commits[counted & (commits != originals)]
        #: For each commit, the fix that it is or copies, else NO_FIX, which also selects itself.
        of_commit = np.full(len(history.commits) + 1, NO_FIX)
        of_commit[self.commits] = np.arange(len(rows))
        of_commit[commits] = of_commit[originals]
        self.of_commit: Integers = of_commit

    def __len__(self) -> int:
        return len(self.commits)


def _is_sweep(chronicle: Chronicle, commits: Integers) -> np.ndarray:
    """Tell which commits are a "Fix CI" across many source files: a linter's run, and no repair."""
    history = chronicle.history
    fixes = history.edits["fix"][chronicle.edit_in_scope]
    wide = np.flatnonzero(np.bincount(fixes[fixes != NO_FIX]) >= SWEEPING_FILES).tolist()
    return np.isin(commits, [fix for fix in wide if is_about_checks(history.title_of(fix))])
