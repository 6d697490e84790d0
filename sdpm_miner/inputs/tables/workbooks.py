"""This module reads a sheet of an xlsx workbook as rows of cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from typing import Any

from sdpm_miner.errors import InputError, warn
from sdpm_miner.inputs.decoding import MEGABYTE
from sdpm_miner.inputs.tables.grids import MAX_BYTES, NumberedRow, cell_text, filled_rows, too_large

__all__: list[str] = []

# openpyxl's time and memory follow the number of XML elements, and styles cost the most.
MAX_ELEMENTS = 2_000_000
MAX_STYLE_ELEMENTS = 200_000
_UNCOMPUTED = re.compile(rb'<c r="\w+"(?: s="\d+")?><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')


def sheet_rows(
    data: bytes, source: str, choose: Callable[[dict[str, Iterator[NumberedRow]]], str]
) -> tuple[str, list[NumberedRow]]:
    """Return the name and rows of the visible sheet that `choose` picks by looking at each."""
    import openpyxl

    def rows(sheet: Any) -> Iterator[NumberedRow]:
        sheet.reset_dimensions()  # many writers state them wrongly
        values = sheet.iter_rows(values_only=True)
        return filled_rows(([cell_text(value) for value in row] for row in values), source)

    try:
        _inspect(data, source)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            book = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
            sheets = {s.title: s for s in book.worksheets if s.sheet_state == "visible"}
            name = choose({name: rows(sheet) for name, sheet in sheets.items()})
            return name, list(rows(sheets[name]))
    except (InputError, MemoryError, Warning):
        raise
    except Exception as error:  # a damaged workbook can raise nearly anything
        raise InputError(
            f"{source}: not a readable xlsx workbook. Save it again as xlsx or CSV."
        ) from error


def _inspect(data: bytes, source: str) -> None:
    """Refuse a small file that would unpack into a huge one, before anything parses it."""
    elements, uncomputed = 0, False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_BYTES:
            raise too_large(source, f"{MAX_BYTES // MEGABYTE} MB unpacked")
        for part in archive.infolist():
            if "/media/" in part.filename:
                continue
            with archive.open(part) as stream:
                xml = stream.read(part.file_size + 1)
            if b"<!ENTITY" in xml:
                raise ValueError("no spreadsheet program declares XML entities")
            count = xml.count(b"<") - xml.count(b"</")
            if part.filename.endswith("styles.xml") and count > MAX_STYLE_ELEMENTS:
                raise InputError(f"{source}: it has too many styles. Save the sheet as CSV.")
            elements += count
            if elements > MAX_ELEMENTS:
                raise InputError(
                    f"{source}: more than the limit of {MAX_ELEMENTS:,} XML elements (two or "
                    "three a cell). Save the sheet as CSV."
                )
            uncomputed = uncomputed or bool(_UNCOMPUTED.search(xml))
    if uncomputed:
        warn(
            f"{source}: formulas that were never computed read as empty. "
            "Open the workbook in a spreadsheet program and save it."
        )
