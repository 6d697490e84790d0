"""This module reads coverage reports of any format, matches them to our files, and merges them."""

import re
from collections import defaultdict
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np

from sdpm_miner.errors import InputError, warn
from sdpm_miner.inputs.ci.coverage import json_formats, text_formats, xml_formats
from sdpm_miner.inputs.ci.coverage.states import CoverageReport, OtherRevision, SourceFile, States
from sdpm_miner.inputs.ci.path_matching import RepositoryFiles, is_borrowed
from sdpm_miner.inputs.ci.streams import Sources, Stream, open_reports, root_name

# If more of a report's files than this do not fit, the rest cannot be trusted either.
MAX_MISFIT_SHARE = 0.2
_WANTED = (
    "a coverage report. Give lcov, Cobertura, JaCoCo or Clover XML, Go's profile, "
    "or the JSON of coverage.py or Istanbul"
)
_LCOV_START = re.compile(rb"(?:(?:#|TN:)[^\r\n]*+\s*+)*+SF:|TN:")


class _Unmatched(InputError):
    """This is raised for a report that says nothing of any file in scope."""


def read_coverage(sources: Sources, files: RepositoryFiles) -> dict[str, States]:
    """Return the lines' states for each file in scope that a report lists. The rest are unknown.

    A source is a file, a folder or a glob. A line is covered if any report says so. A name that
    could mean two files, or a file whose lines do not fit, is left out with a warning. Raises
    InputError for a damaged report, one of another revision, or if no report matches a file.
    """
    source_file = cache(lambda path: SourceFile(path, files.lines_of(path)))
    merged: dict[str, States] = {}
    unmatched = []
    for stream, read in open_reports(sources, _reader_of, _WANTED):
        try:
            found = _states(stream.path, read(stream), files, source_file)
        except _Unmatched as error:
            unmatched.append(str(error))
            continue
        for path, states in found:
            merged[path] = np.maximum(merged[path], states) if path in merged else states
    if unmatched and not merged:
        raise InputError(unmatched[0])
    for message in unmatched:
        warn(message)
    return dict(sorted(merged.items()))


def _reader_of(head: bytes) -> Callable[[Stream], CoverageReport] | None:
    root = root_name(head)
    if root == "coverage":
        return xml_formats.read_cobertura_or_clover
    if root == "report":
        return xml_formats.read_jacoco
    if head.startswith(b"{"):
        if re.search(rb'"(executed_lines|branch_coverage)"\s*:', head):
            return json_formats.read_coverage_py
        if re.search(rb'"(statementMap|branchMap)"\s*:', head):
            return json_formats.read_istanbul
    if re.match(rb"mode: (set|count|atomic)\b", head):
        return text_formats.read_go_profile
    return text_formats.read_lcov if _LCOV_START.match(head) else None


def _states(
    source: Path,
    report: CoverageReport,
    files: RepositoryFiles,
    source_file: Callable[[str], SourceFile],
) -> list[tuple[str, States]]:
    by_path = defaultdict(list)
    for name, path in _paths_in_scope(source, report, files).items():
        by_path[path].append(report.files[name])
    found, misfits = [], []
    for path, listed in by_path.items():
        try:
            found.append((path, source_file(path).states(listed)))
        except OtherRevision as error:
            misfits.append(f"{path} {error}")
    if misfits:
        total = len(found) + len(misfits)
        message = (
            f"{source}: seems to be of another revision in {len(misfits)} of {total} files: "
            f"{misfits[0]}. Analyse the commit that was tested, or run the tests again."
        )
        if len(misfits) > MAX_MISFIT_SHARE * total:
            raise InputError(message)
        warn(f"{message} The coverage of such files is left unknown.")
    return found


def _paths_in_scope(source: Path, report: CoverageReport, files: RepositoryFiles) -> dict[str, str]:
    """Map each of the report's names to the one file in scope that it means, if there is one."""
    listed = report.files
    with_lines = [n for n, file in listed.items() if file.covered or file.untested or file.blocks]
    if not with_lines:
        raise _Unmatched(f"{source}: lists no lines. Check that the tests ran with coverage on.")
    matches = files.index.match(listed, report.roots, files.folder_of(source))
    relevant = {
        name: matches[name]
        for name in with_lines
        if any(map(files.in_scope, matches.get(name, ())))
    }
    paths = {name: options[0] for name, options in relevant.items() if len(options) == 1}
    if unclear := [name for name in relevant if name not in paths]:
        message = _ambiguity(source, unclear, relevant[unclear[0]])
        if not paths:
            raise _Unmatched(message)
        warn(message)
    if not paths and matches:
        raise _Unmatched(
            f"{source}: lists lines of no file in scope; it names {min(matches.values())[0]}, for "
            "one. Measure the production code, or widen the scope with --include."
        )
    strangers = [name for name in with_lines if name not in matches and not is_borrowed(name)]
    if not paths:
        raise _Unmatched(
            f"{source}: matches no file of the repository; it names "
            f"{(strangers or with_lines)[0]!r}, for one. Check that it is this repository's report."
        )
    if len(strangers) > len(matches):
        warn(
            f"{source}: {len(strangers)} of its {len(listed)} files are not in the repository, "
            f"such as {strangers[0]!r}. Check that it is this repository's report."
        )
    return paths


def _ambiguity(source: Path, names: list[str], options: list[str]) -> str:
    others = f", as is that of {len(names) - 1} more such" if len(names) > 1 else ""
    return (
        f"{source}: {names[0]!r} could mean {options[0]} or {options[1]}, so its coverage is left "
        f"unknown{others}. Have the tool write paths from the repository's root."
    )
