"""Change sets: the steps of the first-parent history, each with the commits that it delivered."""

from collections.abc import Container, Generator
from typing import NamedTuple

from sdpm_miner.history.git import Git


class ChangeSet(NamedTuple):
    """The difference from `parent` to `commit`. `members` are the other commits inside a merge."""

    commit: str
    parent: str | None
    members: tuple[str, ...] = ()


def first_parents(git: Git, tip: str) -> Generator[str, None, None]:
    """Newest first. Closing the iterator stops the walk."""
    with git.stream("rev-list", "--first-parent", tip) as output:
        for line in output:
            yield line.decode().strip()


def list_change_sets(
    git: Git, tip: str, after: str | None = None, delivered: Container[str] = ()
) -> list[ChangeSet]:
    """Oldest first, from just past `after`, a first-parent ancestor of `tip`.

    `delivered` holds the commits that came before: under skewed dates git lists some again.
    """
    parents = _parents(git, tip, after)
    line: list[str] = []
    commit: str | None = tip
    while commit and commit != after:
        line.append(commit)
        commit = next(iter(parents[commit]), None)
    change_sets = []
    for commit in reversed(line):
        own = parents.pop(commit)
        members, waiting = [], own[1:]
        while waiting:
            member = waiting.pop()
            if member in parents and member not in delivered:
                members.append(member)
                waiting += parents.pop(member)
        change_sets.append(ChangeSet(commit, own[0] if own else None, tuple(members)))
    return change_sets


def as_one_change_set(git: Git, base: str, head: str) -> ChangeSet:
    """All that `head` adds to its ancestor `base`, as a pull request delivers it."""
    members = tuple(commit for commit in _parents(git, head, base) if commit != head)
    return ChangeSet(head, base, members)


def _parents(git: Git, tip: str, after: str | None) -> dict[str, list[str]]:
    with git.stream("rev-list", "--parents", tip, *([f"^{after}"] if after else [])) as output:
        return {ids[0]: ids[1:] for line in output if (ids := line.decode().split())}
