"""Test results in JUnit XML, and the places in the repository where tests failed.

run = read_test_results(["junit.xml", "target/surefire-reports"])
places = failure_places(run, RepositoryFiles(paths, in_scope, lines_of))
for test in run.tests:
    if test.outcome is Outcome.FAILED:
        print(test.id, test.message, places.get(test.id))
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
