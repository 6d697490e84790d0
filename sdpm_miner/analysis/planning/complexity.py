"""This module runs the complexity method: from components to bands, estimates and a plan."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sdpm_miner.errors import InputError, warn
from sdpm_miner.inputs.components import ComponentSite, ComponentTable
from sdpm_miner.models import complexity_bands as model
from sdpm_miner.models.complexity_bands import Band, Composite, Estimate, Plan
from sdpm_miner.models.complexity_composite import LIZARD_COMPOSITE

if TYPE_CHECKING:
    from sdpm_miner.analysis.planning.components import Component

__all__ = ["ComplexityStudy", "Trial", "component_table", "study_components", "try_random_bases"]

Mode = Literal["predict", "suggest", "complete", "history"]
"""In this order: some counts are known, none is, all are, or all are a repository's past fixes."""

PAPER_BASE = 135
SMALL_BASE = 50
TRIAL_DRAWS = 100
BASE_PER_METRIC = 10


@dataclass(frozen=True)
class Trial:
    """A trial tells how the method did on random bases, where every count is known.

    Coverage is the share of 90% intervals that held the truth. Errors are relative, and medians.
    """

    base: int
    draws: int
    defects_coverage: float
    defects_error: float
    defective_coverage: float
    defective_error: float


@dataclass(frozen=True)
class ComplexityStudy:
    """A study is the result of the complexity method on one table of components.

    `values` and `positions` give each component's composite and its place among `bands`.
    `qualified_names` has a name such as Cart.total for each of a repository's functions.
    """

    components: ComponentTable
    mode: Mode
    composite: Composite
    values: NDArray[np.float64]
    bands: Sequence[Band] = ()
    positions: Sequence[int] = ()
    suggested: Sequence[int] = ()
    trial: Trial | None = None
    qualified_names: Sequence[str] = ()

    @property
    def defects(self) -> Estimate | None:
        """Return the defects in the components to predict, or None without bands."""
        return model.predicted_defects(self.bands) if self.bands else None

    @property
    def defective(self) -> Estimate | None:
        """Return how many of the components to predict hold a defect, or None without bands."""
        return model.predicted_defective(self.bands) if self.bands else None

    def plan(self, kloc: float | None, target_density: float, hours_per_defect: float) -> Plan:
        """Return which bands to test so as to leave `target_density` defects per 1,000 lines."""
        if not kloc:
            raise InputError(
                "A target density needs the size of the code. Give --kloc, or a column loc."
            )
        return model.plan_testing(self.bands, kloc, target_density, hours_per_defect)


def component_table(components: Sequence["Component"]) -> ComponentTable:
    """Return a repository's functions or files as a table, with their past fixes as defects."""
    metrics = {
        name: [float(component.metrics[name]) for component in components]
        for name in LIZARD_COMPOSITE.weights
    }
    return ComponentTable(
        names=[
            f"{c.path}:{c.start_line} {c.function}" if c.function else c.path for c in components
        ],
        metrics=metrics,
        defects=[component.fixes for component in components],
        lines=sum(metrics["nloc"]),
        sites=[ComponentSite(c.path, c.function, c.start_line, c.end_line) for c in components],
    )


def study_components(
    components: ComponentTable,
    *,
    past_fixes: bool = False,
    edges: Sequence[float] | None = None,
    suggest: int | None = None,
    among: NDArray[np.bool_] | None = None,
) -> ComplexityStudy:
    """Fit the composite, cut the bands, and suggest `suggest` components to test.

    With `past_fixes` the counts are a history and not the outcome of a test. They then only shape
    the bands: how many defects remain is for a rating to say. `among` limits the suggestions.
    """
    counts = np.array([math.nan if count is None else count for count in components.defects], float)
    known = ~np.isnan(counts)
    composite = model.fit_composite(components.metrics, counts)
    values = composite.of(components.metrics)
    among = np.ones(len(counts), bool) if among is None else among
    if suggest is None and not known.any():
        wanted = max(BASE_PER_METRIC * len(composite.weights), 2 * SMALL_BASE)
        suggest = min(wanted, math.ceil(int(among.sum()) / 2))
    untested = np.flatnonzero((~known | past_fixes) & among)
    suggested = untested[model.suggest_base(values[untested], suggest or 0)].tolist()
    if not known.any():
        return ComplexityStudy(components, "suggest", composite, values, suggested=suggested)
    bands, positions = model.make_bands(values, counts, edges)
    study = ComplexityStudy(
        components, "predict", composite, values, bands, positions.tolist(), suggested
    )
    if past_fixes:
        bands = [replace(band, to_predict=len(band.counts)) for band in bands]
        return replace(study, mode="history", bands=bands)
    if known.all():
        return replace(study, mode="complete", trial=_trial(components.metrics, counts))
    _warn_of_weak_base(values, known)
    return study


def part_of_study(study: ComplexityStudy, chosen: NDArray[np.bool_]) -> ComplexityStudy:
    """Return the study of some of a repository's components, with the composite and edges of all.

    A prediction keeps its whole base. Otherwise a band holds only the chosen, and goes if empty.
    """
    table, kept = study.components, np.flatnonzero(chosen).tolist()
    metrics = {name: [values[at] for at in kept] for name, values in table.metrics.items()}
    part = ComponentTable(
        [table.names[at] for at in kept],
        metrics,
        [table.defects[at] for at in kept],
        sum(metrics["nloc"]),
        table.sites and [table.sites[at] for at in kept],
    )
    bands: list[Band] = []
    numbers = {}
    for position, band in enumerate(study.bands):
        counts = [table.defects[at] for at in kept if study.positions[at] == position]
        numbers[position] = len(bands)
        if study.mode == "predict":
            bands.append(replace(band, to_predict=counts.count(None)))
        elif known := [count for count in counts if count is not None]:
            bands.append(Band(known, len(known) * (study.mode == "history"), band.upper))
    return replace(
        study,
        components=part,
        values=study.values[chosen],
        bands=bands,
        positions=[numbers[study.positions[at]] for at in kept] if bands else [],
        suggested=np.searchsorted(kept, study.suggested).tolist(),
        qualified_names=[study.qualified_names[at] for at in kept],
    )


def _trial(metrics: Mapping[str, ArrayLike], counts: NDArray[np.float64]) -> Trial | None:
    base = min(PAPER_BASE, len(counts) // 2)
    return try_random_bases(metrics, counts, base) if base >= SMALL_BASE and counts.any() else None


def _warn_of_weak_base(values: NDArray[np.float64], known: NDArray[np.bool_]) -> None:
    base, rest = values[known], values[~known]
    if len(base) < SMALL_BASE:
        warn(
            f"The base has only {len(base)} of the {SMALL_BASE} or more components that the "
            "intervals need. --suggest N picks more to test."
        )
    # A random base leaves about 2 / (size + 1) of the rest outside its range.
    outside = int(((rest < base.min()) | (rest > base.max())).sum())
    if outside > max(model.SMALLEST_BAND, len(rest) * max(0.1, 8 / (len(base) + 1))):
        warn(
            f"{outside} components are simpler or more complex than any in the base, so their "
            "estimates are guesses. --suggest N picks components to test across the whole range."
        )


def try_random_bases(
    metrics: Mapping[str, ArrayLike],
    defects: ArrayLike,
    base: int = PAPER_BASE,
    draws: int = TRIAL_DRAWS,
    seed: int = 0,
) -> Trial:
    """Hide all counts but a random base's, run the whole method, and compare with the truth."""
    counts = np.asarray(defects, float)
    if not (0 < base < len(counts) and draws > 0):
        raise InputError("The base must leave some components to predict, in 1 or more draws.")
    metrics = {name: np.asarray(values, float) for name, values in metrics.items()}
    random = np.random.default_rng(seed)
    totals, defective = [], []
    for _ in range(draws):
        hidden = random.permutation(len(counts)) >= base
        shown = np.where(hidden, math.nan, counts)
        bands, _ = model.make_bands(model.fit_composite(metrics, shown).of(metrics), shown)
        totals.append((model.predicted_defects(bands), counts[hidden].sum()))
        defective.append((model.predicted_defective(bands), (counts[hidden] > 0).sum()))
    return Trial(base, draws, *_score(totals), *_score(defective))


def _score(outcomes: Sequence[tuple[Estimate, float]]) -> tuple[float, float]:
    covered = [estimate.low <= truth <= estimate.high for estimate, truth in outcomes]
    errors = [abs(estimate.value - truth) / max(truth, 1) for estimate, truth in outcomes]
    return float(np.mean(covered)), float(np.median(errors))
