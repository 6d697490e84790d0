"""This module writes a document as text for a terminal or a log."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import IO, cast

from rich.cells import cell_len
from rich.console import Console
from rich.style import Style
from rich.text import Text

from sdpm_miner.reports.document import Column, Document, Table, Writable
from sdpm_miner.reports.entry import Entry, Link, Sentence
from sdpm_miner.reports.text import inert, visible

LOG_WIDTH = 120
GAP = "  "
NARROWEST_TEXT_COLUMN = 16
NARROWEST_PROSE = 20
ENTRY_INDENT, ITEM_INDENT = 3, 10


class _Console(Console):
    """This console leaves a broken pipe to its caller."""

    def on_broken_pipe(self) -> None:
        """Raise the error. Rich would exit with 1, which means that a gate tripped."""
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
    _print_tables(console, document.lead)
    if document.entries and document.entries_title:
        console.line()
        _say(console, document.entries_title, "bold")
    for number, entry in enumerate(document.entries, 1):
        console.line()
        _print_entry(console, entry, f"{number}. " if len(document.entries) > 1 else "")
    _print_tables(console, document.tables)
    if document.notes:
        console.line()
    for note in document.notes:
        _say(console, note, "dim")


def _print_tables(console: Console, tables: Sequence[Table]) -> None:
    for table in tables:
        if table.rows:
            console.line()
            _print_table(console, table)


def _say(console: Console, text: str, style: str = "", indent: int = 0) -> None:
    _print_wrapped(console, Text(visible(text), style), indent, indent)


def _print_wrapped(console: Console, text: Text, indent: int, later_indent: int) -> None:
    """Print text wrapped at spaces. A long word, such as a path, stays whole for copying."""
    rooms = (max(console.width - each, NARROWEST_PROSE) for each in (indent, later_indent))
    for number, line in enumerate(text.divide(_breaks(text.plain, *rooms))):
        line.rstrip()
        _print_line(console, Text(" " * (later_indent if number else indent)) + line)


def _breaks(text: str, first_room: int, later_room: int) -> Iterator[int]:
    """Yield the index at which each line but the first begins."""
    start = 0
    for word in re.finditer(r"[^ ]+", text):
        room = later_room if start else first_room
        if word.start() > start and cell_len(text[start : word.end()]) > room:
            yield (start := word.start())


def _print_entry(console: Console, entry: Entry, bullet: str) -> None:
    heading = Text(bullet) + _text([entry.location])
    heading.append(f"  {visible(entry.name)}" if entry.name else "")
    heading.stylize("bold")
    _print_wrapped(console, heading + Text(f"  {visible(entry.headline)}"), 0, ENTRY_INDENT)
    plain, marked = ("", "bold") if entry.is_whole else ("dim", "")
    for row in entry.source_rows():
        line = Text(" " * ENTRY_INDENT + visible(row), marked if row[0] == ">" else plain)
        if not entry.is_whole:
            line.truncate(console.width, overflow="ellipsis")
        _print_line(console, line)
    for remark in entry.remarks:
        _print_wrapped(console, _text(remark.sentence), ENTRY_INDENT, ENTRY_INDENT + 2)
        for item in remark.items:
            _print_wrapped(console, _text(item), ENTRY_INDENT + 2, ENTRY_INDENT + ITEM_INDENT)
        for row in remark.block:
            text = f"{' ' * ENTRY_INDENT}  | {visible(row.expandtabs(4))}".rstrip()
            _print_line(console, Text(text, "dim"))


def _text(sentence: Sentence) -> Text:
    """Return a sentence as Rich's text, with links that a terminal may make clickable."""
    parts = (Link(part, None) if isinstance(part, str) else part for part in sentence)
    return Text.assemble(*((visible(text), Style(link=url)) for text, url in parts))


def _print_line(console: Console, line: Text) -> None:
    if (safe := inert(line.plain)) != line.plain:
        line = Text(safe, line.style)
    console.print(line, soft_wrap=True)


def _print_table(console: Console, table: Table) -> None:
    """Print a table. Rich's own cannot run a sentence across columns, which reasons need."""
    columns = [column for column in table.columns if not column.prose]
    cells = [[visible(column.text(row)) for column in columns] for row in table.rows]
    if len(columns) > 1 and _splits_words(columns, cells, console.width):
        *others, last = columns
        rest = [column for column in table.columns if column.prose]
        return _print_table(
            console, replace(table, columns=[*others, replace(last, prose=True), *rest])
        )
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


def _splits_words(columns: list[Column], cells: list[list[str]], room: int) -> bool:
    """Tell whether a last column of text is too narrow for its words, and so goes under its row."""
    widths = _fit(columns, [[column.title for column in columns], *cells], room)
    words = (word for row in cells for word in row[-1].split())
    is_squeezed = widths[-1] < min(NARROWEST_PROSE + 10, max(cell_len(row[-1]) for row in cells))
    return columns[-1].number is None and (
        is_squeezed or any(cell_len(w) > widths[-1] for w in words)
    )


def _fit(columns: list[Column], rows: list[list[str]], room: int) -> list[int]:
    """Return the columns' widths, narrowing the widest text until they fit. Numbers never fold."""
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
