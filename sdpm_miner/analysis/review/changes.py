"""This module reads change sets as a reviewer sees them: one diff each, with its lines' pasts."""

from array import array
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from sdpm_miner.analysis.mining.outlines import Outline, outline_of
from sdpm_miner.analysis.mining.scoped_diffs import change_set_diffs, commit_diffs
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.review.renames import find_renames, find_sweeps, renamed
from sdpm_miner.analysis.suspects.changes import touched_lines
from sdpm_miner.history.git.diffs import FileDiff, Hunk
from sdpm_miner.history.git.objects import read_present
from sdpm_miner.history.git.processes import Git
from sdpm_miner.history.store.versions import NO_VERSION
from sdpm_miner.source.edits.judge import CodeEdits, code_edits
from sdpm_miner.source.lexing.line_roles import imports_in
from sdpm_miner.source.lexing.text import decode_lines


class FileChange(NamedTuple):
    """A file change is the diff of one file in scope.

    `old` and `new` hold the latest touch of each line, before and after.
    """

    diff: FileDiff
    file: int  # its number in the history
    old: "array[int]"
    new: "array[int]"

    @property
    def path(self) -> str:
        return self.diff.new_path or self.diff.old_path or ""

    @property
    def outline(self) -> Outline:
        return outline_of(self.diff)

    def hunks(self) -> Iterator[tuple[Hunk, int]]:
        """Yield each hunk with its start in the new file."""
        shift = 0
        for hunk in self.diff.hunks:
            yield hunk, hunk.start + shift
            shift += len(hunk.added) - len(hunk.removed)


class ReviewedChange(NamedTuple):
    """A reviewed change is a change set with its changed files in scope."""

    change_set: int
    files: list[FileChange]


class FileVersions(NamedTuple):
    """This is what the history knows of a diff's file, as in `FileChange`."""

    file: int
    old: "array[int]"
    new: "array[int]"


def read_changes(
    git: Git, snapshot: Snapshot, change_sets: Sequence[int]
) -> Iterator[ReviewedChange]:
    diffs = change_set_diffs(git, snapshot, change_sets)
    for change_set, own in zip(change_sets, diffs, strict=True):
        yield ReviewedChange(change_set, files_of(snapshot, own))


def read_commits_files(
    git: Git, snapshot: Snapshot, commits: Sequence[int]
) -> Iterator[list[FileChange]]:
    """Yield each commit's changed files in scope, against its first parent."""
    return (files_of(snapshot, diffs) for diffs in commit_diffs(git, snapshot, commits))


def files_of(snapshot: Snapshot, diffs: Iterable[FileDiff]) -> list[FileChange]:
    """Return those of a commit's diffs that are in scope, with their lines' pasts."""
    return [FileChange(diff, *past) for diff in diffs if (past := past_of(snapshot, diff))]


def past_of(snapshot: Snapshot, diff: FileDiff | Outline) -> FileVersions | None:
    """Return the past of a diff's file, or None if it is out of scope or was never replayed."""
    history, versions = snapshot.history, snapshot.history.versions
    old = history.version_of(diff.old_path, diff.old_blob)
    new = history.version_of(diff.new_path, diff.new_blob)
    is_known = (old != NO_VERSION or not diff.old_path) and (new != NO_VERSION or not diff.new_path)
    if is_known and snapshot.files.in_scope[file := versions.file_of(max(old, new))]:
        return FileVersions(file, versions.lines(old), versions.lines(new))
    return None


class _Edited(NamedTuple):
    """This holds what `TrueEdits` has worked out for one file."""

    edits: CodeEdits
    substantial: set[int]
    removed: set[int]
    is_substantial: bool


class TrueEdits:
    """This tells what one change did to code.

    It reads whole files, since a diff cannot tell code from a comment.

    The `wanted` files are read at once, and any other when it is asked about.
    """

    def __init__(self, git: Git, wanted: Sequence[FileChange] = ()) -> None:
        self.git, self._files = git, wanted
        self._texts: dict[str, bytes] = {}
        self._edits: dict[str, _Edited] = {}
        self._noteworthy: dict[str, set[int]] = {}
        self._read_all()

    def belong_to(self, change: ReviewedChange) -> None:
        """Name the change, if its files were not `wanted`: a rename shows only in them all."""
        self._files = change.files

    def content(self, blob: str) -> bytes:
        """Return a blob's bytes, which are empty for no blob, or a binary, huge or missing one."""
        self._read([blob])
        return self._texts[blob]

    def contents(self, file: FileChange) -> tuple[bytes, bytes]:
        self._read([file.diff.old_blob, file.diff.new_blob])
        return self._texts[file.diff.old_blob], self._texts[file.diff.new_blob]

    def of(self, file: FileChange) -> CodeEdits:
        return self._worked_out(file).edits

    def touched(self, file: FileChange) -> list[int]:
        """Return the new lines whose code was written or moved, and the one above each removal."""
        return touched_lines(self.of(file), file.diff.hunks)

    def substantial(self, file: FileChange) -> set[int]:
        """Return the written lines that are more than a rename, a typo or an import."""
        return self._worked_out(file).substantial

    def noteworthy(self, file: FileChange) -> set[int]:
        """Return the substantial lines, less those where one name was swept in for another."""
        if file.path not in self._noteworthy:
            swept = {self.swept(text) for hunk in file.diff.hunks for text in hunk.removed}
            swept -= {text.strip() for hunk in file.diff.hunks for text in hunk.removed}
            self._noteworthy[file.path] = self.substantial(file).difference(
                line
                for hunk, start in file.hunks()
                for line, text in enumerate(hunk.added, start)
                if text.strip() in swept
            )
        return self._noteworthy[file.path]

    def swept(self, line: bytes) -> bytes:
        """Return an old line, stripped, with the names that the change sweeps in."""
        return renamed(line.strip(), self._sweeps)

    @cached_property
    def _sweeps(self) -> dict[bytes, bytes]:
        return find_sweeps([file.diff for file in self._files])

    def removed(self, file: FileChange) -> set[int]:
        """Return the old lines whose code is gone or changed, but for imports and renames."""
        return self._worked_out(file).removed

    def is_substantial(self, file: FileChange) -> bool:
        """Tell whether it writes, moves or removes code, beyond renames, typos and imports."""
        return self._worked_out(file).is_substantial

    def _worked_out(self, file: FileChange) -> _Edited:
        if file.path not in self._edits:
            old, new = self.contents(file)
            edits = rest = code_edits(file.path, old, new)
            if edits.written and (as_renamed := renamed(old, self._renames)) != old:
                rest = code_edits(file.path, as_renamed, new)
            written = set(edits.written).intersection(rest.written)
            written -= _imports(new, file.path, written)
            cosmetic = written.intersection([*edits.cosmetic, *rest.cosmetic])
            removed = set(edits.removed).intersection(rest.removed)
            removed -= _imports(old, file.path, removed)
            moved = set(rest.moved) - _imports(new, file.path, rest.moved)
            is_substantial = bool(written - cosmetic or moved or len(removed) > len(cosmetic))
            self._edits[file.path] = _Edited(edits, written - cosmetic, removed, is_substantial)
        return self._edits[file.path]

    @cached_property
    def _renames(self) -> dict[bytes, bytes]:
        return find_renames([file.diff for file in self._files], self._read_all)

    def _read_all(self) -> dict[str, bytes]:
        self._read([blob for f in self._files for blob in (f.diff.old_blob, f.diff.new_blob)])
        return self._texts

    def _read(self, blobs: Sequence[str]) -> None:
        unread = sorted(set(blobs) - self._texts.keys())
        self._texts |= dict.fromkeys(unread, b"")
        self._texts |= read_present(self.git, [blob for blob in unread if blob])


def _imports(content: bytes, path: str, among: Collection[int]) -> set[int]:
    """Return the file's import lines, as far as the last of those asked about."""
    return imports_in(decode_lines(content), path, max(among)) if among else set()
