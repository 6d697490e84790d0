"""Yaremchuk and Maevsky's method: defects by band of a composite complexity metric."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = ["default_composite"]

# Each of lizard's metrics: its weight, and its value in an ordinary function.
_DEFAULTS = {
    "nloc": (0.3, 10),
    "complexity": (0.3, 3),
    "tokens": (0.2, 70),
    "parameters": (0.1, 2),
    "nesting": (0.1, 1),
}


def default_composite(metrics: Mapping[str, ArrayLike]) -> NDArray[np.float64]:
    """A weighted mean of lizard's metrics, each as a multiple of an ordinary function's.

    It is 0 or more, about 1 for a function of ten lines, and independent of other components.
    """
    terms = [
        weight / usual * np.asarray(metrics[name], float)
        for name, (weight, usual) in _DEFAULTS.items()
    ]
    return np.asarray(sum(terms), float)
