"""This module reads which lines the analysed revision's tests ran, and where they failed."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.analysis.records.ci_sources import report_sources, repository_files
from sdpm_miner.inputs.ci.coverage import States, read_coverage, with_continuations
from sdpm_miner.inputs.ci.junit import (
    CaseOutcome,
    FailureSite,
    Run,
    failure_traces,
    read_test_results,
)
from sdpm_miner.inputs.ci.path_matching import RepositoryFiles


class FailedTests(NamedTuple):
    """These tests fail for one reason. Lines are indices into the snapshot."""

    tests: list[str]
    message: str  # of the first test
    frames: list[int]  # every line in scope that the traces pass through, deepest first


class KnownDefect(NamedTuple):
    """A known defect is one that some source shows to exist, with the chance of each line.

    `lines` are indices into the snapshot, the likeliest first. Their `chances` add up to 1 at most.
    """

    source: FailedTests
    lines: tuple[int, ...]
    chances: tuple[float, ...]

    @property
    def line(self) -> int:
        """Return its likeliest line."""
        return self.lines[0]


@dataclass(frozen=True)
class Testing:
    """This holds what the CI reports say of a snapshot.

    `coverage` has a LineState for each line. It and `run` are None without such a report.
    """

    coverage: States | None = None
    run: Run | None = None
    failures: list[KnownDefect] = field(default_factory=list)
    unplaced_failures: list[str] = field(default_factory=list)


def read_testing(workspace: Workspace, snapshot: Snapshot) -> Testing:
    coverage = line_coverage(workspace, snapshot)
    if not (sources := report_sources(workspace, "test_results")):
        return Testing(coverage)
    run = read_test_results(sources)
    return Testing(
        coverage, run, *known_defects(run, snapshot, repository_files(workspace, snapshot))
    )


def line_coverage(workspace: Workspace, snapshot: Snapshot) -> States | None:
    """Return a LineState for each line of the snapshot, or None without a report."""
    if not (sources := report_sources(workspace, "coverage")):
        return None
    files = repository_files(workspace, snapshot)
    by_path = read_coverage(sources, files)
    coverage = np.zeros(len(snapshot), np.int8)
    for file, path in enumerate(snapshot.paths):
        if path in by_path:
            states = with_continuations(by_path[path], path, files.lines_of(path))
            coverage[snapshot.lines_of(file)] = states
    return coverage


def known_defects(
    run: Run, snapshot: Snapshot, files: RepositoryFiles
) -> tuple[list[KnownDefect], list[str]]:
    """Return a defect for each line where tests fail, and the failing tests with no such line.

    The defect with the most tests comes first.
    """
    starts = dict(zip(snapshot.paths, snapshot.file_starts.tolist(), strict=False))

    def line_of(site: FailureSite) -> int:
        start: int = starts[site.path]
        return start + site.line - 1

    traces = {
        test: in_product
        for test, sites in failure_traces(run, files).items()
        if (in_product := [site for site in sites if snapshot.is_product[line_of(site)]])
    }
    failed = [test for test in run.tests if test.outcome is CaseOutcome.FAILED]
    by_line = defaultdict(list)
    for test in failed:
        if test.id in traces:
            by_line[line_of(traces[test.id][0])].append(test)
    defects = [
        KnownDefect(
            FailedTests(
                [test.id for test in tests],
                tests[0].message,
                list(dict.fromkeys(line_of(site) for test in tests for site in traces[test.id])),
            ),
            lines=(line,),
            chances=(1.0,),
        )
        for line, tests in by_line.items()
    ]
    defects.sort(key=lambda defect: (-len(defect.source.tests), defect.line))
    return defects, [test.id for test in failed if test.id not in traces]
