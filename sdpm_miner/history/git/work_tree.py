"""This module turns uncommitted edits into a scratch commit.

The clone is not written to, and no filter runs.
"""

import os
import re
import stat
from collections import defaultdict
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from pathlib import Path

from sdpm_miner.errors import InputError, warn
from sdpm_miner.history.git.diffs import Follows
from sdpm_miner.history.git.hooks import Hook
from sdpm_miner.history.git.index import Index, IndexEntry, git_folder
from sdpm_miner.history.git.objects import (
    FILE_MODE,
    FOLDER_MODE,
    MAX_BLOB_BYTES,
    NOBODY,
    ScratchObjects,
    TreeEntry,
    path_of,
    read_sizes,
)
from sdpm_miner.history.git.repository import Repository

_CONFLICT = re.compile(rb"^<{7} .*^>{7} ", re.MULTILINE | re.DOTALL)

_Files = dict[bytes, tuple[bytes, str]]  # by path, a mode and an object's id
_Unread = dict[bytes, IndexEntry | None]  # by path; an untracked file has no entry


def commit_work_tree(
    repository: Repository, head: str, matters: Follows, hook: Hook | None = None
) -> str:
    """Return a child of `head` that holds the uncommitted edits, or `head` if there are none.

    It has all that is staged, and the unstaged and untracked files that matter. A `hook` sees no
    untracked file, and that of a commit only what is staged. During a merge the child has the
    merge's other parents too.
    """
    root = repository.work_tree
    if root is None:
        return head
    scratch = ScratchObjects(repository.git, like=head)
    index = Index(repository, root, hook.index_file if hook else None)
    with ThreadPoolExecutor(1) as background:
        listing = None if hook else background.submit(index.untracked)
        entries = index.entries()
    files = {e.path: (e.mode, e.object_id) for e in entries if not e.is_placeholder}
    if any(entry.mode == FOLDER_MODE for entry in entries):  # of a sparse index
        files = dict(_listed(repository.listing(_tree(repository, scratch, files))))
    if not (hook and hook.index_file):
        unread = _maybe_edited(root, index, entries, matters)
        untracked = listing.result() if listing else ()
        unread |= {p: None for p in untracked if p not in files and matters(path_of(p))}
        _read_edits(repository, scratch, files, unread, index.converted(unread.keys() & files))
    parents = [head, *merge_heads(repository)]
    if parents == [head] and files == _listed(repository.listing(head)):
        return head
    header = repository.read(head).partition(b"\n\n")[0]
    committer = re.search(rb"\ncommitter (.*)", header)  # reused, so the clock has no effect
    person = committer[1] if committer else NOBODY
    return scratch.commit(_tree(repository, scratch, files), *parents, person=person)


def merge_heads(repository: Repository) -> list[str]:
    """Return the commits that a merge in progress brings in."""
    if repository.work_tree is None:
        return []
    file = git_folder(repository.work_tree) / "MERGE_HEAD"
    return re.findall(r"[0-9a-f]{40,}", file.read_text("latin-1")) if file.is_file() else []


def is_script(repository: Repository, path: str) -> bool:
    """Tell whether a file of the work tree has no extension and starts with `#!`."""
    if repository.work_tree is None or "." in path.rpartition("/")[2]:
        return False
    file = repository.work_tree / path
    try:
        if not stat.S_ISREG(file.lstat().st_mode):
            return False
        with file.open("rb") as stream:
            return stream.read(2) == b"#!"
    except OSError:
        return False


def _maybe_edited(
    root: Path, index: Index, entries: Sequence[IndexEntry], matters: Follows
) -> _Unread:
    prefix = os.fsencode(root) + b"/"
    indexed_at = index.file.stat().st_mtime_ns if index.file.exists() else 0
    return {
        entry.path: entry
        for entry in entries
        if entry.is_watched
        and not _is_as_indexed(prefix + entry.path, entry, indexed_at)
        and matters(path_of(entry.path))
    }


def _read_edits(
    repository: Repository,
    scratch: ScratchObjects,
    files: _Files,
    unread: _Unread,
    converted: set[bytes],
) -> None:
    """Put the work tree's version of each `unread` file in `files`."""
    assert repository.work_tree
    as_staged = []
    for path, entry in sorted(unread.items()):
        mode, staged = files.pop(path, (entry.mode if entry else FILE_MODE, ""))
        content = _read(repository.work_tree / path_of(path), is_whole=bool(staged))
        if content is None:
            continue
        if entry and entry.is_unmerged and _CONFLICT.search(content):
            raise InputError(
                f"'{path_of(path)}' has an unresolved conflict. Resolve it, or review your "
                "commits alone with --head HEAD."
            )
        blob = _blob_of(content, staged, repository, scratch)
        if entry and blob != staged and path in converted:
            # We run no filter. The text counts only if its size shows an edit, and the staged
            # version has the size that it had in the work tree.
            [size] = read_sizes(repository.git, [staged])
            if not entry.size == size != len(content):
                as_staged.append(path_of(path))
                blob = staged
        files[path] = mode, blob
    if as_staged:
        more = f" and {len(as_staged) - 1:,} more" if as_staged[1:] else ""
        warn(
            f"Read as staged, since .gitattributes has git convert the text: {as_staged[0]}{more}. "
            "If you have edited such a file, `git add` it."
        )


def _blob_of(content: bytes, indexed: str, repository: Repository, scratch: ScratchObjects) -> str:
    """Return the id of a file's content, as git would stage it under core.autocrlf.

    Lines end in LF, unless they end in CRLF in the index too.
    """
    plain = content.replace(b"\r\n", b"\n")
    if any(scratch.id_of(b"blob", each) == indexed for each in {content, plain}):
        return indexed
    keeps_crlf = plain != content and indexed and b"\r\n" in repository.read(indexed)
    return scratch.write(b"blob", content if keeps_crlf else plain)


@lru_cache(maxsize=1)  # a server compares with the same commit at every call
def _listed(listing: bytes) -> Mapping[bytes, tuple[bytes, str]]:
    files = {}
    for entry in listing.split(b"\0")[:-1]:
        fields, _, path = entry.partition(b"\t")
        mode, _, name = fields.split()
        files[path] = mode, name.decode()
    return files


def _is_as_indexed(path: bytes, entry: IndexEntry, indexed_at: int) -> bool:
    """Tell whether a file's time and size show that it still is what the index holds.

    A file as new as the index does not count: it may have been edited again within one clock tick.
    """
    try:
        facts = os.lstat(path)
    except OSError:
        return False
    seen = entry.modified_at, entry.size
    return facts.st_mtime_ns < indexed_at and (facts.st_mtime_ns, facts.st_size) == seen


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


def _tree(repository: Repository, scratch: ScratchObjects, files: _Files, at: bytes = b"") -> str:
    """Write the tree of the folder `at`, unless it is as it was last time, and return its id."""
    last_files, tree = repository.written_trees.get(at, (None, ""))
    if files == last_files:
        return tree
    entries, folders = {}, defaultdict[bytes, _Files](dict)
    for path, entry in files.items():
        name, slash, rest = path.partition(b"/")
        if slash:
            folders[name][rest] = entry
        else:
            entries[name] = entry
    for name, inside in folders.items():
        entries[name] = FOLDER_MODE, _tree(repository, scratch, inside, at + name + b"/")
    tree = scratch.tree(TreeEntry(mode, name, id_) for name, (mode, id_) in entries.items())
    repository.written_trees[at] = files, tree
    return tree
