"""This module reads which lines the analysed revision's tests ran, and where they failed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.analysis.records.ci_sources import (
    left_out_if_unfit,
    report_sources,
    repository_files,
)
from sdpm_miner.inputs.ci.coverage import (
    States,
    read_coverage,
    read_coverage_by_test,
    with_continuations,
)
from sdpm_miner.inputs.ci.coverage.by_test import CoverageByTest
from sdpm_miner.inputs.ci.junit import CaseOutcome, Result, Run, failure_traces, read_test_results
from sdpm_miner.inputs.ci.path_matching import RepositoryFiles


@dataclass(frozen=True)
class Testing:
    """This holds what the CI reports say of a snapshot.

    `coverage` has a LineState for each line. It and `run` are None without such a report, and
    `by_test` is read only if a test fails. `traces` has, by a failed test's id, the lines of the
    snapshot that its trace names, the deepest first.
    """

    coverage: States | None = None
    by_test: CoverageByTest | None = None
    run: Run | None = None
    traces: Mapping[str, Sequence[int]] = field(default_factory=dict)

    @property
    def failed(self) -> list[Result]:
        tests = self.run.tests if self.run else ()
        return [test for test in tests if test.outcome is CaseOutcome.FAILED]


def read_testing(workspace: Workspace, snapshot: Snapshot, run: Run | None = None) -> Testing:
    """Read the reports that the settings name, or with a `run` only those of coverage."""
    files, coverage, by_test = repository_files(workspace, snapshot), None, None
    with left_out_if_unfit(workspace):
        if run is None and (sources := report_sources(workspace, "test_results")):
            run = read_test_results(sources)
    with left_out_if_unfit(workspace):
        if sources := report_sources(workspace, "coverage"):
            if Testing(run=run).failed:
                by_path, by_test = read_coverage_by_test(sources, files)
            else:
                by_path = read_coverage(sources, files)
            coverage = np.zeros(len(snapshot), np.int8)
            for file, path in enumerate(snapshot.paths):
                if path in by_path:
                    states = with_continuations(by_path[path], path, files.lines_of(path))
                    coverage[snapshot.lines_of(file)] = states
    return Testing(coverage, by_test, run, _traces(run, snapshot, files) if run else {})


def _traces(run: Run, snapshot: Snapshot, files: RepositoryFiles) -> dict[str, list[int]]:
    starts = dict(zip(snapshot.paths, snapshot.file_starts.tolist(), strict=False))
    traces = {}
    for test, sites in failure_traces(run, files).items():
        lines = (starts[site.path] + site.line - 1 for site in sites)
        if in_product := [line for line in lines if snapshot.is_product[line]]:
            traces[test] = in_product
    return traces
