"""This module applies the complexity method to a repository's functions or files."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from sdpm_miner.analysis.line_model.rating import rate
from sdpm_miner.analysis.mining.gaps import checked_snapshot
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.analysis.planning.complexity import (
    ComplexityStudy,
    component_table,
    part_of_study,
    study_components,
)
from sdpm_miner.analysis.planning.components import Shares, components_of
from sdpm_miner.analysis.ranking.focus import choose
from sdpm_miner.inputs.components import read_defect_counts

__all__: list[str] = []


@dataclass(frozen=True)
class CloneComplexity:
    """This holds the study of a repository's components, and their shares of its defects.

    `shares` is None when the user's counts take the place of a rating. `lines` is then the code in
    the components, and otherwise all the lines in scope. All are of the `paths`, if any are given.
    """

    level: Literal["function", "file"]
    study: ComplexityStudy
    shares: Shares | None
    lines: float
    paths: tuple[str, ...]


def read_clone_complexity(
    workspace: Workspace,
    level: Literal["function", "file"],
    *,
    counts_file: str | None = None,
    edges: Sequence[float] | None = None,
    suggest: int | None = None,
    paths: Sequence[str] = (),
) -> CloneComplexity:
    """Study a clone's components by their past fixes, or by the defects in `counts_file`."""
    snapshot = checked_snapshot(workspace)
    focus = choose(workspace, snapshot, paths)
    rating = rate(workspace, snapshot) if counts_file is None else None
    components, line_component = components_of(snapshot, level)
    table = component_table(components)
    names = [component.qualified_name for component in components]
    if counts_file is not None:
        table = replace(table, defects=read_defect_counts(counts_file, table.sites or (), names))
    chosen = np.array([focus.holds(component.path) for component in components], bool)
    study = study_components(
        table, past_fixes=counts_file is None, edges=edges, suggest=suggest, among=chosen
    )
    study = replace(study, qualified_names=names)
    if focus.paths:
        study = part_of_study(study, chosen)
        line_component = np.append(np.where(chosen, np.cumsum(chosen) - 1, -1), -1)[line_component]
    if rating is None:
        return CloneComplexity(level, study, None, study.components.lines or 0, focus.paths)
    shares = Shares(rating, line_component, int(chosen.sum()), focus)
    return CloneComplexity(level, study, shares, shares.all_lines, focus.paths)
