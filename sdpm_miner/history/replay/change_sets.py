"""This module puts commits in the order of replay, and groups them into change sets.

The order is depth first, parents before children and the first parent before the others. So the
order up to any first-parent ancestor is a prefix of the tip's, which lets a cache grow, and the
commits that a merge delivered stand together just before it.

A change set holds the commits that a team reviewed as one piece: a direct commit, or the merge of a
short-lived branch with its commits. A merge that delivers a history of its own stands alone, and
the first-parent steps of that history are grouped in the same way.
"""

from collections.abc import Callable, Container, Mapping, Sequence
from typing import NamedTuple

from sdpm_miner.history.git.processes import Git
from sdpm_miner.history.messages.titles import MergeHint, merge_hint
from sdpm_miner.history.store.clock import DAY

STEPS_SEARCHED_FOR_AN_EARLIER_MERGE = 100

ParentsOf = Callable[[str], Sequence[str]]


class Node(NamedTuple):
    """A node is a commit in the order of replay. It merged the `delivered` ones just before it."""

    commit: str
    parents: tuple[str, ...]
    time: int
    delivered: int = 0


class ChangeSet(NamedTuple):
    """A change set holds its commits in the order of replay, and is named by the last.

    A merge of a history has `delivered`, the number of commits before it that it brought.
    """

    nodes: Sequence[Node]
    is_on_main_line: bool
    delivered: int = 0

    @property
    def commit(self) -> str:
        return self.nodes[-1].commit


class _Limits(NamedTuple):
    """A branch that reaches any of these limits is a history of its own."""

    merges: int  # of other branches into it
    commits: int
    commits_if_merged_before: int
    commits_if_slow: int
    slow_days: int


# The graph decides. A message that speaks of a pull request only raises the limits.
_LIMITS = {
    MergeHint.NONE: _Limits(2, 30, 1, 5, 21),
    MergeHint.REQUEST: _Limits(3, 200, 5, 25, 90),
}


def first_parents(git: Git, tip: str, most: int = -1) -> list[str]:
    """Return a tip's first-parent line, newest first: all of it, or the `most` latest."""
    return git.run("rev-list", "--first-parent", f"--max-count={most}", tip).decode().split()


def read_graph(
    git: Git, tip: str, after: str | None = None, known: Container[str] = ()
) -> list[Node]:
    """Return `tip` and its ancestors in the order of replay, less `after` and its ancestors.

    `known` holds the commits that came before: under skewed dates git lists some again.
    """
    unplaced: dict[str, tuple[tuple[str, ...], int]] = {}
    bounds = [tip, f"^{after}"] if after else [tip]
    with git.stream("rev-list", "--parents", "--timestamp", *bounds) as output:
        for line in output:
            time, commit, *parents = line.decode().split()
            if commit not in known:
                unplaced[commit] = tuple(parents), int(time)

    order: list[Node] = []
    # Each entry is a commit, how many parents it has visited, and where its deliveries begin.
    path = [(tip, 0, 0)] if tip in unplaced else []
    while path:
        commit, visited, start = path.pop()
        own_parents, own_time = unplaced[commit]
        if visited <= 1:
            start = len(order)
        if visited == len(own_parents):
            order.append(Node(commit, own_parents, own_time, len(order) - start))
            del unplaced[commit]
        else:
            path.append((commit, visited + 1, start))
            if own_parents[visited] in unplaced:
                path.append((own_parents[visited], 0, 0))
    return order


def group_change_sets(
    order: Sequence[Node], messages: Mapping[str, str], known_parents: ParentsOf, *, literal: bool
) -> list[ChangeSet]:
    """Group commits, which are in the order of replay, into change sets.

    `messages` has those of the merges. If `literal`, each first-parent step is one change set.
    """
    nodes = {node.commit: node for node in order}

    def parents_of(commit: str) -> Sequence[str]:
        """Return only the first two parents, since a stored history knows no more."""
        return nodes[commit].parents[:2] if commit in nodes else known_parents(commit)

    change_sets, end = [], len(order)
    main_line = order[-1].commit if order else None
    while end:
        last = order[end - 1]
        start, is_main = end - 1 - last.delivered, last.commit == main_line
        if is_main:
            main_line = next(iter(last.parents), None)
        if (
            last.delivered
            and not literal
            and _is_history(order, end - 1, merge_hint(messages[last.commit]), parents_of)
        ):
            start = end - 1
            change_sets.append(ChangeSet([last], is_main, last.delivered))
        else:
            change_sets.append(ChangeSet(order[start:end], is_main))
        end = start
    return change_sets[::-1]


def _is_history(order: Sequence[Node], merge: int, hint: MergeHint, parents_of: ParentsOf) -> bool:
    """Tell whether the merge at this position delivers a history of its own."""
    count = order[merge].delivered
    line, position = [], merge - 1
    while position >= merge - count:
        line.append(order[position])
        position -= order[position].delivered + 1
    if hint is MergeHint.HISTORY or not all(node.parents for node in line):
        return True
    limits = _LIMITS[hint]
    days = (line[0].time - line[-1].time) / DAY
    return (
        count >= limits.commits
        or sum(node.delivered > 0 for node in line) >= limits.merges
        or (count >= limits.commits_if_slow and days >= limits.slow_days)
        or (
            count >= limits.commits_if_merged_before
            and _was_merged(line[-1].parents[0], order[merge].parents[0], parents_of)
        )
    )


def _was_merged(fork: str, target: str, parents_of: ParentsOf) -> bool:
    """Tell whether a branch goes on from a tip that its target had merged, as `develop` does."""
    for _ in range(STEPS_SEARCHED_FOR_AN_EARLIER_MERGE):
        parents = parents_of(target)
        if fork == target or not parents:
            return False
        if fork in parents[1:]:
            return True
        target = parents[0]
    return False
