"""This module defines what a command has to say, free of any format.

Every string in a document is plain text, and may come from a stranger. Escaping is the job of the
format that prints it.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, Protocol

if TYPE_CHECKING:
    from sdpm_miner.reports.entry import Entry

Row = Mapping[str, Any]


@dataclass(frozen=True)
class Column:
    """A column shows the value under `key` in each row of a table.

    `number` is a format such as ",.2f", and marks a numeric column. A `prose` column holds
    sentences; the terminal prints it under its row, not beside it.
    """

    key: str
    title: str
    number: str | None = None
    prose: bool = False

    def text(self, row: Row) -> str:
        """Return this column's cell of a row as people read it, or "" if it has no value."""
        value = row.get(self.key)
        if value is None:
            return ""
        if isinstance(value, bool):
            return "yes" if value else "no"
        if self.number is None or isinstance(value, str):
            return str(value)
        return format(value, self.number)


@dataclass(frozen=True)
class Table:
    """A table shows rows to people. Each row maps its columns' keys to values."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Row]


@dataclass(frozen=True)
class Series:
    """A series is one set of points in a chart.

    `low` and `high` give a band around a line, or whiskers on bars.
    """

    name: str
    x: Sequence[float]
    y: Sequence[float]
    style: Literal["line", "dashed", "points", "bars"] = "line"
    low: Sequence[float] | None = None
    high: Sequence[float] | None = None


@dataclass(frozen=True)
class Chart:
    """A chart draws its series against one pair of axes.

    With `categories`, x is an index into them. With `dates`, x is in Unix seconds.
    """

    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    categories: Sequence[str] | None = None
    dates: bool = False


@dataclass(frozen=True)
class Records:
    """Records are what CSV holds: a header, and rows in its order that may be made one by one."""

    header: Sequence[str]
    rows: Callable[[], Iterable[Sequence[Any]]]

    @classmethod
    def of(cls, header: Sequence[str], rows: Sequence[Row]) -> "Records":
        """Return records that take the header's keys from each mapping, with None for a gap."""
        return cls(header, lambda: ([row.get(key) for key in header] for row in rows))


@dataclass(frozen=True)
class Document:
    """A document is a command's report: `data` and `records` for programs, the rest for people.

    `data` becomes the JSON object, after `schema_version` and `command`. A `Records` among its
    values becomes a list of objects, and a function is called, so that no other format pays for its
    result. The `lead` tables come before the entries, and `tables` after.
    """

    command: str
    title: str
    summary: Sequence[str]
    data: Mapping[str, Any]
    records: Records
    tables: Sequence[Table] = field(default=())
    charts: Sequence[Chart] = field(default=())
    notes: Sequence[str] = field(default=())
    entries: Sequence["Entry"] = field(default=())
    lead: Sequence[Table] = field(default=())
    entries_title: str = ""


class Writable(Protocol):
    """This is as much of a text stream as a format needs."""

    def write(self, text: str, /) -> object: ...
    def isatty(self) -> bool: ...


Report = Callable[[Writable], None]
"""A report is a function that writes all of itself to a text stream, in any format."""
