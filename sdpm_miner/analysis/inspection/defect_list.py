"""This module answers `defects`: what inspections found, and what became of each."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from sdpm_miner.analysis.mining.gaps import working_snapshot
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.analysis.ranking.focus import choose
from sdpm_miner.analysis.records.defect_states import Defect
from sdpm_miner.analysis.records.verdicts import read_inspections
from sdpm_miner.analysis.survey import read_sources
from sdpm_miner.errors import InputError


@dataclass(frozen=True)
class DefectList:
    """This holds the chosen defects, and by path the lines of the files that they are in."""

    snapshot: Snapshot
    defects: Sequence[Defect]
    sources: Mapping[str, list[str]]
    revision: str

    @property
    def has_uncommitted_edits(self) -> bool:
        return self.snapshot.commit != self.revision


def list_defects(
    workspace: Workspace,
    *,
    with_edits: bool,
    paths: Sequence[str] = (),
    states: Collection[str] = (),
    with_sources: bool = False,
) -> DefectList:
    """Answer `defects`. No `states` means all of them."""
    snapshot = working_snapshot(workspace, with_edits=with_edits)
    if (inspections := read_inspections(workspace, snapshot)) is None:
        raise InputError(
            "No folder of verdicts is given. Name it with --inspections, or as `inspections` in "
            "sdpm.toml."
        )
    focus = choose(workspace, snapshot, paths)
    defects = [
        each
        for each in inspections.defects
        if focus.holds(each.path) and (not states or each.state in states)
    ]
    files = {each.path for each in defects if with_sources and each.unit is not None}
    return DefectList(snapshot, defects, read_sources(workspace, snapshot, files), workspace.commit)
