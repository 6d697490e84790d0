"""This module holds the record of a function of the analysed code."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

MAX_NAME = 200
ANONYMOUS = "(anonymous)"
TOP_LEVEL = "(top level)"  # stands for a name outside all functions


class SourceFunction(NamedTuple):
    """A function has a name, bounds and metrics. Lines count from 1, and `end_line` is its last."""

    name: str
    start_line: int
    end_line: int
    nloc: int
    complexity: int
    tokens: int
    parameters: int
    nesting: int
    annotations: int = 0  # how many lines above `start_line` its annotations or decorators take
    has_local_owner: int = 0  # 1 if its class is inside the functions that its name begins with
    owner: str = ""  # the class, impl or receiver type of a method

    @property
    def first_line(self) -> int:
        """Return the first line that belongs to it. `start_line` is that of its name."""
        return self.start_line - self.annotations

    def is_called(self, name: str) -> bool:
        """Tell whether a user means it by this name, in which `.` and `::` are the same."""
        names = [self.name, self.qualified_name, self._short_name]
        if self.has_local_owner:  # settings may hold the order that earlier releases printed
            names.append(f"{self.owner}.{self.name}")
        return dotted(name) in map(dotted, names)

    @property
    def _short_name(self) -> str:
        """Return the last two parts of its name, as `Inner.run` for `Outer::Inner::run`."""
        return ".".join(dotted(self.qualified_name).split(".")[-2:])

    @property
    def qualified_name(self) -> str:
        """Return the name with its owner, such as Cart.total.

        Some of lizard's names hold the class already, as in Cart::total, and stay as they are.
        """
        if self.has_local_owner:
            outer, _, name = self.name.rpartition(".")
            return f"{outer}.{self.owner}.{name}"
        if not self.owner or self.owner in re.split(r"::|\.", self.name)[:-1]:
            return self.name
        return f"{self.owner}.{self.name.removeprefix('self.')}"

    @property
    def numbers(self) -> tuple[int, ...]:
        """Return the values of NUMBER_FIELDS."""
        return self[1:-1]

    def shifted(self, lines: int) -> "SourceFunction":
        """Return the same function, so many lines further down."""
        return SourceFunction(self.name, self.start_line + lines, self.end_line + lines, *self[3:])


def own_functions(functions: Iterable[SourceFunction]) -> Iterator[SourceFunction]:
    """Yield the functions, outer ones first, less the callbacks, which are part of a named one."""
    named_until = 0
    for function in functions:
        if not function.name.endswith(ANONYMOUS):
            named_until = max(named_until, function.end_line)
        elif function.end_line <= named_until:
            continue
        yield function


def dotted(name: str) -> str:
    """Return a function's name with a full stop between its parts, whatever its language."""
    return name.replace("::", ".")


NUMBER_FIELDS = SourceFunction._fields[1:-1]
