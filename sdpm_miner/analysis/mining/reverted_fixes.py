"""This module tells which fixes were reverted, so that their defects came back."""

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.history.messages.causes import is_reapplication
from sdpm_miner.history.store.history import RECOGNITIONS
from sdpm_miner.history.store.touches import NO_FIX


def reverted_fixes(snapshot: Snapshot) -> NDArray[np.bool_]:
    """Tell, for each sure fix, whether a revert took it away and no revert of that restored it."""
    history, fixes = snapshot.history, snapshot.fixes
    reverts = history.fixes["commit"][history.fixes["recognition"] == RECOGNITIONS.index("revert")]
    is_reverted = np.zeros(len(fixes), bool)
    quoting = [subject for subject in history.subjects if '"' in subject]
    for commit in history.causes["cause"][np.isin(history.causes["fix"], reverts)].tolist():
        if (fix := fixes.of_commit[commit]) != NO_FIX:
            quoted = f'"{history.subjects[commit]}'
            latest = next((each for each in reversed(quoting) if quoted in each), "")
            is_reverted[fix] = not is_reapplication(latest)
    return is_reverted
