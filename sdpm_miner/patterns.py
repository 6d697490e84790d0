"""This module compiles regular expressions on first use, since a warm run needs few of them."""

import re
from typing import Any, AnyStr, cast


class _LazyPattern:
    """This stands in for a compiled pattern, and keeps each of its methods once it is asked for."""

    def __init__(self, source: str | bytes, flags: int) -> None:
        self._source, self._flags = source, flags

    def __getattr__(self, name: str) -> Any:
        found = getattr(re.compile(self._source, self._flags), name)
        setattr(self, name, found)
        return found


def lazy_pattern(source: AnyStr, flags: int = 0) -> re.Pattern[AnyStr]:
    """Return what `re.compile` would, for use through its own methods only."""
    return cast(re.Pattern[AnyStr], _LazyPattern(source, flags))
