"""This module reads lcov's tracefile and Go's profile, many lines at a time for speed."""

import codecs
from array import array
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from sdpm_miner.errors import InputError
from sdpm_miner.inputs.ci.coverage.runs import packed
from sdpm_miner.inputs.ci.coverage.states import CoverageReport, Listed
from sdpm_miner.inputs.ci.streams import Stream, cut_short
from sdpm_miner.inputs.decoding import MEGABYTE
from sdpm_miner.patterns import lazy_pattern

# For each of some records: its file, its test, and how many of the file's covered lines it added.
_Shares = tuple[list[Listed], "array[int]", "array[int]"]

_LINE_LIMIT = MEGABYTE
# One or more of the lines between two records' rows, in their usual order. Where files were joined,
# the next may start on the line of `end_of_record`.
_LCOV_BOUNDARY = lazy_pattern(
    rb"\n(?=end_of_record|TN:|SF:)(end_of_record)?+(?:\n?+TN:(.*+))?+(?:\n?+SF:(.*+))?+"
)
_LCOV_LINES = lazy_pattern(rb"(?:\nDA:\d{1,9}+,-?\d++(?:\.\d*+)?+(?:e\+?\d++)?+(?=[\n,]))++")
_GO_BLOCK = rb":\d{1,9}+\.\d++,\d{1,9}+\.\d++ \d++ \d++\n"
_GO_FILE = lazy_pattern(rb"mode: \w+\n|\n|(.+)%b(?:\1%b)*+" % (_GO_BLOCK, _GO_BLOCK))
_TO_SPACES = bytes.maketrans(b".,", b"  ")


def read_lcov(stream: Stream, report: CoverageReport) -> None:
    """Read a tracefile. A name after `TN:` holds until the next, and one alone names no test."""
    current: Listed | None = None
    tests, number = {"": 0}, 0
    shares: list[_Shares] = []
    for text in _whole_lines(stream):
        pieces = iter([None, None, None, *_LCOV_BOUNDARY.split(b"\n" + text)])
        bodies, owners, numbers = [], [], []
        for end, test, name, body in zip(pieces, pieces, pieces, pieces, strict=True):
            if end:
                current = None
            if test is not None:
                number = tests.setdefault(_name(test), len(tests))
            if name is not None:
                if current is not None:
                    raise cut_short(stream.path)
                current = report.entry(_name(name))
            if body and b"\nDA:" in body:
                if current is None:
                    raise _damaged(stream, "a DA line does not follow an SF line")
                bodies.append(body)
                owners.append(current)
                numbers.append(number)
        if bodies:
            counts = _add_lcov_lines(bodies, owners, report)
            if report.wants_tests:
                shares.append((owners, array("i", numbers), array("i", counts)))
    if current is not None:
        raise cut_short(stream.path)
    if len(tests) > 2:
        report.tests, report.has_entry_by_test = list(tests), True
        _add_lcov_runs(shares, report)


def _add_lcov_runs(shares: list[_Shares], report: CoverageReport) -> None:
    by_file: dict[Listed, array[int]] = defaultdict(lambda: array("i"))
    for owners, tests, counts in shares:
        for listed, share in zip(owners, zip(tests, counts, strict=True), strict=True):
            by_file[listed].extend(share)
    shares.clear()
    for listed, twos in by_file.items():
        by_line = np.repeat(twos[::2], twos[1::2])
        listed.runs.append(packed(by_line, np.asarray(listed.covered), report.allowance))


def _add_lcov_lines(bodies: list[bytes], owners: list[Listed], report: CoverageReport) -> list[int]:
    """Give each body's lines to its owner, and return how many of them are covered.

    All are parsed at once, since a report by test has a great many short ones.
    """
    sizes = [body.count(b"\nDA:") for body in bodies]
    rows = _sound_rows(b"".join(bodies))
    if bad := sum(sizes) - rows.count(b"\n"):
        report.skip("a DA line is not 'DA:line,count'", rows=bad)
        sizes = [_sound_rows(body).count(b"\n") for body in bodies]
    text = rows.replace(b"\nDA:", b",")[1:]
    kind = np.float64 if b"." in text or b"e" in text else np.int64  # some tools write 1.2e+06
    lines, counts = np.fromstring(text, kind, sep=",").reshape(-1, 2).T
    lines, ran = lines.astype(np.intc), counts != 0  # a counter that overflowed is negative
    covered, untested = array("i", lines[ran].tobytes()), array("i", lines[~ran].tobytes())
    so_far = [0, *ran.cumsum().tolist()]
    found, start = [], 0
    for listed, size in zip(owners, sizes, strict=True):
        first, last = so_far[start], so_far[start + size]
        listed.covered += covered[first:last]
        if last - first < size:
            listed.untested += untested[start - first : start + size - last]
        found.append(last - first)
        start += size
    return found


def _sound_rows(text: bytes) -> bytes:
    return b"".join(_LCOV_LINES.findall(text + b"\n"))


def read_go_profile(stream: Stream, report: CoverageReport) -> None:
    for text in _whole_lines(stream):
        position = 0
        while position < len(text):
            run = _GO_FILE.match(text, position)
            if not run:
                start, position = position, text.index(b"\n", position) + 1
                report.skip(f"{_name(text[start:position])[:100]!r} is not a block of a Go profile")
                continue
            position = run.end()
            if run[1]:
                numbers = run[0].replace(run[1] + b":", b"").translate(_TO_SPACES)
                table = np.fromstring(numbers, np.int64, sep=" ").reshape(-1, 6)
                first, _, last, _, statements, count = table.T
                blocks = np.column_stack((first, last, count > 0))[statements > 0]
                report.files[_name(run[1])].blocks.frombytes(blocks.astype(np.intc).tobytes())


def _whole_lines(stream: Stream) -> Iterator[bytes]:
    """Yield runs of whole lines, each ending in a line feed with no space before it."""
    rest = b""
    for chunk in stream.chunks:
        text, _, rest = (rest + chunk.replace(b"\r", b"\n")).rpartition(b"\n")
        if len(rest) > _LINE_LIMIT:
            raise _damaged(stream, f"a line is longer than {_LINE_LIMIT // MEGABYTE} MB")
        if not text.isascii():  # each of several joined files may have a mark
            text = text.replace(codecs.BOM_UTF8, b"")
        if any(space in text and space + b"\n" in text + b"\n" for space in (b" ", b"\t")):
            text = b"\n".join(map(bytes.strip, text.split(b"\n")))
        yield text + b"\n"
    if rest := rest.strip(b" \t\x1a\0"):
        if rest != b"end_of_record" and not _GO_FILE.fullmatch(rest + b"\n"):
            raise cut_short(stream.path)
        yield rest + b"\n"


def _name(text: bytes) -> str:
    return text.strip().decode("utf-8", "replace")


def _damaged(stream: Stream, cause: str) -> InputError:
    return InputError(f"{stream.path}: {cause}. Give the report as the tool wrote it.")
