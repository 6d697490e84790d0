"""This module reads what a clone remembers of where a branch came from."""

import re

from sdpm_miner.history.git.objects import path_of
from sdpm_miner.history.git.processes import GitFailed
from sdpm_miner.history.git.repository import Repository

LOCAL, REMOTE = "refs/heads/", "refs/remotes/"
LONG_LIVED = ("main", "master", "trunk", "develop")
_CREATED = "branch: Created from "
_MOVED = re.compile(r"checkout: moving from (\S+) to (\S+)")


def short_name(ref: str) -> str:
    """Return a branch as git prints it, such as `main` or `origin/main`."""
    return ref.split("/", 2)[2]


def bare_name(ref: str) -> str:
    """Return a branch's name without its remote's."""
    return short_name(ref).partition("/")[2] if ref.startswith(REMOTE) else short_name(ref)


class Branches:
    """This holds the full names of a clone's branches, its remotes' too."""

    def __init__(self, repository: Repository) -> None:
        self._git = repository.clone
        fields = "--format=%(refname)%00%(objectname)%00%(upstream)%00%(HEAD)"
        listed = self._git.run("for-each-ref", fields, LOCAL, REMOTE)
        rows = [path_of(line).split("\0") for line in listed.splitlines()]
        self.commits = {name: commit for name, commit, _, _ in rows}
        self._tracked = {name: other for name, _, other, _ in rows if other in self.commits}
        self._current = next((name for name, _, _, mark in rows if mark == "*"), None)

    def named(self, revision: str) -> str | None:
        """Return the branch that a revision names, if it names one."""
        if revision == "HEAD":
            return self._current
        names = (revision, LOCAL + revision, REMOTE + revision)
        return next((name for name in names if name in self.commits), None)

    def sources(self, branch: str) -> list[str]:
        """Return the branches that this one tracks or was made from, but no copy of itself.

        A local branch stands for the one that it tracks, where the team's work lands.
        """
        if not branch.startswith(LOCAL):
            return []
        tracked, made_from = self._tracked.get(branch), self._made_from(branch)
        if tracked and bare_name(tracked) not in LONG_LIVED and self._was_pushed(tracked):
            tracked = None  # by `git push -u`, under whatever name
        if made_from and (shared := self._tracked.get(made_from)):
            made_from = shared if bare_name(shared) == bare_name(made_from) else made_from
        return [
            name for name in (tracked, made_from) if name and bare_name(name) != bare_name(branch)
        ]

    def _made_from(self, branch: str) -> str | None:
        created_at, first = next(iter(self._reflog(branch)), (0, ""))
        if not first.startswith(_CREATED):
            return None
        source = first.removeprefix(_CREATED)
        if source == "HEAD":  # earlier moves were to a deleted branch of the same name
            moves = (
                _MOVED.fullmatch(text) for at, text in self._reflog("HEAD") if at >= created_at
            )
            source = next((move[1] for move in moves if move and move[2] == short_name(branch)), "")
        return self.named(source)

    def _was_pushed(self, branch: str) -> bool:
        return any(text == "update by push" for _, text in self._reflog(branch)[:1])

    def _reflog(self, name: str) -> list[tuple[int, str]]:
        """Return the time and message of each entry of a reflog, the oldest first."""
        plain = ("--no-show-signature", "--no-notes", "--encoding=UTF-8", "--date=unix")
        try:
            listed = self._git.run("log", "--walk-reflogs", *plain, "--format=%gd %gs", name, "--")
        except GitFailed:
            return []
        entries = re.findall(r"@\{(\d+)\} (.*)", path_of(listed))
        return [(int(time), text) for time, text in reversed(entries)]
