"""Git objects of our own, kept in the private git directory.

They are written here and not by git, which would refresh the date of a copy in the clone.
"""

import hashlib
import zlib
from collections.abc import Iterable
from pathlib import Path

from sdpm_miner.files import replace_whole
from sdpm_miner.history.git import Git

FOLDER = "scratch-objects"
FILE_MODE, FOLDER_MODE = b"100644", b"40000"
_SHA1_DIGITS = 40


class ScratchObjects:
    """`like` is the id of any object of the repository, which tells its kind of hash."""

    def __init__(self, git: Git, like: str) -> None:
        self._folder = Path(git.folder, FOLDER)
        self._algorithm = "sha1" if len(like) == _SHA1_DIGITS else "sha256"

    def id_of(self, kind: bytes, content: bytes) -> str:
        return hashlib.new(self._algorithm, _framed(kind, content)).hexdigest()

    def write(self, kind: bytes, content: bytes) -> str:
        name = self.id_of(kind, content)
        store(self._folder, name, kind, content)
        return name

    def tree(self, entries: Iterable[tuple[bytes, bytes, str]]) -> str:
        """Each entry is a mode, a name and an object's id."""
        ordered = sorted(entries, key=lambda entry: entry[1] + b"/" * (entry[0] == FOLDER_MODE))
        rows = (b"%b %b\0%b" % (mode, name, bytes.fromhex(id_)) for mode, name, id_ in ordered)
        return self.write(b"tree", b"".join(rows))

    def commit(self, tree: str, parent: str | None = None, person: bytes = b"- <> 0 +0000") -> str:
        parents = b"parent %b\n" % parent.encode() if parent else b""
        people = b"author %b\ncommitter %b\n" % (person, person)
        return self.write(b"commit", b"tree %b\n%b%b\n" % (tree.encode(), parents, people))


def store(folder: Path, name: str, kind: bytes, content: bytes) -> None:
    """Write a loose object under any name, whole or not at all: workers may race for one."""
    path = folder / name[:2] / name[2:]
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        with replace_whole(path) as stream:
            stream.write(zlib.compress(_framed(kind, content), 1))


def _framed(kind: bytes, content: bytes) -> bytes:
    return b"%b %d\0%b" % (kind, len(content), content)
