"""This module decides which followed files count, once their contents and attributes are known."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.mining.measure_cache import Measurer
from sdpm_miner.history.git.objects import find_missing
from sdpm_miner.history.git.repository import Repository
from sdpm_miner.history.replay.miner import Miner
from sdpm_miner.history.store.history import NO_FILE, NO_PATH, History
from sdpm_miner.source.measure import Measure, MeasureStatus
from sdpm_miner.source.scope.selection import Marks, Scope, linguist_marks


class ScopedFiles(NamedTuple):
    """These are the files of a history's last commit, in the order of their paths."""

    measures: dict[str, Measure]  # of the files that count
    versions: list[int]  # of the same files
    left_out: dict[str, MeasureStatus]  # the followed paths that turn out not to count
    in_scope: NDArray[np.bool_]  # for each of the history's file numbers, living or not


def scoped_files(
    repository: Repository,
    tree: Mapping[str, str],
    history: History,
    miner: Miner,
    measurer: Measurer,
) -> ScopedFiles:
    """Choose and measure the files of `tree`, which is that of the history's last commit."""
    scope = miner.rules.follows
    assert isinstance(scope, Scope)
    followed = set(history.edits["new_path"][history.edits["file"] != NO_FILE].tolist())
    ever_followed = [history.paths[path] for path in sorted(followed - {NO_PATH})]
    ever_followed = [path for path in ever_followed if path not in tree or scope(path)]
    marks = linguist_marks(repository, tree, ever_followed)
    left_out = {
        path: MeasureStatus.MACHINE_MADE
        for path, mark in marks.items()
        if any(mark) and not scope.includes(path)
    }
    blobs = {path: tree[path] for path in sorted(ever_followed) if path in tree}
    if miner.git.lacks_only_huge_blobs and len(history.missing_blobs):
        missing = find_missing(miner.git, list(blobs.values()))
        left_out |= {
            path: MeasureStatus.TOO_LARGE for path, blob in blobs.items() if blob in missing
        }
    blobs = {path: blob for path, blob in blobs.items() if path not in left_out}
    wanted = {p for p in blobs if scope.includes(p) or marks.get(p, Marks()).generated is False}
    found = measurer.measures(blobs, wanted)
    left_out |= {path: each.kind for path, each in found.items() if not each.kind.has_lines}
    measures = {path: each for path, each in found.items() if each.shapes}
    versions = [history.version_of(path, tree[path]) for path in measures]

    in_scope = np.ones(len(history.files), bool)
    has_such_a_path = np.isin(
        history.edits["new_path"], [history.path_numbers[p] for p in left_out]
    )
    files = history.edits["file"][has_such_a_path]
    in_scope[files[files != NO_FILE]] = False
    in_scope[[history.versions.file_of(version) for version in versions]] = True
    return ScopedFiles(measures, versions, left_out, in_scope)
