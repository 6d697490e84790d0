"""This module recognises a bug fix by its commit message, in `FixRule.recognise`.

It goes by a user's pattern or a tracker's keys, and without those by `wording.describes_fix`.
"""

import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property

from sdpm_miner.errors import InputError
from sdpm_miner.history.messages.causes import is_revert, stated_causes
from sdpm_miner.history.messages.wording import describes_fix
from sdpm_miner.patterns import lazy_pattern

__all__ = ["FixRule"]

_PROJECT_KEY = lazy_pattern(r"(?<![a-z0-9])[a-z0-9]++-[0-9]++(?![a-z]|\.[0-9])")
_ISSUE_NUMBER = lazy_pattern(
    r"""/[\w.-]++\#[0-9]++  # consumes "owner/project#1", which is an issue of some other project
    |(?:\#|\bgh-|/issues/|/_workitems/edit/|show_bug\.cgi\?id=
        |\b(?:bug|bz|issue)[ :=-]*+
    )([0-9]++)(?![a-z]|\.[0-9])""",
    re.X,
)
# A trailer may list several: "Bug: 104, 105".
_BUG_TRAILER = lazy_pattern(r"^bugs?[:=] *+([0-9]++(?:, *+[0-9]++)*+)\s*?$", re.M)


@dataclass(frozen=True)
class FixRule:
    """A fix rule tells whether a commit message is that of a bug fix.

    `pattern` is a regular expression, searched in the whole message in any case. `bug_keys` are a
    tracker's keys, such as "ZOOKEEPER-123" or "#123". Either replaces the default, which reads the
    wording; with both, a message needs to match only one.
    """

    pattern: str | None = None
    bug_keys: frozenset[str] = frozenset()

    def __post_init__(self) -> None:
        if self._expression is not None and self._expression.search(""):
            raise InputError(
                f"The fix pattern {self.pattern!r} matches even an empty message. "
                "Give one that only bug fixes match, such as '^(fix|bug)'."
            )
        for key in sorted(self.bug_keys):
            if not keys_named_in(key):
                raise InputError(f"{key!r} is not a bug key. Write it as PROJECT-123 or #123.")

    @property
    def is_default(self) -> bool:
        """Tell whether the wording decides, since the user gave no pattern and no keys."""
        return self.pattern is None and not self.bug_keys

    def matches(self, message: str) -> bool:
        return bool(self.recognise(message))

    def recognise(self, message: str) -> str:
        """Return what makes a message that of a fix, or "" if nothing does.

        The answer is "wording", "revert", "stated-cause", "pattern" or "bug-key".
        """
        if self.is_default:
            if not describes_fix(message):
                return ""
            if is_revert(message):
                return "revert"
            return "stated-cause" if stated_causes(message) else "wording"
        if self._expression is not None and self._expression.search(message):
            return "pattern"
        return "bug-key" if self.keys and not self.keys.isdisjoint(keys_named_in(message)) else ""

    @cached_property
    def _expression(self) -> re.Pattern[str] | None:
        try:
            return None if self.pattern is None else re.compile(self.pattern, re.IGNORECASE)
        except (re.error, OverflowError, RecursionError) as error:
            raise InputError(
                f"The fix pattern {self.pattern!r} is not a regular expression: {error}. "
                "Put a backslash before any of ( [ * + ? that stands for itself."
            ) from None

    @cached_property
    def keys(self) -> frozenset[str]:
        """Return `bug_keys` as `keys_named_in` spells them."""
        return frozenset(name for key in self.bug_keys for name in keys_named_in(key))


def keys_named_in(message: str) -> list[str]:
    """Return whatever could be a tracker's key, in lower case: "#123" or "project-123"."""
    text = unicodedata.normalize("NFKC", message).lower()
    numbers = [number for number in _ISSUE_NUMBER.findall(text) if number]
    for listed in _BUG_TRAILER.findall(text):
        numbers += listed.replace(",", " ").split()
    return list(dict.fromkeys([f"#{number}" for number in numbers] + _PROJECT_KEY.findall(text)))
