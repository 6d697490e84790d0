"""This module reads lcov's tracefile and Go's profile, many lines at a time for speed."""

import re
from array import array
from collections.abc import Iterator

import numpy as np

from sdpm_miner.errors import InputError
from sdpm_miner.inputs.ci.coverage.by_test import FileRuns
from sdpm_miner.inputs.ci.coverage.runs import LINE_LIMIT, Allowance
from sdpm_miner.inputs.ci.coverage.states import CoverageReport, Listed
from sdpm_miner.inputs.ci.streams import Stream, cut_short
from sdpm_miner.inputs.decoding import MEGABYTE

_LINE_LIMIT = MEGABYTE
_LCOV_BOUNDARY = re.compile(rb"\n(SF:.*|TN:.*|end_of_record)")
_LCOV_LINES = re.compile(rb"(?:\nDA:\d{1,9}+,-?\d[\d.e+]*+(?=[\n,]))++")
_GO_BLOCK = rb":\d{1,9}+\.\d++,\d{1,9}+\.\d++ \d++ \d++\n"
_GO_FILE = re.compile(rb"mode: \w+\n|\n|(.+)%b(?:\1%b)*+" % (_GO_BLOCK, _GO_BLOCK))
_TO_SPACES = bytes.maketrans(b".,", b"  ")


def read_lcov(stream: Stream, report: CoverageReport) -> None:
    """Read a tracefile. A name after `TN:` holds until the next, and one alone names no test."""
    current: Listed | None = None
    tests, test, start = {"": 0}, 0, 0
    for text in _whole_lines(stream):
        pieces = _LCOV_BOUNDARY.split(b"\n" + text)
        for boundary, body in zip([b"", *pieces[1::2]], pieces[::2], strict=True):
            if boundary.startswith(b"SF:"):
                if current is not None:
                    raise cut_short(stream.path)
                current = report.files[_name(boundary[3:])]
                start = len(current.covered)
            elif boundary.startswith(b"TN:"):
                test = tests.setdefault(_name(boundary[3:]), len(tests))
            elif boundary:
                if current is not None and test and report.wants_tests:
                    _add_run(test, current.covered[start:], current, report.allowance)
                current = None
            if b"\nDA:" in body:
                runs = b"".join(_LCOV_LINES.findall(body + b"\n"))
                if current is None or runs.count(b"\n") != body.count(b"\nDA:"):
                    raise _damaged(stream, "a DA line is not 'DA:line,count' after an SF line")
                _add_lcov_lines(stream, runs, current)
    if current is not None:
        raise cut_short(stream.path)
    if len(tests) > 2:
        report.tests = list(tests)


def _add_run(test: int, covered: "array[int]", listed: Listed, allowance: Allowance) -> None:
    lines = np.frombuffer(covered, np.intc)
    if covered and (highest := int(lines.max())) < LINE_LIMIT:
        allowance.spend(highest // 8 + 1)
        is_run = np.zeros((1, highest + 1), bool)
        is_run[0, lines] = True
        bits = np.packbits(is_run, axis=1, bitorder="little")
        listed.runs.append(FileRuns(np.array([test], np.int32), bits))


def _add_lcov_lines(stream: Stream, runs: bytes, listed: Listed) -> None:
    text = runs.replace(b"\nDA:", b",")[1:]
    kind = np.float64 if b"." in text or b"e" in text else np.int64  # some tools write 1.2e+06
    try:
        lines, counts = np.fromstring(text, kind, sep=",").reshape(-1, 2).T
    except ValueError as error:
        raise _damaged(stream, "a DA line's count is not a number") from error
    lines, ran = lines.astype(np.intc), counts != 0  # a counter that overflowed is negative
    listed.covered.frombytes(lines[ran].tobytes())
    listed.untested.frombytes(lines[~ran].tobytes())


def read_go_profile(stream: Stream, report: CoverageReport) -> None:
    for text in _whole_lines(stream):
        position = 0
        while position < len(text):
            run = _GO_FILE.match(text, position)
            if not run:
                line = _name(text[position : text.index(b"\n", position)])
                raise _damaged(stream, f"{line[:100]!r} is not a block of a Go profile")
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
