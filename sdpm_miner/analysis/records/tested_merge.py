"""This module carries the line numbers of CI reports from a merge commit back to its branch.

CI tests a pull request merged with its target, while a review counts lines as the branch does.
"""

from collections.abc import Mapping
from functools import cache

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.history.git.blob_diffs import read_diffs_despite_gaps
from sdpm_miner.history.git.diffs import Comparison, FileDiff, Follows
from sdpm_miner.inputs.ci.coverage import CoverageByTest, FileRuns, States
from sdpm_miner.inputs.ci.junit import FailureSite
from sdpm_miner.inputs.ci.path_matching import RepositoryFiles
from sdpm_miner.source.lexing.text import decode_lines


def checked_out_merge(workspace: Workspace) -> str | None:
    """Return the checked-out commit, if it merges the revision into another branch."""
    head, merged = workspace.repository.find_commits(["HEAD", "HEAD^2"])
    return head if merged == workspace.commit else None


class MergedBranch:
    """This holds a merge's `files`, to read reports against, and knows their lines in the branch.

    `own` are the files of the branch's tip, which is the workspace's revision. A line that only
    one of the two has is left out.
    """

    def __init__(
        self, workspace: Workspace, merge: str, own: RepositoryFiles, follows: Follows
    ) -> None:
        repository, self._own = workspace.repository, own
        self.blobs = workspace.clone.tree(merge)
        comparison = Comparison(merge, (workspace.commit,))
        [diffs] = read_diffs_despite_gaps(repository.git, [comparison], [follows])
        self._diffs = {diff.new_path: diff for diff in diffs if diff.new_path}
        self._numbers = cache(self._numbers_in_merge)

        @cache
        def lines_of(path: str) -> list[str]:
            if path in self._diffs:
                return decode_lines(repository.read(self.blobs[path]))
            return own.lines_of(path)

        self.files = RepositoryFiles(
            self.blobs, lambda path: own.in_scope(self._own_path(path)), lines_of, own.clone
        )

    def coverage(self, by_path: Mapping[str, States]) -> dict[str, States]:
        """Return the states of the branch's lines."""
        return {
            self._own_path(path): np.insert(states, 0, 0)[self._numbers(path)]
            for path, states in by_path.items()
        }

    def by_test(self, tested: CoverageByTest) -> CoverageByTest:
        """Return which tests ran each of the branch's lines."""
        files = {}
        for path, runs in tested.files.items():
            if path in self._diffs:
                numbers = np.insert(self._numbers(path), 0, 0)
                rows = (np.unpackbits(row, bitorder="little")[numbers] for row in runs.bits)
                bits = np.array([np.packbits(row, bitorder="little") for row in rows], np.uint8)
                runs = FileRuns(runs.tests, bits.reshape(-1, (len(numbers) + 7) // 8))
            files[self._own_path(path)] = runs
        return CoverageByTest(tested.names, files)

    def trace(self, sites: list[FailureSite]) -> list[FailureSite]:
        """Return a trace's sites in the branch, or none if the branch lacks its deepest."""
        found = [
            [
                FailureSite(self._own_path(path), int(index) + 1)
                for index in np.flatnonzero(self._numbers(path) == line)
            ]
            for path, line in sites
        ]
        return [site for each in found for site in each] if found[0] else []

    def _own_path(self, path: str) -> str:
        return (self._diffs[path].old_path or "") if path in self._diffs else path

    def _numbers_in_merge(self, path: str) -> NDArray[np.intp]:
        """Return the number that each line of the branch's file has in the merge's, or 0."""
        count = len(self._own.lines_of(self._own_path(path)))
        return (
            _new_numbers(self._diffs[path], count) if path in self._diffs else np.arange(count) + 1
        )


def _new_numbers(diff: FileDiff, count: int) -> NDArray[np.intp]:
    if not diff.hunks and diff.old_blob != diff.new_blob:  # it has left the scope, or is no text
        return np.zeros(count, np.intp)
    shifts, is_kept = np.zeros(count + 1, np.intp), np.ones(count, bool)
    for start, removed, added in (hunk.span for hunk in diff.hunks):
        is_kept[start : start + removed] = False
        shifts[start + removed] += added - removed
    return np.where(is_kept, np.arange(count) + 1 + np.cumsum(shifts[:count]), 0)
