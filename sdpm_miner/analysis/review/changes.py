"""Change sets as a reviewer sees them: one diff each, with the past of the lines around it."""

from array import array
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.history.diff_stream import Comparison, FileDiff, Hunk
from sdpm_miner.history.git import Git
from sdpm_miner.history.missing_blobs import read_diffs_despite_gaps
from sdpm_miner.history.objects import find_missing, read_texts
from sdpm_miner.history.versions import NO_VERSION
from sdpm_miner.source.edits import CodeEdits, code_edits
from sdpm_miner.source.fragments import imports_in
from sdpm_miner.source.text import decode_lines


class FileChange(NamedTuple):
    """One file in scope. `old` and `new` hold the latest touch of each line, before and after."""

    diff: FileDiff
    file: int  # its number in the history
    old: "array[int]"
    new: "array[int]"

    @property
    def path(self) -> str:
        return self.diff.new_path or self.diff.old_path or ""

    def hunks(self) -> Iterator[tuple[Hunk, int]]:
        """Each with its start in the new file."""
        shift = 0
        for hunk in self.diff.hunks:
            yield hunk, hunk.start + shift
            shift += len(hunk.added) - len(hunk.removed)


class Change(NamedTuple):
    change_set: int
    files: list[FileChange]


def read_changes(snapshot: Snapshot, change_sets: Sequence[int]) -> Iterator[Change]:
    heads = snapshot.chronicle.heads[np.array(change_sets, np.intp)].tolist()
    for change_set, files in zip(change_sets, read_commits_files(snapshot, heads), strict=True):
        yield Change(change_set, files)


def read_commits_files(snapshot: Snapshot, commits: Sequence[int]) -> Iterator[list[FileChange]]:
    """Each commit's changed files in scope, against its first parent."""
    history, versions, miner = snapshot.history, snapshot.history.versions, snapshot.miner
    comparisons = [
        Comparison(history.commits[n], tuple(history.commits[p] for p in history.parents_of(n)[:1]))
        for n in commits
    ]
    for diffs in read_diffs_despite_gaps(
        miner.git, comparisons, [miner.rules.follows] * len(commits)
    ):
        files = []
        for diff in (diff for diff in diffs if diff.hunks):
            old = history.version_of(diff.old_path, diff.old_blob)
            new = history.version_of(diff.new_path, diff.new_blob)
            is_known = (old != NO_VERSION or not diff.old_path) and (
                new != NO_VERSION or not diff.new_path
            )
            if is_known and snapshot.files.in_scope[file := versions.file_of(max(old, new))]:
                files.append(FileChange(diff, file, versions.lines(old), versions.lines(new)))
        yield files


class TrueEdits:
    """What a change did to code, from the whole files: a diff cannot tell code from a comment.

    The `wanted` files are read at once, and any other when it is asked about.
    """

    def __init__(self, git: Git, wanted: Sequence[FileChange] = ()) -> None:
        self._git = git
        self._texts: dict[str, bytes] = {}
        self._edits: dict[str, tuple[CodeEdits, set[int], set[int]]] = {}
        self._read([blob for file in wanted for blob in (file.diff.old_blob, file.diff.new_blob)])

    def content(self, blob: str) -> bytes:
        """Empty for no blob, and for one that is binary, too large or missing."""
        self._read([blob])
        return self._texts[blob]

    def contents(self, file: FileChange) -> tuple[bytes, bytes]:
        self._read([file.diff.old_blob, file.diff.new_blob])
        return self._texts[file.diff.old_blob], self._texts[file.diff.new_blob]

    def of(self, file: FileChange) -> CodeEdits:
        return self._worked_out(file)[0]

    def substantial(self, file: FileChange) -> set[int]:
        """The written lines that are more than a rename, a typo or an import."""
        return self._worked_out(file)[1]

    def removed(self, file: FileChange) -> set[int]:
        """The old lines whose code is gone or changed, but for imports."""
        return self._worked_out(file)[2]

    def is_substantial(self, file: FileChange) -> bool:
        """Whether it writes, moves or removes code, beyond renames, typos and imports."""
        edits, removed = self.of(file), self.removed(file)
        moves = set(edits.moved) - _imports(
            self.content(file.diff.new_blob), file.path, edits.moved
        )
        return bool(self.substantial(file) or moves or len(removed) > len(edits.cosmetic))

    def _worked_out(self, file: FileChange) -> tuple[CodeEdits, set[int], set[int]]:
        if file.path not in self._edits:
            old, new = self.contents(file)
            edits = code_edits(file.path, old, new)
            written = set(edits.written).difference(edits.cosmetic)
            removed = set(edits.removed) - _imports(old, file.path, edits.removed)
            self._edits[file.path] = edits, written - _imports(new, file.path, written), removed
        return self._edits[file.path]

    def _read(self, blobs: Sequence[str]) -> None:
        unread = sorted(set(blobs) - self._texts.keys())
        self._texts |= dict.fromkeys(unread, b"")
        wanted = [blob for blob in unread if blob]
        if wanted and self._git.is_partial:
            wanted = sorted(set(wanted) - find_missing(self._git, wanted))
        self._texts |= read_texts(self._git, wanted)


def _imports(content: bytes, path: str, among: Collection[int]) -> set[int]:
    """The file's import lines, as far as the last of those asked about."""
    return imports_in(decode_lines(content), path, max(among)) if among else set()
