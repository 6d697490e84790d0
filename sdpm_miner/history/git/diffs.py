"""This module reads git's diffs: as hunks of bytes, or as bare lists of the changed files.

Paths, modes and blob ids come from the raw records, which are unambiguous. The patches follow in
the same order, so their headers are never parsed. Every content line starts with `+` or `-`, so
none can pass for a header or a commit id.
"""

import codecs
import os
import re
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import IO, NamedTuple

from sdpm_miner.history.git.objects import (
    MAX_BLOB_BYTES,
    path_of,
    read_sizes,
    read_texts,
    split_lines,
)
from sdpm_miner.history.git.processes import Git

RENAME_LIMIT = 5000
BLOCK_BYTES = 2**18
HELD_BYTES = 2**22
_PATCH_OPTIONS = ("-p", "-U0", "--no-ext-diff", "--no-textconv", "--indent-heuristic")
_NO_NEWLINE = b"\n\\ No newline at end of file"
_REGULAR, _LINK = "100", "120"  # how the mode of each kind of file starts
_EMPTY_BLOBS = {
    "e69de29bb2d1d6434b8b29ae775ad8c2e48c5391",
    "473a0f4c3be8a93681a267e3b1e9a7dcda1185436fe141f7749120a303721813",
}

Follows = Callable[[str], bool]


class Comparison(NamedTuple):
    """A comparison names a commit and the parents to diff it with, of which a root has none."""

    commit: str
    parents: tuple[str, ...]


class HunkSpan(NamedTuple):
    """A span says where a hunk starts in the old file, and how many lines it removes and adds."""

    start: int
    removed: int
    added: int


class Hunk(NamedTuple):
    """A hunk is one run of removed and added lines. `start` counts from 0, in the old file."""

    start: int
    removed: list[bytes]
    added: list[bytes]

    @property
    def span(self) -> HunkSpan:
        return HunkSpan(self.start, len(self.removed), len(self.added))


@dataclass(slots=True)
class FileDiff:
    """A file diff is one file's change in one commit. Only followed files have hunks.

    On a side that is not a regular file, the path is None and the blob's id is "".
    """

    old_path: str | None
    new_path: str | None
    old_blob: str
    new_blob: str
    followed: bool
    hunks: list[Hunk]
    is_missing: bool = False  # whether a partial clone lacks the new blob


class RawDiff(NamedTuple):
    """A raw diff names one changed file, without its hunks.

    `modes` and `blobs` have an entry for each parent, then the commit's.
    A blob is "" on a side that holds none. `status` is git's: A, D, M, T or R, for each parent.
    """

    status: str
    old_path: str
    path: str
    modes: Sequence[str]
    blobs: Sequence[str]

    @property
    def is_regular(self) -> bool:
        """Tell whether it is a regular file on any side."""
        return any(mode.startswith(_REGULAR) for mode in self.modes)

    def regular_blob(self, side: int) -> str:
        """Return the blob on one side, or "" if that side is no regular file."""
        return self.blobs[side] if self.modes[side].startswith(_REGULAR) else ""


def read_diffs(
    git: Git, comparisons: Sequence[Comparison], follows: Sequence[Follows]
) -> Iterator[list[FileDiff]]:
    """Yield each commit's changed files. `follows` has a test of paths for each commit."""
    if not comparisons:
        return
    # A commit is held until the next one begins or git exits well, which shows it whole. After
    # a rename more are held, so that one git checks the sizes of many.
    held: list[list[FileDiff]] = []
    renamed: list[FileDiff] = []
    held_bytes = 0
    with git.stream(
        *("-c", "core.ignoreCase=true", "diff-tree", "--stdin", "--always", "--root", "-r"),
        *("--raw", "--no-abbrev", "--full-index", "-M", f"-l{RENAME_LIMIT}", *_PATCH_OPTIONS),
        stdin=_diff_requests(comparisons),
    ) as output:
        texts = _split_commits(output, [each.commit for each in comparisons])
        for text, test in zip(texts, follows, strict=True):
            if not renamed or held_bytes > HELD_BYTES:
                _enforce_size_limit(git, renamed)
                yield from held
                held, renamed, held_bytes = [], [], 0
            held.append(_parse_commit(git, text, test, renamed))
            held_bytes += len(text)
    _enforce_size_limit(git, renamed)
    yield from held


def diffing_only(git: Git, paths: Iterable[str]) -> Git:
    """Return a private git that spares itself the hunks of other files. It affects only speed."""
    handle, name = tempfile.mkstemp(dir=git.folder)
    with os.fdopen(handle, "w", encoding="ascii") as rules:
        rules.write("* -diff\n")
        rules.writelines(f"/{re.sub(r'[^A-Za-z0-9_./-]+', '*', path)} !diff\n" for path in paths)
    setting = {
        "GIT_CONFIG_COUNT": "1",
        "GIT_CONFIG_KEY_0": "core.attributesFile",
        "GIT_CONFIG_VALUE_0": name,
    }
    return replace(git, environment={**git.environment, **setting})


def read_raw_diffs(
    git: Git, comparisons: Sequence[Comparison], *options: str
) -> Iterator[list[RawDiff]]:
    """Yield each commit's changed files; with `-c`, those that differ from all its parents."""
    if not comparisons:
        return
    always = ("--stdin", "--always", "--root", "-r", "-z", "--raw", "--no-abbrev")
    fields = git.run("diff-tree", *always, *options, stdin=_diff_requests(comparisons)).split(b"\0")
    position = 0
    for _ in comparisons:
        position += 1  # the commit's id
        diffs = []
        while fields[position].startswith(b":"):
            *sides, status = fields[position].lstrip(b":").decode().split()
            modes, ids = sides[: len(sides) // 2], sides[len(sides) // 2 :]
            has_blob = (mode.startswith((_REGULAR, _LINK)) for mode in modes)
            blobs = [id_ if has else "" for id_, has in zip(ids, has_blob, strict=True)]
            names = fields[position + 1 : position + (3 if status[0] == "R" else 2)]
            diffs.append(RawDiff(status, path_of(names[0]), path_of(names[-1]), modes, blobs))
            position += 1 + len(names)
        yield diffs


def _diff_requests(comparisons: Sequence[Comparison]) -> bytes:
    return "".join(" ".join((commit, *parents)) + "\n" for commit, parents in comparisons).encode()


def _split_commits(output: IO[bytes], commits: Sequence[str]) -> Iterator[bytes]:
    pending = bytearray(output.read(BLOCK_BYTES))
    for following in commits[1:]:
        marker, searched = f"\n{following}\n".encode(), 0
        while (end := pending.find(marker, searched)) < 0:
            searched = max(len(pending) - len(marker), 0)
            if not (block := output.read(BLOCK_BYTES)):
                raise EOFError(f"git's output ended before commit {following}")
            pending += block
        yield bytes(pending[:end])
        del pending[: end + 1]
    pending += output.read()
    yield bytes(pending).removesuffix(b"\n")


def _parse_commit(
    git: Git, text: bytes, follows: Follows, renamed: list[FileDiff]
) -> list[FileDiff]:
    """Return a commit's files, and add to `renamed` the followed ones both renamed and edited."""
    header, *patches = text.split(b"\ndiff --git ")
    diffs, opaque, position = [], [], 0
    for record in header.split(b"\n")[1:]:
        if not record:
            continue
        fields, *names = record.split(b"\t")
        old_mode, new_mode, old_blob, new_blob, status = fields[1:].decode().split()
        patch = patches[position]
        position += 2 if status == "T" else 1  # a change of type is a deletion and a creation
        old_path = _unquote(names[0]) if old_mode[:3] == _REGULAR else None
        new_path = _unquote(names[-1]) if new_mode[:3] == _REGULAR else None
        if status[0] == "R" and old_path and new_path and old_blob in _EMPTY_BLOBS:
            # Two empty files are alike without being related.
            diffs.append(FileDiff(old_path, None, old_blob, "", follows(old_path), []))
            old_path = None
        if (path := new_path or old_path) is None:
            continue
        blobs = old_blob if old_path else "", new_blob if new_path else ""
        diff = FileDiff(old_path, new_path, *blobs, follows(path), [])
        diffs.append(diff)
        if not diff.followed:
            continue
        if status == "T" or len(patch) > MAX_BLOB_BYTES:
            opaque.append(diff)
        elif hunks := _parse_hunks(patch):
            diff.hunks = hunks
            if status[0] == "R":
                renamed.append(diff)
        elif b"\nBinary files " in patch:
            opaque.append(diff)
    if position != len(patches):
        raise EOFError("git printed more patches than files")
    if opaque:
        _fill_in_hunks(git, opaque)
    return diffs


def _parse_hunks(patch: bytes) -> list[Hunk]:
    hunks = []
    for text in patch.replace(_NO_NEWLINE, b"").split(b"\n@@ -")[1:]:
        before, *added = text.split(b"\n+")
        header, *removed = before.split(b"\n-")
        start = int(header[: header.index(b" ")].partition(b",")[0])
        # This skips the constructor of a NamedTuple, which is Python code.
        hunks.append(tuple.__new__(Hunk, (start - 1 if removed else start, removed, added)))
    return hunks


def _enforce_size_limit(git: Git, renamed: Sequence[FileDiff]) -> None:
    """Treat a renamed file's oversized blobs as binary.

    git forgets the size limit for a blob that it has read in its search for renames.
    """
    if renamed:
        sizes = read_sizes(git, [blob for f in renamed for blob in (f.old_blob, f.new_blob)])
        largest = zip(renamed, map(max, sizes[::2], sizes[1::2]), strict=True)
        _fill_in_hunks(git, [file for file, size in largest if size > MAX_BLOB_BYTES])


def _fill_in_hunks(git: Git, files: Sequence[FileDiff]) -> None:
    """Work out hunks from the blobs, where git printed none that can be used.

    That happens for UTF-16, for a huge change, and for a file that enters the scope or turns into
    or from a binary or a link. A side that is not text has no lines.
    """
    texts = read_texts(git, [blob for f in files for blob in (f.old_blob, f.new_blob) if blob])
    for diff in files:
        old, new, diff.hunks = diff.old_blob, diff.new_blob, []
        if old in texts and new in texts:
            patch = git.run("diff", "--text", *_PATCH_OPTIONS, old, new)
            diff.hunks = _parse_hunks(patch.removesuffix(b"\n"))
        elif texts.get(old) or texts.get(new):
            diff.hunks = [Hunk(0, *(split_lines(texts.get(blob, b"")) for blob in (old, new)))]


@lru_cache(maxsize=2**12)  # equal paths are then one object, which a batch pickles once
def _unquote(name: bytes) -> str:
    return path_of(codecs.escape_decode(name[1:-1])[0] if name.startswith(b'"') else name)
