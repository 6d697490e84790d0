"""This module stores the past of a line, as touches and scars.

A line is the id of its latest touch, and each touch points to the one before, so lines with the
same past share it. A line has one touch for each change set that wrote or edited it.

A scar records that a fix, or a removal of code, happened at a line. It outlives a rewrite of the
line. A commit that only removed code leaves it on the line beside. Each touch points to a list of
scars.
"""

from collections.abc import Iterator

from sdpm_miner.history.store.rows import Rows

NO_FIX = -1
NO_TOUCH = NO_SCARS = 0
_WIDTH = 4
_COMMIT, _PREVIOUS, _FIX, _SCARS = range(_WIDTH)


class Touches:
    """This class holds the tables of touches and scars. Row 0 of each ends every chain.

    The columns `commit` and `fix` hold numbers of the history's commits.
    """

    def __init__(self) -> None:
        self.table = Rows("commit", "previous", "fix", "scars")
        self.table.add(-1, NO_TOUCH, NO_FIX, NO_SCARS)
        self.scars = Rows("commit", "rest")
        self.scars.add(NO_FIX, NO_SCARS)

    def commit_of(self, touch: int) -> int:
        return self.table.values[touch * _WIDTH + _COMMIT]

    def scars_of(self, touch: int) -> int:
        """Return the id of a touch's list of scars, which `commits_in` reads."""
        return self.table.values[touch * _WIDTH + _SCARS]

    def commits_in(self, scars: int) -> Iterator[int]:
        values = self.scars.values
        while scars != NO_SCARS:
            yield values[2 * scars]
            scars = values[2 * scars + 1]


class Toucher:
    """A toucher makes one commit's touches, each once. Its change set starts at `first_commit`."""

    def __init__(self, touches: Touches, commit: int, first_commit: int) -> None:
        self._touches, self._commit, self._first_commit = touches, commit, first_commit
        self._after: dict[tuple[int, int], int] = {}
        self._scarred: dict[tuple[int, int], int] = {}
        self._lists: dict[tuple[int, int], int] = {}

    def after(self, touch: int, fix: int = NO_FIX) -> int:
        """Return the touch of a line that this commit edits, or writes anew after NO_TOUCH."""
        if made := self._after.get((touch, fix)):
            return made
        commit, before, own_fix, scars = self._touches.table.row(touch)
        previous = touch
        if commit >= self._first_commit:  # its own change set's touch, which this one replaces
            previous = before
        else:
            own_fix = NO_FIX
        if fix != NO_FIX:
            own_fix, scars = fix, self._with(scars, fix)
        made = self._touches.table.add(self._commit, previous, own_fix, scars)
        self._after[touch, fix] = made
        return made

    def with_scar(self, touch: int, commit: int) -> int:
        """Return a touch with the same past, and this commit's scar too."""
        if not (made := self._scarred.get((touch, commit))):
            *past, scars = self._touches.table.row(touch)
            more = self._with(scars, commit)
            made = touch if more == scars else self._touches.table.add(*past, more)
            self._scarred[touch, commit] = made
        return made

    def with_scars_of(self, touch: int, other: int) -> int:
        """Return a touch with the same past, and the scars of `other` too."""
        *past, scars = self._touches.table.row(touch)
        if scars == (others := self._touches.scars_of(other)):
            return touch
        if scars == NO_SCARS:
            return self._touches.table.add(*past, others)
        more, known = scars, set(self._touches.commits_in(scars))
        for commit in self._touches.commits_in(others):
            if commit not in known:
                more = self._touches.scars.add(commit, more)
        return touch if more == scars else self._touches.table.add(*past, more)

    def _with(self, scars: int, commit: int) -> int:
        if self._touches.scars.cell(scars, "commit") == commit:
            return scars
        if (scars, commit) not in self._lists:
            self._lists[scars, commit] = self._touches.scars.add(commit, scars)
        return self._lists[scars, commit]
