"""This module chooses what a change is set against, when the user names no base."""

from collections.abc import Iterable
from typing import NamedTuple

from sdpm_miner.history.git.branches import (
    LOCAL,
    LONG_LIVED,
    REMOTE,
    Branches,
    bare_name,
    short_name,
)
from sdpm_miner.history.git.hooks import Hook
from sdpm_miner.history.git.repository import Repository

_TEAM_REMOTES = ("upstream", "origin")  # in a fork, the team's work lands in the first


class Base(NamedTuple):
    """A base is the commit that a change is set against, with the name that reports give it."""

    name: str
    commit: str


def default_base(repository: Repository, tip: str) -> Base | None:
    """Return the default branch. Of two remotes' it is the one that `tip` left last."""
    branches = Branches(repository)
    return _left_last(repository, _bases(branches, _default_branches(branches)), tip)


def base_of_branch(repository: Repository, tip: str) -> Base | None:
    """Return the branch that the checked-out one was made from, or else the default one."""
    branches = Branches(repository)
    names = _likely_branches(repository, branches, branches.named("HEAD"), tip)
    return _left_last(repository, _bases(branches, names), tip)


def base_of_push(repository: Repository, hook: Hook, tip: str) -> Base | None:
    """Return the last commit that the remote has of a pushed branch.

    After a rebase or a merge that is on its base, whose commits are not the branch's work.
    """
    branches = Branches(repository)
    names = _likely_branches(repository, branches, branches.named(hook.pushed_branch or ""), tip)
    start = repository.find_commits([hook.start])[0] if hook.start else None
    if start is None:
        return _left_last(repository, _bases(branches, names), tip)
    on_remotes = _bases(branches, (name for name in names if name.startswith(REMOTE)))
    return _left_last(repository, [*on_remotes, Base(start[:7], start)], tip)


def _bases(branches: Branches, names: Iterable[str]) -> list[Base]:
    return [Base(short_name(name), branches.commits[name]) for name in dict.fromkeys(names)]


def _left_last(repository: Repository, bases: list[Base], tip: str) -> Base | None:
    """Return the base that `tip` left last, or None if it shares history with none.

    Where that cannot be told, the earlier in the list wins.
    """
    best, latest = None, None
    for base in bases:
        fork = repository.merge_base(base.commit, tip)
        if not fork or fork == latest:
            continue
        if latest is None or repository.merge_base(latest, fork) == latest:
            best, latest = base, fork
    return best


def _likely_branches(
    repository: Repository, branches: Branches, branch: str | None, tip: str
) -> list[str]:
    """Return the branches that this one may be meant for, the likeliest first."""
    defaults = _default_branches(branches)
    if not branch or (defaults and bare_name(branch) == bare_name(defaults[0])):
        return defaults
    sources = branches.sources(branch)
    if any(name.startswith(REMOTE) for name in defaults):  # a local copy may hold unpushed work
        sources = [name for name in sources if name.removeprefix(LOCAL) not in LONG_LIVED]
    beside = (name.rpartition("/")[0] + "/develop" for name in defaults)
    develop = [name for name in beside if name in branches.commits and name != branch]
    if bare_name(branch) == "develop":
        return [*develop, *defaults]
    if sources:
        return [*sources, *defaults]
    # Nothing says where it was made, as of a colleague's branch. The graph may show `develop`.
    return defaults + [n for n in develop if repository.merge_base(branches.commits[n], tip) != tip]


def _default_branches(branches: Branches) -> list[str]:
    """Return the default branch of `upstream` and of `origin`, or else the likeliest other one."""
    commits = branches.commits
    found = [name for remote in _TEAM_REMOTES for name in _default_of(remote, branches)]
    local = [LOCAL + name for name in LONG_LIVED if LOCAL + name in commits]
    elsewhere = [
        name
        for last in ("HEAD", *LONG_LIVED)
        for name in commits
        if name.startswith(REMOTE) and bare_name(name) == last
    ]
    return found or local[:1] or elsewhere[:1] or list(commits) * (len(commits) == 1)


def _default_of(remote: str, branches: Branches) -> list[str]:
    commits, head = branches.commits, f"{REMOTE}{remote}/HEAD"
    usual = [name for last in LONG_LIVED if (name := f"{REMOTE}{remote}/{last}") in commits]
    if head in commits:  # which is another name for one of its branches
        usual = [name for name in usual if commits[name] == commits[head]] or [head]
    return usual[:1]
