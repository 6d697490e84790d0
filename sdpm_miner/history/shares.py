"""The part of a change set that some of its commits made.

For commits inside a merge, that is the lines whose text their own diffs hold, in the same file.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from sdpm_miner.history.diff_stream import FileDiff
from sdpm_miner.history.pairing import TRIVIAL_LENGTH, key_of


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


def whole_shares(diffs: Sequence[FileDiff]) -> dict[int, Share]:
    return dict.fromkeys(range(len(diffs)), Share(whole=True))


def member_shares(diffs: Sequence[FileDiff], members: Iterable[list[FileDiff]]) -> dict[int, Share]:
    """By position in `diffs`, for the files that the members changed. They come newest first."""
    numbered = list(enumerate(members, 1))
    if not numbered:
        return {}
    changed = [position for position, diff in enumerate(diffs) if diff.hunks]
    renamed = [p for p in changed if diffs[p].old_path != diffs[p].new_path]
    positions = {
        path: [position]
        for position, diff in enumerate(diffs)
        for path in (diff.old_path, diff.new_path)
        if path
    }
    shares: dict[int, Share] = defaultdict(Share)
    older: dict[int, set[bytes]] = {}
    for number, files in reversed(numbered):
        for file in (file for file in files if file.hunks):
            # A name that the merge does not know lasted only for a part of the branch.
            for position in positions.get(file.new_path or file.old_path or "", renamed):
                if position not in older:
                    hunks = diffs[position].hunks
                    older[position] = {key_of(line) for hunk in hunks for line in hunk.removed}
                _credit(shares[position], number, file, older[position])
    return dict(shares)


def _credit(share: Share, commit: int, file: FileDiff, older: set[bytes]) -> None:
    """`older` holds the lines from before the branch, and gains those that replace them."""
    for hunk in file.hunks:
        removed, added = list(map(key_of, hunk.removed)), list(map(key_of, hunk.added))
        for lines, keys in ((share.removals, removed), (share.additions, added)):
            for key in keys:
                lines.setdefault(key, commit)
        if all(key in older for key in removed if len(key) > TRIVIAL_LENGTH):
            older.update(added)
        else:
            share.rework.update(key for key in added if len(key) > TRIVIAL_LENGTH)
