"""This module chooses the lines that a report is about: `--path`, less the dismissed ones."""

import os
import posixpath
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.analysis.ranking.dismissals import dismissed_lines
from sdpm_miner.errors import InputError, warn
from sdpm_miner.source.measure import MeasureStatus
from sdpm_miner.source.scope.omissions import folder_notice
from sdpm_miner.source.scope.selection import Scope

_DROPPED = {
    MeasureStatus.MACHINE_MADE: "as generated or vendored, by the text or .gitattributes",
    MeasureStatus.NOT_TEXT: "for not being text",
    MeasureStatus.TOO_LARGE: "for size",
}


@dataclass(frozen=True)
class Focus:
    """A focus has masks of the lines that `--path` chooses and that the settings dismiss.

    `paths` count from the root, and none means everything. Inline tests are never chosen.
    """

    paths: tuple[str, ...]
    chosen: NDArray[np.bool_]
    dismissed: NDArray[np.bool_]

    def holds(self, path: str) -> bool:
        return any(_holds(each, path) for each in self.paths or ".")


def choose(workspace: Workspace, snapshot: Snapshot, paths: Sequence[str]) -> Focus:
    """Return the focus on these paths, with nothing dismissed."""
    resolved = tuple(dict.fromkeys(_resolve(workspace, snapshot, path) for path in paths))
    resolved = () if "." in resolved else resolved
    files = [any(_holds(each, path) for each in resolved or ".") for path in snapshot.paths]
    chosen = np.array(files, bool)[snapshot.line_file] & snapshot.is_product
    return Focus(resolved, chosen, np.zeros(len(snapshot), bool))


def read_focus(workspace: Workspace, snapshot: Snapshot, paths: Sequence[str] = ()) -> Focus:
    """Return the focus on these paths, with the settings' dismissals."""
    dismissed = dismissed_lines(snapshot, workspace.settings.dismiss)
    return replace(choose(workspace, snapshot, paths), dismissed=dismissed)


def warn_of_subfolder(workspace: Workspace) -> None:
    """Warn a user who names a subfolder as the clone that the whole repository is reported."""
    if (folder := spellings(workspace, ".")[0]) != "." and not folder.startswith(".."):
        warn(f"The whole repository is reported. --path {folder} reports on that folder alone.")


def spellings(workspace: Workspace, path: str) -> list[str]:
    """Return what a path may mean, from the root. It counts from the folder given, or the root."""
    from_root = posixpath.normpath(path.replace(os.sep, "/"))
    if not (root := workspace.repository.work_tree):
        return [from_root]
    nearby = workspace.request.repo.resolve() / path
    return [Path(os.path.relpath(nearby, root.resolve())).as_posix(), from_root]


def _resolve(workspace: Workspace, snapshot: Snapshot, path: str) -> str:
    meanings = spellings(workspace, path)
    for meaning in meanings:
        if any(_holds(meaning, each) for each in snapshot.paths):
            if meaning != "." and (notice := _left_out(snapshot, meaning)):
                warn(f"--path '{path}' is mostly out of scope. {notice}")
            return meaning
    for meaning in meanings:
        if any(_holds(meaning, each) for each in snapshot.blobs):
            notice = _left_out(snapshot, meaning) or "--include GLOB brings in any text file."
            raise InputError(f"--path '{path}' holds no production source. {notice}")
    raise InputError(
        f"--path '{path}' is no folder or file of revision {snapshot.commit[:7]}. Give one from "
        "the repository's root, such as src/billing."
    )


def _left_out(snapshot: Snapshot, folder: str) -> str | None:
    scope = snapshot.rules.follows
    assert isinstance(scope, Scope)
    dropped = {path: _DROPPED[status] for path, status in snapshot.files.left_out.items()}
    return folder_notice((path for path in snapshot.blobs if _holds(folder, path)), scope, dropped)


def _holds(folder: str, path: str) -> bool:
    return folder in (".", path) or path.startswith(f"{folder}/")
