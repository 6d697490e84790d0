"""This module holds everything besides the commits that decides line histories.

Mining asks `Rules.recognise` whether a commit is a fix: the settings decide first, and then
`messages/rule.py`.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

from sdpm_miner.history.git.diffs import Follows
from sdpm_miner.history.messages.rule import FixRule

BY_SETTINGS = "settings"


class Prefixes:
    """This class is a set of commits, each named by the start of its hash."""

    def __init__(self, prefixes: Iterable[str] = ()) -> None:
        self.prefixes = frozenset(prefix.lower() for prefix in prefixes)
        self._lengths = sorted(set(map(len, self.prefixes)))

    def __contains__(self, commit: str) -> bool:
        return bool(self._lengths) and any(commit[:n] in self.prefixes for n in self._lengths)


class EditJudge(Protocol):
    """A judge says whether edits of one file change its code. `source/edits/hunks.py` has it."""

    indents_freely: bool
    has_long_strings: bool  # that span lines

    def is_same_line(self, old: bytes, new: bytes) -> bool: ...
    def is_same_code(self, old: Sequence[bytes], new: Sequence[bytes]) -> bool: ...
    def may_be_code(self, line: bytes) -> bool: ...
    def reads_as_code(self, lines: Sequence[bytes]) -> bool: ...
    def needs_context(self, lines: Sequence[bytes]) -> bool: ...
    def is_plainly_product(self, content: bytes, line: int) -> bool: ...
    def changes_code(self, old: bytes, new: bytes) -> bool: ...


@dataclass(frozen=True)
class Rules:
    """The rules say which files are followed, which commits are fixes, and what is a change.

    `judge_of` is given a path.
    `fixes` and `not_fixes` overrule the fix rule, and `ignored` commits only reformat.
    """

    follows: Follows
    is_test: Callable[[str], bool]
    judge_of: Callable[[str], EditJudge]
    fix_rule: FixRule
    fixes: Prefixes
    not_fixes: Prefixes
    ignored: Prefixes
    literal: bool

    def recognise(self, commit: str, message: str) -> str:
        """Return why a commit counts as a fix, or "" if it does not."""
        if commit in self.not_fixes:
            return ""
        return BY_SETTINGS if commit in self.fixes else self.fix_rule.recognise(message)

    def ignores(self, commit: str) -> bool:
        return commit in self.ignored
