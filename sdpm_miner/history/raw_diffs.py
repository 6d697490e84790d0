"""git's lists of changed files, without their hunks."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sdpm_miner.history.diff_stream import Comparison, diff_requests
from sdpm_miner.history.git import Git
from sdpm_miner.history.objects import path_of

_REGULAR, _LINK = "100", "120"


class RawDiff(NamedTuple):
    """One changed file. `modes` and `blobs` have an entry for each parent, then the commit's.

    A blob is "" on a side that holds none. `status` is git's: A, D, M, T or R, for each parent.
    """

    status: str
    old_path: str
    path: str
    modes: Sequence[str]
    blobs: Sequence[str]

    @property
    def is_regular(self) -> bool:
        return any(mode.startswith(_REGULAR) for mode in self.modes)

    def regular_blob(self, side: int) -> str:
        return self.blobs[side] if self.modes[side].startswith(_REGULAR) else ""


def read_raw_diffs(
    git: Git, comparisons: Sequence[Comparison], *options: str
) -> Iterator[list[RawDiff]]:
    """Each commit's files. With the option `-c`, those that differ from all of its parents."""
    if not comparisons:
        return
    always = ("--stdin", "--always", "--root", "-r", "-z", "--raw", "--no-abbrev")
    fields = git.run("diff-tree", *always, *options, stdin=diff_requests(comparisons)).split(b"\0")
    position = 0
    for _ in comparisons:
        position += 1  # the commit's id
        diffs = []
        while fields[position].startswith(b":"):
            *sides, status = fields[position].lstrip(b":").decode().split()
            modes, ids = sides[: len(sides) // 2], sides[len(sides) // 2 :]
            has_blob = (mode.startswith((_REGULAR, _LINK)) for mode in modes)
            blobs = [id_ if has else "" for id_, has in zip(ids, has_blob, strict=True)]
            names = fields[position + 1 : position + (3 if status[0] == "R" else 2)]
            diffs.append(RawDiff(status, path_of(names[0]), path_of(names[-1]), modes, blobs))
            position += 1 + len(names)
        yield diffs
