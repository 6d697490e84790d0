"""This module reads git objects by id, and writes scratch objects of our own.

Scratch objects are kept in the private git directory. They are written here and not by git, which
would refresh the date of a copy in the clone.
"""

import hashlib
import zlib
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from sdpm_miner.files import replace_whole
from sdpm_miner.history.git.processes import Git, GitFailed

MAX_BLOB_BYTES = 16 * 2**20
UTF16_MARKS = (b"\xff\xfe", b"\xfe\xff")
BYTES_THAT_GIT_SNIFFS = 8000
SCRATCH_FOLDER = "scratch-objects"
NOBODY = b"- <> 0 +0000"  # as a commit's author, with a date
FILE_MODE, FOLDER_MODE = b"100644", b"40000"
_SHA1_DIGITS = 40


def path_of(raw: bytes) -> str:
    """Decode a path. Bytes that are not UTF-8 survive as surrogates, whatever the locale."""
    return raw.decode("utf-8", "surrogateescape")


def read_objects(git: Git, ids: Sequence[str]) -> Iterator[bytes]:
    """Yield the content of each object, in order. A missing one raises GitFailed."""
    if not ids:
        return
    with git.stream("cat-file", "--batch", "--buffer", stdin=_requests(ids)) as output:
        for _ in ids:
            yield output.read(_size(git, output.readline()))
            output.read(1)


def read_sizes(git: Git, ids: Sequence[str]) -> list[int]:
    if not ids:
        return []
    headers = git.run("cat-file", "--batch-check", "--buffer", stdin=_requests(ids))
    return [_size(git, header) for header in headers.splitlines()]


def find_missing(git: Git, ids: Sequence[str]) -> set[str]:
    headers = git.run("cat-file", "--batch-check", "--buffer", stdin=_requests(ids)).decode()
    return {line.split()[0] for line in headers.splitlines() if line.endswith(" missing")}


def read_texts(git: Git, ids: Sequence[str]) -> dict[str, bytes]:
    """Return, by id, those of the blobs that hold text within the size limit."""
    small = [i for i, size in zip(ids, read_sizes(git, ids), strict=True) if size <= MAX_BLOB_BYTES]
    blobs = zip(small, read_objects(git, small), strict=True)
    return {blob: content for blob, content in blobs if is_text(content)}


def read_present(git: Git, blobs: Sequence[str], *, may_be_lost: bool = False) -> dict[str, bytes]:
    """Return, by id, those of the blobs that the clone has and that hold text.

    A full clone that lacks one is damaged, unless it `may_be_lost`, as one never committed is.
    """
    if blobs and (may_be_lost or git.is_partial):
        blobs = sorted(set(blobs) - find_missing(git, blobs))
    return read_texts(git, blobs)


def is_text(content: bytes) -> bool:
    """Tell whether a blob is text, by git's own test except that UTF-16 counts."""
    return content.startswith(UTF16_MARKS) or b"\0" not in content[:BYTES_THAT_GIT_SNIFFS]


def split_lines(content: bytes) -> list[bytes]:
    """Return the lines as git counts them: only LF ends one."""
    lines = content.split(b"\n")
    return lines if lines[-1] else lines[:-1]


class TreeEntry(NamedTuple):
    """A tree entry is one file or folder of a git tree."""

    mode: bytes
    name: bytes
    object_id: str


class ScratchObjects:
    """This class writes objects that our git can read, and that never reach the clone.

    `like` is the id of any object of the repository, which tells its kind of hash.
    """

    def __init__(self, git: Git, like: str) -> None:
        self._folder = Path(git.folder, SCRATCH_FOLDER)
        self._algorithm = "sha1" if len(like) == _SHA1_DIGITS else "sha256"

    def id_of(self, kind: bytes, content: bytes) -> str:
        return hashlib.new(self._algorithm, _framed(kind, content)).hexdigest()

    def write(self, kind: bytes, content: bytes) -> str:
        """Write an object, and return its id."""
        name = self.id_of(kind, content)
        store(self._folder, name, kind, content)
        return name

    def tree(self, entries: Iterable[TreeEntry]) -> str:
        """Write a tree, and return its id."""
        ordered = sorted(entries, key=lambda entry: entry.name + b"/" * (entry.mode == FOLDER_MODE))
        rows = (b"%b %b\0%b" % (mode, name, bytes.fromhex(id_)) for mode, name, id_ in ordered)
        return self.write(b"tree", b"".join(rows))

    def commit(self, tree: str, *parents: str, person: bytes = NOBODY) -> str:
        """Write a commit with no message, and return its id."""
        links = "".join([f"tree {tree}\n", *(f"parent {parent}\n" for parent in parents)])
        people = b"author %b\ncommitter %b\n" % (person, person)
        return self.write(b"commit", b"%b%b\n" % (links.encode(), people))


def store(folder: Path, name: str, kind: bytes, content: bytes) -> None:
    """Write a loose object under any name, whole or not at all: workers may race for one."""
    path = folder / name[:2] / name[2:]
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        with replace_whole(path) as stream:
            stream.write(zlib.compress(_framed(kind, content), 1))


def _requests(ids: Sequence[str]) -> bytes:
    return "".join(f"{name}\n" for name in ids).encode()


def _size(git: Git, header: bytes) -> int:
    fields = header.split()
    if len(fields) != 3:
        raise GitFailed(f"git failed (object {header.decode().strip()}). {git.advice}")
    return int(fields[2])


def _framed(kind: bytes, content: bytes) -> bytes:
    return b"%b %d\0%b" % (kind, len(content), content)
