"""This module reads coverage reports of any format, matches them to our files, and merges them."""

import os
import re
from collections import defaultdict
from collections.abc import Callable
from functools import cache, lru_cache, reduce
from operator import or_
from pathlib import Path

import numpy as np

from sdpm_miner.errors import InputError, ignore_warnings, warn
from sdpm_miner.inputs.ci.coverage import json_formats, runs, text_formats, xml_formats
from sdpm_miner.inputs.ci.coverage.by_test import CoverageByTest, FileRuns
from sdpm_miner.inputs.ci.coverage.data_file import is_data_file, read_data_file
from sdpm_miner.inputs.ci.coverage.line_sets import row_of
from sdpm_miner.inputs.ci.coverage.naming import Unmatched, paths_in_scope
from sdpm_miner.inputs.ci.coverage.states import (
    CoverageReport,
    KnownLines,
    Listed,
    OtherRevision,
    SourceFile,
    States,
)
from sdpm_miner.inputs.ci.coverage.traces import TracedFile
from sdpm_miner.inputs.ci.path_matching import RepositoryFiles
from sdpm_miner.inputs.ci.streams import Sources, Stream, open_reports, root_name
from sdpm_miner.inputs.decoding import MEGABYTE

Reader = Callable[[Stream, CoverageReport], None]

# If more of a report's files than this do not fit, the rest cannot be trusted either.
MAX_MISFIT_SHARE = 0.2
MAX_WARNINGS = 5  # of reports left out; a folder may have one report for each of many tests
_WANTED = (
    "a coverage report. Give lcov, Cobertura, JaCoCo, Clover or Sonar XML, Go's profile, "
    "coverage.py's data file, or the JSON of coverage.py, Istanbul or SimpleCov"
)
_LCOV_START = re.compile(rb"(?:(?:#|TN:)[^\r\n]*+\s*+)*+SF:|TN:")
_SIMPLECOV = re.compile(
    rb'"simplecov_version"\s*+:|"coverage"\s*+:\s*+\{\s*+"[^"]++"\s*+:\s*+'
    rb'(?:(?:\{\s*+"lines"\s*+:\s*+)?+\[\s*+(?:null|\d|\])'
    rb'|\{\s*+"branches"\s*+:\s*+\{\s*+(?:"\[|\}))'
)
# Tools keep such working files beside their reports, where an old one must not spoil those.
_WORKING_FILES: tuple[Reader, ...] = (read_data_file, json_formats.read_simplecov)


def read_coverage(sources: Sources, files: RepositoryFiles) -> dict[str, States]:
    """Return the lines' states for each file in scope that a report lists. The rest are unknown.

    A source is a file, a folder or a glob. A line is covered if any report says so. A name that
    could mean two files, or a file whose lines do not fit, is left out with a warning. Raises
    InputError for a damaged report, one of another revision, or if no report matches a file.
    """
    return _Merger(files, wants_tests=False).states(sources)


def read_coverage_by_test(
    sources: Sources, files: RepositoryFiles
) -> tuple[dict[str, States], CoverageByTest | None]:
    """Return what `read_coverage` does, and which tests ran each covered line, if that is known.

    If no report names tests, each of several in a folder or a glob is taken for one test's, though
    they may be shards. A row has a bit for every line of its file, set only on covered lines.
    """
    sources = list(sources)
    try:
        reading = _Merger(files, wants_tests=True)
        return reading.states(sources), reading.by_test()
    except runs.TooManyRuns:
        del reading
    warn(
        f"Which tests ran each line is left out: it needs over {runs.BITS_LIMIT // MEGABYTE} MB. "
        "Give the coverage of fewer tests."
    )
    return read_coverage(sources, files), None


def holds_no_report(source: Path) -> bool:
    """Tell whether a source is missing or empty, or a folder or glob without a coverage report."""
    if source.exists() and not source.is_dir():  # a pipe can be read only once
        return source.is_file() and not source.stat().st_size
    try:
        with ignore_warnings():
            return not next(open_reports([source], _reader_of, _WANTED), None)
    except InputError:
        return True


class _Merger:
    """A merger merges reports, one at a time."""

    def __init__(self, files: RepositoryFiles, wants_tests: bool) -> None:
        self._files, self._wants_tests = files, wants_tests
        self._source_file = cache(lambda path: SourceFile(path, files.lines_of(path)))
        self._traced_file = cache(lambda path: TracedFile(path, files.lines_of(path)))
        # The data files of single tests agree on most files: those that the test did not reach.
        self._of_trace = lru_cache(4096)(lambda path, ran: self._traced_file(path).known(ran))
        self._near = cache(files.folder_at)
        self._lengths: dict[str, int] = {}  # of the files that a report lists
        self._covered: dict[str, int] = defaultdict(int)
        self._untested: dict[str, int] = defaultdict(int)
        self._traces: dict[str, int] = defaultdict(int)
        self._tests: list[str] = []
        self._reports: list[Path] = []
        allowance = runs.BitBudget()
        self._by_test, self._by_report = runs.GatheredRuns(allowance), runs.GatheredRuns(allowance)

    def states(self, sources: Sources) -> dict[str, States]:
        sources = [os.fspath(source) for source in sources]
        named = set(map(Path, sources))
        left_out, spoiled, has_report = [], [], False
        for stream, read in open_reports(sources, _reader_of, _WANTED):
            try:
                self._add(stream, read, stream.path in named)
                has_report |= read not in _WORKING_FILES
            except Unmatched as error:
                left_out.append(str(error))
            except InputError as error:
                if read not in _WORKING_FILES or stream.path in named:
                    raise
                spoiled.append(str(error))
        if spoiled and not has_report:
            raise InputError(spoiled[0])
        if left_out and not self._lengths and not self._traces:
            raise InputError(left_out[0])
        left_out += [f"{message} It is left out." for message in spoiled]
        for message in left_out[:MAX_WARNINGS]:
            warn(message)
        if rest := left_out[MAX_WARNINGS:]:
            warn(f"More coverage reports are left out for such reasons: {len(rest)}.")
        return dict(sorted(self._with_traces().items()))

    def by_test(self) -> CoverageByTest | None:
        if self._tests:
            return self._by_test.named(self._tests)
        names = runs.tests_of_reports(self._reports) if self._reports else []
        return self._by_report.named(names) if len(set(names)) > 1 else None

    def _with_traces(self) -> dict[str, States]:
        """Add the data files' lines. A report knows better which lines the project excludes."""
        merged = {
            path: KnownLines(self._covered[path], self._untested[path], length)
            for path, length in self._lengths.items()
        }
        unparsed = []
        for path, traced in self._traces.items():
            known = self._of_trace(path, traced)
            if listed := merged.get(path):
                known = listed._replace(covered=listed.covered | known.covered)
            elif self._traced_file(path).is_unreadable_python:
                unparsed.append(path)
            merged[path] = known
        if unparsed:
            others = f" and {len(unparsed) - 1} more" if unparsed[1:] else ""
            warn(
                f"{min(unparsed)}{others}: this version of Python cannot parse the source, so "
                "lines that did not run are left unknown. Give what `coverage json` writes as well."
            )
        return {path: known.states() for path, known in merged.items()}

    def _add(self, stream: Stream, read: Reader, is_named: bool) -> None:
        report = CoverageReport(wants_tests=self._wants_tests)
        read(stream, report)
        _tell_of_bad_rows(stream.path, report)
        names_tests = self._wants_tests and any(report.tests)
        is_one_test = self._wants_tests and not (names_tests or is_named or self._tests)
        first = len(self._tests)
        if is_one_test:
            self._reports.append(stream.path)
        by_path, near = defaultdict(list), self._near(stream.folder)
        for name, path in paths_in_scope(stream.path, near, report, self._files).items():
            by_path[path].append(report.files[name])
        found = self._fitting(stream.path, by_path)
        if names_tests:
            self._tests += report.tests
        for path, known in found.items():
            listed, (covered, untested, length, _) = by_path[path], known
            if (traced := _traced(listed)) is not None:
                self._traces[path] |= traced
            else:
                self._lengths[path] = length
                self._covered[path] |= covered
                self._untested[path] |= untested
            if names_tests:
                self._add_runs(path, listed, known, first, report.is_by_line)
            elif is_one_test and covered:
                self._by_report.add_row(path, len(self._reports) - 1, row_of(covered, length))

    def _add_runs(
        self, path: str, listed: list[Listed], known: KnownLines, first: int, is_by_line: bool
    ) -> None:
        if pieces := [piece for each in listed for piece in each.runs]:
            covered = np.frombuffer(row_of(known.covered, known.length), np.uint8)
            runs.BitBudget().spend(sum(len(piece.tests) for piece in pieces) * len(covered))
            tests, bits = runs.stacked(pieces, len(covered))
            for each in listed:
                each.runs.clear()
            if is_by_line:
                self._traced_file(path).move_to_first_lines(bits, known.covered)
            bits &= covered
            self._by_test.add(path, FileRuns(tests + first, bits))

    def _fitting(self, source: Path, by_path: dict[str, list[Listed]]) -> dict[str, KnownLines]:
        """Return the states of the files whose lines fit."""
        found, misfits, overshot = {}, [], []
        for path, listed in by_path.items():
            try:
                if (traced := _traced(listed)) is not None:
                    found[path] = self._of_trace(path, traced)
                else:
                    found[path] = self._source_file(path).known(listed)
                    if found[path].overshoots:
                        overshot.append(path)
            except OtherRevision as error:
                misfits.append(f"{path} {error}")
        if misfits:
            message = (
                f"{source}: seems to be of another revision in {len(misfits)} of {len(by_path)} "
                f"files: {misfits[0]}. Analyse the commit that was tested, or run the tests again."
            )
            if len(misfits) > MAX_MISFIT_SHARE * len(by_path):
                raise InputError(message)
            warn(f"{message} The coverage of such files is left unknown.")
        if overshot:
            others = f" and {len(overshot) - 1} more" if overshot[1:] else ""
            warn(
                f"{source}: lists the line after the last of {overshot[0]}{others}, which is left "
                "out. If the code has changed since the tests ran, run them again."
            )
        return found


def _tell_of_bad_rows(source: Path, report: CoverageReport) -> None:
    """Warn of rows that cannot be read, or refuse a report that is mostly such rows."""
    if bad := report.bad_rows:
        files = report.files.values()
        if bad > sum(
            len(each.covered) + len(each.untested) + len(each.blocks) // 3 for each in files
        ):
            raise InputError(f"{source}: {report.fault}")
        warn(f"{source}: {bad} of its rows {'is' if bad == 1 else 'are'} left out: {report.fault}")


def _traced(listed: list[Listed]) -> int | None:
    """Return the lines that ran, if the report is of a kind that lists no others."""
    if listed[0].traced is None:
        return None
    return reduce(or_, (each.traced or 0 for each in listed))


def _reader_of(head: bytes) -> Reader | None:
    if is_data_file(head):
        return read_data_file
    root = root_name(head)
    if root == "coverage":
        return xml_formats.read_coverage_element
    if root == "report":
        return xml_formats.read_jacoco
    if head.startswith(b"{"):
        if _SIMPLECOV.search(head):
            return json_formats.read_simplecov
        if re.search(rb'"(executed_lines|branch_coverage)"\s*:', head):
            return json_formats.read_coverage_py
        if re.search(rb'"(statementMap|branchMap)"\s*:', head):
            return json_formats.read_istanbul
    if re.match(rb"mode: (set|count|atomic)\b", head):
        return text_formats.read_go_profile
    return text_formats.read_lcov if _LCOV_START.match(head) else None
