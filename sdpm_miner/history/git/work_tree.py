"""This module turns uncommitted edits into a scratch commit.

The clone is not written to, and no filter runs.
"""

import os
import re
import stat
from collections import defaultdict
from pathlib import Path

from sdpm_miner.errors import InputError
from sdpm_miner.history.git.diffs import Follows
from sdpm_miner.history.git.objects import (
    FILE_MODE,
    FOLDER_MODE,
    MAX_BLOB_BYTES,
    ScratchObjects,
    TreeEntry,
    path_of,
)
from sdpm_miner.history.git.repository import Repository

# An entry of `ls-files -t --stage --debug -z`: the index's state, then the file as git last saw it.
_INDEXED = re.compile(
    rb"(?P<tag>\w) (?P<mode>\d+) (?P<blob>\w+) (?P<stage>\d)\t(?P<path>[^\0]+)\0"
    rb"(?:  ctime.*\n  mtime: (?P<seconds>\d+):(?P<nanoseconds>\d+)\n"
    rb"(?:  .*\n)*?  size: (?P<size>\d+).*\n)?"
)
_NOT_CHECKED_OUT = b"S"
_CONFLICT = re.compile(rb"^<{7} .*^>{7} ", re.MULTILINE | re.DOTALL)

_Files = dict[bytes, tuple[bytes, str]]  # by path, a mode and an object's id


def commit_work_tree(repository: Repository, head: str, matters: Follows) -> str:
    """Return a child of `head` that holds the uncommitted edits, or `head` if there are none.

    It has all that is staged, and the unstaged and untracked files that matter. During a merge it
    has the merge's other parents too.
    """
    root = repository.work_tree
    if root is None:
        return head
    scratch, own_folder = ScratchObjects(repository.git, like=head), _git_folder(root)

    def listed(*options: str) -> bytes:
        return repository.clone.run("-C", str(root), "ls-files", "-z", *options)

    untracked = listed("--others", "--exclude-standard").split(b"\0")[:-1]
    unread = {path for path in untracked if matters(path_of(path))}
    files: _Files = {}
    unmerged, indexed_at = set(), _time_of(own_folder / "index")
    prefix = os.fsencode(root) + b"/"
    for entry in _INDEXED.finditer(listed("-t", "--stage", "--debug")):
        files[path := entry["path"]] = entry["mode"], entry["blob"].decode()
        is_there = entry["tag"] != _NOT_CHECKED_OUT and entry["mode"].startswith(b"100")
        if is_there and entry["stage"] != b"0":
            unmerged.add(path)
        is_edited = is_there and not _is_as_indexed(prefix + path, entry, indexed_at)
        if is_edited and matters(path_of(path)):
            unread.add(path)
    for path in sorted(unread):
        mode, blob = files.pop(path, (FILE_MODE, ""))
        if (content := _read(root / path_of(path), is_whole=bool(blob))) is not None:
            if path in unmerged and _CONFLICT.search(content):
                raise InputError(
                    f"'{path_of(path)}' has an unresolved conflict. Resolve it, or review your "
                    "commits alone with --head HEAD."
                )
            files[path] = mode, _blob_of(content, blob, repository, scratch)
    parents = [head, *_merge_heads(own_folder)]
    if parents == [head] and files == _committed(repository, head):
        return head
    header = repository.read(head).partition(b"\n\n")[0]
    committer = re.search(rb"\ncommitter (.*)", header)  # reused, so the clock has no effect
    person = committer[1] if committer else b"- <> 0 +0000"
    links = "".join([f"tree {_tree(scratch, files)}\n", *(f"parent {p}\n" for p in parents)])
    return scratch.write(
        b"commit", b"%bauthor %b\ncommitter %b\n\n" % (links.encode(), person, person)
    )


def _git_folder(root: Path) -> Path:
    """Return the git directory. In a linked worktree or a submodule, a `.git` file names it."""
    link = root / ".git"
    if link.is_file():
        return root / os.fsdecode(link.read_bytes().removeprefix(b"gitdir:").strip())
    return link


def _merge_heads(git_folder: Path) -> list[str]:
    file = git_folder / "MERGE_HEAD"
    return re.findall(r"[0-9a-f]{40,}", file.read_text("latin-1")) if file.is_file() else []


def _time_of(path: Path) -> int:
    return path.stat().st_mtime_ns if path.exists() else 0


def _blob_of(content: bytes, indexed: str, repository: Repository, scratch: ScratchObjects) -> str:
    """Return the id of a file's content, as git would stage it under core.autocrlf.

    Lines end in LF, unless they end in CRLF in the index too.
    """
    plain = content.replace(b"\r\n", b"\n")
    if any(scratch.id_of(b"blob", each) == indexed for each in {content, plain}):
        return indexed
    keeps_crlf = plain != content and indexed and b"\r\n" in repository.read(indexed)
    return scratch.write(b"blob", content if keeps_crlf else plain)


def _committed(repository: Repository, head: str) -> _Files:
    files = {}
    for entry in repository.git.run("ls-tree", "-r", "-z", head).split(b"\0")[:-1]:
        fields, _, path = entry.partition(b"\t")
        mode, _, name = fields.split()
        files[path] = mode, name.decode()
    return files


def _is_as_indexed(path: bytes, entry: re.Match[bytes], indexed_at: int) -> bool:
    """Tell whether a file's time and size show that it still is what the index holds.

    A file as new as the index does not count: it may have been edited again within one clock tick.
    """
    try:
        facts = os.lstat(path)
    except OSError:
        return False
    if entry["size"] is None or facts.st_mtime_ns >= indexed_at:
        return False
    seen = int(entry["seconds"]) * 10**9 + int(entry["nanoseconds"]), int(entry["size"])
    return (facts.st_mtime_ns, facts.st_size) == seen


def _read(path: Path, *, is_whole: bool) -> bytes | None:
    """Return a file's content, or None if it is gone or is no regular file.

    Unless `is_whole`, only enough is read to show that it is too large.
    """
    try:
        if not stat.S_ISREG(path.lstat().st_mode):
            return None
        with path.open("rb") as stream:
            return stream.read(-1 if is_whole else 2 * MAX_BLOB_BYTES)
    except (FileNotFoundError, NotADirectoryError):
        return None
    except PermissionError:
        raise InputError(
            f"Cannot read '{path}'. Allow that, or review your commits alone with --head HEAD."
        ) from None


def _tree(scratch: ScratchObjects, files: _Files) -> str:
    entries, folders = {}, defaultdict[bytes, _Files](dict)
    for path, entry in files.items():
        name, slash, rest = path.partition(b"/")
        if slash:
            folders[name][rest] = entry
        else:
            entries[name] = entry
    entries |= {name: (FOLDER_MODE, _tree(scratch, inside)) for name, inside in folders.items()}
    return scratch.tree(TreeEntry(mode, name, id_) for name, (mode, id_) in entries.items())
