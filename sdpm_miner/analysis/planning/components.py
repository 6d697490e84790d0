"""This module makes components of a repository's functions or files.

It also shares out among them the defects that `sdpm analyze` expects, and plans which to test.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.line_model.rating import Rating
from sdpm_miner.analysis.mining.snapshot import NO_FUNCTION, Snapshot
from sdpm_miner.analysis.pairs import Floats, Integers, distinct_pairs
from sdpm_miner.analysis.ranking.focus import Focus
from sdpm_miner.inputs.ci.coverage import LineState
from sdpm_miner.models.complexity_bands import Estimate, Plan

__all__: list[str] = []

METRICS = ("nloc", "complexity", "tokens", "parameters", "nesting")


@dataclass(frozen=True)
class Component:
    """A component is a function or a file, with its metrics.

    `fixes` counts the past fixes that wrote or changed one of its living lines.
    """

    path: str
    function: str | None
    start_line: int
    end_line: int
    lines: int
    metrics: dict[str, float]
    fixes: int
    qualified_name: str = ""


def components_of(
    snapshot: Snapshot, level: Literal["function", "file"]
) -> tuple[list[Component], Integers]:
    """Return the components, and the position of each line's component, or -1 if it has none."""
    if level == "function":
        return function_components(snapshot), snapshot.line_function
    return _file_components(snapshot), snapshot.line_file


def function_components(snapshot: Snapshot) -> list[Component]:
    """Return a component for each of the snapshot's functions, in their order."""
    count = len(snapshot.functions)
    fixes = _fixes_by(snapshot, snapshot.line_function, count)
    lines = np.bincount(snapshot.line_function - NO_FUNCTION, snapshot.is_product, count + 1)[1:]
    return [
        Component(
            snapshot.paths[snapshot.function_file[index]],
            function.name,
            function.start_line,
            function.end_line,
            int(lines[index]),
            {name: getattr(function, name) for name in METRICS},
            int(fixes[index]),
            function.qualified_name,
        )
        for index, function in enumerate(snapshot.functions)
    ]


def _file_components(snapshot: Snapshot) -> list[Component]:
    count = len(snapshot.paths)
    metrics: dict[str, NDArray[Any]] = {name: np.zeros(count) for name in METRICS}
    for name, totals in metrics.items():
        values = snapshot.function_metrics[name][:-1]
        (np.maximum if name == "nesting" else np.add).at(totals, snapshot.function_file, values)
    metrics["nloc"] = np.bincount(snapshot.line_file, snapshot.is_code, count)
    metrics["tokens"] = np.bincount(snapshot.line_file, snapshot.shapes["tokens"], count)
    fixes, lines = _fixes_by(snapshot, snapshot.line_file, count), np.diff(snapshot.file_starts)
    return [
        Component(
            path,
            None,
            1,
            int(lines[index]),
            int(snapshot.file_sizes[index]),
            {name: float(values[index]) for name, values in metrics.items()},
            int(fixes[index]),
        )
        for index, path in enumerate(snapshot.paths)
    ]


def _fixes_by(snapshot: Snapshot, group_of_line: Integers, count: int) -> Integers:
    """Count the distinct fixes that left a scar in each group of lines."""
    lines, fixes = snapshot.scars
    inside = group_of_line[lines] >= 0
    groups, _ = distinct_pairs(group_of_line[lines[inside]], fixes[inside])
    return np.bincount(groups, minlength=count)


@dataclass(frozen=True)
class Shares:
    """This shares a rating's expected defects out among components.

    `line_component` is -1 for a line outside all `count` components. Only the lines in `focus`
    count anywhere.
    """

    rating: Rating
    line_component: Integers
    count: int
    focus: Focus

    def _sum(self, line_values: Floats) -> Floats:
        return np.bincount(self.line_component + 1, line_values, self.count + 1)[1:].astype(float)

    @cached_property
    def total(self) -> Estimate:
        """Return the total in focus, which includes the lines outside the components."""
        if self.focus.paths:
            return self.estimates([0] * self.count, 1, outside=0)[0]
        total = self.rating.total
        return Estimate(total.estimate, total.low, total.high)

    @property
    def all_lines(self) -> int:
        """Return how many lines are in focus, within components or not."""
        return int(self.focus.chosen.sum())

    @property
    def known_defects(self) -> int:
        """Return how many defects that failing tests show have all their suspects in focus."""
        paths, file_of = self.rating.snapshot.paths, self.rating.snapshot.line_file
        return sum(
            all(self.focus.holds(paths[file_of[each.lines[0]]]) for each in defect.suspects)
            for defect in self.rating.failures
        )

    @cached_property
    def expected(self) -> Floats:
        """Return each component's expected defects."""
        return self._sum(self.rating.expected)

    @cached_property
    def outside(self) -> float:
        """Return the expected defects on lines outside all components."""
        return float(self.rating.expected[(self.line_component < 0) & self.focus.chosen].sum())

    @cached_property
    def lines(self) -> Floats:
        """Return each component's number of lines."""
        return self._sum(self.rating.snapshot.is_product.astype(float))

    @cached_property
    def untested(self) -> Floats | None:
        """Return each component's defects on lines that no test runs, or None without coverage."""
        if (coverage := self.rating.coverage) is None:
            return None
        return self._sum(self.rating.expected * (coverage == LineState.UNTESTED))

    @cached_property
    def order(self) -> Integers:
        """Return the positions of the components with expected defects, in the order to test them.

        Those where a test fails come first. Then the defects on lines that no test runs decide, and
        then all defects.
        """
        untested = np.zeros(self.count) if self.untested is None else self.untested
        failing = self.line_component[[defect.line for defect in self.rating.suspicions]]
        order = np.lexsort((-self.expected, -untested, ~np.isin(np.arange(self.count), failing)))
        return order.compress(self.expected[order] > 0)

    def estimates(self, groups: Sequence[int], count: int, outside: int = -1) -> list[Estimate]:
        """Return the defects in each of `count` groups, given each component's group.

        Lines outside the components count for the group `outside`, or for none if that is -1.
        """
        of_line = np.array([*groups, outside], np.intp)[self.line_component]
        if self.focus.paths:
            of_line[~self.focus.chosen] = -1
        values = np.bincount(of_line + 1, self.rating.expected, count + 1)[1:]
        low, high = self.rating.intervals(of_line, count)
        return [Estimate(*map(float, each)) for each in zip(values, low, high, strict=True)]

    def plan(
        self, bands: Sequence[int], kloc: float, target_density: float, hours_per_defect: float
    ) -> Plan:
        """Plan to test components in `order` until the target is met, or all if it cannot be.

        `bands` has each component's band. As in the paper, testing a component finds all its
        defects.
        """
        to_find = max(self.total.value - target_density * kloc, 0.0)
        found_before = np.cumsum(self.expected[self.order]) - self.expected[self.order]
        chosen = self.order[found_before < to_find]
        is_chosen = np.isin(np.arange(self.count), chosen)
        left, found = self.estimates(is_chosen.astype(int).tolist(), 2, outside=0)
        return Plan(
            bands=list(dict.fromkeys(bands[at] for at in chosen.tolist())),
            components=len(chosen),
            defects_to_find=to_find,
            defects_found=found,
            hours=found.times(hours_per_defect),
            density_before=self.total.times(1 / kloc),
            density_after=left.times(1 / kloc),
        )


def defective(expected: Floats, defects: Estimate) -> Estimate:
    """Estimate how many of these components hold a defect, taking each one's count as Poisson.

    `defects` is their total. The interval comes from scaling `expected` to its low and high ends.
    """
    scales = [end / defects.value if defects.value else 1 for end in (defects.low, defects.high)]
    return Estimate(*(float(-np.expm1(-expected * scale).sum()) for scale in (1, *scales)))
