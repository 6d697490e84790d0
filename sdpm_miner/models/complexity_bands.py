"""This module predicts defects by band of a composite complexity, after Yaremchuk and Maevsky.

Components are a tested base, whose defects are known, and a rest to predict. The base components
in each band of the composite stand for the rest in that band. Equation numbers are those of "The
Software Reliability Increase Method" (2014), which has no intervals; `_estimate` adds them.

The paper gives no formula for the composite; `complexity_composite` has ours. Other departures:

- Equation 2 divides by the defective components. We divide by all, as Table 2 and later steps do.
- Band 9's counts add up to 23, but the tables use 25, counting a component "with 4 defects" as 6.
  So Table 1 gives 512.42 defects as printed, and 506.42 with 4.
- Step 4.7 has (1.3 - 0.5) x 400 = 280. It is 320, or 312.4 unrounded.
- Step 4.6 computes CBDD from the predicted components. We use the base, as equation 8 does.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sdpm_miner.errors import InputError
from sdpm_miner.models.complexity_composite import Composite, default_composite, fit_composite

__all__ = [
    "Band",
    "Composite",
    "Estimate",
    "Plan",
    "cbdd",
    "cbdd_grade",
    "default_composite",
    "fit_composite",
    "make_bands",
    "plan_testing",
    "predicted_defective",
    "predicted_defects",
    "suggest_base",
]

SMALLEST_BAND = 10
MOST_BANDS = 10
FEWEST_FOR_VARIANCE = 5
TAIL = 0.05


@dataclass(frozen=True)
class Estimate:
    """An estimate is a value and its 90% interval."""

    value: float
    low: float
    high: float

    def less(self, found: float) -> "Estimate":
        """Return what is left once some are found (the paper's steps 4.4 and 4.5)."""
        return Estimate(*(max(end - found, 0.0) for end in (self.value, self.low, self.high)))

    def times(self, factor: float) -> "Estimate":
        return Estimate(self.value * factor, self.low * factor, self.high * factor)


@dataclass(frozen=True)
class Band:
    """A band holds the composites above the last band's `upper`, up to and including its own.

    `counts` has each base component's defects; `to_predict` counts the other components (NP).
    """

    counts: Sequence[int]
    to_predict: int
    upper: float = math.inf

    def __post_init__(self) -> None:
        if not len(self.counts):
            raise InputError(
                f"The band up to {self.upper:g} has no component with a defect count. "
                "Choose other edges, or test some of its components."
            )
        if not (self.to_predict >= 0 and all(0 <= count < math.inf for count in self.counts)):
            raise InputError("A band's counts must be 0 or more.")

    @property
    def defective(self) -> int:
        """Return the number of base components that have a defect."""
        return sum(count > 0 for count in self.counts)

    @property
    def defective_probability(self) -> float:
        """Return the share of the base components that have a defect (equation 1)."""
        return self.defective / len(self.counts)

    @property
    def count_probabilities(self) -> dict[int, float]:
        """Return the probability of exactly 1, 2, ... defects (equation 2, as Table 2 has it).

        The printed equation divides by the defective components, and the table by all.
        """
        tally = sorted(Counter(self.counts).items())
        return {count: times / len(self.counts) for count, times in tally if count}

    @property
    def mean_defects(self) -> float:
        """Return the mean defects of a base component (equation 3)."""
        return sum(self.counts) / len(self.counts)


@dataclass(frozen=True)
class Plan:
    """A plan says which bands to test, what that takes, and what it should find.

    `bands` are positions in the list of bands, in the order in which to test them.
    """

    bands: Sequence[int]
    components: int
    defects_to_find: float
    defects_found: Estimate
    hours: Estimate
    density_before: Estimate
    density_after: Estimate


def make_bands(
    composite: ArrayLike, defects: ArrayLike, edges: Sequence[float] | None = None
) -> tuple[list[Band], NDArray[np.intp]]:
    """Return the bands, lowest first, and each component's position among them (stages 1 and 2).

    NaN in `defects` marks a component to predict. `edges` are the rising upper bounds of all bands
    but the last. By default there are up to ten bands, with like shares of the base and at least
    ten of its components in each.
    """
    values, counts = np.asarray(composite, float), np.asarray(defects, float)
    base = ~np.isnan(counts)
    if not base.any():
        raise InputError("No component has a defect count. Test a base first.")
    edges = _even_edges(np.sort(values[base])) if edges is None else edges
    if not all(below < above for below, above in pairwise([-math.inf, *edges, math.inf])):
        raise InputError("The bands' edges must be finite numbers in rising order, as in 2,7,11.")
    edges = [edge for edge in edges if edge < values.max()]
    positions = np.searchsorted(edges, values)
    bands = [
        Band(
            tuple(counts[base & (positions == position)].astype(int).tolist()),
            int((~base & (positions == position)).sum()),
            upper,
        )
        for position, upper in enumerate([*edges, float(values.max())])
    ]
    return bands, positions


def _even_edges(ordered: NDArray[np.float64]) -> list[float]:
    """Return edges that share the base about evenly among the bands.

    Each lies midway between two base values, so that equal components stay together.
    """
    size = len(ordered)
    wanted = min(size // SMALLEST_BAND, MOST_BANDS)
    edges, taken = [], 0
    for step in range(1, wanted):
        value = ordered[step * size // wanted - 1]
        below = int(np.searchsorted(ordered, value, "right"))
        if min(below - taken, size - below) >= SMALLEST_BAND:
            middle = (value + ordered[below]) / 2
            edges.append(float(middle if middle < ordered[below] else value))
            taken = below
    return edges


def predicted_defects(bands: Sequence[Band]) -> Estimate:
    """Estimate the defects in these bands' components to predict (equations 6 and 7)."""
    return _estimate([(np.array(band.counts, float), band.to_predict) for band in bands])


def predicted_defective(bands: Sequence[Band]) -> Estimate:
    """Estimate how many of the components to predict hold a defect (equations 4 and 5)."""
    found = _estimate([(np.sign(band.counts).astype(float), band.to_predict) for band in bands])
    most = float(sum(band.to_predict for band in bands))
    return Estimate(found.value, min(found.low, most), min(found.high, most))


def _estimate(strata: Sequence[tuple[NDArray[np.float64], int]]) -> Estimate:
    """Estimate a total from each band's base counts and number to predict, with a gamma interval.

    The variance covers both the error of each band's mean and the scatter of the rest around it.
    Defects bunch in a few components that a base often misses, and then total and variance are
    both too low. So the upper end counts the worst component once more, as Fay and Feuer (1997)
    do for weighted Poisson sums. That also keeps it above 0 when the base has no defect.
    """
    from scipy.special import gammaincinv

    def quantile(mean: float, variance: float, level: float) -> float:
        if not (mean and variance):
            return mean
        return float(gammaincinv(mean**2 / variance, level)) * variance / mean

    worst = max([1.0, *(float(counts.max()) for counts, _ in strata)])
    strata = [(counts, rest) for counts, rest in strata if rest]
    if not strata:
        return Estimate(0.0, 0.0, 0.0)
    total = variance = 0.0
    for counts, rest in strata:
        scatter = float(counts.var(ddof=1)) if len(counts) > 1 else 0.0
        if len(counts) < FEWEST_FOR_VARIANCE:  # a handful may agree by luck: assume Poisson
            scatter = max(scatter, float(counts.mean()))
        total += rest * float(counts.mean())
        variance += rest * (1 + rest / len(counts)) * scatter
    stands_for = sum(rest for _, rest in strata) / sum(len(counts) for counts, _ in strata)
    low = quantile(total, variance, TAIL)
    high = quantile(
        total + worst * stands_for, variance + worst**2 * stands_for * (1 + stands_for), 1 - TAIL
    )
    return Estimate(total, min(float(round(low)), total), max(float(round(high)), total))


def cbdd(bands: Sequence[Band]) -> float:
    """Return the percentage of the base with a defect.

    That is the code base defectiveness degree of equation 8.
    """
    return 100 * sum(band.defective for band in bands) / sum(len(band.counts) for band in bands)


def cbdd_grade(percent: float) -> str:
    """Grade a code base defectiveness degree as "low", "average" or "high"."""
    return "low" if percent <= 30 else "average" if percent <= 60 else "high"


def plan_testing(
    bands: Sequence[Band], kloc: float, target_density: float, hours_per_defect: float = 3.0
) -> Plan:
    """Take bands by falling mean defects until the defects a KLOC meet the target (equation 9).

    As in the paper, testing a component is taken to find all of its defects.
    """
    if not (0 < kloc < math.inf and 0 < hours_per_defect < math.inf and target_density >= 0):
        raise InputError("KLOC and hours a defect must be above 0, and the target 0 or more.")
    expected = [band.to_predict * band.mean_defects for band in bands]
    waiting = sorted(range(len(bands)), key=lambda at: (bands[at].mean_defects, at))
    chosen = []
    while sum(expected[at] for at in waiting) > target_density * kloc * (1 + 1e-12):
        chosen.append(waiting.pop())
    chosen = [at for at in chosen if expected[at]]
    found = predicted_defects([bands[at] for at in chosen])
    # The bands left out are partly those whose base was clean by luck, so the worst component of
    # the chosen ones still widens their interval.
    left = [replace(band, to_predict=0) if at in chosen else band for at, band in enumerate(bands)]
    return Plan(
        bands=chosen,
        components=sum(bands[at].to_predict for at in chosen),
        defects_to_find=max(sum(expected) - target_density * kloc, 0.0),
        defects_found=found,
        hours=found.times(hours_per_defect),
        density_before=predicted_defects(bands).times(1 / kloc),
        density_after=predicted_defects(left).times(1 / kloc),
    )


def suggest_base(composite: ArrayLike, size: int) -> list[int]:
    """Return the positions of `size` components, evenly from simplest to most complex (stage 1)."""
    order = np.argsort(np.asarray(composite, float), kind="stable")
    size = min(size, len(order))
    return [int(order[(2 * step + 1) * len(order) // (2 * size)]) for step in range(size)]
