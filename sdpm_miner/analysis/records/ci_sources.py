"""This module finds the CI reports that the user names, and the files to match them against."""

import glob
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path

from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.errors import InputError, warn
from sdpm_miner.history.git.objects import read_objects
from sdpm_miner.inputs.ci.path_matching import RepositoryFiles
from sdpm_miner.inputs.settings import InWorkTree
from sdpm_miner.source.lexing.text import decode_lines


def repository_files(workspace: Workspace, snapshot: Snapshot) -> RepositoryFiles:
    """Return a snapshot's files in the form that the readers of CI reports take."""

    @lru_cache(1)
    def contents() -> dict[str, bytes]:
        """Read all files at once, since a git process for each would cost far more."""
        blobs = [snapshot.blobs[path] for path in snapshot.paths]
        return dict(zip(snapshot.paths, read_objects(workspace.repository.git, blobs), strict=True))

    return RepositoryFiles(
        snapshot.blobs,
        frozenset(snapshot.paths).__contains__,
        lambda path: decode_lines(contents()[path]),
        workspace.repository.work_tree,
    )


def report_sources(workspace: Workspace, key: str) -> list[Path]:
    """Return the files, folders and globs that the setting `key` and its option name."""
    sources: list[Path] = []
    for source in getattr(workspace.settings, key):
        if not isinstance(source, InWorkTree):
            sources.append(source)
        elif found := _inside(workspace.repository.work_tree, source.pattern, key):
            sources += found
        elif not getattr(workspace.request.options, key):
            warn(
                f"The setting '{key}' names '{source.pattern}', which does not exist yet, so it "
                "is left out. Run the tests first."
            )
    hook = workspace.request.hook
    if sources and hook and hook.end == workspace.request.rev and not _is_checked_out(workspace):
        warn(
            f"The {key.replace('_', ' ')} of the work tree cannot be used for "
            f"{workspace.commit[:7]}, which is not checked out."
        )
        return []
    return sources


@contextmanager
def left_out_if_unfit(workspace: Workspace) -> Iterator[None]:
    """Let a hook go on without a report that it cannot use, as most predate the latest edit."""
    try:
        yield
    except InputError as error:
        if not workspace.request.hook:
            raise
        warn(f"{error} The review goes on without such reports.")


def _is_checked_out(workspace: Workspace) -> bool:
    return workspace.repository.find_commits(["HEAD"]) == [workspace.commit]


def _inside(work_tree: Path | None, pattern: str, key: str) -> list[Path]:
    """Return the file, folder or glob that a setting names, if it leads to any file.

    Settings may come from a stranger's pull request, so one that leads outside is refused.
    """
    if work_tree is None:
        return []
    root = work_tree.resolve()

    def check(paths: Iterable[Path]) -> None:
        for path in map(Path, map(os.path.realpath, paths)):
            if not path.is_relative_to(root) or path.is_relative_to(root / ".git"):
                raise InputError(
                    f"The setting '{key}' names '{pattern}', which leads outside the repository. "
                    f"Move the report inside, or pass it with --{key.replace('_', '-')}."
                )

    named = root / pattern.replace("\0", "")
    check([named])
    if named.is_file():
        return [named]
    if named.is_dir():
        source, found = named, list(named.rglob("*"))
    else:
        source = Path(glob.escape(str(root)), pattern.replace("\0", ""))
        found = [*map(Path, glob.glob(str(source), recursive=True))]  # noqa: PTH207
        check(found)
        found += [path for folder in found if folder.is_dir() for path in folder.rglob("*")]
    check(found)
    return [source] if any(path.is_file() for path in found) else []
