"""This package reads coverage reports into a state for each line of the repository's files.

For example:

    files = RepositoryFiles(paths, in_scope, lines_of)
    for path, states in read_coverage(["coverage.xml", "shards/"], files).items():
        states = with_continuations(states, path, lines_of(path))
        untested = states == LineState.UNTESTED  # index 0 is line 1
"""

from sdpm_miner.inputs.ci.coverage.by_test import CoverageByTest, FileRuns
from sdpm_miner.inputs.ci.coverage.continuations import with_continuations
from sdpm_miner.inputs.ci.coverage.reading import (
    holds_no_report,
    read_coverage,
    read_coverage_by_test,
)
from sdpm_miner.inputs.ci.coverage.states import LineState, States

__all__ = [
    "CoverageByTest",
    "FileRuns",
    "LineState",
    "States",
    "holds_no_report",
    "read_coverage",
    "read_coverage_by_test",
    "with_continuations",
]
