"""Telling a bug fix from its commit message."""

import re
from dataclasses import dataclass

from sdpm_miner.errors import InputError

__all__ = ["FixRule"]

_KEY = re.compile(r"\b[A-Z][A-Z0-9_]*-\d+\b|#\d+\b")
_FIX = re.compile(r"\b(?:fix(?:e[sd])?|bugs?|crash\w*|revert|regression|leak)\b")
_COSMETIC = re.compile(r"\b(?:typos?|docs?|style|warnings?|feat|chore)\b")


@dataclass(frozen=True)
class FixRule:
    """Which commit messages count as bug fixes."""

    pattern: str | None = None
    bug_keys: frozenset[str] = frozenset()

    def __post_init__(self) -> None:
        try:
            re.compile(self.pattern or "")
        except re.error as error:
            raise InputError(f"The fix pattern is not a regular expression: {error}.") from None

    def matches(self, message: str) -> bool:
        if self.pattern is None and not self.bug_keys:
            subject = message.partition("\n")[0].lower()
            return bool(_FIX.search(subject)) and not _COSMETIC.search(subject)
        if self.pattern is not None and re.search(self.pattern, message, re.IGNORECASE):
            return True
        return not self.bug_keys.isdisjoint(_KEY.findall(message.upper()))
