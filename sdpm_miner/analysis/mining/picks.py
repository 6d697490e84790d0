"""This module finds the commits of which another branch has a copy."""

import re
from typing import NamedTuple

from sdpm_miner.history.git.processes import Git
from sdpm_miner.history.store.history import History

_PICKED_FROM = re.compile(rb"\(cherry picked from commit ([0-9a-f]{40,64})\)")


class _Pickable(NamedTuple):
    """This is a commit with what a pick keeps of it, and the commits that it says it copies."""

    commit: str
    authorship: bytes  # the author's date and address, and the subject
    originals: list[str]


def picked_commits(
    git: Git, history: History, base: str, fork: str, rival: str | None
) -> list[int]:
    """Return the history's commits that `base` has a copy of, by patch, trailer or authorship.

    `fork` is where the base's branch left. If that was merged back, `rival` is the commit that it
    was merged into.
    """
    tip, numbers = history.commits[-1], history.numbers
    picked = set() if git.is_partial else _same_patches(git, base, rival or tip)  # it reads blobs
    theirs = _commits(git, base, fork)
    by_hash = {each.commit for each in theirs}
    by_authorship = {each.authorship: each.commit for each in theirs}
    by_original = {original: each.commit for each in theirs for original in each.originals}
    for ours in _commits(git, tip, base):
        named = (each if each in by_hash else by_original.get(each) for each in ours.originals)
        twins = {by_authorship.get(ours.authorship), by_original.get(ours.commit), *named}
        # A commit that repeats its own ancestor is new, since something must have undone that.
        if any(
            twin not in numbers or not history.descends(numbers[ours.commit], numbers[twin])
            for twin in twins
            if twin
        ):
            picked.add(ours.commit)
    return [numbers[commit] for commit in picked]


def _same_patches(git: Git, base: str, tip: str) -> set[str]:
    options = "--no-merges", "--cherry-mark", "--right-only"
    marked = git.run("rev-list", *options, f"{base}...{tip}").decode().split()
    return {each[1:] for each in marked if each.startswith("=")}


def _commits(git: Git, tip: str, without: str) -> list[_Pickable]:
    text = git.run("rev-list", "--format=%x00%H %at %ae %s%n%b%x00", tip, f"^{without}")
    commits = []
    for entry in text.split(b"\0")[1::2]:
        commit, _, authorship = entry.partition(b"\n")[0].partition(b" ")
        originals = [each.decode() for each in _PICKED_FROM.findall(entry)]
        commits.append(_Pickable(commit.decode(), authorship, originals))
    return commits
