"""The commits that a tip adds to a history, in the order in which they are replayed.

The order is depth first, parents before children and the first parent before the others. So the
order up to any first-parent ancestor is a prefix of the tip's, which lets a cache grow, and the
commits that a merge delivered stand together just before it.
"""

from collections.abc import Container, Generator
from typing import NamedTuple

from sdpm_miner.history.git import Git


class Node(NamedTuple):
    """A commit, with how many of the commits just before it in the order it delivered."""

    commit: str
    parents: tuple[str, ...]
    time: int
    delivered: int = 0


def first_parents(git: Git, tip: str) -> Generator[str, None, None]:
    """A tip's first-parent line, newest first. Closing the iterator stops the walk."""
    with git.stream("rev-list", "--first-parent", tip) as output:
        for line in output:
            yield line.decode().strip()


def read_graph(
    git: Git, tip: str, after: str | None = None, known: Container[str] = ()
) -> list[Node]:
    """The ancestors of `tip`, itself included, that are not ancestors of `after`.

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
