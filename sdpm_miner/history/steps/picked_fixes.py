"""This module tells a fix that was picked onto another branch from a new one."""

import re
import zlib
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

from sdpm_miner.history.steps.recognition import Recognition
from sdpm_miner.history.steps.splices import FileStep
from sdpm_miner.history.store.history import CERTAIN, NO_COMMIT, RECOGNITIONS, History

CANDIDATES_TRIED = 4
# What a backport adds to a title: "[1.x] Fix it (#12) (backport #11)".
_LABEL = re.compile(r"\[[^][]*\]|\((?:[#!]|gh-|backport|cherry)[^()]*\)", re.I)


def bare_title(title: str) -> bytes:
    """Return a title without the labels that a backport adds."""
    return " ".join(_LABEL.sub("", title).split()).encode()


def patch_checksum(files: Sequence[FileStep], title: str) -> int:
    """Return a checksum of the code that a fix changes and its files' names, or 0 for no code.

    Different fixes may well insert the same `break;`, so for a mere insertion the title counts too.
    """
    repairs = [
        (file.new_path or file.old_path or "", file.repair)
        for file in files
        if file.repair and file.repair.sites
    ]
    if not repairs:
        return 0
    parts = [(path.rpartition("/")[2], repair.checksum) for path, repair in repairs]
    salt = b"" if any(repair.changed for _, repair in repairs) else bare_title(title)
    _, first_checksum = parts[0]
    return zlib.crc32(ascii(parts).encode() + salt) << 31 ^ first_checksum


class Copies:
    """This class records each fix with its original, if it is a copy of one on another branch.

    A copy changes the same text as its original, keeps its author, date and subject, or names it.
    """

    def __init__(self, history: History) -> None:
        self._history = history

    def add(
        self, fix: int, recognition: Recognition, patch: int, origin: int, picked: str | None
    ) -> None:
        """Record a fix. `patch` and `origin` are checksums; `picked` is a hash that it names."""
        history = self._history
        alike = [*self._alike[origin], *self._alike[patch]] if patch else []
        named = history.find(picked) if picked else NO_COMMIT
        candidates = [*alike[-CANDIDATES_TRIED:], *([named] if named in self._originals else [])]
        twin = next((each for each in candidates if not self._descends(fix, each)), None)
        self._originals[fix] = fix if twin is None else self._originals[twin]
        kind, chance = RECOGNITIONS.index(recognition.recognised_by), recognition.chance
        history.fixes.add(fix, kind, round(chance * CERTAIN), self._originals[fix], patch, origin)
        for checksum in (patch, origin) if patch else ():
            self._alike[checksum].append(fix)

    @cached_property
    def _alike(self) -> dict[int, list[int]]:
        fixes, alike = self._history.fixes, defaultdict(list)
        columns = (fixes[name].tolist() for name in ("commit", "patch", "origin"))
        for fix, patch, origin in zip(*columns, strict=True):
            for checksum in (patch, origin) if patch else ():
                alike[checksum].append(fix)
        return alike

    @cached_property
    def _originals(self) -> dict[int, int]:
        fixes = self._history.fixes
        return dict(zip(fixes["commit"].tolist(), fixes["original"].tolist(), strict=True))

    def _descends(self, commit: int, ancestor: int) -> bool:
        history, waiting, seen = self._history, [commit], {commit}
        while waiting:
            each = waiting.pop()
            # All that was replayed before a commit of the main line is among its ancestors.
            if each == ancestor or history.is_on_main_line(each):
                return True
            parents = [p for p in history.parents_of(each) if p >= ancestor and p not in seen]
            seen.update(parents)
            waiting += parents
        return False
