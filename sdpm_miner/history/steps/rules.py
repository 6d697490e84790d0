"""This module holds everything besides the commits that decides line histories.

Mining asks `Rules.recognise` whether a commit is a fix: the settings decide first, and then
`messages/rule.py`.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from sdpm_miner.history.git.diffs import Follows
from sdpm_miner.history.messages.rule import FixRule
from sdpm_miner.history.steps.formatting import Dialect

BY_SETTINGS = "settings"


class Prefixes:
    """This class is a set of commits, each named by the start of its hash."""

    def __init__(self, prefixes: Iterable[str] = ()) -> None:
        self.prefixes = frozenset(prefix.lower() for prefix in prefixes)
        self._lengths = sorted(set(map(len, self.prefixes)))

    def __contains__(self, commit: str) -> bool:
        return bool(self._lengths) and any(commit[:n] in self.prefixes for n in self._lengths)


@dataclass(frozen=True)
class Rules:
    """The rules say which files are followed, which commits are fixes, and what is a change.

    `changes_code` is given a path and its old and new contents.
    `fixes` and `not_fixes` overrule the fix rule, and `ignored` commits only reformat.
    """

    follows: Follows
    is_test: Callable[[str], bool]
    dialect_of: Callable[[str], Dialect]
    changes_code: Callable[[str, bytes, bytes], bool]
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
