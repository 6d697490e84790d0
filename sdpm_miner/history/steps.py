"""From change sets to steps: all that the replay needs, and no text.

Nothing here depends on earlier change sets, so ranges of history are read in parallel.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import islice
from typing import NamedTuple

from sdpm_miner.history.change_sets import ChangeSet
from sdpm_miner.history.commits import Commit, count_trailers, pull_requests, read_commits
from sdpm_miner.history.diff_stream import FileDiff, Follows, Hunk, read_diffs
from sdpm_miner.history.git import Git, GitFailed
from sdpm_miner.history.messages.rule import FixRule
from sdpm_miner.history.missing_blobs import with_stand_ins
from sdpm_miner.history.pairing import NEW, Pairing
from sdpm_miner.history.shares import Share, member_shares, whole_shares

# An added line's code is `(source + 1) << ACTION_BITS | action`, where `source` is the removed line
# that it continues, counted through the whole step, or -1.
CARRY, TOUCH, TOUCH_BY_FIX, ADOPT_NEIGHBOUR = range(4)
ACTION_BITS = 2

_NOT_CODE = re.compile(rb"$|//|/\*|\*(?:\s|/|$)|#(?:\s|$)")

# Its start in the old file, how many lines it removes, and the codes of those it adds.
Splice = tuple[int, int, list[int]]


class FileStep(NamedTuple):
    """`blamed` holds (fix, old line) for the lines that a fix changed or wrote next to."""

    old_path: str | None
    new_path: str | None
    followed: bool
    splices: list[Splice]
    added: int
    removed: int
    blamed: list[tuple[int, int]]


class Step(NamedTuple):
    change_set: ChangeSet
    subject: str
    author: int
    time: int
    is_fix: bool
    trailers: list[tuple[bool, int | None]]
    pull_requests: list[tuple[int, bool]]
    files: list[FileStep]


@dataclass(frozen=True)
class Rules:
    """Everything besides the commits that decides line histories.

    `ignored_commits` holds hashes or their prefixes. `shallow_commits` have lost their parents.
    """

    follows: Follows
    fixes: FixRule
    literal: bool = False
    ignored_commits: frozenset[str] = frozenset()
    shallow_commits: frozenset[str] = frozenset()

    def ignores(self, commit: str) -> bool:
        return any(commit[:length] in self.ignored_commits for length in self._prefix_lengths)

    @cached_property
    def _prefix_lengths(self) -> set[int]:
        return set(map(len, self.ignored_commits))


@dataclass(frozen=True)
class Batch:
    """`only` replaces the scope, with a set of paths for each change set."""

    git: Git
    rules: Rules
    change_sets: Sequence[ChangeSet]
    only: Sequence[frozenset[str]] | None = None


def read_steps(batch: Batch) -> list[Step]:
    git, rules, change_sets = batch.git, batch.rules, batch.change_sets
    commits = read_commits(git, [name for c in change_sets for name in (c.commit, *c.members)])
    in_scope = cache(rules.follows)
    follows: list[Follows] = [in_scope] * len(change_sets)
    if batch.only is not None:
        follows = [paths.__contains__ for paths in batch.only]
    inside = [_notable_members(change_set, commits, rules) for change_set in change_sets]
    wanted = [
        (member, test)
        for (fixes, ignored), test in zip(inside, follows, strict=True)
        for member in (*fixes, *ignored)
    ]
    member_diffs = _diffs(git, [member for member, _ in wanted], [test for _, test in wanted])
    steps = []
    for change_set, (fixes, ignored), diffs in zip(
        change_sets, inside, _diffs(git, change_sets, follows), strict=True
    ):
        commit = commits[change_set.commit]
        is_fix = bool(fixes) or rules.fixes.matches(commit.message)
        by_fix = member_shares(diffs, islice(member_diffs, len(fixes))) if fixes else {}
        if is_fix and not fixes:
            by_fix = whole_shares(diffs)
        by_ignored = member_shares(diffs, islice(member_diffs, len(ignored))) if ignored else {}
        if rules.ignores(change_set.commit) and not _is_request(change_set, commit):
            by_ignored = whole_shares(diffs)
        members = [commits[name] for name in change_set.members]
        steps.append(
            Step(
                change_set,
                commit.subject,
                (members[0] if members else commit).author,  # not whoever pressed "merge"
                commit.time,
                is_fix,
                [count for each in (commit, *members) for count in count_trailers(each.message)],
                pull_requests(commit) + [(n, False) for m in members for n, _ in pull_requests(m)],
                _file_steps(diffs, by_fix, by_ignored, rules.literal),
            )
        )
    return steps


def _diffs(
    git: Git, change_sets: Sequence[ChangeSet], follows: Sequence[Follows]
) -> Iterator[list[FileDiff]]:
    """Missing blobs are looked for only once git has failed, so a whole clone pays nothing."""
    done = 0
    try:
        for diffs in read_diffs(git, change_sets, follows):
            yield diffs
            done += 1
    except GitFailed:
        if not git.is_partial:
            raise
        rest = change_sets[done:], follows[done:]
        yield from read_diffs(with_stand_ins(git, *rest), *rest)


def _is_request(change_set: ChangeSet, commit: Commit) -> bool:
    """Whether its commit is the head of a pull request, and so only one of its commits."""
    return bool(change_set.members) and commit.parents[:1] != (change_set.parent,)


def _notable_members(
    change_set: ChangeSet, commits: dict[str, Commit], rules: Rules
) -> tuple[list[ChangeSet], list[ChangeSet]]:
    """The fixes and the ignored commits inside a merge."""
    names = change_set.members
    if _is_request(change_set, commits[change_set.commit]):
        names = (change_set.commit, *names)
    plain = [
        ChangeSet(name, commits[name].parents[0])
        for name in names
        if len(commits[name].parents) == 1 and name not in rules.shallow_commits
    ]
    return (
        [member for member in plain if rules.fixes.matches(commits[member.commit].message)],
        [member for member in plain if rules.ignores(member.commit)],
    )


def _file_steps(
    diffs: list[FileDiff], fixed: Mapping[int, Share], ignored: Mapping[int, Share], literal: bool
) -> list[FileStep]:
    hunks = [hunk for diff in diffs for hunk in diff.hunks]
    if not hunks:
        return [
            FileStep(diff.old_path, diff.new_path, diff.followed, [], 0, 0, []) for diff in diffs
        ]
    files = [number for number, diff in enumerate(diffs) for _ in diff.hunks]
    pairing = Pairing(hunks, files, literal=literal)
    steps, number = [], 0
    for file, diff in enumerate(diffs):
        by_fix, by_ignored = fixed.get(file), ignored.get(file) if diff.old_path else None
        splices: list[Splice] = []
        blamed: list[tuple[int, int]] = []
        added = removed = 0
        for hunk in diff.hunks:
            old, new = pairing.removed_in(number), pairing.added_in(number)
            number += 1
            if by_ignored and by_ignored.made(
                pairing.removed[old.start : old.stop], pairing.added[new.start : new.stop]
            ):
                splices.append((hunk.start, len(old), _ignored_codes(pairing, old, new)))
                continue
            codes = [
                (pairing.source[line] + 1) << ACTION_BITS | (not pairing.carried[line])
                for line in new
            ]
            added += pairing.carried.count(0, new.start, new.stop)
            removed += pairing.kept.count(0, old.start, old.stop)
            if by_fix:
                blamed += _blame(hunk, pairing, old, new, by_fix)
                for position, line in enumerate(new):
                    if not pairing.carried[line] and by_fix.added(pairing.added[line]):
                        codes[position] += TOUCH_BY_FIX - TOUCH
            splices.append((hunk.start, len(old), codes))
        steps.append(
            FileStep(diff.old_path, diff.new_path, diff.followed, splices, added, removed, blamed)
        )
    return steps


def _ignored_codes(pairing: Pairing, old: range, new: range) -> list[int]:
    """A formatter splits and joins lines: one with no partner continues the line before it."""
    codes, source = [], old.start if old else NEW
    for line in new:
        if pairing.source[line] != NEW:
            source = pairing.source[line]
        codes.append(ADOPT_NEIGHBOUR if source == NEW else (source + 1) << ACTION_BITS | CARRY)
    return codes


def _blame(
    hunk: Hunk, pairing: Pairing, old: range, new: range, by_fix: Share
) -> list[tuple[int, int]]:
    """The code that a fix changed; where it only wrote new code, the lines on both sides."""
    changed = [
        (int(fix), hunk.start + line - old.start)
        for line in old
        if not pairing.kept[line]
        and not _NOT_CODE.match(key := pairing.removed[line])
        and (fix := by_fix.removed(key))
    ]
    if changed:
        return changed
    written = [
        0 if key in by_fix.rework else by_fix.added(key)
        for line in new
        if not pairing.carried[line] and not _NOT_CODE.match(key := pairing.added[line])
    ]
    if 2 * written.count(0) >= len(written):
        return []
    fix = int(max(written))
    return [(fix, hunk.start - 1), (fix, hunk.start + len(old))]
