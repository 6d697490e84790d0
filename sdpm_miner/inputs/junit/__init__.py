"""Test results in JUnit XML, and the places in the repository where tests failed.

run = read_test_results(["junit.xml", "target/surefire-reports"])
places = failure_places(run, RepositoryFiles(paths, in_scope, lines_of))
for test in run.tests:
    if test.outcome is Outcome.FAILED:
        print(test.id, test.message, places.get(test.id))
"""

from sdpm_miner.inputs.junit.places import Place, failure_places, failure_traces
from sdpm_miner.inputs.junit.reading import read_test_results
from sdpm_miner.inputs.junit.results import Frame, Outcome, Result, Run

__all__ = [
    "Frame",
    "Outcome",
    "Place",
    "Result",
    "Run",
    "failure_places",
    "failure_traces",
    "read_test_results",
]
