"""This module mines a history, starting from the stored one that shares the most with it.

A history can be rewound, so one stored tip serves its ancestors, other branches and force-pushes.
"""

from collections.abc import Iterable

from sdpm_miner.analysis.mining.cache import Cache, key_of
from sdpm_miner.history.git.repository import Repository
from sdpm_miner.history.replay.change_sets import first_parents
from sdpm_miner.history.replay.miner import Miner
from sdpm_miner.history.steps.rules import Rules
from sdpm_miner.history.store import packing
from sdpm_miner.history.store.history import History
from sdpm_miner.source.measure import load_parsers
from sdpm_miner.source.scope.selection import Scope

TIPS_KEPT = 3
NEAR_ENOUGH = 200  # past this many new change sets, look for a later tip to rewind instead


def rules_key(rules: Rules, repository: Repository) -> str:
    """Return a digest of all that a mined history depends on, besides its commits."""
    scope, git = rules.follows, repository.git
    assert isinstance(scope, Scope)
    return key_of(
        (scope.include, scope.exclude, sorted(scope.own), [*map(sorted, scope.layout)]),
        (rules.fix_rule.pattern, sorted(rules.fix_rule.bug_keys)),
        [sorted(each.prefixes) for each in (rules.fixes, rules.not_fixes, rules.ignored)],
        (rules.literal, repository.shallow_commits, git.lacks_only_huge_blobs),
        repository.git_version,  # another git may diff in another way
    )


def latest_root(cache: Cache, key: str) -> str | None:
    """Return the root commit of the history that was last used with this key, if there is one."""
    names = cache.stored(f"history-{key}-")
    return names[0].split("-")[2] if names else None


def history_at(tip: str, miner: Miner, cache: Cache, key: str, *, will_grow: bool) -> History:
    """Return the history up to `tip`, as an object that nobody else holds.

    Only what the cache lacks is mined. Its files are named history-KEY-ROOT-TIP. It is saved in the
    background, so only one that `will_grow` may be added to.
    """
    prefix = f"history-{key}-"
    names = cache.names(prefix)
    if will_grow or not any(name.endswith(tip) for name in names):
        miner.workers.start(load_parsers, 1 if will_grow and names else 2)
    history, outdated = _nearest(tip, miner, cache, names)
    known = len(history.commits)
    miner.advance(history, tip)
    family = f"{prefix}{history.commits[0]}-"

    def drop_others() -> None:
        others = [name for name in cache.stored(family) if name not in (family + tip, outdated)]
        for name in [*others[TIPS_KEPT - 1 :], *([outdated] if outdated else [])]:
            cache.remove(name)

    if len(history.commits) > known:
        arrays = packing.pack(history)
        if will_grow:
            arrays = {name: values.copy() for name, values in arrays.items()}
        cache.save_later(family + tip, lambda: arrays, drop_others)
    return history


def _nearest(tip: str, miner: Miner, cache: Cache, names: list[str]) -> tuple[History, str | None]:
    """Return a history that leads to `tip`, and its file's name if it was used whole."""
    if not names:
        return History(), None
    by_tip = {name.rpartition("-")[2]: name for name in names}
    line = first_parents(miner.git, tip, NEAR_ENOUGH)
    for commit in filter(by_tip.__contains__, line):
        history = cache.load(by_tip[commit], packing.unpack)
        if history and history.commits[-1] == commit:
            return history, by_tip[commit]
    if len(line) == NEAR_ENOUGH:
        # An older base, which a recent history most likely holds: that spares the whole walk.
        if history := _holding(tip, cache, names[:TIPS_KEPT]):
            return history, None
        line = first_parents(miner.git, tip)
    line.reverse()
    shared = {
        name: cache.load(name, lambda arrays: _shared(packing.main_line(arrays), line)) or 0
        for name in names
        if name.split("-")[2] == line[0]
    }
    for name in sorted(shared, key=lambda name: -shared[name]):
        if (history := cache.load(name, packing.unpack)) and shared[name]:
            stored_tip, fork = history.commits[-1], line[shared[name] - 1]
            history.rewind(fork)
            return history, name if fork == stored_tip else None
    return History(), None


def _holding(tip: str, cache: Cache, names: list[str]) -> History | None:
    """Return one of these histories whose first-parent line holds `tip`, rewound to it."""
    for name in names:
        holds = cache.load(name, lambda arrays: packing.is_on_main_line(arrays, tip))
        if holds and (history := cache.load(name, packing.unpack)):
            history.rewind(tip)
            return history
    return None


def _shared(one: Iterable[str], other: Iterable[str]) -> int:
    """Return how many commits two lines start with in common. Equal commits have equal pasts."""
    return sum(a == b for a, b in zip(one, other, strict=False))
