"""Uncommitted edits as a commit of our own. The clone is not written to, and no filter runs."""

import re
import stat
from collections import defaultdict
from pathlib import Path

from sdpm_miner.history.diff_stream import Follows
from sdpm_miner.history.objects import MAX_BLOB_BYTES, path_of
from sdpm_miner.history.repository import Repository
from sdpm_miner.history.scratch_objects import FILE_MODE, FOLDER_MODE, ScratchObjects

# An entry of `ls-files -t --stage --debug -z`: the index's state, then the file as git last saw it.
_INDEXED = re.compile(
    rb"(?P<tag>\w) (?P<mode>\d+) (?P<blob>\w+) \d\t(?P<path>[^\0]+)\0"
    rb"(?:  ctime.*\n  mtime: (?P<seconds>\d+):(?P<nanoseconds>\d+)\n"
    rb"(?:  .*\n)*?  size: (?P<size>\d+).*\n)?"
)
_NOT_CHECKED_OUT = b"S"

_Files = dict[bytes, tuple[bytes, str]]  # by path, a mode and an object's id


def commit_work_tree(repository: Repository, head: str, matters: Follows) -> str:
    """A child of `head` with the staged, unstaged and untracked files that matter; `head` itself
    if none differs."""
    root = repository.work_tree
    if root is None:
        return head
    scratch, committed = ScratchObjects(repository.git, like=head), _committed(repository, head)
    files = {path: entry for path, entry in committed.items() if not matters(path_of(path))}

    def listed(*options: str) -> bytes:
        return repository.clone.run("-C", str(root), "ls-files", "-z", *options)

    unread = [path for path in listed("--others", "--exclude-standard").split(b"\0") if path]
    for entry in _INDEXED.finditer(listed("-t", "--stage", "--debug")):
        if matters(path_of(path := entry["path"])):
            files[path] = entry["mode"], entry["blob"].decode()
            if entry["tag"] != _NOT_CHECKED_OUT and not _is_as_indexed(root / path_of(path), entry):
                unread.append(path)
    for path in unread:
        mode, blob = files.get(path, (FILE_MODE, ""))
        if not matters(path_of(path)) or not mode.startswith(b"100"):
            continue
        if (content := _read(root / path_of(path))) is None:
            files.pop(path, None)
            continue
        if b"\r\n" in content and not (blob and b"\r\n" in repository.read(blob)):
            content = content.replace(b"\r\n", b"\n")  # as git would, under core.autocrlf
        files[path] = mode, scratch.write(b"blob", content)
    if files == committed:
        return head
    header = repository.read(head).partition(b"\n\n")[0]
    committer = re.search(rb"\ncommitter (.*)", header)  # so that the clock has no effect
    return scratch.commit(
        _tree(scratch, files), head, committer[1] if committer else b"- <> 0 +0000"
    )


def _committed(repository: Repository, head: str) -> _Files:
    files = {}
    for entry in repository.git.run("ls-tree", "-r", "-z", head).split(b"\0")[:-1]:
        fields, _, path = entry.partition(b"\t")
        mode, _, name = fields.split()
        files[path] = mode, name.decode()
    return files


def _is_as_indexed(path: Path, entry: re.Match[bytes]) -> bool:
    try:
        facts = path.lstat()
    except OSError:
        return False
    if entry["size"] is None:
        return False
    seen = int(entry["seconds"]) * 10**9 + int(entry["nanoseconds"]), int(entry["size"])
    return (facts.st_mtime_ns, facts.st_size) == seen


def _read(path: Path) -> bytes | None:
    """None for what is gone, is no regular file, or is too large to follow."""
    try:
        facts = path.lstat()
        is_followed = stat.S_ISREG(facts.st_mode) and facts.st_size <= MAX_BLOB_BYTES
        return path.read_bytes() if is_followed else None
    except (FileNotFoundError, NotADirectoryError):
        return None


def _tree(scratch: ScratchObjects, files: _Files) -> str:
    entries, folders = {}, defaultdict[bytes, _Files](dict)
    for path, entry in files.items():
        name, slash, rest = path.partition(b"/")
        if slash:
            folders[name][rest] = entry
        else:
            entries[name] = entry
    entries |= {name: (FOLDER_MODE, _tree(scratch, inside)) for name, inside in folders.items()}
    return scratch.tree((mode, name, id_) for name, (mode, id_) in entries.items())
