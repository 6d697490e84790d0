"""This module finds a project's earlier releases among its tags."""

import re
from typing import NamedTuple

from sdpm_miner.analysis.mining.rewrites import copies_by_tree
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.history.git.repository import Repository

# Such as v2, 1.4.0, curl-8_5_0 or pkg@1.2.3, and not a release candidate.
_RELEASE = re.compile(
    r"(?i)(?:[a-z@][\w@/.-]*?[-_/@]|v|rel|r)?v?\d+(?:[._]\d+)+(?:\.final|\.release)?|v\d+"
)
_EARLY = re.compile(r"(?i)(?<![a-z])(?:alpha|beta|rc|pre|dev|nightly|snapshot)(?![a-z])")


class ReleaseTag(NamedTuple):
    """A release tag has its commit's time, and the latest commit of the history that it holds."""

    name: str
    commit: str
    time: int
    fork: int


def release_tags(repository: Repository, snapshot: Snapshot) -> list[ReleaseTag]:
    """Return the releases that were made up to a snapshot, the one that holds most of it last."""
    history, git = snapshot.history, repository.git
    tags = {
        name: commit
        for name, commit in repository.tags().items()
        if _RELEASE.fullmatch(name[-100:]) and not _EARLY.search(name)
    }
    if lacking := set(tags.values()) - history.numbers.keys():
        copies = copies_by_tree(git, snapshot.commit, lacking)
        tags = {name: copies.get(commit, commit) for name, commit in tags.items()}
    depths, dates = history.facts["depth"], history.facts["time"]
    forks: dict[str, int] = {}
    times = {c: int(dates[history.numbers[c]]) for c in tags.values() if c in history.numbers}
    if apart := sorted(set(tags.values()) - times.keys()):
        asked = "".join(f"{each}\n" for each in (*apart, f"^{snapshot.commit}")).encode()
        options = "--topo-order", "--reverse", "--timestamp", "--parents", "--stdin"
        for row in git.run("rev-list", *options, stdin=asked).decode().splitlines():
            time, commit, *parents = row.split()
            held = (history.numbers.get(each, forks.get(each)) for each in parents)
            if known := [each for each in held if each is not None]:
                forks[commit] = max(known, key=lambda each: depths[each])
            if commit in forks and int(time) <= snapshot.now:
                times[commit] = int(time)
    found = [
        ReleaseTag(name, commit, times[commit], forks.get(commit, history.numbers.get(commit, 0)))
        for name, commit in tags.items()
        if commit in times
    ]
    tip = len(history.commits) - 1
    found = [tag for tag in found if tag.fork != tip or tag.commit == snapshot.commit]
    return sorted(found, key=lambda tag: (depths[tag.fork], tag.time, len(tag.name), tag.name))
