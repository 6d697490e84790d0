"""This module finds where each test failed: at the deepest frame of its trace that is in scope."""

from collections import defaultdict
from functools import cache
from pathlib import Path
from typing import NamedTuple

from sdpm_miner.errors import warn
from sdpm_miner.inputs.ci.coverage.states import SourceFile
from sdpm_miner.inputs.ci.junit.frame_matching import FrameMatcher
from sdpm_miner.inputs.ci.junit.results import CaseOutcome, Result, Run
from sdpm_miner.inputs.ci.path_matching import RepositoryFiles, is_borrowed


class FailureSite(NamedTuple):
    """A failure site is a line of the repository that a failed test's trace names."""

    path: str
    line: int


def failure_sites(run: Run, files: RepositoryFiles) -> dict[str, FailureSite]:
    """Return the site of each failed test that has one, by the test's id.

    A test has none if its trace stays outside the scope, as a plain failed assertion's does. Nor
    has it, with a warning, if its frame fits two files or another revision.
    """
    return {test: sites[0] for test, sites in failure_traces(run, files).items()}


def failure_traces(run: Run, files: RepositoryFiles) -> dict[str, list[FailureSite]]:
    """Return for each test that has a site that site, and then its other frames in scope."""
    by_report: dict[Path, list[Result]] = defaultdict(list)
    for test in run.tests:
        if test.outcome is CaseOutcome.FAILED:
            by_report[test.report].append(test)
    is_idle = cache(lambda path: SourceFile(path, files.lines_of(path)).is_idle)

    def has_code(path: str, line: int) -> bool:
        return 0 < line <= len(is_idle(path)) and not is_idle(path)[line - 1]

    sites, doubts, matcher = {}, [], FrameMatcher(files)
    for report, tests in by_report.items():
        matches = matcher.match({frame for test in tests for frame in test.frames}, report)
        in_scope = {name for name, paths in matches.items() if any(map(files.in_scope, paths))}
        for test in tests:
            frame = next((frame for frame in test.frames if frame.path in in_scope), None)
            if frame is None:
                continue
            path, *others = matches[frame.path]
            if others:
                doubts.append(
                    f"{report}: {frame.path!r} could mean {path} or {others[0]}, so a failure "
                    "there has no place. Run the tests from the repository's root."
                )
            elif path.endswith(".kt") and frame.line > len(is_idle(path)):
                doubts.append(
                    f"{report}: {path} ends before line {frame.line}, so a failure there has no "
                    "place. Kotlin numbers inlined code so; else the report is of another revision."
                )
            elif not has_code(path, frame.line):
                doubts.append(
                    f"{report}: seems to be of another revision: {path} has no code on line "
                    f"{frame.line}, so a failure there has no place. Analyse the commit that was "
                    "tested, or run the tests again."
                )
            else:
                sites[test.id] = [
                    FailureSite(matches[each.path][0], each.line)
                    for each in test.frames
                    if each.path in in_scope
                    and len(matches[each.path]) == 1
                    and has_code(matches[each.path][0], each.line)
                ]
        names = [f.path for test in tests for f in test.frames[::-1] if not is_borrowed(f.path)]
        if names and not matches:
            doubts.append(
                f"{report}: its traces match no file of the repository; they name "
                f"{names[0]!r}, for one. Check that it is this repository's report."
            )
    for doubt in dict.fromkeys(doubts):
        warn(doubt)
    return sites
