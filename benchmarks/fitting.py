"""Fitting log-linear weights, for the scripts that write the package's weights.json."""

import json
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.optimize import minimize

from sdpm_miner.analysis.line_model import weights

MOST_FIXES_COUNTED = 400
LEAST_VARIANCE = 0.04


@dataclass
class Sample:
    """Rows that compete for some fixes. `found` and `size` are each row's share of those fixes
    and of all rows."""

    clone: str
    names: list[str]
    factors: np.ndarray
    found: np.ndarray
    size: np.ndarray
    fixes: float


def importance(samples):
    """A clone counts as the root of its fixes, so that a few busy ones do not decide."""
    totals = Counter()
    for sample in samples:
        totals[sample.clone] += sample.fixes
    shares = np.array(
        [
            s.fixes / totals[s.clone] * min(totals[s.clone], MOST_FIXES_COUNTED) ** 0.5
            for s in samples
        ]
    )
    return shares / shares.sum()


def fit(samples, ridge, bounds=None, start=None):
    """The weights under which the fixes were likeliest to land where they did.

    `ridge` holds them back, in units of their factors' spread.
    """
    shares = importance(samples)
    spread = np.mean([sample.factors.var(axis=0) for sample in samples], axis=0)
    penalty = ridge * np.maximum(spread, LEAST_VARIANCE)
    factors = np.concatenate([sample.factors for sample in samples], dtype=float)
    owner = np.repeat(np.arange(len(samples)), [len(sample.size) for sample in samples])
    size = np.concatenate([sample.size for sample in samples])
    observed = (shares[owner] * np.concatenate([sample.found for sample in samples])) @ factors

    def loss(weights):
        chance = size * np.exp(factors @ weights)
        totals = np.bincount(owner, chance)
        value = shares @ np.log(totals) - observed @ weights + penalty / 2 @ weights**2
        return value, (chance * (shares / totals)[owner]) @ factors - observed + penalty * weights

    start = np.zeros(factors.shape[1]) if start is None else start
    return minimize(loss, start, jac=True, method="L-BFGS-B", bounds=bounds).x


def save_weights(**parts):
    """Replace these parts of weights.json, for this process too."""
    for name, part in parts.items():
        is_weights = isinstance(part, dict)
        weights.fitted()[name] = (
            {k: round(float(v), 3) for k, v in part.items()} if is_weights else part
        )
    path = Path(weights.__file__).with_name("weights.json")
    path.write_text(json.dumps(weights.fitted(), indent=2) + "\n")
