"""A document as text for a terminal or a log."""

from typing import IO, cast

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from sdpm_miner.reports.document import Column, Document, Table, Writable
from sdpm_miner.reports.text import inert, visible

LOG_WIDTH = 120
GAP = "  "
NARROWEST_TEXT_COLUMN = 16


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """Rich would exit 1, which means that a gate tripped."""
        raise BrokenPipeError


def write(document: Document, stream: Writable) -> None:
    on_terminal = stream.isatty()
    console = _Console(
        file=cast(IO[str], stream),
        width=None if on_terminal else LOG_WIDTH,
        force_terminal=on_terminal,
    )
    _say(console, document.title, "bold")
    for sentence in document.summary:
        _say(console, sentence)
    for table in document.tables:
        if table.rows:
            console.line()
            _print_table(console, table)
    if document.notes:
        console.line()
    for note in document.notes:
        _say(console, note, "dim")


def _say(console: Console, text: str, style: str = "", indent: int = 0) -> None:
    for line in Text(visible(text), style).wrap(console, max(console.width - indent, 20)):
        line.rstrip()
        _print_line(console, Text(" " * indent) + line)


def _print_line(console: Console, line: Text) -> None:
    if (safe := inert(line.plain)) != line.plain:
        line = Text(safe, line.style)
    console.print(line, soft_wrap=True)


def _print_table(console: Console, table: Table) -> None:
    """Rich's own table cannot run a sentence across columns, which reasons need."""
    columns = [column for column in table.columns if not column.prose]
    cells = [[visible(column.text(row)) for column in columns] for row in table.rows]
    titles = [visible(column.title) for column in columns]
    widths = _fit(columns, [titles, *cells], console.width)
    if table.title:
        _say(console, table.title, "bold")
    _print_row(console, columns, widths, titles, "bold")
    _print_row(console, columns, widths, ["-" * width for width in widths], "dim")
    for row, texts in zip(table.rows, cells, strict=True):
        _print_row(console, columns, widths, texts, "")
        for column in table.columns:
            if column.prose and (sentence := column.text(row)):
                _say(console, sentence, "dim", indent=min(widths[0] + len(GAP), 10))


def _fit(columns: list[Column], rows: list[list[str]], room: int) -> list[int]:
    """Narrow the widest text column until the table fits; numbers are never folded."""
    widths = [max(1, *(cell_len(row[index]) for row in rows)) for index in range(len(columns))]
    texts = [index for index, column in enumerate(columns) if column.number is None]
    while texts and sum(widths) + len(GAP) * (len(widths) - 1) > room:
        widest = max(texts, key=widths.__getitem__)
        if widths[widest] <= NARROWEST_TEXT_COLUMN:
            break
        widths[widest] -= 1
    return widths


def _print_row(
    console: Console, columns: list[Column], widths: list[int], texts: list[str], style: str
) -> None:
    folded = [_fold(console, text, width) for text, width in zip(texts, widths, strict=True)]
    for depth in range(max(map(len, folded))):
        parts = []
        for column, width, lines in zip(columns, widths, folded, strict=True):
            text = lines[depth] if depth < len(lines) else ""
            padding = " " * (width - cell_len(text))
            parts.append(text + padding if column.number is None else padding + text)
        _print_line(console, Text(GAP.join(parts).rstrip(), style))


def _fold(console: Console, text: str, width: int) -> list[str]:
    if cell_len(text) <= width:
        return [text]
    return [line.plain.rstrip() for line in Text(text).wrap(console, width, overflow="fold")]
