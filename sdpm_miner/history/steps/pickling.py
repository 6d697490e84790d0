"""This module makes the records of a step cheap to send between processes."""

from operator import attrgetter
from typing import Any, TypeVar

_Slotted = TypeVar("_Slotted")


def pickled_as_arguments(kind: type[_Slotted]) -> type[_Slotted]:
    """Make a dataclass with two or more slots pickle as a call of its constructor.

    Millions of records pass between processes, and this is quicker than the way in which either a
    dataclass or a NamedTuple is pickled by default.
    """
    record_class: Any = kind
    arguments = attrgetter(*record_class.__slots__)
    record_class.__reduce__ = lambda record: (kind, arguments(record))
    return kind
