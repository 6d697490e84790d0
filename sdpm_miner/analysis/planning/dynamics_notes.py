"""This module holds the facts that a fit of the dynamics notes: what it assumed or left out."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from enum import Enum, auto

__all__: list[str] = []


class DataLimit(Enum):
    """A data limit is a note that needs no figures."""

    COUNTS_NEVER_FALL = auto()  # so they may be running totals
    FIXES_STAND_FOR_FINDS = auto()
    NO_CLOSING_DATES = auto()


@dataclass(frozen=True)
class EndsAtLastBug:
    """The data are cut at the last new bug, as finds stop there abruptly and other dates go on."""

    last_bug: date
    last_date: date


@dataclass(frozen=True)
class EndsAtLastDate:
    """The data are taken to end on the file's last date of any kind."""

    last_date: date


@dataclass(frozen=True)
class RowsLeftOut:
    """Some rows of the export were not taken for bugs. `counts` has how many of each kind."""

    counts: Mapping[str, int]


@dataclass(frozen=True)
class UndatedClosings:
    """The fix rate leaves out these bugs, which are closed but have no closing date."""

    bugs: int


@dataclass(frozen=True)
class BlanksUnknown:
    """These bugs have a blank closing date, so whether they are open is estimated from age."""

    bugs: int


@dataclass(frozen=True)
class BlanksOpen:
    """These bugs have a blank closing date and are taken as open, though some are old."""

    bugs: int
    over_a_year_old: int


DynamicsNote = (
    DataLimit
    | EndsAtLastBug
    | EndsAtLastDate
    | RowsLeftOut
    | UndatedClosings
    | BlanksUnknown
    | BlanksOpen
)
