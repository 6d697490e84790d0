"""This module finds today's copies of commits that a rewrite of the history left behind."""

from collections.abc import Collection, Iterator

from sdpm_miner.history.git.processes import Git

# A shorter line of commits is taken for a maintenance branch, whose picks `picks.py` finds.
SHORTEST_REWRITE = 10


def copies_by_tree(git: Git, tip: str, commits: Collection[str]) -> dict[str, str]:
    """Return, for each of the commits that was left behind, the first of `tip` with its files."""
    lengths: dict[str, int] = {}  # of the line of commits that `tip` lacks
    wanted = {}
    for commit, tree, *parents in _walk(git, *commits, f"^{tip}"):
        before = max((lengths.get(each, 0) for each in parents), default=SHORTEST_REWRITE)
        lengths[commit] = before + 1
        if commit in commits and lengths[commit] >= SHORTEST_REWRITE:
            wanted[commit] = tree
    first: dict[str, str] = {}
    for commit, tree, *_ in _walk(git, tip) if wanted else ():
        first.setdefault(tree, commit)
    return {commit: first[tree] for commit, tree in wanted.items() if tree in first}


def _walk(git: Git, *bounds: str) -> Iterator[list[str]]:
    """Yield each commit with its tree and its parents, parents first."""
    asked = "".join(f"{bound}\n" for bound in bounds).encode()
    options = "--topo-order", "--reverse", "--format=%H %T %P", "--stdin"
    lines = git.run("rev-list", *options, stdin=asked).decode().splitlines()
    return map(str.split, lines[1::2])  # each follows a line of git's own
