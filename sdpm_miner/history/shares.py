"""The part of a change set that some of its commits made.

For commits inside a merge, that is the lines whose text their own diffs hold, in the same file.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from sdpm_miner.history.diff_stream import FileDiff
from sdpm_miner.history.pairing import TRIVIAL_LENGTH, keys_of


@dataclass(slots=True)
class Share:
    """One file's lines, each with its commit. Commits count from 1, and 0 means none."""

    whole: bool = False
    removals: dict[bytes, int] = field(default_factory=dict)
    additions: dict[bytes, int] = field(default_factory=dict)
    # Additions that took the place of what the branch itself wrote, not of older lines.
    rework: set[bytes] = field(default_factory=set)

    def removed(self, key: bytes) -> int:
        return self.whole or (len(key) > TRIVIAL_LENGTH and self.removals.get(key, 0))

    def added(self, key: bytes) -> int:
        return self.whole or (len(key) > TRIVIAL_LENGTH and self.additions.get(key, 0))

    def made(self, removed: Sequence[bytes], added: Sequence[bytes]) -> bool:
        """Whether a whole hunk is of these commits."""
        return self.whole or (
            all(key in self.removals for key in removed)
            and all(key in self.additions and key not in self.rework for key in added)
        )


_WHOLE = Share(whole=True)


def whole_shares(diffs: Sequence[FileDiff]) -> dict[int, Share]:
    return dict.fromkeys(range(len(diffs)), _WHOLE)


def member_shares(diffs: Sequence[FileDiff], members: Iterable[list[FileDiff]]) -> dict[int, Share]:
    """By position in `diffs`, for the files that the members changed. They come newest first."""
    positions = {
        path: position
        for position, diff in enumerate(diffs)
        for path in (diff.old_path, diff.new_path)
        if path
    }
    holders: dict[bytes, int] | None = None
    shares: dict[int, Share] = defaultdict(Share)
    older: dict[int, set[bytes]] = {}
    for number, files in reversed(list(enumerate(members, 1))):
        for file in (file for file in files if file.hunks):
            position = positions.get(file.new_path or file.old_path or "")
            if position is None:  # its name lasted for only a part of the branch
                holders = _holders(diffs) if holders is None else holders
                votes = Counter(holders[key] for key in _changed_lines(file) if key in holders)
                if not votes:
                    continue
                [(position, _)] = votes.most_common(1)
            if position not in older:
                older[position] = set(keys_of(hunk.removed for hunk in diffs[position].hunks))
            _credit(shares[position], number, file, older[position])
    return dict(shares)


def _holders(diffs: Sequence[FileDiff]) -> dict[bytes, int]:
    """For each changed line of a new, renamed or deleted file, that file's position."""
    return {
        key: position
        for position, diff in enumerate(diffs)
        if diff.old_path != diff.new_path
        for key in _changed_lines(diff)
    }


def _changed_lines(diff: FileDiff) -> Iterator[bytes]:
    keys = keys_of(hunk.removed + hunk.added for hunk in diff.hunks)
    return (key for key in keys if len(key) > TRIVIAL_LENGTH)


def _credit(share: Share, commit: int, file: FileDiff, older: set[bytes]) -> None:
    """`older` holds the lines from before the branch, and gains those that replace them."""
    for hunk in file.hunks:
        removed, added = keys_of([hunk.removed]), keys_of([hunk.added])
        share.removals.update(dict.fromkeys(removed, commit))
        share.additions.update(dict.fromkeys(added, commit))
        if all(key in older for key in removed if len(key) > TRIVIAL_LENGTH):
            older.update(added)
        else:
            share.rework.update(key for key in added if len(key) > TRIVIAL_LENGTH)
