"""One report's lines as it gives them, before its names are matched to the repository."""

from array import array
from collections import defaultdict
from dataclasses import dataclass, field


class Listed:
    """What a report lists for one name. Lines count from 1, and may repeat."""

    __slots__ = ("blocks", "covered", "untested")

    def __init__(self) -> None:
        self.covered = array("i")
        self.untested = array("i")
        self.blocks = array("i")  # in threes: first line, last line, and 1 if it ran


@dataclass
class Report:
    files: defaultdict[str, Listed] = field(default_factory=lambda: defaultdict(Listed))
    roots: list[str] = field(default_factory=list)  # the folders that names are relative to
