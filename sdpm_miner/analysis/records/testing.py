"""This module reads which lines the analysed revision's tests ran, and where they failed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.analysis.records.ci_sources import (
    left_out_if_unfit,
    report_sources,
    repository_files,
)
from sdpm_miner.analysis.records.tested_merge import MergedBranch, checked_out_merge
from sdpm_miner.errors import InputError, warn
from sdpm_miner.inputs.ci.coverage import (
    States,
    holds_no_report,
    read_coverage,
    read_coverage_by_test,
    with_continuations,
)
from sdpm_miner.inputs.ci.coverage.by_test import CoverageByTest
from sdpm_miner.inputs.ci.junit import (
    CaseOutcome,
    FailureSite,
    Result,
    Run,
    failure_traces,
    read_test_results,
)
from sdpm_miner.inputs.ci.path_matching import RepositoryFiles


@dataclass(frozen=True)
class Testing:
    """This holds what the CI reports say of a snapshot.

    `coverage` has a LineState for each line. It and `run` are None without such a report, and
    `by_test` is read only if a test fails. `traces` has, by a failed test's id, the lines of the
    snapshot that its trace names, the deepest first. If the tests ran on a merge of the snapshot,
    `merged_blobs` has that commit's files, by which the frames of `run` count lines.
    """

    coverage: States | None = None
    by_test: CoverageByTest | None = None
    run: Run | None = None
    traces: Mapping[str, Sequence[int]] = field(default_factory=dict)
    merged_blobs: Mapping[str, str] = field(default_factory=dict)

    @property
    def failed(self) -> list[Result]:
        tests = self.run.tests if self.run else ()
        return [test for test in tests if test.outcome is CaseOutcome.FAILED]


def read_testing(
    workspace: Workspace, snapshot: Snapshot, run: Run | None = None, *, is_proposed: bool = False
) -> Testing:
    """Read the reports that the settings name, or with a `run` only those of coverage.

    The reports on a change that `is_proposed` are of its merge, if that is checked out and they
    fit it.
    """
    files = repository_files(workspace, snapshot)
    with left_out_if_unfit(workspace):
        if run is None and (sources := report_sources(workspace, "test_results")):
            run = read_test_results(sources)
    with left_out_if_unfit(workspace):
        return _with_coverage(workspace, snapshot, files, run, is_proposed)
    return _read(snapshot, files, run, [], None)


def _with_coverage(
    workspace: Workspace,
    snapshot: Snapshot,
    files: RepositoryFiles,
    run: Run | None,
    is_proposed: bool,
) -> Testing:
    sources = report_sources(workspace, "coverage")
    if Testing(run=run).failed:
        sources = _written_despite_failures(sources)
    if is_proposed and (run or sources) and (commit := checked_out_merge(workspace)):
        merge = MergedBranch(workspace, commit, files, snapshot.rules.follows)
        try:
            return _read(snapshot, files, run, sources, merge)
        except InputError:  # another job may have tested the branch itself
            if any(source.is_fifo() for source in sources):  # it cannot be read again
                raise
    return _read(snapshot, files, run, sources, None)


def _written_despite_failures(sources: list[Path]) -> list[Path]:
    """Leave out the sources that hold no report: Maven and others write none after a failure."""
    absent = [source for source in sources if holds_no_report(source)]
    for source in absent:
        warn(f"Tests failed and left no coverage report at '{source}', so it is left out.")
    return [source for source in sources if source not in absent]


def _read(
    snapshot: Snapshot,
    own: RepositoryFiles,
    run: Run | None,
    sources: list[Path],
    merge: MergedBranch | None,
) -> Testing:
    files, coverage, by_test = merge.files if merge else own, None, None
    if sources:
        if Testing(run=run).failed:
            by_path, by_test = read_coverage_by_test(sources, files)
        else:
            by_path = read_coverage(sources, files)
        if merge:
            by_path, by_test = merge.coverage(by_path), by_test and merge.by_test(by_test)
        coverage = np.zeros(len(snapshot), np.int8)
        for file, path in enumerate(snapshot.paths):
            if path in by_path:
                states = with_continuations(by_path[path], path, own.lines_of(path))
                coverage[snapshot.lines_of(file)] = states
    traces = failure_traces(run, files) if run else {}
    if merge:
        traces = {test: merge.trace(sites) for test, sites in traces.items()}
    return Testing(coverage, by_test, run, _lines(traces, snapshot), merge.blobs if merge else {})


def _lines(sites_by_test: dict[str, list[FailureSite]], snapshot: Snapshot) -> dict[str, list[int]]:
    starts = dict(zip(snapshot.paths, snapshot.file_starts.tolist(), strict=False))
    traces = {}
    for test, sites in sites_by_test.items():
        lines = (starts[site.path] + site.line - 1 for site in sites)
        if in_product := [line for line in lines if snapshot.is_product[line]]:
            traces[test] = in_product
    return traces
