"""This module reads the JSON reports of coverage.py, Istanbul and SimpleCov.

Only one source file's entry is in memory at a time. The standard library decodes each entry,
several times as fast as ijson can build it.
"""

import codecs
import json
import re
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import count, groupby
from typing import Any

import numpy as np

from sdpm_miner.errors import InputError
from sdpm_miner.inputs.ci.coverage.runs import packed, tests_of_contexts
from sdpm_miner.inputs.ci.coverage.states import CoverageReport, Listed
from sdpm_miner.inputs.ci.streams import Stream, cut_short
from sdpm_miner.inputs.decoding import MEGABYTE

VALUE_LIMIT = 64 * MEGABYTE
_GROWTH = 4
_SPACE = re.compile(r"\s*")
_LONGEST_TOKEN = len("-Infinity")  # an error so near the end may be only a token cut in two


def read_coverage_py(stream: Stream, report: CoverageReport) -> None:
    """Read what `coverage json` writes. An excluded line does not count as covered."""
    contexts: defaultdict[str, int] = defaultdict(count().__next__)
    report.is_by_line = True

    def names(source: JsonStream) -> Iterator[str]:
        for key in source.members():
            if key == "files":
                yield from source.members()
            else:
                source.value()

    def add(entry: Any, listed: Listed) -> None:
        excluded = set(entry.get("excluded_lines", ()))
        listed.covered.extend(set(entry["executed_lines"]) - excluded)
        listed.untested.extend(entry["missing_lines"])
        if report.wants_tests and (by_line := entry.get("contexts")):
            numbers = array("i")
            # Neighbouring lines mostly have the same tests, and comparing is faster than hashing.
            for tests, alike in groupby(by_line.values()):
                numbers += array("i", map(contexts.__getitem__, tests)) * len(list(alike))
            lines = np.array(list(map(int, by_line)), np.intc)
            lines = lines.repeat(list(map(len, by_line.values())))
            listed.runs.append(packed(np.asarray(numbers), lines, report.allowance))

    _read(stream, report, names, add, "`coverage json`")
    report.tests = tests_of_contexts([name if isinstance(name, str) else "" for name in contexts])


def read_istanbul(stream: Stream, report: CoverageReport) -> None:
    """Read Istanbul's JSON. A statement counts on its first line, as in Istanbul's own reports."""

    def add(entry: Any, listed: Listed) -> None:
        entry = entry.get("data", entry)
        counts = entry["s"]
        for key, span in entry["statementMap"].items():
            try:
                ran = counts[key] + 0
                (listed.covered if ran else listed.untested).append(span["start"]["line"])
            except (KeyError, TypeError, OverflowError):
                report.skip("a statement has no line or no count")

    _read(stream, report, JsonStream.members, add, "Istanbul's `json` reporter")


def read_simplecov(stream: Stream, report: CoverageReport) -> None:
    """Read `.resultset.json`, which has a part for each suite, or SimpleCov's `coverage.json`.

    A suite that never loaded a file guesses at its lines, so one that knows better overrules it.
    """
    idle: dict[Listed, set[int]] = defaultdict(set)

    def names(source: JsonStream, depth: int = 0) -> Iterator[str]:
        for key in source.members():
            if source.peek() != "{":
                source.value()
            elif key == "coverage":
                yield from source.members()
            elif depth == 0:
                yield from names(source, 1)
            else:
                source.value()

    def add(entry: Any, listed: Listed) -> None:
        listed.copies = 1
        counts = entry if isinstance(entry, list) else entry["lines"]
        for line, hits in enumerate(counts, 1):
            if hits is None or hits == "ignored":
                idle[listed].add(line)
            elif isinstance(hits, int):
                (listed.covered if hits else listed.untested).append(line)
            else:
                report.skip("a line's count is not a number")

    _read(stream, report, names, add, "SimpleCov")
    for listed, lines in idle.items():
        listed.untested = array("i", set(listed.untested) - lines)


def _read(
    stream: Stream,
    report: CoverageReport,
    names: Callable[["JsonStream"], Iterator[str]],
    add: Callable[[Any, Listed], None],
    writer: str,
) -> None:
    source = JsonStream(stream)
    while source.peek():  # shards may have been joined into one file
        for name in names(source):
            entry = source.value()
            try:
                add(entry, report.entry(name))
            except (AttributeError, KeyError, TypeError, ValueError, OverflowError) as error:
                raise InputError(
                    f"{stream.path}: the entry {name[:200]!r} does not list lines. "
                    f"Give the file that {writer} writes."
                ) from error


class JsonStream:
    """This reads a large JSON object one member at a time."""

    def __init__(self, stream: Stream) -> None:
        self._path = stream.path
        self._texts = codecs.iterdecode(stream.chunks, "utf-8", "replace")
        self._text, self._position = "", 0
        self._decode = json.JSONDecoder().raw_decode

    def members(self) -> Iterator[str]:
        """Yield the keys of the object that comes next. Follow each with `value` or `members`."""
        self._take("{")
        while self.peek() != "}":
            key = self.value()
            if not isinstance(key, str):
                raise self._invalid()
            self._take(":")
            yield key
            if self.peek() != "}":
                self._take(",")
        self._take("}")

    def value(self) -> Any:
        """Decode and return the whole value that comes next."""
        self.peek()
        while True:
            try:
                value, end = self._decode(self._text, self._position)
            except json.JSONDecodeError as error:
                is_near_end = error.pos + _LONGEST_TOKEN >= len(self._text)
                if not is_near_end and not error.msg.startswith("Unterminated string"):
                    raise self._invalid() from error
                if not self._read_more():
                    raise cut_short(self._path) from error
            except (RecursionError, ValueError) as error:
                raise self._invalid() from error
            else:
                # A number may go on in the next chunk.
                if end + _LONGEST_TOKEN < len(self._text) or not self._read_more():
                    self._position = end
                    return value

    def peek(self) -> str:
        """Return the next character that is not space, or "" at the end."""
        while True:
            space = _SPACE.match(self._text, self._position)
            self._position = space.end() if space else self._position
            if self._position < len(self._text) or not self._read_more():
                return self._text[self._position : self._position + 1]

    def _take(self, mark: str) -> None:
        if (found := self.peek()) != mark:
            # What is left of a number such as 1.5e+3 may be all there is.
            is_cut = not found or (len(self._text) - self._position < 3 and found in ".eE")
            raise cut_short(self._path) if is_cut else self._invalid()
        self._position += 1

    def _read_more(self) -> bool:
        """Multiply the text held, so that a long value is decoded only a few times.

        Return False at the end of the stream.
        """
        rest = self._text[self._position :]
        if len(rest) > VALUE_LIMIT:
            raise InputError(
                f"{self._path}: one file's entry is larger than the limit of "
                f"{VALUE_LIMIT // MEGABYTE} MB. "
                "Give coverage.py's .coverage file, or lcov."
            )
        pieces, added = [rest], 0
        for text in self._texts:
            pieces.append(text)
            added += len(text)
            if added >= min(_GROWTH * len(rest), VALUE_LIMIT + 1 - len(rest)):
                break
        if added:
            self._text, self._position = "".join(pieces), 0
        return bool(added)

    def _invalid(self) -> InputError:
        near = self._text[self._position : self._position + 40]
        return InputError(
            f"{self._path}: not valid JSON at or after {near!r}. "
            "Give the report as the tool wrote it."
        )
