"""This package reads test results in JUnit XML or TRX, and finds where in the code tests failed.

For example:

    run = read_test_results(["junit.xml", "target/surefire-reports"])
    sites = failure_sites(run, RepositoryFiles(paths, in_scope, lines_of))
    for test in run.tests:
        if test.outcome is CaseOutcome.FAILED:
            print(test.id, test.message, sites.get(test.id))
"""

from sdpm_miner.inputs.ci.junit.failure_sites import FailureSite, failure_sites, failure_traces
from sdpm_miner.inputs.ci.junit.reading import read_test_results
from sdpm_miner.inputs.ci.junit.results import CaseOutcome, Frame, Result, Run

__all__ = [
    "CaseOutcome",
    "FailureSite",
    "Frame",
    "Result",
    "Run",
    "failure_sites",
    "failure_traces",
    "read_test_results",
]
