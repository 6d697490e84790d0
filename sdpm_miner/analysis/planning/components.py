"""A repository's functions or files as the components of the complexity-band model."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.mining.snapshot import NO_FUNCTION, Integers, Snapshot
from sdpm_miner.analysis.pairs import distinct_pairs

METRICS = ("nloc", "complexity", "tokens", "parameters", "nesting")


@dataclass(frozen=True)
class Component:
    """`fixes` counts the past fixes that wrote or changed one of its living lines."""

    path: str
    function: str | None
    start_line: int
    end_line: int
    lines: int
    metrics: dict[str, float]
    fixes: int
    qualified_name: str = ""

    @property
    def label(self) -> str:
        where = f"{self.path}:{self.start_line}"
        return f"{self.qualified_name} ({where})" if self.function else self.path


def components_of(
    snapshot: Snapshot, level: Literal["function", "file"]
) -> tuple[list[Component], Integers]:
    """The components, and each line's position among them or -1."""
    if level == "function":
        return function_components(snapshot), snapshot.line_function
    return _file_components(snapshot), snapshot.line_file


def function_components(snapshot: Snapshot) -> list[Component]:
    count = len(snapshot.functions)
    fixes = _fixes_by(snapshot, snapshot.line_function, count)
    lines = np.bincount(snapshot.line_function - NO_FUNCTION, minlength=count + 1)[1:]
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
            int(lines[index]),
            {name: float(values[index]) for name, values in metrics.items()},
            int(fixes[index]),
        )
        for index, path in enumerate(snapshot.paths)
    ]


def _fixes_by(snapshot: Snapshot, group_of_line: Integers, count: int) -> Integers:
    """For each group of lines, how many fixes happened there."""
    lines, fixes = snapshot.scars
    inside = group_of_line[lines] >= 0
    groups, _ = distinct_pairs(group_of_line[lines[inside]], fixes[inside])
    return np.bincount(groups, minlength=count)
