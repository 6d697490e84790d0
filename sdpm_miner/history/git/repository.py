"""This module opens a clone without trusting it or writing to it.

The clone's own git directory is asked only to resolve names. Everything else runs in a private,
empty git directory that borrows the clone's objects. So no setting, attribute, hook or remote of
the clone or of the user can change a diff, run a program or start a download.
"""

import os
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from sdpm_miner.errors import InputError
from sdpm_miner.history.git.objects import (
    MAX_BLOB_BYTES,
    SCRATCH_FOLDER,
    is_text,
    path_of,
    read_objects,
    read_present,
)
from sdpm_miner.history.git.partial_clones import read_partial_clone
from sdpm_miner.history.git.processes import Git, GitFailed, refuse_old_git
from sdpm_miner.history.git.recent import Recent

RECENT_BYTES = 8 * 2**20
SHALLOW = (
    "This clone is shallow, so the history of its lines is missing. Set `fetch-depth: 0` on "
    "GitHub's checkout step or `GIT_DEPTH: 0` in GitLab CI, or run `git fetch --unshallow`. "
    "--allow-shallow goes on with the history there is."
)
DAMAGED = "An object is missing or damaged: run `git fsck`, then fetch or clone again."
# The small windows cost a twentieth more time, and save two thirds of git's memory.
PRIVATE_CONFIG = """
[core]
    repositoryFormatVersion = 1
    bare = true
    attributesFile = {nothing}
    bigFileThreshold = {blob_limit}
    deltaBaseCacheLimit = 32m
    packedGitLimit = 40m
    packedGitWindowSize = 2m
[extensions]
    objectFormat = {object_format}
"""


class NotARepository(InputError):
    """This error says that the folder is inside no clone."""


class NoCommits(InputError):
    """This error says that the checked-out branch has no commit."""


@dataclass(frozen=True)
class Repository:
    """A repository is an open clone. `clone` runs git in it, `git` in the private directory."""

    clone: Git
    git: Git
    work_tree: Path | None
    object_format: str
    shallow_commits: tuple[str, ...]
    common_folder: Path  # the clone's git directory, which its worktrees share
    # By folder, the files and the id of the last tree that was written for the work tree.
    written_trees: dict[bytes, tuple[object, str]] = field(default_factory=dict)
    _objects: Recent[str, bytes] = field(default_factory=lambda: Recent(RECENT_BYTES, len))
    _listings: Recent[str, bytes] = field(default_factory=lambda: Recent(RECENT_BYTES, len))

    def resolve(self, revision: str, option: str = "--rev") -> str:
        """Return the commit that a revision names, or raise an InputError that cites `option`."""
        if found := self.find_commits([revision])[0]:
            return found
        if revision == "HEAD":
            raise NoCommits(
                f"HEAD of '{self.clone.folder}' names no commit: the branch has no commits yet, or "
                "its tip is missing. Commit something, or name a branch with --rev."
            )
        raise InputError(
            f"Unknown revision '{revision}' for {option}. Give a branch, tag or hash that this "
            "clone has (`git fetch` may bring it). In CI a branch is usually origin/NAME."
        )

    def find_commits(self, names: Sequence[str]) -> list[str | None]:
        """Return the commit for each name, or None where there is none.

        Names travel on standard input, so none can pass for an option.
        """
        asked = ["" if re.search(r"[\0\r\n]", name) else name for name in names]
        requests = "".join(f"{name}^{{commit}}\n" for name in asked)
        try:
            answers = self.clone.run(
                "cat-file",
                "--batch-check=%(objectname)",
                stdin=requests.encode("utf-8", "surrogateescape"),
            )
        except GitFailed:  # git dies on some names, such as @{upstream} where there is none
            return [self.find_commits([n])[0] for n in names] if len(names) > 1 else [None]
        return [line.decode() if line.isalnum() else None for line in answers.splitlines()]

    def tags(self) -> dict[str, str]:
        """Return the commit that each tag names, through any annotated tags."""
        listed = self.clone.run("for-each-ref", "--format=%(refname)", "refs/tags")
        names = list(map(path_of, listed.splitlines()))
        found = zip(names, self.find_commits(names), strict=True)
        return {name.removeprefix("refs/tags/"): commit for name, commit in found if commit}

    def replaced_commits(self) -> list[str]:
        """Return the commits that `git replace` or a graft overrides."""
        listed = self.clone.run("for-each-ref", "--format=%(refname:lstrip=2)", "refs/replace")
        grafts = self.common_folder / "info" / "grafts"
        lines = (listed + (grafts.read_bytes() if grafts.is_file() else b"")).splitlines()
        return [path_of(line.split()[0]) for line in lines if line.strip()]

    def merge_base(self, one: str, other: str) -> str | None:
        try:
            return self.git.run("merge-base", one, other).decode().strip()
        except GitFailed:
            return None

    def files(self, commit: str) -> dict[str, str]:
        """Return each regular file's blob id, by path. Links and submodules are left out."""
        found = {}
        for entry in self.listing(commit).split(b"\0"):
            if entry.startswith(b"100"):
                fields, _, path = entry.partition(b"\t")
                found[path_of(path)] = fields.split()[2].decode()
        return found

    def listing(self, tree: str) -> bytes:
        """Return what `ls-tree -rz` prints for the hash of a tree or a commit."""
        found = self._listings.get([tree], lambda _: {tree: self.git.run("ls-tree", "-rz", tree)})
        return found[tree]

    def read(self, blob: str) -> bytes:
        return self.read_all([blob])[0]

    def read_all(self, ids: Sequence[str]) -> list[bytes]:
        """Return the content of each object. A missing one raises GitFailed."""
        found = self._objects.get(
            ids, lambda unread: dict(zip(unread, read_objects(self.git, unread), strict=True))
        )
        return [found[each] for each in ids]

    def read_present(self, blobs: Iterable[str]) -> dict[str, bytes]:
        """Return what `objects.read_present` does for blobs that may be lost."""
        found = self._objects.get(blobs, lambda new: read_present(self.git, new, may_be_lost=True))
        return {blob: content for blob, content in found.items() if is_text(content)}

    @cached_property
    def git_version(self) -> bytes:
        return self.git.run("version")

    def with_attributes(self, rules: Iterable[str]) -> Git:
        """Return a second private git, for which these are the only attributes."""
        folder = Path(tempfile.mkdtemp(dir=self.git.folder))
        _make_git_directory(folder, self.object_format, self.shallow_commits)
        (folder / "info" / "attributes").write_text("\n".join(rules) + "\n", "utf-8")
        return replace(self.git, environment={**self.git.environment, "GIT_DIR": str(folder)})


@contextmanager
def open_repository(
    path: Path, *, allow_shallow: bool = False, is_named: bool = False
) -> Iterator[Repository]:
    """Open the clone that holds `path`. Its private git directory lasts until the block ends.

    A bare clone that `is_named` by the user is explicit enough for `safe.bareRepository`.
    """
    if not path.is_dir():
        raise InputError(
            f"'{path}' is not a folder. Give the path of a local clone (`git clone` a URL first)."
        )
    refuse_old_git()
    settings = f"{os.environ.get('GIT_CONFIG_PARAMETERS', '')} 'safe.bareRepository=all'".strip()
    clone = Git(str(path.absolute()), {"GIT_CONFIG_PARAMETERS": settings} if is_named else {})
    try:
        facts = clone.run(
            "rev-parse",
            "--show-object-format",
            "--is-inside-work-tree",
            "--path-format=absolute",
            "--git-common-dir",
        )
    except GitFailed as error:
        raise _why_not_a_repository(path, str(error)) from None
    object_format, in_work_tree, common = os.fsdecode(facts).removesuffix("\n").split("\n", 2)
    objects, shallow_file = Path(common, "objects"), Path(common, "shallow")
    shallow = tuple(sorted(shallow_file.read_text().split())) if shallow_file.exists() else ()
    if shallow and not allow_shallow:
        raise InputError(SHALLOW)
    work_tree = None
    if in_work_tree == "true":
        work_tree = Path(os.fsdecode(clone.run("rev-parse", "--show-toplevel")).removesuffix("\n"))
    with tempfile.TemporaryDirectory(prefix="sdpm-") as folder:
        _make_git_directory(Path(folder), object_format, shallow)
        Path(folder, SCRATCH_FOLDER).mkdir()
        environment = {
            "GIT_DIR": folder,
            "GIT_OBJECT_DIRECTORY": str(objects),
            "GIT_ALTERNATE_OBJECT_DIRECTORIES": SCRATCH_FOLDER,
            "GIT_ATTR_NOSYSTEM": "1",
            "GIT_CONFIG_NOSYSTEM": "1",
            "GIT_CONFIG_GLOBAL": os.devnull,
            "GIT_CONFIG_COUNT": "0",
            "GIT_CONFIG_PARAMETERS": "",
            # glibc would hand each blob's memory back to the system, and fault it in again.
            "MALLOC_MMAP_THRESHOLD_": str(2**24),
            "MALLOC_TRIM_THRESHOLD_": str(2**24),
        }
        partial = read_partial_clone(clone, objects)
        git = Git(folder, environment, DAMAGED)
        if partial:
            git = Git(folder, environment, partial.advice, True, partial.lacks_only_huge_blobs)
        yield Repository(clone, git, work_tree, object_format, shallow, Path(common))


def _make_git_directory(folder: Path, object_format: str, shallow: Sequence[str]) -> None:
    for name in ("refs", "info"):
        (folder / name).mkdir()
    (folder / "HEAD").write_bytes(b"ref: refs/heads/unborn\n")
    config = PRIVATE_CONFIG.format(
        nothing=os.devnull, blob_limit=MAX_BLOB_BYTES, object_format=object_format
    )
    (folder / "config").write_bytes(config.encode())
    if shallow:
        (folder / "shallow").write_bytes("".join(f"{commit}\n" for commit in shallow).encode())


def _why_not_a_repository(path: Path, said: str) -> InputError:
    if "dubious ownership" in said:
        return InputError(
            f"git sees dubious ownership: '{path}' belongs to another user. If you trust it, run "
            f"`git config --global --add safe.directory {path.resolve()}`."
        )
    if "safe.bareRepository" in said:
        return InputError(
            "This is a bare repository, and safe.bareRepository lets git read one only if it is "
            f"named. If you trust it, give its path to the command: {path.resolve()}"
        )
    if "not a git repository" in said:
        return NotARepository(
            f"'{path}' is not a git repository. Run this inside a clone, or give a clone's path."
        )
    return InputError(f"Cannot open '{path}': {said} Check that `git status` works there.")
