"""This module reads coverage.py's data file, an SQLite database that a stranger may have made.

Nothing is written, and only plain tables are read. SQLite joins each batch of rows into one text,
since a Python object for each row would take most of the time.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from itertools import count, pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from sdpm_miner.errors import InputError
from sdpm_miner.inputs.ci.coverage.by_test import FileRuns
from sdpm_miner.inputs.ci.coverage.runs import LINE_LIMIT, tests_of_contexts, union
from sdpm_miner.inputs.ci.coverage.states import CoverageReport, Listed
from sdpm_miner.inputs.ci.streams import Stream
from sdpm_miner.inputs.decoding import MEGABYTE

BATCH_ROWS = 2**18
BATCH_BYTES = 32 * MEGABYTE
_VERSION = 7
_COLUMNS = {
    "coverage_schema": ["version"],
    "file": ["id", "path"],
    "context": ["id", "context"],
    "line_bits": ["file_id", "context_id", "numbits"],
    "arc": ["file_id", "context_id", "fromno", "tono"],
}
# A key holds a row's file and context, and leaves room for the length of its bits.
_FILE_BITS, _CONTEXT_BITS, _LENGTH_BITS, _LINE_BITS = 21, 24, 18, 20
_KEY = f"(file_id << {_CONTEXT_BITS} | context_id)"
_HAS_KEY = (
    f"file_id BETWEEN 0 AND {2**_FILE_BITS - 1} AND context_id BETWEEN 0 AND {2**_CONTEXT_BITS - 1}"
)
_LINE_BITS_QUERY = f"""
    SELECT count(*), group_concat({_KEY} << {_LENGTH_BITS} | length(numbits)),
        CAST(group_concat(numbits, '') AS BLOB)
    FROM line_bits WHERE rowid BETWEEN ? AND ? AND {_HAS_KEY}
        AND typeof(numbits) = 'blob' AND length(numbits) <= {LINE_LIMIT // 8}"""
_ARC_QUERY = f"""
    SELECT count(*), group_concat({_KEY}),
        group_concat((fromno > 0) * fromno << {_LINE_BITS} | (tono > 0) * tono)
    FROM arc WHERE rowid BETWEEN ? AND ? AND {_HAS_KEY}
        AND fromno < {LINE_LIMIT} AND tono < {LINE_LIMIT}"""
_STEPS_A_BYTE = 50  # far more than reading needs, but damaged pages may lead in circles
_STEPS_A_CHECK = 100_000


class _Unsound(Exception):
    """This is raised for content that coverage.py does not write. Its text says what."""


class _Rows(NamedTuple):
    """These are rows of bits of different lengths, laid end to end in `data`."""

    keys: NDArray[np.int64]
    lengths: NDArray[np.int64]
    data: NDArray[np.uint8]


def is_data_file(head: bytes) -> bool:
    return head.startswith(b"SQLite format 3\0") and b"coverage_schema" in head


def read_data_file(stream: Stream, report: CoverageReport) -> None:
    """Read the lines that ran. The file does not say which others could have."""
    try:
        with closing(_connect(stream.path)) as database:
            _check_tables(database, stream.path)
            _read(database, report)
    except (sqlite3.Error, UnicodeDecodeError, _Unsound) as error:
        raise InputError(
            f"{stream.path}: a damaged data file of coverage.py ({str(error)[:100]}). "
            "Run the tests again, and give the whole file as it was written."
        ) from error


def _connect(path: Path) -> sqlite3.Connection:
    if not path.is_file():
        raise InputError(f"{path}: coverage.py's data cannot be read from a pipe. Give its file.")
    checks, most = count(), path.stat().st_size * _STEPS_A_BYTE // _STEPS_A_CHECK
    database = sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro&immutable=1", uri=True)
    database.text_factory = lambda text: text.decode("utf-8", "replace")
    database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, BATCH_BYTES)
    database.set_progress_handler(lambda: next(checks) > most, _STEPS_A_CHECK)
    database.set_authorizer(lambda *asked: sqlite3.SQLITE_DENY if asked[4] else sqlite3.SQLITE_OK)
    return database


def _check_tables(database: sqlite3.Connection, path: Path) -> None:
    """Refuse a view, a virtual table or a computed column, which would run its author's SQL."""
    database.execute("PRAGMA trusted_schema = OFF")
    database.execute("PRAGMA cell_size_check = ON")
    if database.execute("PRAGMA encoding").fetchone() != ("UTF-8",):
        raise _Unsound("its text is not UTF-8")
    plain = "SELECT 1 FROM sqlite_master WHERE name = ? AND sql LIKE 'CREATE TABLE%'"
    for table, columns in _COLUMNS.items():
        if not database.execute(plain, [table]).fetchone() or [
            (name, is_hidden)
            for _, name, *_, is_hidden in database.execute(f"PRAGMA table_xinfo({table})")
        ] != [(name, 0) for name in columns]:
            raise _Unsound(f"it has no plain table '{table}' with the usual columns")
        if table == "coverage_schema":
            version = database.execute("SELECT version FROM coverage_schema").fetchone()
            if version != (_VERSION,):
                raise InputError(
                    f"{path}: not version {_VERSION} of coverage.py's data, which is the one that "
                    "can be read. Give what `coverage json --show-contexts` makes of it."
                )


def _read(database: sqlite3.Connection, report: CoverageReport) -> None:
    files = {number: report.files[name] for number, name in _names(database, "file").items()}
    for listed in files.values():
        listed.traced = 0
    report.is_by_line = True
    ids = np.zeros(0, np.int64)
    if report.wants_tests:
        contexts = _names(database, "context")
        ids = np.array(list(contexts), np.int64)
        report.tests = tests_of_contexts(list(contexts.values()))
    for keys, data in _batches(database, "line_bits", _LINE_BITS_QUERY):
        lengths = keys & 2**_LENGTH_BITS - 1
        rows = _Rows(keys >> _LENGTH_BITS, lengths, np.frombuffer(data or b"", np.uint8))
        _add(rows, files, ids, report)
    for keys, ends in _batches(database, "arc", _ARC_QUERY):
        for rows in _rows_of_arcs(keys, np.fromstring(ends, np.int64, sep=",")):
            _add(rows, files, ids, report)


def _names(database: sqlite3.Connection, table: str) -> dict[int, str]:
    names = dict(database.execute(f"SELECT * FROM {table} NOT INDEXED"))
    if not all(isinstance(key, int) and isinstance(name, str) for key, name in names.items()):
        raise _Unsound(f"a row of '{table}' is not a number and a name")
    return dict(sorted(names.items()))


def _batches(
    database: sqlite3.Connection, table: str, query: str
) -> Iterator[tuple[NDArray[np.int64], Any]]:
    """Yield the two texts that `query` makes of each run of rows, the first as numbers."""
    following = f"SELECT rowid FROM {table} WHERE rowid >= ? ORDER BY rowid LIMIT 1 OFFSET ?"
    rest = f"SELECT count(*) FROM {table} WHERE rowid >= ?"
    size, first = BATCH_ROWS, -(2**63)
    while True:
        after = database.execute(following, (first, size)).fetchone()
        if after and after[0] <= first:
            raise _Unsound(f"the rows of '{table}' are out of order")
        try:
            last = after[0] - 1 if after else 2**63 - 1
            found, keys, values = database.execute(query, (first, last)).fetchone()
        except sqlite3.DataError:
            if not (size := size // 4):
                raise
            continue
        if found != (size if after else database.execute(rest, [first]).fetchone()[0]):
            raise _Unsound(f"a row of '{table}' does not hold line numbers")
        if found:
            yield np.fromstring(keys, np.int64, sep=","), values
        if not after:
            return
        first = after[0]


def _rows_of_arcs(keys: NDArray[np.int64], ends: NDArray[np.int64]) -> Iterator[_Rows]:
    """Turn jumps into rows of bits. Both ends of a jump ran, and 0 stands for outside the code."""
    pair = ends >> _LINE_BITS, ends & 2**_LINE_BITS - 1
    distinct, rows = np.unique(keys, return_inverse=True)
    lengths = np.zeros(len(distinct), np.int64)
    np.maximum.at(lengths, rows, np.maximum(*pair) // 8 + 1)
    if lengths.sum() > BATCH_BYTES and len(keys) > 1:
        half = len(keys) // 2
        yield from _rows_of_arcs(keys[:half], ends[:half])
        yield from _rows_of_arcs(keys[half:], ends[half:])
        return
    starts = (np.cumsum(lengths) - lengths)[rows]
    data = np.zeros(lengths.sum(), np.uint8)
    for lines in pair:
        np.bitwise_or.at(data, starts + (lines >> 3), (1 << (lines & 7)).astype(np.uint8))
    yield _Rows(distinct, lengths, data)


def _add(
    rows: _Rows, files: dict[int, Listed], ids: NDArray[np.int64], report: CoverageReport
) -> None:
    """Hand each file its rows. `ids` are the contexts' numbers, in the order of `report.tests`."""
    if rows.lengths.sum() != len(rows.data):
        raise _Unsound("the lengths of its rows do not add up")
    contexts = rows.keys & 2**_CONTEXT_BITS - 1
    if report.wants_tests and not np.isin(contexts, ids).all():
        raise _Unsound("a row is of a context that it does not name")
    tests = np.searchsorted(ids, contexts).astype(np.int32)
    names_tests = any(report.tests)
    starts = np.cumsum(rows.lengths) - rows.lengths
    longest = int(rows.lengths.max()) + 1
    windows = sliding_window_view(np.pad(rows.data, (0, longest)), longest)
    masks = sliding_window_view(np.repeat(np.array([255, 0], np.uint8), longest), longest)
    # Rows of very different lengths stay apart, so that one long row does not widen all the others.
    groups = (rows.keys >> _CONTEXT_BITS) << _LENGTH_BITS | rows.lengths >> 8
    order = np.sort(groups << 20 | np.arange(len(groups))) & 2**20 - 1
    bounds = np.flatnonzero(np.diff(groups[order], prepend=-1, append=-1))
    for start, stop in pairwise(bounds.tolist()):
        chosen = order[start:stop]
        listed = files.get(int(groups[chosen[0]]) >> _LENGTH_BITS)
        if listed is None:
            raise _Unsound("a row is of a file that it does not name")
        lengths = rows.lengths[chosen]
        width = int(lengths.max())
        bits = windows[starts[chosen], :width]
        bits &= masks[longest - lengths, :width]
        listed.traced = (listed.traced or 0) | union(bits)
        if names_tests:
            report.allowance.spend(bits.size)
            listed.runs.append(FileRuns(tests[chosen], bits))
