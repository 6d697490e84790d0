"""This module stores the past of a line, as touches and scars.

A line is the id of its latest touch, and each touch points to the one before, so lines with the
same past share it. A line has one touch for each change set that wrote or edited it.

A scar records that a fix happened at a line. It outlives a rewrite of the line, and a fix that only
removed code leaves one on the line above. Each touch points to a list of scars.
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
        self.scars = Rows("fix", "rest")
        self.scars.add(NO_FIX, NO_SCARS)

    def commit_of(self, touch: int) -> int:
        return self.table.values[touch * _WIDTH + _COMMIT]

    def scars_of(self, touch: int) -> int:
        """Return the id of a touch's list of scars, which `fixes_in` reads."""
        return self.table.values[touch * _WIDTH + _SCARS]

    def fixes_in(self, scars: int) -> Iterator[int]:
        while scars != NO_SCARS:
            fix, scars = self.scars.row(scars)
            yield fix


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

    def with_scar(self, touch: int, fix: int) -> int:
        """Return a touch with the same past, and this fix's scar too."""
        if not (made := self._scarred.get((touch, fix))):
            *past, scars = self._touches.table.row(touch)
            more = self._with(scars, fix)
            made = touch if more == scars else self._touches.table.add(*past, more)
            self._scarred[touch, fix] = made
        return made

    def with_scars_of(self, touch: int, other: int) -> int:
        """Return a touch with the same past, and the scars of `other` too."""
        *past, scars = self._touches.table.row(touch)
        more, known = scars, set(self._touches.fixes_in(scars))
        for fix in self._touches.fixes_in(self._touches.scars_of(other)):
            if fix not in known:
                more = self._touches.scars.add(fix, more)
        return touch if more == scars else self._touches.table.add(*past, more)

    def _with(self, scars: int, fix: int) -> int:
        if self._touches.scars.cell(scars, "fix") == fix:
            return scars
        if (scars, fix) not in self._lists:
            self._lists[scars, fix] = self._touches.scars.add(fix, scars)
        return self._lists[scars, fix]
