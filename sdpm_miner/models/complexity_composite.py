"""This module gives one figure for a component's complexity: a weighted mean of scaled metrics."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sdpm_miner.errors import InputError

__all__ = ["Composite", "default_composite", "fit_composite"]

Floats = NDArray[np.float64]

FEWEST_TO_FIT = 20
# The default weights count as much as this many base components. Defect counts are noisy and
# metrics move together, so a small base alone would put all the weight on one lucky metric.
PRIOR_COMPONENTS = 135


@dataclass(frozen=True)
class Composite:
    """A composite is the sum of weight x metric / scale. Weights are 0 or more, and add up to 1."""

    weights: Mapping[str, float]
    scales: Mapping[str, float]
    fitted: bool = False

    def of(self, metrics: Mapping[str, ArrayLike]) -> Floats:
        """Return each component's composite, from an array of values for each metric."""
        terms = [
            weight / self.scales[name] * np.asarray(metrics[name], float)
            for name, weight in self.weights.items()
        ]
        return np.asarray(sum(terms), float)


# The scales are the metrics of an ordinary function.
LIZARD_COMPOSITE = Composite(
    weights={"nloc": 0.3, "complexity": 0.3, "tokens": 0.2, "parameters": 0.1, "nesting": 0.1},
    scales={"nloc": 10, "complexity": 3, "tokens": 70, "parameters": 2, "nesting": 1},
)


def default_composite(metrics: Mapping[str, ArrayLike]) -> Floats:
    """Return the composite of lizard's `nloc`, `complexity`, `tokens`, `parameters`, `nesting`.

    It is 0 or more, about 1 for a function of ten lines, and independent of other components.
    """
    return LIZARD_COMPOSITE.of(metrics)


def fit_composite(metrics: Mapping[str, ArrayLike], defects: ArrayLike) -> Composite:
    """Fit weights under which the composite follows the base's defects; NaN is an unknown count.

    A lone metric is its own composite. Where the base is too small, or no metric rises with its
    defects, lizard's metrics keep their default weights and any others weigh the same.
    Otherwise scales are standard deviations, and the weights come from a non-negative ridge
    regression that is drawn towards those defaults.
    """
    counts = np.asarray(defects, float)
    columns = {name: np.asarray(values, float) for name, values in metrics.items()}
    if not columns or not all(
        values.shape == counts.shape and np.isfinite(values).all() for values in columns.values()
    ):
        raise InputError("Give at least one metric, with a finite value for every component.")
    spreads = {
        name: float(values.std())
        for name, values in columns.items()
        if values.size and np.ptp(values) > 0 and values.std() > 0
    }
    if columns.keys() == LIZARD_COMPOSITE.weights.keys():
        default = LIZARD_COMPOSITE
    elif len(spreads) > 1:
        default = Composite(dict.fromkeys(spreads, 1 / len(spreads)), spreads)
    else:
        name = next(iter(spreads or columns))
        default = Composite({name: 1.0}, {name: 1.0})
    base = ~np.isnan(counts)
    if len(spreads) < 2 or base.sum() < FEWEST_TO_FIT or np.ptp(counts[base]) == 0:
        return default
    scaled = np.column_stack([columns[name][base] / spread for name, spread in spreads.items()])
    prior = [default.weights[name] * spreads[name] / default.scales[name] for name in spreads]
    weights = _shrunk_weights(scaled, counts[base], np.array(prior))
    if not weights.any():
        return default
    shares = dict(zip(spreads, (weights / weights.sum()).tolist(), strict=True))
    return Composite(shares, spreads, fitted=True)


def _shrunk_weights(scaled: Floats, defects: Floats, prior: Floats) -> Floats:
    """Fit weights by non-negative ridge regression, drawn towards the best multiple of `prior`."""
    from scipy.optimize import nnls

    scaled, defects = scaled - scaled.mean(axis=0), defects - defects.mean()
    along_prior = np.linalg.lstsq((scaled @ prior)[:, None], defects)[0][0]
    pull = np.sqrt(PRIOR_COMPONENTS)
    weights: Floats = nnls(
        np.vstack([scaled, pull * np.eye(len(prior))]),
        np.concatenate([defects, pull * max(along_prior, 0) * prior]),
    )[0]
    return weights
