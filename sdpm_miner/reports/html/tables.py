"""How much room a table needs, so that a narrow page can stack its cells and cut nothing off."""

from sdpm_miner.reports.document import Column, Table

__all__: list[str] = []

LONGEST_UNBROKEN = 14  # characters of text; a longer cell wraps. As `td.long` in base.css
WIDTHS = (36, 44, 56, 72, 90, 104)  # in digits, each with its rule in base.css
PADDING = 1.6
BOLD_LETTER = 1.1


def width_class(table: Table) -> str:
    needed = sum(_width(table, column) for column in table.columns if not column.prose)
    return f"needs-{next((width for width in WIDTHS if needed <= width), 'more')}"


def _width(table: Table, column: Column) -> float:
    longest = max((len(column.text(row)) for row in table.rows), default=0)
    cell = min(longest, LONGEST_UNBROKEN) if column.number is None else longest
    return PADDING + max(cell, BOLD_LETTER * max(map(len, column.title.split()), default=0))
