"""This module estimates a table's width, so that a narrow page can stack cells and cut none off."""

from sdpm_miner.reports.document import Column, Table

__all__: list[str] = []

LONGEST_UNBROKEN = 14  # characters of text; a longer cell wraps, by `td.long` in base.css
WIDTHS = (36, 44, 56, 72, 90, 104)  # in digits, each with its rule in base.css
PADDING = 1.6
BOLD_LETTER = 1.1


def width_class(table: Table) -> str:
    """Return the CSS class that says how much room the table needs, such as "needs-56"."""
    needed = sum(_width(table, column) for column in table.columns if not column.prose)
    return f"needs-{next((width for width in WIDTHS if needed <= width), 'more')}"


def _width(table: Table, column: Column) -> float:
    longest = max((len(column.text(row)) for row in table.rows), default=0)
    cell = min(longest, LONGEST_UNBROKEN) if column.number is None else longest
    return PADDING + max(cell, BOLD_LETTER * max(map(len, column.title.split()), default=0))
